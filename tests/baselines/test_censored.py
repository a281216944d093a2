"""The estimators are checked against SciPy's, which work on censored data by other means."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from capalloc_env._model.cabin import Cabin
from capalloc_env.baselines import MarginalGradient, VanRyzinMcGill
from capalloc_env.baselines._censored import SalesCounts, kaplan_meier, normal_by_em
from oracles import any_levels, path_revenue, paths, sell_season, small_problems


@pytest.fixture
def history():
    rng = np.random.default_rng(0)
    demand, offers = rng.normal(40, 9, 500).round().astype(int), rng.integers(20, 55, 500)
    sales, closed = np.minimum(demand, offers), demand >= offers
    counts = SalesCounts(Cabin(100, 1, (1,), ("Y",)))
    counts.add(sales[:, None], closed[:, None])
    return counts, stats.CensoredData(uncensored=sales[~closed], right=sales[closed] - 0.5)


def test_kaplan_meier_matches_scipy(history):
    counts, data = history
    (pmf,) = kaplan_meier(counts)
    np.testing.assert_allclose(
        np.cumsum(pmf), [*stats.ecdf(data).cdf.evaluate(np.arange(100)), 1], atol=1e-12
    )


def test_em_finds_scipys_maximum_of_the_likelihood(history):
    counts, data = history
    assert np.ravel(normal_by_em(counts, 1000, None)) == pytest.approx(stats.norm.fit(data), abs=0.01)


@given(small_problems(falling=True, classes=(2, 4)), st.data())
def test_fill_events_read_from_sales_are_those_of_demand(problem, data):
    learner, targets = VanRyzinMcGill(), data.draw(any_levels(problem))
    for demand, _ in paths(problem):
        _, sales = sell_season(problem.capacity, learner._control(targets), demand)
        fills = learner._directions([0] * len(demand), targets, sales, problem.capacity)
        assert fills == np.cumprod(np.cumsum(demand[:-1]) >= targets).tolist()


@given(small_problems(classes=(2, 4)), st.data())
def test_a_seats_value_read_from_sales_is_the_difference_of_two_replays_of_demand(problem, data):
    fares, levels = problem.fares, data.draw(any_levels(problem))
    for demand, _ in paths(problem):
        _, sales = sell_season(problem.capacity, levels, demand)
        for k, direction in enumerate(MarginalGradient()._directions(fares, levels, sales, problem.capacity)):
            seat = max(levels[k], 1)
            more, fewer = (
                path_revenue(x, fares[: k + 1], demand, lambda j, _: levels[j - 1]) for x in (seat, seat - 1)
            )
            seen = problem.capacity - sum(sales[k + 1 :]) >= seat
            assert direction == (more - fewer - fares[k + 1] if seen else 0)
