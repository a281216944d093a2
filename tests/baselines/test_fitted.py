"""Ratios are exact, estimates are compared with the problem that was sold, and gradients with differences."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import capalloc_env as ca
from capalloc_env._learning.ledger import Ledger
from capalloc_env._markets import market_of
from capalloc_env.baselines._fitted.learner import FittedDP

SWITCHES = {
    "buy_up": [0, 0.2, 0.5],
    "conditions": [{"probability": 0.7, "scale": 1}, {"probability": 0.3, "scale": [2, 1.5, 1]}],
    "persistence": 0.8,
    "overbooking": {"no_show": 0.15, "denied_cost": 12, "limit": 4},
}
BY_CLASS = ca.Problem(20, [9, 6, 3], [stats.norm(4, 1.5), stats.norm(6, 2), stats.norm(10, 3)], **SWITCHES)
BY_REQUEST = BY_CLASS.replace(
    demands=[stats.poisson(mean) for mean in (3, 5, 9)], periods=48, booking_curves=[[1, 3], None, [4, 2, 1]]
)
BOTH = pytest.mark.parametrize("problem", [BY_CLASS, BY_REQUEST], ids=["by class", "by request"])


def final(problem, seasons, **settings):
    (run,) = ca.bench(problem, ca.make_learner("fitted-dp", **settings), seasons=seasons, seeds=1).runs
    assert run.status == "done", run.traceback
    return run.final


def seller_after(problem, seasons):
    """It has sold under each of a few sets of levels, which between them open and close every class."""
    market = market_of(problem)
    ledger = Ledger(partial(market.replay, np.random.SeedSequence(0)), 10**6)
    seller = FittedDP(explore=0)._seller(ca.Task(market.cabin, "sales", ledger, [], problem=problem))
    for levels in ([-4, -4, -4], [0, 2, 20], [0, 20, 20], [-2, 6, 14]) * 2:
        seller.sell(market.control.table_of_plan(market.control.plan_of_levels(levels)), seasons // 8)
    return seller


@pytest.mark.parametrize(
    ("name", "target"),
    [("everything", 0.995), ("fenceless", 0.99), ("lee-hersh", 0.99), ("two-humps", 0.998)],
)
def test_ratio_after_200_seasons(name, target):
    assert final(name, 200).revenue_ratio >= target


@BOTH
def test_it_recovers_the_market_that_it_sold(problem):
    found = seller_after(problem, 8000).estimate(np.zeros(3))

    def means(market):
        return [
            np.multiply(each["scale"], [d.expected() for d in market.demands]) for each in market.conditions
        ]

    np.testing.assert_allclose(means(found), means(problem), rtol=0.05)
    assert found.buy_up == pytest.approx(problem.buy_up, abs=0.03)
    assert found.overbooking == pytest.approx(problem.overbooking, abs=0.005)
    assert found.persistence == pytest.approx(0.8, abs=0.02)
    assert found.conditions[0]["probability"] == pytest.approx(0.7, abs=0.02)
    if problem.periods:
        assert sum(found.booking_curves[0][:24]) / sum(found.booking_curves[0]) == pytest.approx(
            0.25, abs=0.02
        )


@BOTH
def test_the_gradient_is_that_of_the_likelihood(problem):
    demand = seller_after(problem, 80)._demand
    model, rng = demand if problem.periods else demand._classes[2], np.random.default_rng(0)
    at = model._posterior.mode + rng.normal(0, 0.1, len(model._posterior.mode))
    differences = [
        (model._likelihood(at + step).value - model._likelihood(at - step).value) / 2e-6
        for step in 1e-6 * np.eye(len(at))
    ]
    assert model._likelihood(at).gradient == pytest.approx(differences, rel=1e-3, abs=1e-3)


def test_without_exploring_it_keeps_a_wrong_buy_up():
    """At the buy-up that it first supposes, a refusal brings more than a sale. In truth nobody buys up."""
    problem = ca.Problem(60, [10, 1], [stats.poisson(26), stats.poisson(20)], periods=48)
    assert final(problem, 200, explore=0).revenue_ratio < 0.95
    assert final(problem, 200).revenue_ratio > 0.999


def test_a_class_is_opened_wide_only_while_its_buy_up_is_in_doubt():
    """Under levels that close the cheapest class, season n opens it with the chance 2 / (n + 5) at most."""
    control = market_of(BY_CLASS).control
    closed = control.table_of_plan(control.plan_of_levels([0, 20]))

    def share_of_most(seasons):
        demand = seller_after(BY_CLASS, seasons)._demand
        demand._explore = 1
        floors = demand.actions(closed, 0, np.zeros(10**6, int), np.full(10**6, 24))
        return np.mean(floors == 4) * (seasons + 6) / 2

    assert share_of_most(0) == pytest.approx(1, abs=0.01)
    assert share_of_most(800) < 0.2


@pytest.mark.parametrize(
    "problem",
    [
        ca.Problem(100, [1000, 50], [{10: 0.85, 80: 0.15}, [200]]),
        ca.Problem(10, [3, 9, 5], [stats.gamma(4), stats.gamma(3), [5]], unit=0.0025, arrival="as_listed"),
        ca.Problem(40, [95], [[200]], overbooking={"no_show": 0.2, "denied_cost": 1100, "limit": 15}),
        ca.Problem(
            40,
            [9, 3],
            [stats.norm(25, 5), stats.norm(30, 5)],
            conditions=[{"probability": 0.5, "scale": [0, 1]}, {"probability": 0.5, "scale": 1}],
        ),
    ],
    ids=["a rare lump", "a fine lattice, out of order", "one class", "a condition with no demand"],
)
@pytest.mark.filterwarnings("error")
def test_problems_unlike_its_smooth_fit(problem):
    assert final(problem, 1000).revenue_ratio >= 0.995


def test_too_many_parameters_skip_the_run():
    conditions = [{"probability": 0.1, "scale": 1}] * 10
    problem = ca.Problem(2, range(100), [stats.poisson(0.01)] * 100, periods=2, conditions=conditions)
    (run,) = ca.bench(problem, "fitted-dp", seasons=1, seeds=1).runs
    assert run.status == "skipped"
    assert "100 classes in 10 conditions need 1,200" in run.reason


@pytest.mark.parametrize("setting", ["explore", "refit_growth"])
def test_a_negative_setting_is_refused(setting):
    with pytest.raises(ca.InputError, match=setting):
        ca.make_learner("fitted-dp", **{setting: -1})
