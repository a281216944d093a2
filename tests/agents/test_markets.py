"""The agents on markets with conditions, overbooking and periods."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._learning.ledger import Ledger
from capalloc_env._model.problem import cabin_of
from capalloc_env.agents._common import per_update

sb3 = pytest.importorskip("stable_baselines3")

DISCRETE = ["q-learning", "ppo", "a2c", "dqn"]
FEW_STEPS = {"batch_size": 32, "gradient_steps": 3}
QUICK = {"ppo": {"n_epochs": 2}, "dqn": FEW_STEPS, "sac": {"batch_size": 32}}


def poisson(*means):
    return [{"kind": "poisson", "mean": mean} for mean in means]


# Nobody shows up, so all four bookings should be taken for the two seats. Class 2 would take them all. By
# hand: when busy, protect everything for class 1 and earn 40; when quiet, protect nothing and earn 20.
# Blind to the condition, the mean is at most 20; without overbooking, 15.
NEEDS_BOTH = ca.Problem(
    2,
    [10, 5],
    [[4], [4]],
    conditions=[
        {"name": "busy", "probability": 0.5, "scale": 1},
        {"name": "quiet", "probability": 0.5, "scale": [0, 1]},
    ],
    overbooking={"no_show": 0.999999, "denied_cost": 1, "limit": 2},
)

# Class 2 comes in both early periods, and class 1 in the third alone. By hand: sell one seat for 6 and keep
# the other for 10. Keeping the same classes open all season earns at most 12.
NEEDS_TIMING = ca.Problem(2, [10, 6], poisson(1, 2), periods=3, booking_curves=[[0, 0, 1], [1, 1, 0]])


def run(problem, learner, seasons):
    (only,) = ca.bench(problem, learner, seasons=seasons, seeds=1).runs
    return only


def task_of(problem):
    problem = ca.load_problem(problem)
    return ca.Task(cabin_of(problem), "sales", Ledger(None, 10**6), [10**6], problem=problem)


@pytest.mark.parametrize("name", [*DISCRETE, "sac"])
def test_reads_the_condition_and_overbooks(name):
    settings = QUICK.get(name, {})
    assert run(NEEDS_BOTH, ca.make_learner(name, **settings), 400).final.expected_revenue > 24


@pytest.mark.parametrize("name", DISCRETE)
def test_closes_a_class_in_time(name):
    settings = QUICK.get(name, {})
    assert run(NEEDS_TIMING, ca.make_learner(name, **settings), 400).final.expected_revenue == pytest.approx(
        16
    )


@pytest.mark.parametrize("name", [*DISCRETE, "sb3"])
@pytest.mark.parametrize("periods", [1, 13])
@pytest.mark.filterwarnings("error")
def test_any_number_of_periods_works_with_every_switch(name, periods):
    problem = NEEDS_BOTH.replace(demands=poisson(0.2, 0.5), buy_up=[0, 0.5], periods=periods)
    done = run(problem, ca.make_learner(name, **QUICK.get(name, {})), 2)
    assert (done.status, done.final.seasons) == ("done", 2), done.traceback


@pytest.mark.parametrize("name", ["sac", "stable_baselines3:TD3"])
def test_a_box_algorithm_skips_requests_and_says_why(name):
    skipped = run("lee-hersh", name, 10)
    assert skipped.status == "skipped"
    assert "how many classes are open" in skipped.reason


def test_settings_are_spread_over_a_long_season_and_options_are_not():
    """As docs/agents.md says, for 200 periods: a stage has 4, and an update comes with each 20."""
    task = task_of("fenceless")
    ppo = ca.make_learner("ppo", gae_lambda=0.5**4, ent_coef=0.2, num_envs=5)._model(task)
    assert (ppo.gae_lambda, ppo.ent_coef, ppo.n_steps, ppo.batch_size) == (0.5, 0.05, 200, 5 * 20)
    assert ca.make_learner("a2c", options={"gae_lambda": 0.3})._model(task).gae_lambda == 0.3
    dqn = ca.make_learner("dqn", gradient_steps=3)._model(task)
    assert (dqn.train_freq.frequency, dqn.gradient_steps, dqn.n_steps) == (20, 3, 4)
    assert dqn.buffer_size == 1_000_000


@given(st.integers(1, 10_000))
def test_updates_divide_a_season(steps):
    task = task_of(NEEDS_TIMING)
    assert steps % per_update(task, steps) == 0
    assert per_update(task, 10 * steps) == steps
