"""Grading through wrappers. One that only translates leaves the optimum its ratio of 1. Any other is refused
by `tabulate`, and `simulate` must agree with the mean of plain play through it."""

import threading

import gymnasium as gym
import numpy as np
import pytest
from gymnasium import wrappers
from gymnasium.vector import AsyncVectorEnv, AutoresetMode, SyncVectorEnv, VectorWrapper

import capalloc_env as ca
from capalloc_env.envs import CapacityAllocationEnv

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*use of fork:DeprecationWarning")

DISCRETE, BOX = "capalloc_env:CapacityAllocation-v0", "capalloc_env:CapacityAllocationContinuous-v0"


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


class LooksOn(gym.ActionWrapper):
    def action(self, action):
        return min(action, self.left)

    def reset(self, **options):
        self.left = 100
        return self.env.reset(**options)

    def step(self, action):
        seen, *rest = super().step(action)
        self.left = round(seen[-1] * 100)
        return seen, *rest


def halve_in_place(_, observation):
    observation[-1] /= 2
    return observation


Flip = own("Flip", send=lambda _, action: abs(100 - action))
HARMFUL = {
    "Flip changes actions": Flip,
    "Centre changes observations": own("Centre", show=lambda _, seen: 2 * seen - 1),
    "InPlace changes observations": own("InPlace", show=halve_in_place),
    "Coarse changes actions": Coarse,
    "OneAction changes actions": own("OneAction", send=lambda _, action: 60 if action == 73 else action),
    "OnTheBestPath changes actions": own(
        "OnTheBestPath", send=lambda self, a: 0 if a == 17 and round(self.seen[-1] * 100) == 42 else a
    ),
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
    "action wrapper that looks on": LooksOn,
    "fresh seeds": Reseeds,
    "two that cancel": lambda env: Flip(Flip(env)),
}


@pytest.mark.parametrize("cause", HARMFUL)
def test_a_wrapper_that_changes_the_game_is_named_at_any_depth(cause, monkeypatch):
    if cause.startswith(("OneAction", "OnTheBestPath", "OneState", "Seldom", "StickyAction")):
        monkeypatch.undo()  # A rare change needs the whole check.
    env = Own(wrappers.RecordEpisodeStatistics(HARMFUL[cause](Own(make()))))
    with pytest.raises(ca.InputError, match=f"^(Own or )?{cause.replace(' ', '( or Own)? ', 1)}"):
        ca.tabulate(env, optimum)


@pytest.mark.parametrize("name", HARMLESS)
def test_a_harmless_wrapper_changes_no_grade(name):
    assert ratio(HARMLESS[name](make())) == pytest.approx(1, abs=1e-12)


def played(env, act, seasons):
    """The mean revenue of plain play, and its standard error."""
    revenues = np.zeros(seasons)
    for season in range(seasons):
        (seen, _), done = env.reset(seed=None if season else 0), False
        while not done:
            seen, reward, *ends, _ = env.step(act(seen[None])[0])
            revenues[season], done = revenues[season] + reward, any(ends)
    return revenues.mean(), revenues.std() / seasons**0.5


@pytest.mark.parametrize("problem", ["talluri-close", "everything"])
@pytest.mark.parametrize(
    "wrap",
    [
        lambda env: wrappers.FrameStackObservation(env, 2),
        lambda env: wrappers.StickyAction(env, 0.4),
        lambda env: wrappers.TimeLimit(env, 2),
        Flip,
    ],
    ids=["frames", "sticky", "cut short", "flip"],
)
def test_simulate_agrees_with_plain_play_through_any_wrapper(wrap, problem):
    def act(seen):
        return (seen.reshape(len(seen), -1)[:, seen.shape[-1] - 1] * 60).round().astype(int)

    mean, error = played(wrap(make(problem=problem)), act, 3000)
    score = ca.simulate(problem, ca.WithMemory(wrap(make(problem=problem)), act), seasons=1500)
    margin = (score.interval[1] - score.revenue_ratio) * score.expected_revenue / score.revenue_ratio
    assert score.expected_revenue == pytest.approx(mean, abs=3 * error + 1.5 * margin)


def test_simulate_measures_the_decisions_that_arrive():
    def mirrored(seen):
        return 100 - optimum(seen)

    assert ca.simulate("talluri-close", ca.WithMemory(Flip(make()), mirrored), seasons=9).interval == (1, 1)
    # Every class sells what it is offered, so the losses do not vary, and their sum is exact.
    certain = ca.Problem(100, [9, 6, 4, 2], [[50]] * 4)
    score = ca.simulate(certain, ca.WithMemory(Twice(make()), optimum), seasons=2)
    assert score.expected_revenue == pytest.approx(ca.evaluate(certain, [17, 73, 73]).expected_revenue)
    with pytest.raises(ca.InputError, match="OneSeason plays the same seasons"):
        ca.simulate("talluri-close", ca.WithMemory(OneSeason(make()), optimum))


@pytest.mark.parametrize("kind", ["native", "Dummy", "Subproc"])
def test_simulate_plays_through_vecframestack(kind):
    from stable_baselines3.common.vec_env import VecFrameStack

    envs = ca.make_sb3_vec_env(num_envs=50) if kind == "native" else vector_of(kind, [make, make])
    policy = ca.WithMemory(VecFrameStack(envs, 2), lambda seen: optimum(seen[:, 5:]) // 2)
    low, high = ca.simulate("talluri-close", policy, seasons=1000).interval
    assert low - 1e-3 < ca.evaluate("talluri-close", [8, 21, 36]).revenue_ratio < high + 1e-3 < low + 0.01
    envs.close()


class AsDict(gym.ObservationWrapper):
    def observation(self, seen):
        return {"step": seen[:-1].argmax(), "left": seen[-1]}


class Tens(gym.ActionWrapper):
    action_space = gym.spaces.Discrete(11)

    def action(self, action):
        return range(0, 101, 10)[action]


def frozen(env):
    env.obs_rms.mean += 0.25
    env.update_running_mean = False
    return env


def centred(env, kinds=wrappers):
    return kinds.RescaleObservation(env, np.float32(-1), np.float32(1))


@pytest.mark.parametrize(
    ("make_env", "restore"),
    [
        (lambda: centred(make()), lambda seen: (seen + 1) / 2),
        (lambda: frozen(wrappers.NormalizeObservation(make())), lambda seen: seen + 0.25),
        (lambda: AsDict(Own(make())), lambda seen: np.c_[np.eye(4)[seen["step"]], seen["left"]]),
        (lambda: centred(gym.make_vec(DISCRETE, 3), wrappers.vector), lambda seen: (seen + 1) / 2),
        (lambda: frozen(wrappers.vector.NormalizeObservation(gym.make_vec(DISCRETE, 7))), lambda s: s + 0.25),
        (lambda: gym.make_vec(DISCRETE, 2, "async", wrappers=[centred]), lambda seen: (seen + 1) / 2),
    ],
)
def test_a_function_of_one_observation_is_applied(make_env, restore):
    def act(seen):
        return (seen[:, -1] * 100).round() // 2 + seen[:, :-1].argmax(axis=1)

    env = make_env()
    assert ca.tabulate(env, lambda seen: act(restore(seen))).to_dict() == ca.tabulate(make(), act).to_dict()
    env.close()


def test_a_function_of_one_action_is_applied():
    def always(action):
        return lambda observations: np.full(len(observations), action)

    def table(env, act, **options):
        return ca.tabulate(env, act, **options).to_dict()

    shares = wrappers.RescaleAction(gym.make(BOX), np.float32(0), np.float32(1))
    assert table(shares, always(0.25)) == table(gym.make(BOX), always(-0.5))
    assert table(wrappers.ClipAction(gym.make(BOX)), always(7.0)) == table(gym.make(BOX), always(1))
    assert table(Tens(make()), always(3.0)) == table(make(), always(30))
    tens, evenly = (Tens(make()), make(action_levels=11)), lambda seen: np.full((len(seen), 11), 1 / 11)
    assert table(tens[0], evenly, stochastic=True) == table(tens[1], evenly, stochastic=True)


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
        with pytest.warns(UserWarning, match="could not be checked.*in place of a method"):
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
        (lambda: Own(make(scale_reward=True)), None),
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


def test_a_copy_is_played_once_and_the_original_is_left_alone(capsys):
    env, twin = own("Prints", send=lambda _, action: print(action) or action)(make()), make()
    for each in (env, twin):
        each.reset(seed=3), each.step(80)
    capsys.readouterr()
    assert ratio(env) == pytest.approx(1)
    assert (env.steps, bool(capsys.readouterr().out)) == (1, True)
    np.testing.assert_equal(env.step(40), twin.step(40))
    assert ratio(env) == pytest.approx(1)
    assert capsys.readouterr().out == "40\n"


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


def test_it_warns_where_there_can_be_no_copy_and_still_applies_what_it_can():
    env = centred(locked(Own(make())))
    with pytest.warns(UserWarning, match="Own could not be checked.*lock") as caught:
        table = ca.tabulate(env, lambda seen: optimum(seen) * (seen.min(axis=1) == -1))
    assert ca.evaluate("talluri-close", table).revenue_ratio == pytest.approx(1)
    assert caught[0].filename == __file__
    for wrap in (wrappers.NormalizeObservation, lambda env: wrappers.FrameStackObservation(env, 2)):
        with pytest.raises(ca.InputError, match="changes observations"):
            ratio(wrap(locked(Own(make()))))


def test_a_change_inside_a_wrappers_settings_is_checked_again():
    env = own("Capped", send=lambda self, action: min(action, self.config["cap"][0]))(make())
    env.config = {"cap": [100]}
    ca.tabulate(env, optimum)
    env.config["cap"][0] = 40
    with pytest.raises(ca.InputError, match="Capped changes actions"):
        ca.tabulate(env, optimum)


@pytest.mark.parametrize(
    "other",
    [
        lambda env: wrappers.FrameStackObservation(env, 2, padding_type="zero"),
        lambda env: wrappers.FrameStackObservation(wrappers.TransformAction(env, lambda a: 100 - a, None), 2),
    ],
)
def test_a_model_trained_under_other_wrappers_with_memory_gets_a_warning(other):
    model = pytest.importorskip("stable_baselines3").PPO("MlpPolicy", other(make()), seed=0)
    ca.simulate("talluri-close", ca.WithMemory(other(make()), model), seasons=4)
    with pytest.warns(UserWarning, match="shows it other observations"):
        ca.simulate(
            "talluri-close", ca.WithMemory(wrappers.FrameStackObservation(make(), 2), model), seasons=4
        )
