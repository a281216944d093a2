"""Grading a policy for many flights on one of them. The expected revenue is that of playing every season."""

import itertools

import gymnasium as gym
import numpy as np
import pytest

import capalloc_env as ca

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*use of fork:DeprecationWarning")

FAMILY = "capalloc_env:CapacityAllocationFamily-v0"
LISTED = [ca.random_problem(seed, classes=3) for seed in range(5)]
DEMANDS = [[2, 9], [3, 8], [6, 30]]
UNLISTED = ca.Problem(20, [100, 60, 20], DEMANDS)
EVERYTHING = {
    "buy_up": [0, 0.2, 0.4],
    "conditions": [{"probability": 0.5, "scale": 0.5}, {"probability": 0.5, "scale": 2}],
    "overbooking": {"no_show": 0.2, "denied_cost": 300, "limit": 6},
}


def make(**options):
    return gym.make(FAMILY, **{"problems": LISTED} | options)


def erratic(observations):
    """Any change to any column is likely to change the action."""
    weights = np.random.default_rng(0).uniform(20, 60, observations.shape[1])
    return (observations.astype(float) * weights).sum(axis=1).astype(int) % 51


def graded(env, problem=UNLISTED):
    return ca.evaluate(problem, ca.tabulate(env, erratic, problem=problem)).expected_revenue


def played(env, problem, seasons, prepare=lambda seen: seen):
    revenues = np.zeros(seasons)
    for season in range(seasons):
        seen, _ = env.reset(seed=None if season else 0, options={"problem": problem})
        for _ in problem.fares:
            seen, reward, *_ = env.step(erratic(prepare(seen[None]))[0])
            revenues[season] += reward
    return revenues


def mean_of_every_season(prepare=lambda seen: seen):
    """The 8 seasons are equally likely. Each is played as a certain flight with the same description."""
    env = make()
    description = env.reset(options={"problem": UNLISTED})[0][4:]

    def disguised(seen):
        return prepare(np.hstack([seen[:, :4], [description]]))

    certain = [UNLISTED.replace(demands=np.reshape(row, (3, 1))) for row in itertools.product(*DEMANDS)]
    return np.mean([played(env, problem, 1, disguised) for problem in certain])


def test_the_grade_is_the_mean_of_every_season():
    assert graded(make()) == pytest.approx(mean_of_every_season(), rel=1e-12)


@pytest.mark.parametrize("problem", [LISTED[2], UNLISTED.replace(**EVERYTHING)])
def test_the_grade_agrees_with_play_and_with_simulate(problem):
    env = make(problems=[each.replace(conditions=problem.conditions) for each in LISTED])
    revenues, exact = played(env, problem, 1500), graded(env, problem)
    assert revenues.mean() == pytest.approx(exact, abs=3.5 * revenues.std() / len(revenues) ** 0.5)
    low, high = ca.simulate(problem, ca.WithMemory(env, erratic)).interval
    assert exact / ca.solve(problem).expected_revenue == pytest.approx((low + high) / 2, abs=high - low)


def test_a_stochastic_policy_is_graded_on_the_named_flight():
    table = ca.tabulate(make(), lambda seen: np.eye(51)[erratic(seen)], problem=UNLISTED, stochastic=True)
    assert ca.evaluate(UNLISTED, table).expected_revenue == pytest.approx(graded(make()))


def test_the_flight_must_be_named_and_must_fit():
    for env, problem, cause in (
        (make(), None, "name one with problem="),
        (make(), "two-class", "number of classes"),
        (make(), "lee-hersh", "request by request"),
        (gym.make("CapacityAllocation-v0"), "small-cabin", "another capacity"),
    ):
        with pytest.raises(ca.InputError, match=cause):
            ca.tabulate(env, erratic, problem=problem)


class InTurn(gym.Wrapper):
    """A curriculum: it picks the flights, which changes no flight's grade."""

    seasons = 0

    def reset(self, *, seed=None, options=None):
        self.seasons += 1
        return self.env.reset(seed=seed, options={"problem": LISTED[self.seasons % 2]})


class HidesDemand(gym.Wrapper):
    def step(self, action):
        seen, *rest = self.env.step(action)
        return np.append(seen[:-1], np.float32(0)), *rest


def test_wrappers_are_tried_out_and_the_season_goes_on():
    env, twin = InTurn(make()), InTurn(make())
    env.reset(seed=0), twin.reset(seed=0)
    assert graded(env) == graded(make())
    np.testing.assert_equal(env.step(9), twin.step(9))
    with pytest.raises(ca.InputError, match="HidesDemand changes observations"):
        graded(HidesDemand(make()))


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_a_gymnasium_vector_on_different_flights(mode):
    envs = gym.make_vec(FAMILY, 3, mode, problems=LISTED)
    assert len(np.unique(envs.reset(seed=0)[0], axis=0)) > 1
    assert graded(envs) == graded(make())
    envs.close()


@pytest.mark.parametrize("remote", [False, True])
def test_stable_baselines3_vectors_under_vecnormalize(remote):
    from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv, VecNormalize

    makers = [make, lambda: make(problems=LISTED[3:], scale_reward=True)]
    envs = VecNormalize(SubprocVecEnv(makers, "fork") if remote else DummyVecEnv(makers))
    envs.seed(0), envs.reset()
    for _ in range(20):
        envs.step(np.array([9, 9]))
    assert graded(envs) == pytest.approx(mean_of_every_season(envs.normalize_obs), rel=1e-12)
    assert graded(envs) != pytest.approx(graded(make()))
    envs.close()


def test_families_that_describe_other_things_in_the_same_columns_are_not_graded_together():
    makers = [
        lambda key=key: make(problems=[UNLISTED.replace(**{key: EVERYTHING[key]})])
        for key in ("buy_up", "overbooking")
    ]
    with pytest.raises(ca.InputError, match="differ"):
        graded(gym.vector.SyncVectorEnv(makers))
