import gymnasium as gym
import numpy as np
import pytest

import capalloc_env as ca
from oracles import revenue_by_enumeration

DISCRETE, BOX = "capalloc_env:CapacityAllocation-v0", "capalloc_env:CapacityAllocationContinuous-v0"


def optimal_actions(observations):
    return np.array([73, 42, 17, 0])[observations[:, :-1].argmax(axis=1)]


@pytest.mark.parametrize("make", [gym.make, gym.make_vec, lambda name: gym.make_vec(name, 2, "sync")])
def test_the_optimum_as_a_function_of_observations_scores_one(make):
    score = ca.evaluate("talluri-close", ca.tabulate(make(DISCRETE), optimal_actions))
    assert score.revenue_ratio == pytest.approx(1, abs=1e-12)


def test_a_share_of_what_is_left_matches_enumeration():
    problem = ca.load_problem("small-cabin")
    table = ca.tabulate(gym.make(BOX, problem=problem), lambda observations: np.zeros((len(observations), 1)))
    expected = revenue_by_enumeration(problem, lambda _, left: (left + 1) // 2)
    assert ca.evaluate(problem, table).expected_revenue == pytest.approx(expected)


@pytest.mark.parametrize(("continuous", "stochastic"), [(False, False), (False, True), (True, False)])
def test_an_sb3_models_exact_score_is_the_mean_of_its_own_play(continuous, stochastic):
    sb3 = pytest.importorskip("stable_baselines3")
    envs = sb3.common.vec_env.VecNormalize(
        ca.make_sb3_vec_env("small-cabin", 4000, continuous=continuous), training=False, norm_reward=False
    )
    envs.obs_rms.mean += 0.7
    model = sb3.A2C("MlpPolicy", envs, seed=0, policy_kwargs={"ortho_init": False})
    observations, revenues = envs.reset(), 0
    for _ in range(3):
        observations, rewards, _, _ = envs.step(model.predict(observations, deterministic=not stochastic)[0])
        revenues += rewards
    exact = ca.evaluate("small-cabin", ca.tabulate(envs, model, stochastic=stochastic)).expected_revenue
    assert abs(revenues.mean() - exact) < 3.5 * revenues.std() / np.sqrt(4000)


def test_what_would_be_graded_wrongly_is_refused():
    env = gym.make(DISCRETE)
    with pytest.raises(ca.InputError, match="NormalizeObservation changes"):
        ca.tabulate(gym.wrappers.NormalizeObservation(env), optimal_actions)
    with pytest.raises(ca.InputError, match="an action for each"):
        ca.tabulate(env, lambda _: 3)
    with pytest.raises(ca.InputError, match="sum to 1"):
        ca.tabulate(env, lambda observations: np.ones((len(observations), 101)), stochastic=True)
    with pytest.raises(ca.InputError, match="has memory"):
        ca.tabulate(env, Counting())


class Counting:
    """Plays the levels 10, 50, 60 by counting its steps, and never looks at an observation."""

    def predict(self, observations, state=None, episode_start=None, deterministic=False):
        step = state or 0
        return np.full(len(observations), [60, 50, 10, 0][step]), step + 1


def test_the_interval_of_a_policy_with_memory_covers_its_exact_score():
    policy, exact = ca.WithMemory(gym.make(DISCRETE), Counting()), ca.evaluate("talluri-close", [10, 50, 60])
    intervals = [
        ca.simulate("talluri-close", policy, seasons=1000, seed=seed).interval for seed in range(200)
    ]
    assert 0.9 <= np.mean([low <= exact.revenue_ratio <= high for low, high in intervals]) <= 0.99


def test_common_demand_leaves_no_noise_on_the_optimum():
    score = ca.simulate("talluri-close", ca.WithMemory(gym.make(DISCRETE), optimal_actions), seasons=50)
    assert score.interval == (1, 1)


def test_a_model_is_graded_only_in_its_own_action_space():
    from stable_baselines3 import PPO

    model = PPO("MlpPolicy", env := ca.make_sb3_vec_env(action_levels=21), seed=0, device="cpu")
    assert (ca.tabulate(env, model.predict).protected == ca.tabulate(env, model).protected).all()
    for options in ({}, {"continuous": True}):
        with pytest.raises(ca.InputError, match=r"the model acts in Discrete\(21\)"):
            ca.tabulate(ca.make_sb3_vec_env(**options), model)
