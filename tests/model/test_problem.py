import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from scipy import stats

import capalloc_env as ca
from oracles import small_problems

TWO = {"capacity": 10, "fares": [100, 60], "demands": [stats.poisson(4), stats.poisson(9)]}


def test_classes_are_sorted_so_that_the_lowest_fare_books_first():
    problem = ca.Problem(10, [60, 100, 80], [[1], [2], [3]], names=["Q", "Y", "M"])
    assert (problem.names, problem.fares) == (["Y", "M", "Q"], [100, 80, 60])
    assert [pmf.argmax() for pmf in problem.pmfs] == [2, 3, 1]


def test_as_listed_makes_the_last_listed_class_one():
    problem = ca.Problem(10, [60, 100, 80], [[1], [2], [3]], names=["Q", "Y", "M"], arrival="as_listed")
    assert (problem.names, problem.fares) == (["M", "Y", "Q"], [80, 100, 60])


@given(small_problems())
def test_plain_data_and_copies_give_the_same_problem(problem):
    for again in (ca.load_problem(problem.to_dict()), problem.replace(), pickle.loads(pickle.dumps(problem))):
        assert again == problem
        assert ca.solve(again) == ca.solve(problem)


def test_a_distribution_without_a_name_is_stored_as_the_same_masses():
    problem = ca.Problem(5, [2, 1], [stats.weibull_min(1.5, scale=2), stats.binom(9, 0.3)], unit=0.1)
    np.testing.assert_allclose(ca.load_problem(problem.to_dict()).pmfs, problem.pmfs, atol=1e-15)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fares": [100, -60]}, "fare of listed class 2.*-60"),
        ({"fares": [math.nan, 60], "names": ["Y", "Q"]}, "fare of class 'Y'.*nan"),
        ({"fares": ["100", 60]}, "fare.*must be a number"),
        ({"capacity": -1}, "capacity"),
        ({"capacity": 0}, "capacity"),
        ({"capacity": math.nan}, "capacity"),
        ({"capacity": 10.5}, "not a multiple of unit"),
        ({"unit": 0}, "unit"),
        ({"fares": [100]}, "1 fares but 2 demands"),
        ({"names": ["Y"]}, "2 fares but 1 names"),
        ({"names": ["Y", " Y"]}, "duplicate class name 'Y'"),
        ({"fares": [], "demands": []}, "at least one class"),
        ({"arrival": "as-listed"}, "Did you mean 'as_listed'"),
        ({"demands": [stats.poisson(-4), [1]]}, "mean"),
        ({"demands": [stats.norm(math.nan, 1), [1]]}, "mean"),
        ({"demands": [stats.norm(-5, 1), [1]]}, "mean"),
        ({"demands": [stats.norm(5, -1), [1]]}, "sd"),
        ({"demands": [stats.gamma(-1), [1]]}, "invalid parameters"),
        ({"demands": [stats.logistic(-3), [1]]}, "negative mean"),
        ({"demands": [stats.poisson, [1]]}, "parameters given"),
        ({"demands": [{1: 0.5, 2: 0.4}, [1]]}, "probabilities sum to 0.9"),
        ({"demands": [[1, -2], [1]]}, "values #2"),
        ({"demands": [[], [1]]}, "values"),
        ({"demands": [4, 9]}, "or a SciPy distribution, not 4"),
        ({"demands": [{"kind": "poison", "mean": 1}, [1]]}, "Did you mean 'poisson'"),
        ({"demands": [{"kind": "normal", "mean": 1, "std": 1}, [1]]}, "takes mean and sd, not 'std'"),
        ({"demands": [{"kind": "negative_binomial", "mean": 9, "sd": 2}, [1]]}, "use poisson"),
        ({"capacity": 1e12}, "limit is 2,000,000"),
        ({"fares": [1] * 201, "demands": [[1]] * 201}, "limit is 200"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ca.InputError, match=message):
        ca.Problem(**TWO | change)
