"""Figures from a separate, plain dynamic programme and from publications; and identities."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest
from scipy import stats

import capalloc_env as ca
from market_oracles import KNOWN

CERYAN_REQUESTS, RESTAURANT, CERYAN_BUY_UP, GALLEGO, LEE_HERSH, FIIG = KNOWN["published"]


@pytest.mark.parametrize(("name", "known"), KNOWN["scenarios"].items())
def test_a_scenario_has_the_plain_programmes_figures(name, known):
    problem, best = ca.load_problem(name), ca.solve(name)
    assert problem.replace(description="") == ca.load_problem(known["problem"])
    assert best.expected_revenue == pytest.approx(known["optimum"], abs=1e-6)
    for levels, key in ((known["levels"], "revenue_of_levels"), ([0] * len(known["levels"]), "accept_all")):
        assert ca.evaluate(name, levels).expected_revenue == pytest.approx(known[key], abs=1e-6)
    assert (
        ca.evaluate(name, best.policy).revenue_ratio
        == ca.evaluate(name, best).revenue_ratio
        == pytest.approx(1)
    )
    assert (best.protection_levels is None) == (best.booking_limits is None) == (name != "no-shows")
    if not problem.periods:
        assert ca.solve(problem.textbook()).protection_levels == known["levels"]


def test_the_published_optima():
    assert ca.solve(CERYAN_REQUESTS["problem"]).expected_revenue == pytest.approx(15980.4, abs=0.05)
    assert ca.solve("lee-hersh").expected_revenue == pytest.approx(LEE_HERSH["optimum"], abs=0.05)
    for capacity, optimum in GALLEGO["optimum_by_capacity"].items():
        problem = ca.load_problem("gallego-requests").replace(capacity=int(capacity))
        assert ca.solve(problem).expected_revenue == pytest.approx(optimum, abs=0.05)


def test_the_published_booking_limit_and_buy_up_level():
    best = ca.solve(RESTAURANT["problem"])
    assert best.expected_revenue == pytest.approx(RESTAURANT["optimum"], abs=5e-4)
    assert (best.booking_limits, best.protection_levels) == ([RESTAURANT["booking_limit"]], [-6])
    assert ca.solve(CERYAN_BUY_UP["problem"]).policy.protected[1, 100] == 87


def test_fiigs_marginal_fares_turn_buy_up_into_independent_demand():
    fares, willing = np.array(FIIG["fares"]), np.cumsum(FIIG["means"])
    marginal = np.diff(fares * willing, prepend=0) / FIIG["means"]
    # The means are printed to a tenth, which moves a marginal fare by less than 1.
    assert marginal[marginal > 0] == pytest.approx(list(filter(None, FIIG["marginal_fares"])), abs=1)
    demands, kept = [stats.poisson(mean) for mean in [0] * 5 + [willing[-1]]], marginal > 0
    fenceless = ca.Problem(60, fares, demands, buy_up=[0, *willing[:-1] / willing[1:]], periods=300)
    independent = ca.Problem(
        60, marginal[kept], map(stats.poisson, np.compress(kept, FIIG["means"])), periods=300
    )
    one, other = ca.solve(fenceless), ca.solve(independent)
    assert one.expected_revenue == pytest.approx(other.expected_revenue, rel=1e-12)
    np.testing.assert_array_equal(one.policy.open_classes, other.policy.open_classes)


@pytest.mark.parametrize("name", ["talluri-close", "heavy-tails", "tight"])
@pytest.mark.parametrize(
    "switch",
    [
        {"buy_up": [0, 0, 0, 0]},
        {"conditions": [{"probability": 0.5, "scale": 1}] * 2, "persistence": 0},
        {"overbooking": {"no_show": 0, "denied_cost": 0, "limit": 0}},
        {"overbooking": {"no_show": 0, "denied_cost": 1e6, "limit": 9}},
    ],
)
def test_a_switch_set_to_zero_gives_the_textbooks_values(name, switch):
    problem = ca.load_problem(name).replace(**switch)
    best, plain = ca.solve(problem), ca.solve(name)
    assert best.expected_revenue == pytest.approx(plain.expected_revenue, rel=1e-9)
    assert best.booking_limits == plain.booking_limits
    assert ca.evaluate(problem, [5, 30, 20]).gap_closed == pytest.approx(
        ca.evaluate(name, [5, 30, 20]).gap_closed
    )


def test_a_condition_that_stays_is_the_mean_of_textbook_problems_on_any_lattice():
    cargo = ca.load_problem("cargo").replace(unit=0.1)
    both = cargo.replace(conditions=[{"probability": 0.25, "scale": 2}, {"probability": 0.75, "scale": 1}])
    # Twice the demand is as half the capacity and half the unit, with twice the revenue.
    doubled = 2 * ca.solve(cargo.replace(capacity=10, unit=0.05)).expected_revenue
    assert ca.solve(both).expected_revenue == pytest.approx(
        0.25 * doubled + 0.75 * ca.solve(cargo).expected_revenue
    )


def test_demand_far_above_capacity_is_not_capped():
    problem = ca.Problem(10, [100, 1], [[0], stats.poisson(4000)], buy_up=[0, 0.001])
    climbers = stats.poisson(4)  # A thinned Poisson is a Poisson.
    assert ca.evaluate(problem, [10]).expected_revenue == pytest.approx(100 * climbers.sf(range(10)).sum())


@pytest.mark.parametrize("seed", range(20))
def test_levels_describe_overbooking_alone_also_where_demand_has_a_top(seed):
    """The cost of denial is convex in the bookings, so every value function is concave."""
    rng = np.random.default_rng(seed)
    problem = ca.Problem(
        20,
        100 * rng.integers(1, 10, 3),
        rng.integers(0, 20, (3, 5)),
        arrival=["low_to_high", "as_listed"][seed % 2],
        overbooking={"no_show": 0.15, "denied_cost": 1500, "limit": 6},
    )
    levels = ca.solve(problem).protection_levels
    assert len(levels) == 3
    assert ca.evaluate(problem, levels).revenue_ratio == pytest.approx(1)


def test_a_bad_policy_loses_money():
    problem = ca.Problem(1, [10], [[3]], overbooking={"no_show": 0, "denied_cost": 25, "limit": 2})
    assert vars(ca.evaluate(problem, [-2])).items() >= {"expected_revenue": -20, "revenue_ratio": -2}.items()


@pytest.mark.parametrize("name", ["two-class", "everything", "lee-hersh"])
def test_a_solution_is_plain_data_and_keeps_its_policy_when_copied(name):
    best = ca.solve(name)
    assert vars(best) == dataclasses.asdict(best)
    for twin in (copy.deepcopy(best), pickle.loads(pickle.dumps(best))):
        assert twin == best
        assert ca.evaluate(name, ca.PolicyTable(**twin.policy.to_dict())).revenue_ratio == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "policy", "message"),
    [
        ("event", ca.solve("talluri-close").policy, "the problem has 4 classes, 2 conditions"),
        ("no-shows", ca.PolicyTable(np.zeros((4, 126))), "with an overbooking limit of 25"),
        ("lee-hersh", ca.PolicyTable(np.zeros((30, 11))), "for 30 classes .* has 30 periods"),
        ("lee-hersh", ca.PolicyTable(open_classes=np.full((30, 11), 5)), "opens 5 classes"),
        ("no-shows", [-1, 2, 3], "To overbook, give 4 with p_0 first"),
        ("no-shows", [-26, 1, 2, 3], "below −limit"),
        ("event", [0, 1, 2, 3], "need a list of 3"),
        ("lee-hersh", ca.solve("lee-hersh").policy.to_dict(), r"PolicyTable\(\*\*table\)"),
        ("lee-hersh", np.zeros((30, 11)), r"shape \(30, 11\) .* PolicyTable\(open_classes"),
        ("event", None, r"solve\(...\).policy"),
    ],
)
def test_a_policy_that_does_not_fit_is_refused(name, policy, message):
    with pytest.raises(ca.InputError, match=message):
        ca.evaluate(name, policy)
