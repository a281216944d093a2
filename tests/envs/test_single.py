import json
import warnings
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils.env_checker import check_env
from scipy import stats

import capalloc_env as ca

DISCRETE, BOX = "capalloc_env:CapacityAllocation-v0", "capalloc_env:CapacityAllocationContinuous-v0"
CERTAIN = ca.Problem(10, [100, 60, 20], [[3], [2], [9]], names=["Y", "M", "Q"])


@pytest.mark.parametrize("name", [DISCRETE, BOX])
def test_both_checkers_pass_without_a_warning(name):
    sb3_checker = pytest.importorskip("stable_baselines3.common.env_checker")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gym.make(name).unwrapped)
        sb3_checker.check_env(gym.make(name, render_mode="rgb_array"), skip_render_check=False)


def test_a_season_by_hand():
    env = gym.make(DISCRETE, problem=CERTAIN, feedback="demand")
    assert env.reset()[0].tolist() == [1, 0, 0, 1]
    steps = [env.step(action) for action in (6, 5, 10)]
    np.testing.assert_allclose([step[0] for step in steps], [[0, 1, 0, 0.6], [0, 0, 1, 0.5], [0, 0, 0, 0.2]])
    assert [step[1:4] for step in steps] == [(80, False, False), (60, False, False), (300, True, False)]
    assert steps[0][4] == {"offered": 4, "sales": 4, "revenue": 80, "demand": 9}
    assert steps[2][4]["offered"] == 5
    with pytest.raises(gym.error.ResetNeeded):
        env.step(0)


@pytest.mark.parametrize(
    ("name", "options", "action", "offered"),
    [
        (DISCRETE, {"action_levels": 3}, 1, 5),
        (DISCRETE, {"problem": CERTAIN.replace(unit=0.5)}, 3, 8.5),
        (DISCRETE, {}, np.array(4.0), 6),
        (BOX, {}, [-1], 10),
        (BOX, {}, [0.4], 3),
        (BOX, {}, [7.0], 0),
    ],
)
def test_what_an_action_offers(name, options, action, offered):
    env = gym.make(name, **{"problem": CERTAIN} | options)
    env.reset()
    assert env.step(action)[4]["offered"] == offered


def test_scaled_reward_and_hidden_demand():
    env = gym.make(DISCRETE, problem=CERTAIN, scale_reward=True)
    env.reset()
    _, reward, _, _, info = env.step(0)
    assert reward == pytest.approx(180 / (10 * 60))
    assert info == {"offered": 10, "sales": 9, "revenue": 180}


@pytest.mark.parametrize(
    ("name", "action"),
    [
        *((DISCRETE, a) for a in (np.nan, -1, 101, 1.5, [1], "1", None)),
        *((BOX, a) for a in ([np.nan], 0.5, [0, 0])),
    ],
)
def test_a_bad_action_raises(name, action):
    env = gym.make(name).unwrapped
    env.reset()
    with pytest.raises(ca.InputError, match="action"):
        env.step(action)


def test_one_seed_gives_the_same_demand_under_any_actions():
    def demand(actions_seed):
        env = gym.make(DISCRETE, feedback="demand")
        env.action_space.seed(actions_seed)
        seen = []
        for season in range(30):
            env.reset(seed=None if season else 3)
            seen += [env.step(env.action_space.sample())[4]["demand"] for _ in range(4)]
        return seen

    assert demand(1) == demand(2)
    assert len(set(demand(1))) > 20


def test_the_spec_round_trips_with_the_problem_in_any_form(tmp_path):
    problem = ca.Problem(10, [9, 4], [stats.binom(8, 0.5), stats.poisson(9)])
    ca.save_problem(problem, tmp_path / "p.json")
    for form in (problem, tmp_path / "p.json", json.loads(Path(tmp_path / "p.json").read_text())):
        again = gym.make(EnvSpec.from_json(gym.make(DISCRETE, problem=form).spec.to_json()))
        np.testing.assert_allclose(again.unwrapped.problem.pmfs, problem.pmfs, atol=1e-15)


def test_rendering_shows_what_was_sold():
    text, picture = (gym.make(DISCRETE, problem=CERTAIN, render_mode=mode) for mode in ("ansi", "rgb_array"))
    text.reset(), picture.reset()
    before = picture.render()
    text.step(6), picture.step(6)
    assert text.render().startswith("[3333......] 6 of 10 left")
    assert (before.shape, before.dtype) == ((240, 480, 3), np.uint8)
    assert (before != picture.render()).any()
