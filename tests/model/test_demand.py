"""Expected masses come from SciPy's own distributions, or by hand."""

import numpy as np
import pytest
from scipy import stats

import capalloc_env as ca


def pmf(demand, capacity=30, unit=1):
    return ca.Problem(capacity, [1], [demand], unit=unit).pmfs[0]


@pytest.mark.parametrize("unit", [1, 0.25])
@pytest.mark.parametrize(
    ("entry", "distribution"),
    [
        ({"kind": "normal", "mean": 4, "sd": 9}, stats.norm(4, 9)),
        ({"kind": "poisson", "mean": 25}, stats.poisson(25)),
        ({"kind": "gamma", "mean": 12, "sd": 6}, stats.gamma(4, scale=3)),
        ({"kind": "negative_binomial", "mean": 12, "sd": 6}, stats.nbinom(6, 1 / 3)),
        ({"kind": "uniform", "low": 2, "high": 40}, stats.uniform(2, 38)),
        (
            {
                "kind": "lognormal",
                "mean": stats.lognorm(0.5, scale=9).mean(),
                "sd": stats.lognorm(0.5, scale=9).std(),
            },
            stats.lognorm(0.5, scale=9),
        ),
    ],
)
def test_each_kind_is_rounded_to_the_nearest_point_and_clipped(entry, distribution, unit):
    expected = np.diff(distribution.cdf(np.arange(unit / 2, 30, unit)), prepend=0, append=1)
    np.testing.assert_allclose(pmf(entry, unit=unit), expected, atol=1e-12)
    np.testing.assert_allclose(pmf(distribution, unit=unit), expected, atol=1e-12)


def test_mixed_demand_keeps_its_atom():
    parts = [{"kind": "table", "values": [0], "probabilities": [1]}, {"kind": "uniform", "low": 0, "high": 2}]
    mixed = {"kind": "mixture", "weights": [0.2, 0.8], "components": parts}
    np.testing.assert_allclose(pmf(mixed, capacity=2), [0.2 + 0.2, 0.4, 0.2])


@pytest.mark.parametrize("demand", [np.array([0.4, 1.5, 2, 99]), {0: 0.25, 2: 0.5, 7: 0.25}])
def test_observed_values_and_tables(demand):
    assert pmf(demand, capacity=3).tolist() == [0.25, 0, 0.5, 0.25]


def test_halves_round_up_in_every_form():
    table = {d: stats.poisson(3).pmf(d) for d in range(40)}
    for demand in (
        stats.poisson(3),
        stats.poisson(3, loc=0.0),
        stats.rv_discrete(values=(list(table), list(table.values()))),
    ):
        np.testing.assert_allclose(pmf(demand, unit=2), pmf(table, unit=2), atol=1e-12)
    assert pmf([0.15], capacity=1, unit=0.1).argmax() == 2


@pytest.mark.parametrize(
    "demand",
    [stats.norm(7, 0), {"kind": "gamma", "mean": 7, "sd": 0}, {"kind": "uniform", "low": 7, "high": 7}],
)
def test_zero_variance_is_a_constant(demand):
    assert pmf(demand)[7] == 1


def test_a_series_of_proportions_gives_what_its_observations_give():
    import pandas

    observed = pandas.Series([3.0, 3.0, 5.0, 9.0])
    one, other = (ca.Problem(9, [1], [each]) for each in (observed, observed.value_counts(normalize=True)))
    assert one.pmfs[0].tolist() == other.pmfs[0].tolist()
