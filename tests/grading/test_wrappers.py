"""Grading through wrappers. A harmless one leaves the optimum its ratio of 1; any other is refused."""

import csv
import logging
import random
import sys
import tempfile
import threading
import time
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from gymnasium import wrappers
from gymnasium.vector import AsyncVectorEnv, AutoresetMode, SyncVectorEnv, VectorWrapper

import capalloc_env as ca
from capalloc_env.envs import CapacityAllocationEnv

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*use of fork:DeprecationWarning")

DISCRETE, BOX = "capalloc_env:CapacityAllocation-v0", "capalloc_env:CapacityAllocationContinuous-v0"
SEEN = []


def optimum(observations):
    return np.array([73, 42, 17, 0])[observations[:, :-1].argmax(axis=1)]


def ratio(env):
    return ca.evaluate("talluri-close", ca.tabulate(env, optimum)).revenue_ratio


def make(**options):
    return gym.make(DISCRETE, **options)


class Own(gym.Wrapper):
    """A plain wrapper, which passes everything through unless a subclass says otherwise."""

    def __init__(self, env):
        super().__init__(env)
        self.steps, self.rng = 0, np.random.default_rng(0)

    def reset(self, **options):
        self.seen, info = self.env.reset(**options)
        return self.show(self.seen), info

    def step(self, action):
        self.steps += 1
        self.seen, *rest = self.env.step(self.send(action))
        return self.show(self.seen), *rest

    def send(self, action):
        return action

    def show(self, observation):
        return observation


def own(name, **members):
    return type(name, (Own,), {"__module__": __name__, **members})


class Coarse(Own):
    action_space = gym.spaces.Discrete(11)

    def send(self, action):
        return 10 * action


class Twice(gym.Wrapper):
    def step(self, action):
        result = self.env.step(action)
        return result if result[2] else self.env.step(action)


class SkipsTheFirstClass(gym.Wrapper):
    def reset(self, **options):
        self.env.reset(**options)
        return self.env.step(0)[0], {}


class EndsWhenNearlyFull(gym.Wrapper):
    def step(self, action):
        seen, reward, ended, cut, info = self.env.step(action)
        return seen, reward, ended or seen[-1] < 0.05, cut, info


class OneSeason(gym.Wrapper):
    def reset(self, **_):
        return self.env.reset(seed=7)


class OwnTimeLimit(Own):
    def reset(self, **options):
        self.steps = 0
        return super().reset(**options)

    def step(self, action):
        seen, reward, ended, _, info = super().step(action)
        return seen, reward, ended, self.steps >= 50, info


class Reseeds(Own):
    def reset(self, **_):
        return super().reset(seed=int(self.rng.integers(2**60)))


def halve_in_place(_, observation):
    observation[-1] /= 2
    return observation


Flip = own("Flip", send=lambda _, action: 100 - action)
HARMFUL = {
    "Flip changes actions": Flip,
    "Centre changes observations": own("Centre", show=lambda _, seen: 2 * seen - 1),
    "InPlace changes observations": own("InPlace", show=halve_in_place),
    "Coarse changes actions": Coarse,
    "OneAction changes actions": own("OneAction", send=lambda _, action: 60 if action == 73 else action),
    "OneState changes actions": own(
        "OneState",
        send=lambda self, action: 0 if self.seen[2] and round(self.seen[-1] * 100) == 37 else action,
    ),
    "Seldom changes actions": own("Seldom", send=lambda self, action: action * (self.rng.random() > 0.001)),
    "TimeLimit changes the steps": lambda env: wrappers.TimeLimit(env, 2),
    "Twice changes the steps": Twice,
    "SkipsTheFirstClass changes the steps": SkipsTheFirstClass,
    "EndsWhenNearlyFull changes the steps": EndsWhenNearlyFull,
    "OneSeason plays the same seasons": OneSeason,
    "RescaleObservation changes obs": lambda env: wrappers.RescaleObservation(
        env, np.float32(-1), np.float32(1)
    ),
    "NormalizeObservation changes obs": wrappers.NormalizeObservation,
    "FrameStackObservation changes obs": lambda env: wrappers.FrameStackObservation(env, 2),
    "DelayObservation changes obs": lambda env: wrappers.DelayObservation(env, 1),
    "StickyAction changes actions": lambda env: wrappers.StickyAction(env, 0.001),
}
if hasattr(wrappers, "RepeatAction"):
    HARMFUL["RepeatAction changes the steps"] = lambda env: wrappers.RepeatAction(env, 2)

HARMLESS = {
    "plain": Own,
    "statistics": wrappers.RecordEpisodeStatistics,
    "reward": lambda env: wrappers.NormalizeReward(wrappers.TransformReward(env, lambda reward: reward / 9)),
    "time limit": lambda env: Own(wrappers.TimeLimit(env, 4)),
    "own time limit": OwnTimeLimit,
    "flatten": wrappers.FlattenObservation,
    "cast": own("Cast", send=lambda _, action: int(action), show=lambda _, seen: seen.astype(float)),
    "clip to what is left": own("Clip", send=lambda self, action: min(action, round(self.seen[-1] * 100))),
    "draws from the base's generator": own("Draws", send=lambda self, a: a + 0 * self.np_random.integers(9)),
    "fresh seeds": Reseeds,
    "two that cancel": lambda env: Flip(Flip(env)),
}


@pytest.mark.parametrize("cause", HARMFUL)
def test_a_wrapper_that_changes_the_game_is_named_at_any_depth(cause):
    env = Own(wrappers.RecordEpisodeStatistics(HARMFUL[cause](Own(make()))))
    with pytest.raises(ca.InputError, match=f"^{cause}"):
        ca.tabulate(env, optimum)


@pytest.mark.parametrize("name", HARMLESS)
def test_a_harmless_wrapper_changes_no_grade(name):
    assert ratio(HARMLESS[name](make())) == pytest.approx(1, abs=1e-12)


def test_simulate_looks_at_the_wrappers_too():
    assert ca.simulate("talluri-close", ca.WithMemory(Own(make()), optimum), seasons=9).interval == (1, 1)
    with pytest.raises(ca.InputError, match="Flip changes actions"):
        ca.simulate("talluri-close", ca.WithMemory(Flip(make()), optimum))


def test_continuous_actions_may_be_clipped_but_not_rescaled():
    def half(observations):
        return np.zeros(len(observations))

    clipped, plain = (ca.tabulate(env, half) for env in (wrappers.ClipAction(gym.make(BOX)), gym.make(BOX)))
    assert (clipped.protected == plain.protected).all()
    with pytest.raises(ca.InputError, match="RescaleAction changes actions"):
        ca.tabulate(wrappers.RescaleAction(gym.make(BOX), np.float32(0), np.float32(1)), half)


def test_a_subclass_or_a_patched_method_is_a_wrapper_too():
    class Subclass(CapacityAllocationEnv):
        shift = 0

        def step(self, action):
            return super().step(min(action + self.shift, 100))

    env = Subclass()
    assert ratio(env) == pytest.approx(1)
    env.shift = 5
    with pytest.raises(ca.InputError, match="Subclass changes actions"):
        ratio(env)
    for env in (make(), CapacityAllocationEnv()):
        env.step = lambda action, step=env.step: step(100 - action)
        with pytest.raises(ca.InputError, match="changes actions"):
            ratio(env)


@pytest.mark.parametrize(
    ("name", "switches"),
    [
        (
            DISCRETE,
            {"overbooking": {"no_show": 0.1, "denied_cost": 30, "limit": 5}, "buy_up": [None, 0.3, 0.3]},
        ),
        (DISCRETE, {"conditions": [{"name": name, "probability": 0.5, "scale": 1} for name in "ab"]}),
        ("capalloc_env:CapacityAllocationRequests-v0", {"periods": 1500}),
    ],
)
def test_wrappers_on_the_other_markets(name, switches):
    def ones(observations):
        return np.ones(len(observations))

    env = gym.make(name, problem=ca.Problem(20, [9, 6, 4], [{"kind": "poisson", "mean": 14}] * 3, **switches))
    assert ca.tabulate(Own(env), ones).to_dict() == ca.tabulate(env, ones).to_dict()
    nearly_full = own("Late", send=lambda self, action: 0 if self.seen[-1] < 0.3 else action)
    with pytest.raises(ca.InputError, match="Late changes actions"):
        ca.tabulate(nearly_full(env), ones)


def test_a_wrapper_that_resets_until_it_likes_the_condition_is_refused():
    class Picky(gym.Wrapper):
        def reset(self, **options):
            seen, info = self.env.reset(**options)
            return (seen, info) if seen[-2] else self.reset()

    conditions = [{"name": name, "probability": 0.5, "scale": 1} for name in "ab"]
    with pytest.raises(ca.InputError, match="Picky picks among the seasons"):
        ratio(Picky(make(problem=ca.load_problem("talluri-close").replace(conditions=conditions))))


def vector_of(kind, makers):
    if kind in ("Dummy", "Subproc"):
        from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv

        return DummyVecEnv(makers) if kind == "Dummy" else SubprocVecEnv(makers, "fork")
    return SyncVectorEnv(makers) if kind == "Sync" else AsyncVectorEnv(makers)


def locked(env):
    env.lock = threading.Lock()
    return env


@pytest.mark.parametrize("kind", ["Sync", "Async", "Dummy", "Subproc"])
@pytest.mark.parametrize(
    ("last", "cause"),
    [
        (lambda: locked(Own(make(scale_reward=True))), None),
        (lambda: Own(Flip(make())), "Flip changes actions"),
        (
            lambda: make(problem=ca.load_problem("talluri-close").replace(capacity=200), action_levels=101),
            "differ",
        ),
    ],
)
def test_each_environment_of_a_vector_is_looked_at_and_plays_on_undisturbed(kind, last, cause):
    graded, untouched = (vector_of(kind, [make, last]) for _ in range(2))
    for envs in (graded, untouched):
        envs.reset(seed=1) if kind in ("Sync", "Async") else (envs.seed(1), envs.reset())
        envs.step(np.array([50, 50]))
    if cause:
        with pytest.raises(ca.InputError, match=cause):
            ratio(graded)
    else:
        assert ratio(graded) == pytest.approx(1)
    for _ in range(6):
        np.testing.assert_equal(*(envs.step(np.array([9, 9]))[:2] for envs in (graded, untouched)))
    graded.close(), untouched.close()


def test_another_environment_in_a_subprocess_is_refused_and_lives():
    envs = gym.make_vec("CartPole-v1", 1, "async")
    with pytest.raises(ca.InputError, match="expected capalloc-env"):
        ratio(envs)
    assert envs.reset()[0].shape == (1, 4)
    envs.close()


class Above(VectorWrapper):
    """Zeroes the last environment's action, if it is told to."""

    harm = False

    def step(self, actions):
        return self.env.step(np.append(actions[:-1], 0) if self.harm else actions)


@pytest.mark.parametrize(
    "make_vector",
    [
        lambda: gym.make_vec(DISCRETE, 3),
        lambda: gym.make_vec(DISCRETE, 3, autoreset_mode=AutoresetMode.SAME_STEP),
        lambda: gym.make_vec(DISCRETE, 3, "async"),
        *(lambda mode=mode: SyncVectorEnv([make] * 3, autoreset_mode=mode) for mode in AutoresetMode),
    ],
)
def test_wrappers_above_a_gymnasium_vector(make_vector):
    envs = Above(inner := make_vector())
    assert ratio(envs) == pytest.approx(1)
    envs.harm = True
    with pytest.raises(ca.InputError, match="Above changes actions"):
        ratio(envs)
    inner.close()


@pytest.mark.parametrize("kind", ["native", "Dummy", "Subproc"])
def test_wrappers_above_a_stable_baselines3_vector(kind, tmp_path):
    from stable_baselines3.common import vec_env

    class Scale(vec_env.VecEnvWrapper):
        factor = 1

        def reset(self):
            return self.venv.reset()

        def step_wait(self):
            seen, *rest = self.venv.step_wait()
            return seen * self.factor, *rest

    inner = ca.make_sb3_vec_env(num_envs=2) if kind == "native" else vector_of(kind, [make, make])
    first = vec_env.VecNormalize(vec_env.VecMonitor(inner, str(tmp_path)))
    envs = vec_env.VecNormalize(scale := Scale(first))
    first.obs_rms.mean += 0.3
    envs.obs_rms.var *= 4
    log = (tmp_path / "monitor.csv").read_text()
    table = ca.tabulate(envs, lambda seen: optimum(seen) * (abs(seen * 2 + 0.3 - 0.5).max(axis=1) < 0.501))
    assert ca.evaluate("talluri-close", table).revenue_ratio == pytest.approx(1)
    assert (first.obs_rms.count, (tmp_path / "monitor.csv").read_text()) == (1e-4, log)
    scale.factor = 2
    with pytest.raises(ca.InputError, match="Scale changes observations"):
        ratio(envs)
    with pytest.raises(ca.InputError, match="VecFrameStack changes observations"):
        ratio(vec_env.VecFrameStack(inner, 2))
    envs.close()


def test_grading_leaves_no_trace_on_a_logging_wrapper(tmp_path, capsys, caplog):
    enclosed, module = [], sys.modules[__name__]

    class Logging(Own):
        everyones_steps = 0

        def __init__(self, env):
            super().__init__(env)
            self.file, self.lock = (tmp_path / "held.csv").open("w", buffering=1), threading.Lock()
            self.rows, self.scratch = csv.writer(self.file), tempfile.NamedTemporaryFile(dir=tmp_path)  # noqa: SIM115

        def send(self, action):
            Logging.everyones_steps += 1
            SEEN.append(action), enclosed.append(action), module.SEEN.append(action)
            with self.lock:
                self.rows.writerow([action, self.rng.random(), random.random(), np.random.rand()])  # noqa: NPY002
            if self.steps % 100 == 0:
                with (tmp_path / "appended.txt").open("a") as file:
                    print(action, file=file)
                np.save(tmp_path / "saved", action)
                print(action), logging.getLogger("mine").error(action), time.sleep(self.steps)
            return action

        def __del__(self):
            Path(tmp_path, "deleted").touch()

    def state():
        files = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
        generators = env.rng.bit_generator.state, random.getstate(), np.random.get_state()  # noqa: NPY002
        return files, generators, env.steps, Logging.everyones_steps, len(SEEN), len(enclosed)

    env, twin = Logging(make()), make()
    for each in (env, twin):
        each.reset(seed=3), each.step(80)
    before = state()
    assert ratio(env) == pytest.approx(1)
    np.testing.assert_equal(state(), before)
    assert (capsys.readouterr().out, caplog.text) == ("", "")
    np.testing.assert_equal(env.step(40), twin.step(40))
    env.file.close(), env.scratch.close()


def test_grading_spends_none_of_a_tasks_budget():
    class Grades(ca.Learner):
        sees = "sales"

        def learn(self, task):
            ca.tabulate(Above(task.make_vec(2)), optimum)
            env = Own(task.make_env())
            env.reset(), env.step(0)
            yield ca.tabulate(env, optimum)

    (run,) = ca.bench("talluri-close", Grades, seasons=5, seeds=1).runs
    assert (run.final.seasons, run.final.revenue_ratio) == (1, pytest.approx(1))


def test_it_warns_where_it_cannot_tell():
    unseen = own("Unseen", send=lambda self, action: action + next(self.noise))(make())
    unseen.noise = (0 for _ in range(10**9))
    later = own("Later", send=lambda self, action: action * (self.steps < 1_000_000))(make())
    for env, doubt in ((unseen, "Unseen could not be tried out"), (later, "Later changes actions once")):
        with pytest.warns(UserWarning, match=doubt) as caught:
            assert ratio(env) == pytest.approx(1)
        assert caught[0].filename == __file__
