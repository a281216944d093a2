import gymnasium as gym
import numpy as np
import pytest
from gymnasium.wrappers import vector as wrappers

import capalloc_env as ca

DISCRETE, BOX = "capalloc_env:CapacityAllocation-v0", "capalloc_env:CapacityAllocationContinuous-v0"
LEVELS = [10, 50, 60]
ACTIONS = [60, 50, 10, 99]


def single_revenues(seasons):
    env = gym.make(DISCRETE)
    env.reset(seed=1)
    return [(env.reset(), sum(env.step(action)[1] for action in ACTIONS))[1] for _ in range(seasons)]


def vector_revenues(seasons):
    envs = gym.make_vec(DISCRETE, num_envs=seasons // 4)
    envs.reset(seed=1)
    return np.ravel([sum(envs.step(np.full(envs.num_envs, a))[1] for a in [*ACTIONS, 0]) for _ in range(4)])


def sb3_revenues(seasons):
    pytest.importorskip("stable_baselines3")
    envs = ca.make_sb3_vec_env(num_envs=seasons // 4)
    envs.seed(1)
    envs.reset()
    return np.ravel([sum(envs.step(np.full(envs.num_envs, a))[1] for a in ACTIONS) for _ in range(4)])


@pytest.mark.parametrize("revenues", [single_revenues, vector_revenues, sb3_revenues])
def test_the_mean_of_seasons_is_the_exact_value(revenues):
    sample = revenues(8000)
    exact = ca.evaluate("talluri-close", LEVELS).expected_revenue
    assert abs(np.mean(sample) - exact) < 3.5 * np.std(sample) / np.sqrt(len(sample))


def test_all_forms_deal_the_same_seasons():
    assert single_revenues(40) == vector_revenues(40).tolist() == sb3_revenues(40).tolist()


@pytest.mark.parametrize("name", [DISCRETE, BOX])
def test_native_matches_gymnasiums_own_vectoriser_step_by_step_with_partial_resets(name):
    problem = ca.Problem(5, [100, 60, 20], [[1.5], [1], [4]], unit=0.5)
    native, looped = (
        gym.make_vec(name, 3, mode, problem=problem, feedback="demand")
        for mode in ("vector_entry_point", "sync")
    )
    native.reset(seed=0), looped.reset(seed=0), native.action_space.seed(0)
    for step in range(40):
        if step in (9, 10, 15, 30):
            mask = np.array([step != 10, step in (10, 30), step == 30])
            options = {"reset_mask": mask}
            np.testing.assert_array_equal(
                native.reset(options=options)[0], looped.reset(options=dict(options))[0]
            )
            assert "reset_mask" in options
        actions = native.action_space.sample()
        np.testing.assert_equal(native.step(actions), looped.step(actions))


def test_it_works_under_the_vector_wrappers():
    envs = wrappers.RecordEpisodeStatistics(gym.make_vec(DISCRETE, num_envs=10))
    envs = wrappers.DictInfoToList(wrappers.NormalizeReward(wrappers.NormalizeObservation(envs)))
    envs.reset(seed=1)
    infos = [envs.step(np.full(10, action))[4] for action in [*ACTIONS, 0, *ACTIONS]]
    assert [info["episode"]["r"] for info in infos[3] + infos[8]] == single_revenues(20)


def test_it_works_in_spawned_subprocesses():
    problem = ca.load_problem("small-cabin")
    spawned = gym.make_vec(DISCRETE, 2, "async", {"context": "spawn"}, problem=problem)
    local = gym.make_vec(DISCRETE, 2, "sync", problem=problem)
    try:
        spawned.reset(seed=4), local.reset(seed=4)
        for _ in range(9):
            np.testing.assert_equal(spawned.step(np.array([2, 5])), local.step(np.array([2, 5])))
        table = ca.tabulate(spawned, lambda observations: np.full(len(observations), 2))
        assert ca.evaluate(problem, table).revenue_ratio == pytest.approx(
            ca.evaluate(problem, [2, 2]).revenue_ratio
        )
    finally:
        spawned.close()


@pytest.mark.parametrize("actions", [[0, -1], [0, 101], [0, np.nan], [0], [[0], [0]]])
def test_bad_actions_raise(actions):
    envs = gym.make_vec(DISCRETE, num_envs=2)
    envs.reset()
    with pytest.raises(ca.InputError, match="action"):
        envs.step(np.array(actions))


def test_sb3s_form_resets_in_the_same_step():
    pytest.importorskip("stable_baselines3")
    envs = ca.make_sb3_vec_env(
        ca.Problem(10, [9, 4], [[1], [3]]), 2, feedback="demand", render_mode="rgb_array"
    )
    envs.reset()
    envs.step(np.array([0, 9]))
    assert envs.render().ndim == 3
    observations, _, dones, infos = envs.step(np.array([0, 0]))
    assert dones.all() and observations.tolist() == [[1, 0, 1]] * 2
    np.testing.assert_allclose([info["terminal_observation"] for info in infos], [[0, 0, 0.6], [0, 0, 0.8]])
    assert infos[0]["demand"] == 1


def test_the_sb3_form_takes_a_seed_and_names_an_unknown_option():
    def first_sales(seed):
        (envs := ca.make_sb3_vec_env(num_envs=8, seed=seed)).reset()
        return envs.step(np.zeros(8, dtype=int))[1].tolist()

    assert first_sales(1) == first_sales(1) != first_sales(2)
    with pytest.raises(ca.InputError, match="unknown option 'n_envs'"):
        ca.make_sb3_vec_env(n_envs=8)
