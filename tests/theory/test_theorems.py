import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env import theory
from capalloc_env._markets import market_of
from capalloc_env.baselines import sampled_levels
from oracles import PUBLISHED, any_levels, paths, problem_of, small_problems

FARES = [1050, 567, 534, 520]


@given(small_problems(), st.data())
def test_fill_probabilities_match_enumeration(problem, data):
    levels = data.draw(any_levels(problem))
    found = {
        ties: theory.fill_probabilities(problem, levels, ties=ties) for ties in ("strict", "weighted", "weak")
    }
    for ties, fills in (("strict", np.greater), ("weak", np.greater_equal)):
        sums = [(np.minimum(np.cumsum(demand[:-1]), problem.capacity), p) for demand, p in paths(problem)]
        assert found[ties] == pytest.approx(
            sum(p * np.cumprod(fills(path, levels)) for path, p in sums), abs=1e-12
        )
    assert (np.diff(list(found.values()), axis=0) >= -1e-12).all()


@settings(max_examples=200)
@given(small_problems(falling=True))
def test_the_optimum_has_epsilon_zero(problem):
    assert theory.accuracy(problem, ca.solve(problem).protection_levels) == 0


@settings(max_examples=300)
@given(small_problems(falling=True, classes=(2, 4)), st.data())
def test_theorem_1_on_whole_seats(problem, data):
    levels = sorted(data.draw(any_levels(problem)))
    loss = 1 - ca.evaluate(problem, levels).revenue_ratio
    assert loss <= theory.gap_bound(problem.fares, theory.accuracy(problem, levels)) + 1e-9


@pytest.mark.filterwarnings("ignore:.*order of booking")
def test_levels_that_are_not_nested_can_be_accurate_and_yet_lose():
    """By hand: the cheap class always takes the one seat for 1, where waiting would bring 3/2."""
    problem = problem_of(1, [3, 1, 1], [{0: 0.5, 1: 0.5}, {0: 1}, {1: 1}])
    with pytest.warns(UserWarning, match="not nested"):
        assert theory.accuracy(problem, [1, 0]) == 0
    assert ca.evaluate(problem, [1, 0]).revenue_ratio == pytest.approx(2 / 3)


@pytest.mark.parametrize("name", PUBLISHED)
def test_theorem_1_near_the_optimum_where_it_says_something(name):
    problem, rng = ca.load_problem(name).replace(unit=0.1), np.random.default_rng(0)
    best, bounds = ca.solve(problem).protection_levels, []
    for _ in range(20):
        levels = best + rng.normal(0, 0.3, len(best))
        bounds.append(theory.gap_bound(problem.fares, theory.accuracy(problem, levels)))
        assert 1 - ca.evaluate(problem, levels).revenue_ratio <= bounds[-1] + 1e-12
    assert min(bounds) < 1


@pytest.mark.parametrize(("name", "unit"), [("talluri-close", 1), ("talluri-close", 0.1), ("small-cabin", 1)])
def test_theorem_2_fails_no_more_often_than_delta(name, unit):
    problem, rng, epsilon, delta = (
        ca.load_problem(name).replace(unit=unit),
        np.random.default_rng(0),
        0.05,
        0.1,
    )
    market, count = market_of(problem), len(problem.fares) - 1
    seasons = count * theory.samples_per_level(epsilon, delta / count)

    def failure_rate(seasons):
        trials = (
            np.multiply(sampled_levels(problem.fares, market.draw(rng, seasons)), unit) for _ in range(100)
        )
        return np.mean([theory.accuracy(problem, levels) > epsilon for levels in trials])

    assert failure_rate(seasons) <= delta < failure_rate(seasons // 50)


def test_the_closed_forms_as_printed():
    f1, fm, last, m, alpha, gamma = 1050, 534, 520, 3, 0.01, 0.05
    printed = (
        m * (2 * f1**2 * m + alpha * f1 * fm) ** 2 * math.log(2 * m / gamma) / (2 * (alpha * fm * last) ** 2)
    )
    assert theory.samples_needed(FARES, alpha, gamma) == m * math.ceil(printed / m)
    assert round(printed, -5) == 40_800_000
    assert theory.samples_per_level(0.05, 0.1) == math.ceil(200 * math.log(20))
    assert theory.gap_bound([10, 5], 0.1) == pytest.approx(2 * 0.1 * 100 / (10 * 4))
    assert theory.gap_bound([10, 5], 0.5) == math.inf
    assert theory.gap_bound(FARES, theory.epsilon_needed(FARES, alpha)) == pytest.approx(alpha)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((FARES, 0, 0.05), "alpha"),
        ((FARES, 0.1, 1), "gamma"),
        (([1, 2], 0.1, 0.1), "fall"),
        (([1, 0], 0.1, 0.1), "zero"),
    ],
)
def test_what_theorem_3_does_not_cover_is_refused(arguments, message):
    with pytest.raises(ca.InputError, match=message):
        theory.samples_needed(*arguments)
