"""Every mix of switches, in both kinds of market, against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._grading.breakdown import figures, losses_by_stage
from capalloc_env._grading.score import Grader, plan_of
from market_oracles import MIXES, BruteForce, small_markets

pytestmark = [pytest.mark.parametrize("mix", MIXES), pytest.mark.parametrize("by_request", [False, True])]


def random_policy(brute, data, choices, seed):
    """One policy twice: as a table, and as the function that the brute force asks."""
    rng = np.random.default_rng(seed)
    shape = (brute.steps, len(brute.conditions), brute.capacity + brute.limit + 1, choices)
    actions, chances = rng.choice(brute.actions, shape), rng.dirichlet(np.ones(choices), shape[:3])

    def policy(step, condition, left):
        state = step, condition, left + brute.limit
        return zip(actions[state].tolist(), chances[state], strict=True)

    every = slice(None)
    axes = (every if brute.periods else slice(None, None, -1), every if "conditions" in data else 0)
    entries = {
        "open_classes" if brute.periods else "protected": actions[axes][..., every if choices > 1 else 0]
    }
    return ca.PolicyTable(
        **entries, probabilities=chances[axes] if choices > 1 else None, limit=brute.limit
    ), policy


@given(st.data())
@settings(max_examples=20)
def test_the_optimum_and_levels(mix, by_request, drawn):
    data = drawn.draw(small_markets(mix, by_request))
    brute, best, grader = BruteForce(data), ca.solve(data), Grader(ca.load_problem(data))
    assert best.expected_revenue == pytest.approx(brute.expect(), abs=1e-8)
    for policy in (best, best.policy):
        assert ca.evaluate(data, policy).expected_revenue == pytest.approx(brute.expect(), abs=1e-8)
    levels = [drawn.draw(st.integers(-brute.limit, brute.capacity)) for _ in data["classes"]]
    levels[0] *= bool(brute.overbooking)

    def by_levels(step, condition, left):
        opened = sum(left > max(levels[: k + 1]) for k in range(len(levels)))
        return [(opened if by_request else levels[-1 - step], 1)]

    plan = plan_of(grader.market, levels if brute.overbooking else levels[1:])
    assert grader.market.expected_revenue(plan) == pytest.approx(brute.expect(by_levels), abs=1e-8)


@given(st.data(), st.sampled_from([1, 2]), st.integers(0, 99))
@settings(max_examples=20)
def test_any_table_with_its_figures_and_losses(mix, by_request, drawn, choices, seed):
    data = drawn.draw(small_markets(mix, by_request))
    brute, grader = BruteForce(data), Grader(ca.load_problem(data))
    table, policy = random_policy(brute, data, choices, seed)
    plan, revenue = plan_of(grader.market, table), brute.expect(policy)
    assert grader.market.expected_revenue(plan) == pytest.approx(revenue, abs=1e-8)
    assert np.sum(list(losses_by_stage(grader, plan).values())) == pytest.approx(
        grader.best - revenue, abs=1e-7
    )
    found, units = figures(grader.market, plan), np.eye(len(data["classes"]))
    assert found.sales == pytest.approx([brute.expect(policy, list(unit), 0) for unit in units], abs=1e-9)
    assert found.denied == pytest.approx(brute.expect(policy, [0] * len(units), -1), abs=1e-9)
    assert found.load_factor * brute.capacity * (found.passenger_yield or 0) == pytest.approx(
        revenue if found.passenger_yield is not None else 0, abs=1e-8
    )
    if (levels := grader.market.levels_of(plan)) is not None:
        assert grader.market.expected_revenue(plan_of(grader.market, levels)) == pytest.approx(
            revenue, abs=1e-8
        )


@given(st.data())
@settings(max_examples=8)
def test_play_has_the_mean_of_the_brute_force(mix, by_request, drawn):
    data = drawn.draw(small_markets(mix, by_request))
    brute, market, rng = BruteForce(data), Grader(ca.load_problem(data)).market, np.random.default_rng(0)
    table, policy = random_policy(brute, data, 2, seed=0)
    plan = plan_of(market, table)
    revenues = market.play(lambda *state: plan.decide(*state, rng), market.draw(rng, 10_000))
    assert revenues.mean() == pytest.approx(brute.expect(policy), abs=4.5 * revenues.std() / 100 + 1e-9)
