import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._learning.ledger import Ledger
from capalloc_env._learning.task import log_spaced
from capalloc_env._model.problem import cabin_of
from oracles import path_revenue

PROBLEM = ca.load_problem("small-cabin")
DEMAND = np.random.default_rng(0).integers(0, 8, (6, 3))


def task_that_sees(view):
    return ca.Task(cabin_of(PROBLEM), view, Ledger(lambda a, b: DEMAND[a:b], 6), [6], problem=PROBLEM)


def play(env):
    env.reset()
    return [env.step(np.zeros(env.action_space.shape, dtype=int))[1] for _ in PROBLEM.fares]


USES = {
    "problem": lambda task: task.problem,
    "history": lambda task: task.history(1),
    "history in pieces": lambda task: next(task.history_in_pieces(range(1))),
    "demand in info": lambda task: task.make_env(feedback="demand"),
    "sell": lambda task: task.sell([0, 0]),
    "environment": lambda task: task.make_vec(2),
}


@pytest.mark.parametrize(
    ("view", "refused"), [("distributions", 0), ("demand", 1), ("sales", 4), ("fares", 6)]
)
def test_a_learner_gets_what_it_declares_and_no_more(view, refused):
    for use in list(USES.values())[:refused]:
        with pytest.raises(ca.InputError, match=f"declares sees = '{view}'"):
            use(task_that_sees(view))
    assert all(use(task_that_sees(view)) is not None for use in list(USES.values())[refused:])


def test_an_environment_of_a_task_does_not_know_the_problem():
    assert not hasattr(task_that_sees("sales").make_env(), "problem")


def test_every_way_of_spending_draws_on_one_sequence_and_one_budget():
    task = task_that_sees("demand")
    revenues = [path_revenue(10, PROBLEM.fares, demand, lambda *_: 0) for demand in DEMAND]
    assert task.history(2).tolist() == DEMAND[:2].tolist()
    assert np.dot(task.sell([0, 0]).sales, task.fares) == revenues[2]
    assert sum(play(task.make_env())) == revenues[3]
    assert sum(play(task.make_vec(2))).tolist() == revenues[4:]
    assert task.used == 6
    assert task.history(6).tolist() == DEMAND.tolist()
    for spend in (lambda: task.history(7), lambda: task.sell([0, 0]), lambda: play(task.make_env())):
        with pytest.raises(ca.BudgetError, match="budget is 6"):
            spend()


def test_reseeding_does_not_bring_a_season_back():
    task = task_that_sees("demand")
    env, first_to_book = task.make_env(feedback="demand"), []
    for _ in range(6):
        env.reset(seed=0)
        first_to_book.append(env.step(0)[4]["demand"])
    assert first_to_book == DEMAND[:, -1].tolist()


@pytest.mark.parametrize("levels", [[1], [1, -1], [1, float("nan")]])
def test_bad_levels_are_refused_and_cost_nothing(levels):
    task = task_that_sees("sales")
    with pytest.raises(ca.InputError, match="levels"):
        task.sell(levels)
    assert task.used == 0


@given(st.integers(1, 10**9))
def test_checkpoints_rise_by_at_most_two_and_a_half_times_to_the_budget(budget):
    checkpoints = np.array(log_spaced(budget))
    steps = checkpoints[1:] / checkpoints[:-1]
    assert (checkpoints[0], checkpoints[-1]) == (1, budget)
    assert ((steps > 1) & (steps <= 2.5)).all()
