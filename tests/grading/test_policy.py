import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._grading.score import levels_of
from capalloc_env._markets import market_of
from oracles import any_levels, revenue_by_enumeration, small_problems


def random_table(problem, seed):
    return np.random.default_rng(seed).integers(
        0, problem.capacity + 1, (len(problem.fares), problem.capacity + 1)
    )


@given(small_problems(), st.integers(0, 99))
def test_any_table_matches_enumeration_of_every_season(problem, seed):
    table = random_table(problem, seed)
    expected = revenue_by_enumeration(problem, lambda k, left: table[k, left])
    assert ca.evaluate(problem, ca.PolicyTable(table)).expected_revenue == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("spacing", [1, 70, 8192])
def test_common_and_lone_floors_together_match_enumeration(spacing, monkeypatch):
    monkeypatch.setattr("capalloc_env._markets.convolution._ANCHOR_SPACING", spacing)
    problem = ca.Problem(600, [9, 5, 3], [{0: 0.2, 150: 0.5, 590: 0.3}, range(0, 600, 7), range(0, 600, 11)])
    table = random_table(problem, 0)
    table[:, ::2] = 130
    expected = revenue_by_enumeration(problem, lambda k, left: table[k, left])
    assert ca.evaluate(problem, ca.PolicyTable(table)).expected_revenue == pytest.approx(expected, abs=1e-8)


@given(small_problems(classes=(3, 3)))
def test_a_coin_at_each_step_is_the_mean_of_the_four_tables_it_can_give(problem):
    heads, tails = random_table(problem, 1), random_table(problem, 2)
    both = np.stack([heads, tails], axis=-1)
    mixes = [
        np.stack([heads[0], second[1], third[2]]) for second in (heads, tails) for third in (heads, tails)
    ]
    expected = np.mean(
        [revenue_by_enumeration(problem, lambda k, left, mix=mix: mix[k, left]) for mix in mixes]
    )
    score = ca.evaluate(problem, ca.PolicyTable(both, np.full(both.shape, 0.5)))
    assert score.expected_revenue == pytest.approx(expected, abs=1e-9)


@given(small_problems(), st.data())
def test_levels_read_from_a_table_earn_what_the_table_earns(problem, data):
    market, levels = market_of(problem), data.draw(any_levels(problem))
    of_levels = market.control.table_of_plan(market.control.plan_of_levels(levels))
    assert levels_of(market, of_levels) is not None
    for table in (of_levels, ca.PolicyTable(random_table(problem, sum(levels)))):
        if (read := levels_of(market, table)) is not None:
            assert ca.evaluate(problem, read).revenue_ratio == pytest.approx(
                ca.evaluate(problem, table).revenue_ratio
            )


def test_a_table_for_another_problem_is_refused():
    with pytest.raises(ca.InputError, match="for 2 classes and capacity 10"):
        ca.evaluate("talluri-close", ca.PolicyTable(np.zeros((2, 11))))
