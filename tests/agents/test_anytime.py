"""The anytime agents. Expected values are identities, and the optimum that the exact grade refers to."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from gymnasium import spaces
from scipy import stats

import capalloc_env as ca

pytest.importorskip("stable_baselines3")
NAMES = ["ppo-anytime", "a2c-anytime", "dqn-anytime"]
REQUESTS = ca.Problem(3, [100, 30], [stats.poisson(2), stats.poisson(4)], periods=7)


def checkpoints(problem, name, seasons):
    (run,) = ca.bench(problem, name, seasons=seasons, seeds=1).runs
    return [replace(point, seconds=0) for point in run.checkpoints]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("problem", ["everything", REQUESTS], ids=["class by class", "requests"])
def test_a_checkpoint_of_a_long_run_is_a_short_run(name, problem):
    long = checkpoints(problem, name, 13)
    assert [point.seasons for point in long] == [1, 2, 5, 10, 13]
    assert long[:4] == checkpoints(problem, name, 10)


@pytest.mark.parametrize("name", NAMES)
def test_it_closes_most_of_the_gap_in_a_few_hundred_seasons(name):
    assert checkpoints("two-class", name, 300)[-1].gap_closed > 0.85


def test_what_the_schedules_set_cannot_be_an_option():
    with pytest.raises(ca.InputError, match="cannot hold 'n_steps'"):
        ca.make_learner("ppo-anytime", options={"n_steps": 7})


def test_replay_keeps_each_season_whole_whatever_the_batch():
    from capalloc_env.agents._replay import SeasonReplay

    shapes = {"observation_space": spaces.Box(0, 99, (1,)), "action_space": spaces.Discrete(2)}
    replay = SeasonReplay(SimpleNamespace(buffer_size=12, device="cpu", n_steps=3, gamma=1, **shapes))
    for seasons in (np.array([1]), np.array([2, 3]), np.array([4, 5])):
        for step in range(3):
            seen = 10 * seasons[:, None] + step
            replay.add(seen, seen + 1, 0 * seasons, seasons, np.full(len(seasons), step == 2), None)
    assert replay.observations.ravel().tolist() == [50, 51, 52, 20, 21, 22, 30, 31, 32, 40, 41, 42]
    drawn = replay.sample(50)
    assert (drawn.rewards == drawn.observations // 10 * (3 - drawn.observations % 10)).all()
