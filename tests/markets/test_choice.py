"""Logit choice and cancellations, against published answers and a brute force that shares no code."""

import itertools
import json
import math
from collections import Counter
from functools import cache
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import capalloc_env as ca
from capalloc_env._grading.breakdown import figures, losses_by_stage
from capalloc_env._grading.score import Grader, plan_of
from capalloc_env._harness.fingerprint import digest
from market_oracles import CHANCES, binomial, small_markets

DATA = Path(__file__).parents[1] / "data"
KNOWN = json.loads((DATA / "choice.json").read_text())
ID = "CapacityAllocationRequests-v0"


@pytest.mark.parametrize("name", KNOWN["scenarios"])
def test_the_known_answers_are_reproduced(name):
    known, problem = KNOWN["scenarios"][name], ca.load_problem(name)
    assert problem.replace(description="") == ca.load_problem(known["problem"])
    assert ca.solve(name).expected_revenue == pytest.approx(known["optimum"], abs=1e-4)
    runs = ca.bench(name, ["textbook", "accept-all", "best-fixed", "emsr-b", "emsr-b-adjusted"], seeds=1).runs
    ratios = {run.learner.replace("-", "_"): run.final.revenue_ratio for run in runs}
    for key in ("textbook", "accept_all", "best_fixed"):
        assert ratios[key] == pytest.approx(known[key], abs=1e-6)
    assert 1 - ratios["emsr_b_adjusted"] < (1 - ratios["emsr_b"]) / 2


@pytest.mark.parametrize("case", KNOWN["published"]["cases"])
def test_talluri_and_van_ryzins_published_optima(case):
    fares, periods = KNOWN["published"]["fares"], KNOWN["published"]["periods"]
    weights = np.exp(case["beta"] * np.array(fares))
    demands = [stats.poisson(periods * case["arrival"] * weight / (1 + weights.sum())) for weight in weights]
    problem = ca.Problem(185, fares, demands, periods=periods, market_share=1 - 1 / (1 + weights.sum()))
    assert ca.solve(problem).expected_revenue == pytest.approx(case["optimum"], rel=2e-4)


@st.composite
def markets(draw):
    choosing, cancelling = draw(st.sampled_from([(1, 0), (0, 1), (1, 1)]))
    data = draw(small_markets((0, draw(st.booleans()), draw(st.booleans())), by_request=True))
    data["capacity"] = min(data["capacity"], 2)
    if choosing:
        data["market_share"] = draw(st.sampled_from([0.1, 0.6, 1]))
    if cancelling:
        data["cancellations"] = {"rate": draw(st.sampled_from([0, 0.3, 0.9])), "refund": draw(CHANCES)}
    return data


def brute_force(data, policy=None, counting=None):
    """Follows each booking's class, pays refunds when they fall due, and tries every set of open classes.

    `counting` is "cancelled" or "flown", to count people in place of money.
    """
    classes, periods, capacity = data["classes"], data["periods"], data["capacity"]
    conditions = data.get("conditions", [{"probability": 1, "scale": [1] * len(classes)}])
    terms, stays = data.get("cancellations", {"rate": 0, "refund": 0}), data.get("persistence", 1)
    over = data.get("overbooking", {"no_show": 0, "denied_cost": 0, "limit": 0})
    q, fares = 1 - (1 - terms["rate"]) ** (1 / periods), [entry["fare"] * (not counting) for entry in classes]
    subsets = [
        set(each) for n in range(len(classes) + 1) for each in itertools.combinations(range(len(classes)), n)
    ]

    def purchases(t, c, offered):
        rates = [
            entry["demand"]["mean"]
            * scale
            * curve[t * len(curve) // periods]
            / sum(curve)
            * len(curve)
            / periods
            for entry, scale in zip(classes, conditions[c]["scale"], strict=True)
            for curve in [entry["booking_curve"]]
        ]
        everyone, closed = (
            sum(rates) / data.get("market_share", 1),
            sum(rates) - sum(rates[k] for k in offered),
        )
        gain = everyone / (everyone - closed) if "market_share" in data and everyone - closed > 1e-12 else 1
        return [(rates[k] * gain, (k,)) for k in offered]

    @cache
    def after_sale(t, c, held):
        total = 0
        for gone in itertools.product([False, True], repeat=len(held)):
            chance, kept = (
                math.prod(q if each else 1 - q for each in gone),
                tuple(k for k, each in zip(held, gone, strict=True) if not each),
            )
            now = sum(gone) * (counting == "cancelled") - terms["refund"] * sum(
                fares[k] for k in itertools.compress(held, gone)
            )
            moves = Counter({d: (1 - stays) * entry["probability"] for d, entry in enumerate(conditions)})
            moves[c] += stays
            total += chance * (now + sum(p * value(t + 1, d, kept) for d, p in moves.items()))
        return total

    def worth(t, c, held, offered):
        sales = purchases(t, c, offered) if len(held) < capacity + over["limit"] else []
        rest = (1 - sum(chance for chance, _ in sales)) * after_sale(t, c, held)
        return rest + sum(
            p * (fares[new[0]] + after_sale(t, c, tuple(sorted(held + new)))) for p, new in sales
        )

    @cache
    def value(t, c, held):
        if t == periods:
            shows = binomial(len(held), 1 - over["no_show"])
            if counting:
                return sum(chance * min(n, capacity) for n, chance in shows) * (counting == "flown")
            return -over["denied_cost"] * sum(chance * max(n - capacity, 0) for n, chance in shows)
        room = capacity + over["limit"] - len(held)
        return max(
            worth(t, c, held, each) for each in (subsets if policy is None else [range(policy[t, c, room])])
        )

    return sum(entry["probability"] * value(0, c, ()) for c, entry in enumerate(conditions))


@given(markets())
@settings(max_examples=40)
def test_the_optimum_is_that_over_all_offer_sets_with_refunds_paid_booking_by_booking(data):
    assert ca.solve(data).expected_revenue == pytest.approx(brute_force(data), abs=1e-9)


@given(markets(), st.integers(0, 99))
@settings(max_examples=30)
def test_any_table_with_its_figures_its_losses_and_its_play(data, seed):
    grader, rng = Grader(ca.load_problem(data)), np.random.default_rng(seed)
    market, policy = grader.market, rng.integers(len(data["classes"]) + 1, size=grader.market.control.shape)
    entries = policy if "conditions" in data else policy[:, 0]
    plan = plan_of(market, ca.PolicyTable(open_classes=entries, limit=market.control.limit))
    revenue, found = brute_force(data, policy), figures(market, plan)
    assert market.expected_revenue(plan) == pytest.approx(revenue, abs=1e-9)
    assert np.sum(list(losses_by_stage(grader, plan).values())) == pytest.approx(
        grader.best - revenue, abs=1e-8
    )
    assert found.cancelled == pytest.approx(brute_force(data, policy, "cancelled"), abs=1e-9)
    assert found.load_factor * data["capacity"] == pytest.approx(
        flown := brute_force(data, policy, "flown"), abs=1e-9
    )
    assert found.passenger_yield is None or found.passenger_yield * flown == pytest.approx(revenue, abs=1e-8)
    played = market.revenues(plan, market.draw(rng, 10_000))
    assert played.mean() == pytest.approx(revenue, abs=4.5 * played.std() / 100 + 1e-9)


def test_a_vanishing_share_and_rate_are_independent_demand_that_stays():
    problem = ca.load_problem("booking-curves")
    for switch in ({"market_share": 1e-300}, {"cancellations": {"rate": 0}}):
        expected = ca.solve(problem).expected_revenue
        assert ca.solve(problem.replace(**switch)).expected_revenue == pytest.approx(expected, rel=1e-12)


def test_the_three_forms_meet_the_same_customers_and_seats_come_back():
    name, rng = "logit-and-cancellations", np.random.default_rng(0)
    single, vector = gym.make(ID, problem=name, render_mode="ansi"), gym.make_vec(ID, 3, problem=name)
    check_env(gym.make(ID, problem=name, render_mode="rgb_array").unwrapped)
    pytest.importorskip("stable_baselines3.common.env_checker").check_env(gym.make(ID, problem=name))
    native = ca.make_sb3_vec_env(name, 3, seed=0)
    single.reset(seed=0), vector.reset(seed=0), native.reset()
    totals = Counter()
    for action in rng.integers(5, size=200):
        seen, reward, _, _, info = single.step(action)
        together, as_native = vector.step(np.full(3, action)), native.step(np.full(3, action))
        assert reward == together[1][0] == pytest.approx(as_native[1][0])
        assert info["cancelled"] == together[4]["cancelled"][0] == as_native[3][0]["cancelled"]
        totals.update(info)
        assert round(seen[-1] * 55) == 55 - (held := totals["sales"] - totals["cancelled"])
        assert f"] {40 - held} of 40 left" in single.render()
    assert f"cancelled {totals['cancelled']}\n" in single.render() and totals["cancelled"] > 3


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        *(({"market_share": value}, "market_share") for value in (0, -0.1, 1.5, "most", True, math.nan)),
        *(({"cancellations": {"rate": value}}, "rate of cancellations") for value in (1, -0.1, 40, None)),
        ({"cancellations": {"rate": 0.1, "refund": 80}}, "refund of cancellations"),
        ({"cancellations": {"refund": 1}}, "cancellations: rate is missing"),
        ({"cancellations": 0.4}, "cancellations needs the key rate"),
        ({"market_share": 0.5, "periods": None}, "market_share .* needs periods"),
        ({"cancellations": {"rate": 0.1}, "periods": None}, "cancellations .* needs periods"),
        ({"cancellations": {"rate": 0.1}, "periods": 30_000, "capacity": 1000}, "with cancellations.*limit"),
        ({"persistence": None}, "persistence must be a number"),
    ],
)
def test_a_bad_switch_is_named(change, cause):
    content = {
        "capacity": 5,
        "periods": 9,
        "classes": [{"fare": 1, "demand": {"kind": "poisson", "mean": 3}}],
    }
    with pytest.raises(ca.InputError, match=cause):
        ca.load_problem(content | change)


def test_the_logit_and_buy_up_exclude_each_other():
    with pytest.raises(ca.InputError, match="market_share and buy_up"):
        ca.load_problem("everything-by-request").replace(market_share=0.5)


def test_the_samples_of_format_4_open_and_older_problems_keep_their_format(tmp_path):
    problem = ca.load_problem(DATA / "problem-format-4.toml")
    assert (problem.market_share, problem.cancellations) == (0.7, {"rate": 0.4, "refund": 1})
    ca.save_problem(problem, tmp_path / "again.json")
    assert ca.load_problem(tmp_path / "again.json") == problem
    assert [each.to_dict()["format"] for each in (problem, problem.textbook())] == [4, 2]
    stored = ca.load_results(DATA / "results-format-4")
    assert stored.problems == {"mine": problem}
    for run in stored.runs:
        (again,) = ca.bench(problem, run.learner, seasons=run.budget, seeds=1).runs
        assert (again.final.revenue_ratio, again.final.regret) == pytest.approx(
            (run.final.revenue_ratio, run.final.regret)
        )


def test_random_problems_are_fixed_for_good_and_have_either_switch_or_both():
    problems = [ca.load_problem(f"random-choice-{seed}") for seed in range(14)]
    assert digest([each.to_dict() for each in problems[:8]]) == "c944eceb337c"  # As first released.
    assert (
        len({(bool(each.market_share), bool(each.cancellations)) for each in problems} - {(False, False)})
        == 3
    )


def test_logit_dp_learns_the_market_that_fitted_dp_cannot():
    runs = ca.bench("logit-and-cancellations", ["fitted-dp", "logit-dp"], seasons=100, seeds=1).runs
    assert runs[0].final.revenue_ratio < 0.985 < 0.995 < runs[1].final.revenue_ratio
    assert ca.bench("talluri-close", "logit-dp", seeds=1).runs[0].status == "skipped"


@pytest.mark.parametrize("cost", [2000, 1e6])
def test_the_repair_for_cancellations_vanishes_with_them_and_heeds_the_cost_of_denial(cost):
    overbooking = {"no_show": 0, "denied_cost": cost, "limit": 10}
    problem = ca.Problem(
        5, [900, 500, 200], map(stats.poisson, [3, 5, 12]), periods=60, overbooking=overbooking
    )
    problems = [problem, *(problem.replace(cancellations={"rate": rate}) for rate in (1e-9, 0.2))]
    none, few, many = (run.final.revenue_ratio for run in ca.bench(problems, "emsr-b-adjusted", seeds=1).runs)
    assert few == pytest.approx(none, abs=1e-6) and many > 0.95


def test_the_repair_for_choice_does_nothing_where_classes_never_meet():
    demands, curves = map(stats.poisson, [5, 8, 20]), np.eye(3)[::-1].tolist()
    problem = ca.Problem(20, [900, 500, 200], demands, periods=90, booking_curves=curves, market_share=0.8)
    plain, adjusted = ca.bench(problem, ["emsr-b", "emsr-b-adjusted"], seeds=1).runs
    assert adjusted.final.revenue_ratio == pytest.approx(plain.final.revenue_ratio)


@pytest.mark.parametrize("name", KNOWN["scenarios"])
def test_the_optimum_played_at_length_earns_what_it_expects(name):
    grader = Grader(ca.load_problem(name))
    played = grader.market.revenues(grader.best_plan, grader.market.draw(np.random.default_rng(0), 3000))
    assert played.mean() == pytest.approx(grader.best, abs=4 * stats.sem(played))
