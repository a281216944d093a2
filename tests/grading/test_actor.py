"""A policy is graded as it would act, or refused."""

import random

import gymnasium as gym
import numpy as np
import pytest

import capalloc_env as ca

pytestmark = pytest.mark.filterwarnings("error")

DISCRETE, BOX = "capalloc_env:CapacityAllocation-v0", "capalloc_env:CapacityAllocationContinuous-v0"
RNG = np.random.default_rng(0)
TINY = {"policy_kwargs": {"net_arch": [4]}, "seed": 0, "device": "cpu"}


def always(action):
    return lambda seen: np.full(len(seen), action)


@pytest.mark.parametrize(
    ("act", "cause"),
    [
        (lambda seen: RNG.integers(40, 42, len(seen)), "asked again.*stochastic=True"),
        (lambda seen: 40 * (RNG.random(len(seen)) > 0.001), "asked again"),
        (lambda seen: always(40 * (RNG.random() > 0.2))(seen), "asked again"),
        (lambda seen: np.random.default_rng(1).integers(0, 101, len(seen)), "rest of the batch"),
        (lambda seen: 40 * (seen[:, -1] > seen[:, -1].mean()), "rest of the batch"),
    ],
    ids=["samples", "explores rarely", "one coin for the batch", "fixed seed", "batch mean"],
)
def test_a_function_that_is_no_function_of_the_observation_is_refused(act, cause):
    with pytest.raises(ca.InputError, match=cause):
        ca.tabulate(gym.make(DISCRETE), act)


def test_probabilities_that_vary_are_refused():
    with pytest.raises(ca.InputError, match="asked again"):
        ca.tabulate(gym.make(DISCRETE), lambda seen: RNG.dirichlet(np.ones(101), len(seen)), stochastic=True)


def test_asking_again_draws_nothing_from_the_global_generator():
    random.seed(5)
    _, second = random.random(), random.random()
    random.seed(5)
    ca.tabulate(gym.make(DISCRETE), lambda seen: always(40 * (random.random() < 1))(seen))
    assert random.random() == second


def test_a_function_may_change_its_observations_in_place():
    def halve(seen):
        seen[:, -1] *= 50
        return seen[:, -1].round()

    in_place, plain = (ca.tabulate(gym.make(DISCRETE), f) for f in (halve, lambda s: (s[:, -1] * 50).round()))
    assert (in_place.protected == plain.protected).all()


def test_a_model_that_holds_a_normalizer_is_not_graded_without_one():
    from stable_baselines3 import A2C
    from stable_baselines3.common.vec_env import VecNormalize

    model = A2C("MlpPolicy", VecNormalize(ca.make_sb3_vec_env()), **TINY)
    for grade in (ca.tabulate, lambda *both: ca.simulate("talluri-close", ca.WithMemory(*both), seasons=2)):
        with pytest.raises(ca.InputError, match=r"VecNormalize.*model\.get_env\(\)"):
            grade(gym.make(DISCRETE), model)
    model.get_env().norm_obs = False
    assert (ca.tabulate(gym.make(DISCRETE), model).protected == ca.tabulate(model.env, model).protected).all()


def test_a_model_is_not_graded_beneath_the_wrapper_that_rescaled_its_spaces():
    from stable_baselines3 import A2C

    for wrapper, cause in (
        (gym.wrappers.RescaleObservation, "observes"),
        (gym.wrappers.RescaleAction, "acts in"),
    ):
        model = A2C("MlpPolicy", wrapper(gym.make(BOX), np.float32(0), np.float32(2)), **TINY)
        with pytest.raises(ca.InputError, match=f"the model {cause} Box"):
            ca.tabulate(gym.make(BOX), model)


def test_masks_that_rule_out_an_action_are_not_ignored():
    from sb3_contrib import MaskablePPO
    from sb3_contrib.common.wrappers import ActionMasker

    allowed = np.arange(101) < 30
    env = ActionMasker(gym.make(DISCRETE), lambda _: allowed)
    model = MaskablePPO("MlpPolicy", env, **TINY)
    for given in (env, model.get_env(), gym.make(DISCRETE)):
        with pytest.raises(ca.InputError, match="action masks"):
            ca.tabulate(given, model)

    def masked(seen):
        return model.predict(seen, action_masks=np.tile(allowed, (len(seen), 1)), deterministic=True)[0]

    assert ca.tabulate(env, masked).protected.max() < 30
    allowed[:] = True
    assert (ca.tabulate(env, model).protected == ca.tabulate(env, masked).protected).all()


def test_a_recurrent_model_has_no_table_of_probabilities_either():
    from sb3_contrib import RecurrentPPO

    model = RecurrentPPO("MlpLstmPolicy", gym.make(DISCRETE), policy_kwargs={"lstm_hidden_size": 4})
    with pytest.raises(ca.InputError, match="has memory"):
        ca.tabulate(model.env, model, stochastic=True)
