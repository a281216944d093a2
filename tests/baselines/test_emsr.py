import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import capalloc_env as ca
from capalloc_env._model.problem import cabin_of
from capalloc_env.baselines import emsr_a_levels, emsr_b_levels
from capalloc_env.baselines._emsr import normal_emsr_b_levels
from oracles import CASES, reference_problem, small_problems


@pytest.mark.parametrize("name", ["talluri-close", "talluri-spread"])
def test_the_normal_closed_forms(name):
    problem, known = reference_problem(name, unit=0.01), CASES[name]["from_closed_forms"]
    assert emsr_a_levels(problem) == pytest.approx(known["emsr_a_unrounded"], abs=0.02)
    assert emsr_b_levels(problem) == pytest.approx(known["emsr_b_unrounded"], abs=0.02)
    means, sds = np.array([(demand["mean"], demand["sd"]) for demand in CASES[name]["demands"]]).T
    assert normal_emsr_b_levels(cabin_of(problem), means, sds) == pytest.approx(known["emsr_b_unrounded"])


def test_gallego_and_topaloglus_poisson_example():
    published, levels = CASES["gallego-poisson"]["published"], emsr_b_levels("gallego-poisson")
    assert levels == published["emsr_b_levels_poisson"]
    assert round(ca.evaluate("gallego-poisson", levels).expected_revenue, 1) == published["emsr_b_revenue"]


@pytest.mark.parametrize("row", CASES["brumelle-mcgill"]["published"]["other_fares"])
def test_brumelle_and_mcgills_table(row):
    assert (
        emsr_a_levels(ca.load_problem("brumelle-mcgill").replace(fares=row["fares"])) == row["emsr_a_levels"]
    )


@given(small_problems(classes=(2, 2)), st.floats(0, 9), st.floats(0, 5))
def test_on_two_classes_both_are_the_optimum(lumpy, mean, sd):
    for problem in (lumpy, lumpy.replace(demands=[stats.norm(mean, sd), [3]])):
        assert emsr_a_levels(problem) == emsr_b_levels(problem) == ca.solve(problem).protection_levels


@given(small_problems(falling=True))
def test_levels_are_finite_and_nested_with_zero_demand_zero_variance_and_equal_fares(problem):
    zeros = np.zeros(len(problem.fares))
    for levels in (
        emsr_a_levels(problem),
        emsr_b_levels(problem),
        normal_emsr_b_levels(cabin_of(problem), zeros, zeros),
    ):
        assert (np.diff([0, *levels, problem.capacity]) >= 0).all()


def test_a_wide_class_does_not_pull_a_level_below_the_last():
    problem = reference_problem("unrepaired EMSR-b is not nested here")
    assert normal_emsr_b_levels(cabin_of(problem), np.array([20, 20, 50]), np.array([3, 60, 10])) == [19, 19]
