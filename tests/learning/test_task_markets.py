"""What a task shows and counts on the markets beyond the textbook, and what its copies cost."""

import copy
import pickle
from functools import partial

import numpy as np
import pytest

import capalloc_env as ca
from capalloc_env._grading.score import Grader
from capalloc_env._learning.accounts import Regret
from capalloc_env._learning.ledger import Ledger
from capalloc_env._markets import market_of


def task_on(source, budget=6, sees="demand"):
    market = market_of(ca.load_problem(source))
    ledger = Ledger(partial(market.replay, np.random.SeedSequence(0)), budget, Regret(Grader(market.problem)))
    return ca.Task(market.cabin, sees, ledger, [budget], problem=market.problem)


def test_a_seller_knows_its_own_rules_and_no_more():
    task, plain = task_on("everything-by-request", sees="sales"), task_on("two-class")
    assert (task.overbooking_limit, task.denied_cost, task.periods) == (12, 1400, 200)
    assert (task.conditions, plain.conditions, plain.overbooking_limit) == (["ordinary", "event"], [], 0)
    with pytest.raises(ca.InputError, match="declares sees"):
        _ = task.problem


def test_a_customer_who_bought_up_counts_in_the_class_that_they_paid():
    task = task_on(ca.Problem(10, [9, 5, 2], [[3], [1], [6]], buy_up=[0, 0, 1]))
    assert task.sell([0, 8]) == ([3, 8, 2], [3, 5, 2])
    assert task.sell([5, 8]) == ([4, 4, 2], [3, 4, 2])
    assert task.history(3).tolist() == [[3, 1, 6]] * 3


def test_history_is_each_classs_own_demand_averaged_over_the_conditions():
    task = task_on("everything", budget=20_000)
    history, means = task.history(20_000), [pmf @ np.arange(101) for pmf in task._problem.pmfs]
    assert history.max() == 100
    np.testing.assert_allclose(history.mean(axis=0), means, atol=0.5)


def test_request_by_request_fixed_levels_skip_the_run():
    task = task_on("lee-hersh")
    for use in (lambda: task.sell([0, 0, 0]), lambda: task.history(1)):
        with pytest.raises(ca.UnsupportedError, match="request by request"):
            use()
    assert task.used == 0


@pytest.mark.parametrize("make", ["make_env", "make_vec", "make_sb3_vec_env"])
def test_the_optimum_has_no_regret_and_cannot_pick_its_conditions(make):
    task, table = task_on("everything"), ca.solve("everything").policy.protected
    env = task.make_env() if make == "make_env" else getattr(task, make)(2)

    def reset():
        return env.reset() if "sb3" in make else env.reset()[0]

    while task.used < task.budget:
        used, seen = task.used, reset()
        assert all((reset() == seen).all() for _ in range(9)) and task.used == used
        for k in (3, 2, 1, 0):
            levels = table[k, seen[..., 5].astype(int), np.rint(seen[..., 6] * 125).astype(int)]
            seen = env.step(levels.astype(int) + 25)[0]
    assert task._ledger.accounts.total([]) == pytest.approx(0, abs=1e-6)


def test_a_copy_of_a_tasks_environment_spends_the_budget_or_is_refused():
    task = task_on("two-class", budget=2)
    env = task.make_env()
    env.reset()
    twin = copy.deepcopy(env)
    twin.np_random = np.random.default_rng(1)
    twin.step(0), copy.deepcopy(task).sell([0])
    assert task.used == 2
    with pytest.raises(ca.BudgetError):
        env.step(0)
    for free_play in (copy.deepcopy, copy.copy, pickle.dumps):
        with pytest.raises(ca.InputError, match="for free"):
            free_play(twin)
