"""`ExactEvalCallback`. Its grades are checked against `evaluate`, on the model and on what it saved."""

import csv
import subprocess
import sys

import gymnasium as gym
import numpy as np
import pytest

import capalloc_env as ca
from capalloc_env import agents

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*use of fork:DeprecationWarning")

FAMILY = "CapacityAllocationFamily-v0"
FLIGHTS = [ca.random_problem(seed, classes=3) for seed in range(5)]


def a2c(env):
    from stable_baselines3 import A2C
    from stable_baselines3.common.logger import Logger

    model = A2C("MlpPolicy", env, learning_rate=0.02, seed=0, device="cpu", policy_kwargs={"net_arch": [8]})
    model.set_logger(Logger(None, []))
    return model


def score_of(model, problem, env=None, **options):
    return ca.evaluate(problem, ca.tabulate(env or model.get_env(), model, problem=problem, **options))


@pytest.mark.parametrize(
    ("name", "deterministic"), [("two-class", False), ("everything", True), ("lee-hersh", True)]
)
def test_it_grades_every_market_on_time_and_at_the_end(name, deterministic):
    model = a2c(ca.make_sb3_vec_env(name, 2, scale_reward=True))
    model.learn(20, callback := agents.ExactEvalCallback(eval_freq=4, deterministic=deterministic))
    assert [timesteps for timesteps, _ in callback.history] == [8, 16, 20]
    assert callback.history[-1][1] == score_of(model, name, stochastic=not deterministic)


def test_the_best_model_is_saved_with_its_statistics_and_the_grades_are_logged(tmp_path):
    from stable_baselines3.common.logger import configure
    from stable_baselines3.common.vec_env import VecNormalize

    def make():
        return ca.make_sb3_vec_env("talluri-close", 4, action_levels=11)

    model, folder = a2c(VecNormalize(make())), tmp_path / "new" / "best"
    model.set_logger(configure(str(tmp_path), ["csv"]))
    model.learn(300, callback := agents.ExactEvalCallback(eval_freq=7, best_model_save_path=folder))
    model.logger.close()
    scores = [score for _, score in callback.history]
    assert callback.best_score == max(scores, key=lambda score: score.revenue_ratio) != scores[-1]

    saved = type(model).load(folder / "best_model.zip")
    env = VecNormalize.load(folder / "vecnormalize.pkl", make())
    assert env.obs_rms.count == pytest.approx(saved.num_timesteps + 4, abs=0.01)
    assert score_of(saved, "talluri-close", env) == callback.best_score

    rows = list(csv.DictReader((tmp_path / "progress.csv").read_text().splitlines()))
    for name in ("revenue_ratio", "gap_closed", "expected_revenue"):
        assert [float(row[f"eval/{name}"]) for row in rows] == [getattr(score, name) for score in scores]


def test_it_does_not_disturb_training():
    watched = a2c(gym.make(FAMILY, problems=FLIGHTS[:2])).learn(30, agents.ExactEvalCallback(eval_freq=7))
    alone = a2c(gym.make(FAMILY, problems=FLIGHTS[:2])).learn(30)
    np.testing.assert_array_equal(watched.policy.parameters_to_vector(), alone.policy.parameters_to_vector())


@pytest.mark.parametrize(
    ("named", "graded"), [(None, FLIGHTS[:3]), (FLIGHTS[3:], FLIGHTS[3:]), (FLIGHTS[4], FLIGHTS[4:])]
)
def test_a_family_is_graded_on_its_own_flights_or_on_those_named(named, graded):
    from stable_baselines3.common.vec_env import SubprocVecEnv

    lists = FLIGHTS[:2], FLIGHTS[:2], FLIGHTS[2:3]
    envs = SubprocVecEnv([lambda some=some: gym.make(FAMILY, problems=some) for some in lists], "fork")
    model = a2c(envs).learn(15, callback := agents.ExactEvalCallback(problems=named))
    scores = [score_of(model, problem) for problem in graded]
    for name in ("revenue_ratio", "gap_closed", "expected_revenue"):
        assert getattr(callback.best_score, name) == pytest.approx(
            np.mean([getattr(s, name) for s in scores])
        )
    envs.close()


def test_an_off_policy_model_with_box_actions_where_there_is_no_gap():
    from stable_baselines3 import SAC

    env = gym.make("CapacityAllocationContinuous-v0", problem=ca.Problem(10, [9, 4], [[2], [3]]))
    SAC("MlpPolicy", env, buffer_size=10).learn(4, callback := agents.ExactEvalCallback(eval_freq=2))
    assert (callback.best_score.revenue_ratio, callback.best_score.gap_closed) == (1, None)


def test_stable_baselines3s_own_callbacks_can_stop_the_training():
    from stable_baselines3.common import callbacks

    for stop, timesteps in (
        ({"callback_on_new_best": callbacks.StopTrainingOnRewardThreshold(0.01)}, 1),
        ({"callback_after_eval": callbacks.StopTrainingOnNoModelImprovement(1)}, 3),
    ):
        model = a2c(gym.make("CapacityAllocation-v0")).learn(
            50, agents.ExactEvalCallback(eval_freq=1, **stop)
        )
        assert model.num_timesteps == timesteps


def test_what_cannot_be_graded_is_refused_before_training():
    for env, options, cause in (
        (gym.make("CartPole-v1"), {}, "no capalloc-env problem"),
        (
            gym.wrappers.FrameStackObservation(gym.make("CapacityAllocation-v0"), 2),
            {},
            "changes observations",
        ),
        (gym.make(FAMILY, problems=FLIGHTS), {"problems": [FLIGHTS[0], "two-class"]}, "number of classes"),
    ):
        model = a2c(env)
        with pytest.raises(ca.InputError, match=cause):
            model.learn(50, agents.ExactEvalCallback(**options))
        assert model.num_timesteps == 0
    for key, value in (("eval_freq", 0), ("eval_freq", 2.5), ("problems", [])):
        with pytest.raises(ca.InputError, match=key):
            agents.ExactEvalCallback(**{key: value})


def test_the_agents_import_without_torch_and_the_callback_says_what_it_needs():
    code = """import sys
sys.modules["torch"] = sys.modules["stable_baselines3"] = None
from capalloc_env.agents import *
print(PPO.__name__)
from capalloc_env.agents import ExactEvalCallback"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert done.stdout == "PPO\n"
    assert "ExactEvalCallback needs the `rl` extra" in done.stderr


def test_it_keeps_the_log_and_the_last_reward_that_tuning_recipes_read(tmp_path):
    callback = agents.ExactEvalCallback(eval_freq=4, log_path=tmp_path / "new", verbose=0)
    assert callback.last_mean_reward == -np.inf
    a2c(gym.make("CapacityAllocation-v0")).learn(10, callback)
    with np.load(tmp_path / "new" / "evaluations.npz") as log:
        assert log["timesteps"].tolist() == [4, 8, 10]
        assert log["results"].tolist() == [[score.revenue_ratio] for _, score in callback.history]
        assert callback.last_mean_reward == log["results"][-1, 0]


BESIDE_A_THREAD = """
import logging, random, threading, time
import gymnasium as gym, numpy as np
from stable_baselines3 import A2C
from capalloc_env.agents import ExactEvalCallback

class Logs(gym.Wrapper):
    def step(self, action):
        logging.debug("step")
        with open("steps.txt", "a") as file:
            file.write(".")
        return self.env.step(action)

def chatter():
    while not stop.is_set():
        drawn.append((random.random(), np.random.random()))
        print("printed")
        logging.error("logged")
        time.sleep(0.001)

model, stop, drawn = A2C("MlpPolicy", Logs(gym.make("CapacityAllocation-v0"))), threading.Event(), []
(thread := threading.Thread(target=chatter)).start()
model.learn(40, ExactEvalCallback(eval_freq=5, verbose=0))
stop.set(), thread.join()
logging.error("afterwards")
print(len(drawn), *(len(set(column)) for column in zip(*drawn)))
"""


def test_a_thread_beside_it_loses_no_print_log_or_random_number(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", BESIDE_A_THREAD], capture_output=True, text=True, check=True, cwd=tmp_path
    )
    counts = {*map(int, done.stdout.splitlines()[-1].split())}
    assert counts == {done.stdout.count("printed")} == {done.stderr.count("logged")}
    assert "afterwards" in done.stderr
    # The training's steps, and those of one check for all ten grades.
    assert len((tmp_path / "steps.txt").read_text()) == 40 + 4000
