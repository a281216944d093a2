"""What the agents learn, and what they promise on any problem and budget."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env.agents._common import side_by_side

pytest.importorskip("stable_baselines3")

AGENTS = ["q-learning", "ppo", "a2c", "dqn", "sac"]
FEW_STEPS = {"ppo": {"n_epochs": 2}, "dqn": {"gradient_steps": 1}, "sac": {"gradient_steps": 1}}

# Class 1 wants two of the four seats, and class 2 would take them all. By hand: protecting 2 earns
# 2·10 + 2·5 = 30, and the next best, 1 or 3, earn 25.
TINY = ca.Problem(4, [10, 5], [[2], [4]])
NOISY = ca.Problem(12, [10, 7, 4], [[1, 3, 6], [2, 5], [4, 12]])


def run(problem, learner, seasons, seed=0):
    (only,) = ca.bench(problem, learner, seasons=seasons, seeds=[seed]).runs
    assert only.status == "done", only.traceback or only.reason
    return only


def quick(name):
    return ca.make_learner(name, **FEW_STEPS.get(name, {}))


def curve(finished):
    return [(point.seasons, point.revenue_ratio) for point in finished.checkpoints]


@pytest.mark.parametrize("name", AGENTS)
def test_solves_a_tiny_task(name):
    assert run(TINY, name, 500).final.expected_revenue == pytest.approx(30)


def test_q_learning_nears_the_optimum_of_a_published_problem():
    assert run("talluri-close", "q-learning", 100_000).final.revenue_ratio >= 0.99


@pytest.mark.parametrize("name", AGENTS)
def test_a_run_depends_on_the_seed_and_not_on_the_scale_of_fares(name):
    plain, again, other = (run(NOISY, quick(name), 13, seed) for seed in (0, 0, 1))
    scaled = run(NOISY.replace(fares=[10_000, 7000, 4000]), quick(name), 13)
    assert curve(plain) == curve(again) != curve(other)
    assert plain.final.regret == again.final.regret
    assert scaled.final.revenue_ratio == pytest.approx(plain.final.revenue_ratio)
    assert scaled.final.regret == pytest.approx(1000 * plain.final.regret)


@pytest.mark.parametrize("name", AGENTS)
@pytest.mark.parametrize(
    ("problem", "seasons"),
    [
        (ca.Problem(5, [7], [[3]]), 1),
        (ca.Problem(5, [9, 4, 2], [[0], [0], [0]]), 3),
        (ca.Problem(1, [0, 0], [[1], [1]]), 2),
        (ca.Problem(30, range(26, 0, -1), [[0, 3]] * 26), 1),
        ("cargo", 1),
        ("out-of-order", 7),
    ],
    ids=["one class", "zero demand", "one free seat", "26 classes", "fine lattice", "out of order"],
)
@pytest.mark.filterwarnings("error")
def test_odd_problems_and_budgets_simply_work(name, problem, seasons):
    final = run(problem, quick(name), seasons).final
    assert final.seasons == seasons
    assert 0 <= final.revenue_ratio <= 1 + 1e-12


def test_q_learning_meets_every_checkpoint_of_a_prime_budget():
    seasons = [point.seasons for point in run(NOISY, "q-learning", 1009).checkpoints]
    assert seasons == [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 1009]


@pytest.mark.parametrize("name", ["a2c", "dqn"])
@pytest.mark.parametrize(("budget", "spent"), [(333, 333), (1009, 1000)])
def test_batches_never_overspend(name, budget, spent):
    assert run(TINY, quick(name), budget).final.seasons == spent


@given(st.integers(1, 400) | st.integers(1, 10**7), st.integers(1, 500))
def test_batches_leave_little_of_a_budget_and_nothing_of_a_small_one(budget, most):
    size = side_by_side(budget, most)
    assert 1 <= size <= min(most, budget)
    assert budget % size <= (0 if budget <= 400 else 0.02 * budget)
