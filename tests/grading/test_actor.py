"""A policy is graded as it would act, or refused."""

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


class Mirror(gym.ActionWrapper):
    def action(self, action):
        return 100 - action


def test_a_model_is_graded_only_as_its_own_environment_would_read_it():
    from stable_baselines3 import A2C

    model = A2C("MlpPolicy", Mirror(gym.make(DISCRETE)), **TINY)
    by_hand = ca.tabulate(gym.make(DISCRETE), lambda seen: 100 - model.predict(seen, deterministic=True)[0])
    for env in (model.get_env(), Mirror(gym.make(DISCRETE))):
        assert ca.tabulate(env, model).to_dict() == by_hand.to_dict()
    with pytest.raises(ca.InputError, match=r"actions another meaning. Pass model\.get_env\(\)"):
        ca.tabulate(gym.make(DISCRETE), model)
    with pytest.raises(ca.InputError, match="actions another meaning"):
        ca.tabulate(Mirror(gym.make(DISCRETE)), A2C("MlpPolicy", gym.make(DISCRETE), **TINY))
    with pytest.warns(UserWarning, match="trained where StickyAction changes actions"):
        sticky = gym.wrappers.StickyAction(gym.make(DISCRETE), 0.3)
        ca.tabulate(gym.make(DISCRETE), A2C("MlpPolicy", sticky, **TINY))


def test_a_fresh_normalizer_is_not_taken_for_the_models_own(tmp_path):
    from stable_baselines3 import A2C
    from stable_baselines3.common.vec_env import VecNormalize

    model = A2C("MlpPolicy", VecNormalize(ca.make_sb3_vec_env()), **TINY).learn(20)
    with pytest.raises(ca.InputError, match=r"statistics of VecNormalize.*model\.get_env\(\)"):
        ca.tabulate(VecNormalize(ca.make_sb3_vec_env()), model)
    model.save(tmp_path / "model")
    with pytest.warns(UserWarning, match="this VecNormalize is new"):
        ca.tabulate(VecNormalize(ca.make_sb3_vec_env()), A2C.load(tmp_path / "model", device="cpu"))


def test_a_box_model_is_simulated_as_it_samples_in_the_way_that_the_message_names():
    """The expected revenue is the mean of the model's own play."""
    from stable_baselines3 import A2C

    model = A2C("MlpPolicy", envs := ca.make_sb3_vec_env(num_envs=20_000, continuous=True), **TINY)
    with pytest.raises(ca.InputError, match=r"simulate\(.*stochastic=True\)"):
        ca.tabulate(envs, model, stochastic=True)
    seen, revenues = envs.reset(), 0
    for _ in range(4):
        seen, rewards, *_ = envs.step(model.predict(seen)[0])
        revenues += rewards
    sampled, greedy = (
        ca.simulate("talluri-close", ca.WithMemory(envs, model), stochastic=each) for each in (True, False)
    )
    margin = 5 * revenues.std() / len(revenues) ** 0.5
    assert abs(sampled.expected_revenue - revenues.mean()) < margin
    assert abs(greedy.expected_revenue - revenues.mean()) > margin


def test_simulated_probabilities_agree_with_their_exact_grade():
    def act(seen):
        return np.tile(np.linspace(0, 2 / 101, 101), (len(seen), 1))

    env = gym.make(DISCRETE)
    low, high = ca.simulate("talluri-close", ca.WithMemory(env, act), stochastic=True).interval
    assert low < ca.evaluate("talluri-close", ca.tabulate(env, act, stochastic=True)).revenue_ratio < high


class Resettable:
    """Protects less after a class that sold little, if it `remembers`."""

    def __init__(self, remembers):
        self.remembers, self.before = remembers, None

    def reset(self):
        self.before = None

    def __call__(self, seen):
        slow = self.remembers and self.before is not None and self.before - seen[:, -1] < 0.2
        self.before = seen[:, -1].copy()
        return np.array([73, 42, 17, 0])[seen[:, :-1].argmax(axis=1)] // (1 + slow)


def test_a_policy_with_a_reset_is_sent_to_simulate_just_if_it_remembers():
    env = gym.make(DISCRETE)
    with pytest.raises(ca.InputError, match=r"has memory.*simulate"):
        ca.tabulate(env, Resettable(remembers=True))
    table = ca.tabulate(env, Resettable(remembers=False))
    assert ca.evaluate("talluri-close", table).revenue_ratio == pytest.approx(1)


def test_a_predict_that_takes_only_observations_works():
    class Regressor:
        def predict(self, features):
            return np.array([73, 42, 17, 0])[features[:, :-1].argmax(axis=1)]

    env = gym.make(DISCRETE)
    assert ca.evaluate("talluri-close", ca.tabulate(env, Regressor())).revenue_ratio == pytest.approx(1)
    assert ca.simulate("talluri-close", ca.WithMemory(env, Regressor()), seasons=9).interval == (1, 1)


@pytest.mark.parametrize(
    ("act", "hint"),
    [
        (lambda seen: int(seen[-1] * 50), "one observation at a time"),
        (lambda seen: seen[-1] * 50, "one observation at a time"),
        (lambda seen: 40 if seen[0] else 0, "one observation at a time"),
        (lambda seen: np.zeros((len(seen), 101)), "argmax"),
    ],
)
def test_a_function_of_another_form_gets_a_hint(act, hint):
    with pytest.raises(ca.InputError, match=hint):
        ca.tabulate(gym.make(DISCRETE), act)


def test_a_torch_module_gets_a_hint():
    import torch

    with pytest.raises(ca.InputError, match=r"torch\.as_tensor"):
        ca.tabulate(gym.make(DISCRETE), torch.nn.Linear(5, 101))
