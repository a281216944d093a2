"""SciPy's own lists of distributions. Expected masses are sums of its pmf, or integrals of its density."""

import numpy as np
import pytest
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete

import capalloc_env as ca

CAPACITY = 12
DISCRETE = [(name, shapes) for name, shapes in distdiscrete if isinstance(name, str)]
# SciPy takes up to minutes over the mean or the CDF of these, which it finds by nested integration.
SLOW = {"kappa4", "ksone", "kstwo", "levy_stable", "recipinvgauss", "studentized_range"}
CONTINUOUS = {name: shapes for name, shapes in distcont if name not in SLOW}
NORMAL = stats.Normal(mu=6, sigma=3)


def mass(demand, capacity=CAPACITY, unit=1):
    return ca.Problem(capacity, [1], [demand], unit=unit).pmfs[0]


def summed(distribution, shift=0, unit=1):
    """Each integer's probability, moved by `shift` and added to its nearest point."""
    integers = np.arange(-200, 200)
    points = np.floor((integers + shift) / unit + 0.5).clip(0, CAPACITY / unit).astype(int)
    below_capacity = np.bincount(points, distribution.pmf(integers))[:-1]
    return np.append(below_capacity, 1 - below_capacity.sum())


def integrated(distribution):
    """The mass of the points between 0 and capacity, by the midpoint rule."""
    amounts = np.arange(0.5 + 1 / 800, CAPACITY - 0.5, 1 / 400)
    return distribution.pdf(amounts).reshape(CAPACITY - 1, -1).mean(axis=1)


@pytest.mark.parametrize(("name", "shapes"), [*DISCRETE, ("hypergeom", (200, 50, 80)), ("yulesimon", (2,))])
def test_every_discrete_distribution(name, shapes):
    family = getattr(stats, name)
    plain = family(*shapes)
    np.testing.assert_allclose(mass(plain), summed(plain), atol=1e-8)
    np.testing.assert_allclose(mass(family(*shapes, 8), unit=2), summed(plain, 8, 2), atol=1e-8)
    np.testing.assert_allclose(mass(family(*shapes, loc=7.3), unit=0.25), summed(plain, 7.3, 0.25), atol=1e-8)


@pytest.mark.parametrize("name", CONTINUOUS)
def test_every_continuous_distribution(name):
    distribution = getattr(stats, name)(*CONTINUOUS[name], loc=7.5, scale=2)
    given = distribution
    if name == "vonmises":
        distribution = stats.vonmises_line(*CONTINUOUS[name], loc=7.5, scale=2)
    low, high = distribution.support()
    points = np.arange(1, CAPACITY)
    # The midpoint rule is poor beside a pole or a jump, which lie at the ends of the support or at `loc`.
    smooth = (abs(points[:, None] - np.array([low, high, 7.5])) > 0.5).all(axis=1)
    with np.errstate(all="ignore"):
        expected = integrated(distribution)
    np.testing.assert_allclose(mass(given)[1:-1][smooth], expected[smooth], atol=1e-5)


@pytest.mark.parametrize(
    "distribution",
    [
        NORMAL,
        stats.Uniform(a=1.5, b=9.5),
        stats.truncate(NORMAL, lb=0),
        stats.Mixture([NORMAL, NORMAL + 3], weights=[0.3, 0.7]),
        stats.order_statistic(NORMAL, r=2, n=3),
        stats.exp(NORMAL / 4),
        abs(NORMAL),
        stats.make_distribution(stats.gamma)(a=3) * 2,
        stats.rv_histogram(([1, 3], [0.5, 4.5, 8.5])),
    ],
    ids=lambda distribution: type(distribution).__name__,
)
def test_the_newer_continuous_classes(distribution):
    np.testing.assert_allclose(mass(distribution)[1:-1], integrated(distribution), atol=1e-5)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="SciPy has had these since 1.16")
def test_the_newer_discrete_classes():
    for distribution in (stats.Binomial(n=9, p=0.3), stats.make_distribution(stats.yulesimon)(alpha=2)):
        np.testing.assert_allclose(mass(distribution), summed(distribution), atol=1e-8)


def test_listed_values_need_not_be_integers():
    listed = stats.rv_discrete(values=([0.4, 1.6, 2.4], [0.2, 0.3, 0.5]))
    np.testing.assert_allclose(mass(listed, capacity=3), [0.2, 0, 0.8, 0])
    np.testing.assert_allclose(mass(listed(loc=1), capacity=3), [0, 0.2, 0, 0.8])


@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")
def test_a_cdf_that_scipy_loses_in_the_far_tail():
    distribution = stats.norminvgauss(1.25, 0.5, loc=6)
    found = mass(distribution, capacity=100)
    np.testing.assert_allclose(found[1:CAPACITY], integrated(distribution), atol=1e-5)
    assert found[40:].sum() < 1e-9


@pytest.mark.parametrize(
    ("demand", "cause"),
    [
        (stats.hypergeom(5, 50, 80), "invalid parameters"),
        (stats.gamma(-1), "invalid parameters"),
        (stats.binom([5, 6], 0.5), "not an array"),
        (stats.binom(5, 0.5, loc=[1, 2]), "not an array"),
        (stats.binom, "with its parameters given"),
        (stats.skellam(1, 9), "negative mean"),
    ],
)
def test_what_is_no_demand_is_refused(demand, cause):
    with pytest.raises(ca.InputError, match=cause):
        mass(demand)
