"""The family. Its seasons are checked against the single environment's, and its description by hand."""

import copy
import pickle
import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils.env_checker import check_env
from hypothesis import given
from hypothesis import strategies as st

import capalloc_env as ca

FAMILY, SINGLE = "capalloc_env:CapacityAllocationFamily-v0", "capalloc_env:CapacityAllocation-v0"
PLAIN = [ca.random_problem(seed, classes=3) for seed in range(4)]
SMALL = ca.Problem(10, [100, 60, 20], [[2, 4], [2], [8, 30]])
OVERBOOKING = {"no_show": 0.2, "denied_cost": 300, "limit": 6}
CONDITIONS = [{"probability": 0.25, "scale": 1}, {"probability": 0.75, "scale": [2, 1, 0]}]
MIXED = [PLAIN[0], SMALL.replace(buy_up=[0, 0.1, 0.5]), SMALL.replace(overbooking=OVERBOOKING)]
CONDITIONED = [problem.replace(conditions=CONDITIONS, persistence=0.5) for problem in MIXED]


def season(env, actions=(9, 20, 3), **reset):
    seen, info = env.reset(**reset)
    return [(seen.tolist(), 0, False, False, info)] + [
        (seen.tolist(), *rest) for seen, *rest in map(env.step, actions)
    ]


@pytest.mark.parametrize("problems", [None, MIXED, CONDITIONED])
def test_both_checkers_pass_without_a_warning(problems):
    with warnings.catch_warnings(action="error"):
        check_env(gym.make(FAMILY, problems=problems).unwrapped)
        from stable_baselines3.common import env_checker

        env_checker.check_env(gym.make(FAMILY, problems=problems))


def test_the_description_by_hand():
    env = gym.make(FAMILY, problems=[SMALL])
    assert env.action_space == gym.spaces.Discrete(51)
    np.testing.assert_allclose(
        env.reset()[0], [1, 0, 0, 1, 1, 0.6, 0.2, 0.3, 0.2, 0.9, 0.1, 0, 0.1], atol=1e-7
    )

    everything = CONDITIONED[1].replace(overbooking=OVERBOOKING)
    expected = [
        *(1, 0.6, 0.2),
        *(0.3, 0.2, 0.9, 0.1, 0, 0.1),
        *(0.6, 0.2, 0, 0.2, 0, 0),
        *(0.25, 0.75, 0.5),
        *(0, 0.1, 0.5),
        *(0.2, 0.75, 6 / 16),
    ]
    np.testing.assert_allclose(gym.make(FAMILY, problems=[everything]).reset()[0][6:], expected, atol=1e-7)


def test_neither_the_currency_nor_the_unit_shows():
    scaled = ca.Problem(1000, [5, 3, 1], [[200, 400], [200], [800, 3000]], unit=100)
    one, other = (season(gym.make(FAMILY, problems=[p], scale_reward=True), seed=1) for p in (SMALL, scaled))
    for step, same in zip(one, other, strict=True):
        assert [*step[0], step[1]] == pytest.approx([*same[0], same[1]])


@given(
    st.sampled_from([(listed, p) for listed in (MIXED, CONDITIONED) for p in listed] + [(PLAIN, MIXED[2])]),
    st.integers(0, 2**32),
    st.lists(st.integers(0, 50), min_size=3, max_size=3),
)
def test_a_chosen_flight_plays_as_the_single_environment_does(pair, seed, actions):
    (listed, problem), options = pair, {"scale_reward": True, "feedback": "demand"}
    family = gym.make(FAMILY, problems=listed, **options)
    single = gym.make(SINGLE, problem=problem, action_levels=51, **options)
    ours = season(family, actions, seed=seed, options={"problem": problem})
    for (seen, *rest, info), (state, *same, own) in zip(
        ours, season(single, actions, seed=seed), strict=True
    ):
        assert (seen[: len(state)], rest) == (state, same)
        assert info == dict.fromkeys(ours[0][-1], 0) | own
        assert np.float32(seen) in family.observation_space


def test_one_seed_gives_every_policy_the_same_flights_and_customers():
    def met(seed, action):
        env, flights, demand = gym.make(FAMILY, problems=CONDITIONED, feedback="demand"), [], []
        for count in range(150):
            steps = season(env, [action] * 3, seed=None if count else seed)
            flights.append([problem is env.unwrapped.problem for problem in CONDITIONED].index(True))
            demand.append([info["demand"] for *_, info in steps])
            assert all(info.keys() >= {"bought_up", "denied"} for *_, info in steps)
        return flights, demand

    assert met(5, 0) == met(5, 40) != met(6, 0)
    assert np.bincount(met(5, 0)[0]) == pytest.approx([50] * 3, abs=20)


def test_a_choice_holds_for_one_season():
    env = gym.make(FAMILY, problems=PLAIN)
    env.reset(options={"problem": SMALL.to_dict()})
    assert env.unwrapped.problem == SMALL
    env.reset()
    assert env.unwrapped.problem in env.unwrapped.problems == PLAIN
    with pytest.warns(UserWarning, match="problme"):
        env.reset(options={"problme": SMALL})


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (
            {"problems": [SMALL, SMALL, "two-class"]},
            r"classes, but problems\[2\] has 2 and problems\[0\] has 3",
        ),
        (
            {"problems": [SMALL, CONDITIONED[0]]},
            r"conditions, but problems\[1\] has 2 and problems\[0\] has 0",
        ),
        ({"problems": ["lee-hersh"]}, r"problems\[0\] is sold request by request"),
        ({"problems": [SMALL, "nowhere"]}, r"problems\[1\]: .*nowhere"),
        ({"problems": []}, "empty"),
        ({"problems": "two-class"}, "must be a list"),
        ({"problems": SMALL}, "must be a list"),
        ({"problems": [SMALL], "action_levels": None}, "action_levels"),
    ],
)
def test_a_bad_family_gets_a_message(options, cause):
    with pytest.raises(ca.InputError, match=cause):
        gym.make(FAMILY, **options)


def test_an_unlike_choice_is_refused_and_the_season_goes_on():
    env, twin = (gym.make(FAMILY, problems=PLAIN) for _ in range(2))
    env.reset(seed=0), twin.reset(seed=0)
    with pytest.raises(ca.InputError, match="this problem has 2 and each of the family's has 3"):
        env.reset(seed=1, options={"problem": "two-class"})
    np.testing.assert_equal(env.step(7), twin.step(7))


def test_a_spec_a_copy_and_a_pickle_give_the_same_family():
    env = gym.make(FAMILY, problems=(problem for problem in MIXED), action_levels=np.int64(21))
    twins = (
        gym.make(EnvSpec.from_json(env.spec.to_json())),
        copy.deepcopy(env),
        pickle.loads(pickle.dumps(env)),
    )
    for twin in twins:
        assert all(season(twin, seed=seed) == season(env, seed=seed) for seed in range(8))


def test_the_environments_of_a_vector_share_their_flights():
    first, second = (env.unwrapped for env in gym.make_vec(FAMILY, 2, problems=PLAIN).envs)
    assert all(one is other for one, other in zip(first._flights, second._flights, strict=True))
