"""The learners for demand that changes."""

import numpy as np
import pytest
from calendar_oracles import days
from scipy import stats

import capalloc_env as ca
from capalloc_env.baselines._regression import DriftingRegression

FLIGHT = ca.Problem(40, [300, 100], [stats.poisson(12), stats.poisson(60)])


def late_loss(calendar, learner, **settings):
    (run,) = ca.bench(calendar, ca.make_learner(learner, **settings), seeds=1).runs
    return sum(run.losses[-42:]) / sum(run.optima[-42:])


def calendar_of(scales, **known):
    return ca.Calendar(FLIGHT, np.column_stack([scales, np.ones(len(scales))]), **known)


def test_with_no_least_step_tracking_is_the_plain_rule():
    learners = {
        "plain": "van-ryzin-mcgill",
        "same": ca.make_learner("van-ryzin-mcgill-tracking", least_step=0),
    }
    plain, same = ca.bench("talluri-close", learners, seasons=100, seeds=1).runs
    assert plain.final.regret == same.final.regret


@pytest.mark.parametrize("learner", ["van-ryzin-mcgill-tracking", "emsr-b-window", "forecast-dp"])
def test_it_follows_a_late_shock_that_the_plain_rule_misses(learner):
    shock = calendar_of(np.repeat([0.5, 2.5], [250, 80]))
    assert late_loss(shock, learner) < 0.02 < 0.1 < late_loss(shock, "van-ryzin-mcgill")


def test_weekdays_and_features_are_learnt_by_those_that_look():
    pattern = np.tile([2.5, 0.4, 0.4, 2.5, 0.4, 2.5, 0.4], 24)
    weekly, shuffled = calendar_of(pattern, dates=days(168)), np.random.default_rng(0).permutation(pattern)
    assert (
        late_loss(weekly, "emsr-b-window", by_weekday=True, window=8)
        < 0.02
        < 0.1
        < late_loss(weekly, "emsr-b-window")
    )
    assert late_loss(weekly, "forecast-dp") < 0.01
    assert late_loss(calendar_of(shuffled, features={"fair": -1e9 * (shuffled > 1)}), "forecast-dp") < 0.01


def test_the_regression_recovers_a_distribution_from_sales_that_are_mostly_censored():
    truth, model = stats.nbinom(13, 0.3), DriftingRegression(np.array([5.0]), np.zeros(0))
    for demand in truth.rvs(600, random_state=0):
        model.learn(np.zeros(0), np.array([min(demand, 28)]), np.array([demand >= 28]))
    (pmf,) = model.forecast(np.zeros(0), 100)
    assert abs(np.cumsum(pmf) - truth.cdf(np.arange(101))).max() < 0.07


def test_forecast_dp_comes_close_on_a_plain_problem():
    runs = ca.bench("talluri-close", "forecast-dp", seasons=200, seeds=2).runs
    assert min(run.final.revenue_ratio for run in runs) > 0.995
