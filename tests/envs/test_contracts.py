"""What Gymnasium, Stable-Baselines3 and planners expect of an environment."""

import copy
import tracemalloc

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.vector import AutoresetMode
from packaging.version import Version

import capalloc_env as ca

DISCRETE, REQUESTS = "CapacityAllocation-v0", "CapacityAllocationRequests-v0"
MARKETS = [(DISCRETE, "talluri-close"), (DISCRETE, "everything"), (REQUESTS, "everything-by-request")]


def finish(env):
    """The rest of the season's demand."""
    demand, ended = [], False
    while not np.all(ended):
        _, _, ended, _, info = env.step(np.ones(env.action_space.shape, dtype=int))
        demand.append(np.ravel(info["demand"]).tolist())
    return demand


@pytest.mark.parametrize(("name", "problem"), MARKETS)
@pytest.mark.parametrize("make", [gym.make, lambda name, **options: gym.make_vec(name, 3, **options)])
def test_a_copy_replays_the_future_unless_it_is_given_a_new_generator(make, name, problem):
    env = make(name, problem=problem, feedback="demand")
    env.reset(seed=0), env.step(env.action_space.sample())
    same, shallow, *fresh = (
        copy.deepcopy(env),
        copy.copy(env.unwrapped),
        *(copy.deepcopy(env) for _ in range(3)),
    )
    for twin, seed in zip(fresh, (1, 1, 2), strict=True):
        twin.np_random = np.random.default_rng(seed)
    first, again, other = map(finish, fresh)
    assert finish(same) == finish(shallow) == finish(env) != first == again != other
    same.reset(), env.reset()
    assert finish(same) == finish(env)


def test_a_fresh_future_starts_from_the_condition_in_force():
    env = gym.make(DISCRETE, problem="event", feedback="demand").unwrapped
    next(seed for seed in range(99) if env.reset(seed=seed) and env.step(0)[0][5])
    steps = []
    for seed in range(600):
        twin = copy.deepcopy(env)
        twin.np_random = np.random.default_rng(seed)
        steps.append([twin.step(0), twin.step(0)])
    # An event stays with 0.9 + 0.1 × 0.3. It makes class B's mean demand 44, where it is otherwise 14.
    assert np.mean([first[0][5] for first, _ in steps]) == pytest.approx(0.93, abs=0.035)
    assert np.mean([second[4]["demand"] for _, second in steps]) == pytest.approx(
        0.93 * 44 + 0.07 * 14, abs=2.5
    )


def test_a_copy_shares_the_tables():
    env = gym.make(DISCRETE)
    env.reset(seed=0), env.step(0), copy.deepcopy(env)
    tracemalloc.start()
    twin = copy.deepcopy(env)
    size, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert twin.unwrapped.problem is env.unwrapped.problem
    assert size < 30_000


@pytest.mark.parametrize(("name", "problem"), MARKETS)
def test_reset_gives_the_keys_and_types_of_every_step(name, problem):
    env, envs = gym.make(name, problem=problem, feedback="demand"), gym.make_vec(name, 2, problem=problem)
    blank, blanks, ended = env.reset(seed=0)[1], envs.reset(seed=0)[1], False
    assert not any(blank.values())
    while not ended:
        _, _, ended, _, info = env.step(2)
        assert {key: type(value) for key, value in info.items()} == {
            key: type(value) for key, value in blank.items()
        }
        infos = envs.step(np.array([2, 1]))[4]
        assert {key: value.dtype for key, value in infos.items()} == {
            key: value.dtype for key, value in blanks.items()
        }


@pytest.mark.skipif(Version(gym.__version__) < Version("1.4"), reason="its statistics assume next-step mode")
def test_same_step_mode_works_under_gymnasiums_wrappers():
    envs = gym.make_vec(
        DISCRETE, 2, autoreset_mode=AutoresetMode.SAME_STEP, problem=ca.Problem(10, [9, 4], [[1], [3]])
    )
    assert gym.make_vec(DISCRETE).metadata["autoreset_mode"] is AutoresetMode.NEXT_STEP
    envs = gym.wrappers.vector.DictInfoToList(gym.wrappers.vector.RecordEpisodeStatistics(envs))
    envs.reset()
    for _ in range(2):
        envs.step(np.array([0, 9]))
        observations, _, ended, _, infos = envs.step(np.array([0, 0]))
        assert ended.all() and observations.tolist() == [[1, 0, 1]] * 2
        np.testing.assert_allclose([info["final_obs"] for info in infos], [[0, 0, 0.6], [0, 0, 0.8]])
        assert [(info["episode"]["r"], info["final_info"]["sales"]) for info in infos] == [(21, 1), (13, 1)]
    with pytest.raises(ca.InputError, match="autoreset_mode"):
        gym.make_vec(DISCRETE, autoreset_mode=AutoresetMode.DISABLED)


@pytest.mark.parametrize("seeds", [[1], [1, 2, 3], [1, None], [None, None], [1, -1], [1, 0.5]])
def test_a_bad_list_of_seeds_gets_a_message(seeds):
    with pytest.raises(ca.InputError, match="seed"):
        gym.make_vec(DISCRETE, 2).reset(seed=seeds)


@pytest.mark.parametrize("make", [gym.make, gym.make_vec])
def test_an_unknown_option_of_reset_gets_a_warning(make):
    with pytest.warns(UserWarning, match="ignores the unknown option 'capacity'"):
        make(DISCRETE).reset(options={"capacity": 5})


def test_numpy_values_as_options_survive_the_spec():
    options = {"action_levels": np.int64(11), "scale_reward": np.True_}
    assert gym.make(EnvSpec.from_json(gym.make(DISCRETE, **options).spec.to_json())).action_space.n == 11
    spec = gym.make_vec(DISCRETE, np.int32(3), autoreset_mode=AutoresetMode.SAME_STEP, **options).spec
    again = gym.make_vec(EnvSpec.from_json(spec.to_json()))
    assert (again.num_envs, again.metadata["autoreset_mode"]) == (3, AutoresetMode.SAME_STEP)


def test_sb3_logs_the_mean_reward_of_a_season():
    sb3 = pytest.importorskip("stable_baselines3")
    envs = ca.make_sb3_vec_env(ca.Problem(10, [9], [[4]]), 2, scale_reward=True)
    model = sb3.A2C("MlpPolicy", envs, device="cpu").learn(10)
    assert [(episode["r"], episode["l"]) for episode in model.ep_info_buffer] == [
        (pytest.approx(0.4), 1)
    ] * 10


def test_sb3s_form_refuses_to_act_on_a_subset():
    envs = ca.make_sb3_vec_env(num_envs=3)
    for act in (
        lambda: envs.set_attr("note", 1, indices=0),
        lambda: envs.env_method("reset", indices=[0, 2]),
    ):
        with pytest.raises(ca.InputError, match="indices"):
            act()
    assert not envs.has_attr("note")
    envs.set_attr("note", 1, indices=[2, 1, 0])
    assert envs.get_attr("note", [0, 2]) == [1, 1]
