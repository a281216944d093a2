"""The baselines on markets with switches. Expected values are known answers, brute force or identities."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import capalloc_env as ca
from capalloc_env._learning.ledger import Ledger
from capalloc_env._learning.registry import installed
from capalloc_env._model.problem import cabin_of
from capalloc_env.baselines import emsr_a_levels, emsr_b_levels
from capalloc_env.baselines._requests_emsr import marginal_fares
from market_oracles import KNOWN, MIXES, BruteForce, small_markets
from oracles import small_problems

BASELINES = {name for name, entry in installed().items() if entry.module == "capalloc_env.baselines"}
BY_REQUEST = {"optimal", "textbook", "best-fixed", "accept-all", "emsr-b", "emsr-b-adjusted", "fitted-dp"}
BY_REQUEST, BY_CLASS = BY_REQUEST | {"logit-dp"}, BASELINES - {"logit-dp"}


def policy_of(learner, problem):
    problem = ca.load_problem(problem)
    task = ca.Task(cabin_of(problem), "distributions", Ledger(None, 1), [1], problem=problem)
    (policy,) = ca.make_learner(learner).learn(task)
    return policy


def revenue_of(learner, problem):
    return ca.evaluate(problem, policy_of(learner, problem)).expected_revenue


@pytest.mark.parametrize("name", KNOWN["scenarios"])
def test_textbook_gives_the_known_answers(name):
    assert revenue_of("textbook", name) == pytest.approx(KNOWN["scenarios"][name]["textbook"], abs=1e-6)


@pytest.mark.parametrize("by_request", [False, True])
@pytest.mark.parametrize("mix", MIXES)
@settings(max_examples=2)
@given(data=st.data())
@pytest.mark.filterwarnings("error")
def test_each_runs_or_says_why_not(mix, by_request, data):
    problem = ca.load_problem(data.draw(small_markets(mix, by_request)))
    # Where nothing can be earned, a loss has no ratio.
    problem = problem if ca.solve(problem).expected_revenue else problem.replace(overbooking=None)
    runs = ca.bench(problem, sorted(BASELINES), seasons=3, seeds=1).runs
    assert {run.learner for run in runs if run.status == "done"} == (BY_REQUEST if by_request else BY_CLASS)
    assert all("request by request" in run.reason for run in runs if run.status != "done")


@settings(max_examples=20)
@given(small_problems() | small_markets((0, 0, 0), by_request=True))
def test_with_the_switches_off_textbook_is_the_optimum_and_adjusting_changes_nothing(problem):
    assert revenue_of("textbook", problem) == pytest.approx(ca.solve(problem).expected_revenue)
    assert revenue_of("emsr-b-adjusted", problem) == revenue_of("emsr-b", problem)


@pytest.mark.parametrize("by_request", [False, True])
@settings(max_examples=15)
@given(data=st.data())
def test_best_fixed_is_the_best_constant_opening_by_brute_force(by_request, data):
    market = data.draw(small_markets((1, 1, 1), by_request))
    brute, classes = BruteForce(market), len(market["classes"])

    def keeping_open(count):
        def level(step):
            return -brute.limit if classes - step <= count else brute.capacity

        return lambda step, *_: [(count if by_request else level(step), 1)]

    best = max(brute.expect(keeping_open(count)) for count in range(classes + 1))
    assert revenue_of("best-fixed", market) == pytest.approx(best, abs=1e-9)


@pytest.mark.parametrize("levels", [emsr_a_levels, emsr_b_levels])
def test_the_emsrs_see_demand_averaged_over_conditions_and_no_other_switch(levels):
    conditions = [{"probability": 0.75, "scale": 1}, {"probability": 0.25, "scale": 3}]
    overbooking = {"no_show": 0.3, "denied_cost": 5, "limit": 4}
    switches = {"conditions": conditions, "overbooking": overbooking, "buy_up": [0, 0.5, 0.5]}
    by_hand = ca.Problem(30, [9, 2, 1], [{2: 0.75, 6: 0.25}, {5: 0.75, 15: 0.25}, [40]])
    assert levels(by_hand.replace(demands=[[2], [5], [40]], **switches)) == levels(by_hand)


@settings(max_examples=20)
@given(small_problems(classes=(2, 2)), st.sampled_from([0, 0.5, 1]))
def test_on_two_classes_adjusting_for_conditions_is_the_optimum(problem, persistence):
    conditions = [{"probability": 0.4, "scale": [2, 1]}, {"probability": 0.6, "scale": [0.5, 2]}]
    problem = problem.replace(conditions=conditions, persistence=persistence)
    assert revenue_of("emsr-b-adjusted", problem) == pytest.approx(ca.solve(problem).expected_revenue)


def test_adjusting_gives_the_published_booking_limit():
    (case,) = (case for case in KNOWN["published"] if "booking_limit" in case)
    assert policy_of("emsr-b-adjusted", case["problem"]) == [40 - case["booking_limit"]]


@pytest.mark.parametrize(("buy_up", "level"), [(0.2, stats.poisson(40).isf(0.5)), (0.7, 100)])
def test_buy_up_lowers_the_fare_in_littlewoods_rule(buy_up, level):
    """(60 − 0.2·100) / (1 − 0.2) is half of the high fare. At 0.7, a refusal brings more than a sale."""
    problem = ca.Problem(100, [100, 60], [stats.poisson(40), stats.poisson(90)], buy_up=[0, buy_up])
    assert policy_of("emsr-b-adjusted", problem) == [level]


def test_fiigs_published_marginal_fares():
    (case,) = (case for case in KNOWN["published"] if "marginal_fares" in case)
    willing = np.cumsum(case["means"])
    found = [
        fare[0] for fare, *_ in marginal_fares(case["fares"], willing[None], (willing * case["fares"])[None])
    ]
    assert [fare if fare > 0 else None for fare in found] == pytest.approx(case["marginal_fares"], abs=1)


@pytest.mark.parametrize("period", [0, 70, 149])
def test_by_request_emsr_b_is_the_static_rule_on_the_demand_still_to_come(period):
    problem = ca.load_problem("booking-curves")
    to_come = [
        stats.poisson(demand.expected() * np.repeat(curve, 50)[period:].sum() / 50 / sum(curve))
        for demand, curve in zip(problem.demands, problem.booking_curves, strict=True)
    ]
    levels = emsr_b_levels(ca.Problem(problem.capacity, problem.fares, to_come))
    opened = policy_of("emsr-b", problem).open_classes[period]
    assert opened.tolist() == np.searchsorted([0, *levels], range(51)).tolist()


@pytest.mark.parametrize(
    "name", ["buy-up", "event", "no-shows", "everything", "fenceless", "everything-by-request"]
)
def test_adjusting_wins_back_most_of_what_the_textbook_loses(name):
    known = KNOWN["scenarios"][name]
    assert revenue_of("emsr-b-adjusted", name) > (3 * known["optimum"] + known["textbook"]) / 4
