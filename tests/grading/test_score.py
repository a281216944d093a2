from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import capalloc_env as ca
from oracles import (
    CASES,
    any_levels,
    optimum_by_search,
    problem_of,
    reference_problem,
    revenue_by_enumeration,
    small_problems,
)


@pytest.mark.parametrize("name", CASES)
def test_reference_figures(name):
    problem, known = reference_problem(name), CASES[name]["computed"]
    best = ca.solve(problem)
    assert best.protection_levels == known["protection_levels"]
    assert best.expected_revenue == pytest.approx(known["expected_revenue"], abs=1e-6)
    accept_all = ca.evaluate(problem, [0] * len(best.protection_levels))
    assert accept_all.expected_revenue == pytest.approx(known["accept_all_revenue"], abs=1e-6)
    if fine := known.get("levels_at_unit_0.01"):
        assert ca.solve(reference_problem(name, unit=0.01)).protection_levels == pytest.approx(fine, abs=0.02)


@pytest.mark.parametrize("row", CASES["brumelle-mcgill"]["published"]["other_fares"])
def test_brumelle_and_mcgills_table(row):
    problem = ca.load_problem("brumelle-mcgill").replace(fares=row["fares"])
    assert ca.solve(problem).protection_levels == row["protection_levels"]


def test_the_published_fraction_for_four_seats():
    published = Fraction(CASES["four seats"]["published"]["expected_revenue"])
    best = ca.solve(reference_problem("four seats"))
    assert best.expected_revenue == pytest.approx(float(published), abs=1e-12)
    assert best.booking_limits == [4, 2, 1]


@given(small_problems())
def test_the_optimum_matches_a_search_of_every_offer(problem):
    best = ca.solve(problem)
    assert best.expected_revenue == pytest.approx(optimum_by_search(problem), abs=1e-9)
    assert ca.evaluate(problem, best).revenue_ratio == 1


@given(small_problems(), st.data())
def test_any_levels_match_enumeration_of_every_season(problem, data):
    levels = data.draw(any_levels(problem))
    expected = revenue_by_enumeration(problem, lambda k, _: levels[k - 1])
    assert ca.evaluate(problem, levels).expected_revenue == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("unit", [1, 0.001])
def test_an_exact_tie_sells_also_through_the_fft(unit):
    # Seats 2 and 3 are each worth 100 · 1/2, which is just the low fare.
    problem = ca.Problem(5, [100, 50, 50], [{1: 0.5, 3: 0.5}, [0], [5]], unit=unit)
    assert ca.solve(problem).protection_levels == [1, 1]


@pytest.mark.parametrize(
    ("fares", "demands", "revenue"),
    [([7], [[3]], 21), ([5, 5], [[6], [8]], 50), ([9, 4], [[0], [0]], 0), ([0, 0], [[3], [3]], 0)],
    ids=["one class", "equal fares", "zero demand", "zero fares"],
)
def test_where_there_is_nothing_to_protect(fares, demands, revenue):
    problem = ca.Problem(10, fares, demands)
    best = ca.solve(problem)
    assert not any(best.protection_levels)
    assert ca.evaluate(problem, best) == ca.Score(revenue, 1.0, None)


def test_scores_by_hand_and_gap_closed_is_not_clipped():
    problem = ca.Problem(10, [10, 5], [[2], [10]])  # The optimum earns 60, and accepting everyone 50.
    assert ca.evaluate(problem, [1.4]) == ca.Score(55, 55 / 60, 0.5)
    assert ca.evaluate(problem, [1e9]) == ca.Score(20, 20 / 60, -3)


def test_a_million_points_give_littlewoods_closed_form():
    problem = problem_of(100, [100, 60], [stats.norm(40, 10), stats.norm(80, 10)], unit=1e-4)
    assert ca.solve(problem).protection_levels == pytest.approx([stats.norm(40, 10).isf(0.6)], abs=1e-4)


@pytest.mark.parametrize("levels", [[1, 2], [1, 2, np.nan], [1, -2, 3], "17", None, lambda x: x])
def test_bad_levels_are_refused(levels):
    with pytest.raises(ca.InputError, match=r"levels|tabulate"):
        ca.evaluate("talluri-close", levels)


@pytest.mark.filterwarnings("error")
def test_levels_in_the_order_of_booking_are_graded_as_given_with_a_warning():
    with pytest.warns(UserWarning, match="order of booking") as caught:
        assert ca.evaluate("talluri-close", [73, 42, 17]).revenue_ratio == pytest.approx(0.796, abs=5e-4)
    assert caught[0].filename == __file__
    for problem in ("talluri-close", "out-of-order", "buy-up", "no-shows"):
        ca.evaluate(problem, ca.solve(problem).protection_levels or ca.solve(problem).policy)
