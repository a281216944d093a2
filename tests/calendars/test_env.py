"""CapacityAllocationCalendar-v0, and `simulate` on it."""

import copy

import gymnasium as gym
import numpy as np
import pytest
from calendar_oracles import REPLAY, days, losses_of, short
from gymnasium import wrappers
from gymnasium.utils.env_checker import check_env
from scipy import stats

import capalloc_env as ca

ID = "CapacityAllocationCalendar-v0"
SAME_STEP = gym.vector.AutoresetMode.SAME_STEP


def fixed(actions):
    """In the order of booking."""
    return lambda seen: np.take(actions, seen[:, : len(actions)].argmax(axis=1))


@pytest.mark.parametrize(
    "options", [{}, {"memory": True, "calendars": ["events", "all-change", "city-hotel"]}]
)
def test_the_checkers_pass(options):
    check_env(gym.make(ID, render_mode="rgb_array", **options).unwrapped)
    pytest.importorskip("stable_baselines3.common.env_checker").check_env(gym.make(ID, **options))


def test_reset_moves_on_and_a_seed_or_a_calendar_starts_again():
    env, other = gym.make(ID, calendars=[short()]), short("buy-up", 3)
    weekdays = [env.reset(seed=seed)[0][9:16].argmax() for seed in (0, *[None] * 13, 1)]
    assert weekdays == [0, 1, 2, 3, 4, 5, 6, 0, 1, 2, 3, 4, 0, 1, 0]
    seasons = [
        env.reset(options=each) and env.unwrapped.problem for each in ({"calendar": other}, {}, {}, {})
    ]
    assert seasons == [*other, short()[0]]


def test_the_observation_is_as_documented_and_free_of_scale():
    def last_seen(calendar):
        env = gym.make(ID, calendars=calendar, memory=True, action_levels=11)
        seen, _ = env.reset(seed=0)
        for _ in range(8):
            env.step(3), env.step(0)
            seen, _ = env.reset()
        return seen

    def average(values, rate):
        mean = 0
        for count, value in enumerate(values, 1):
            mean += max(1 / count, rate) * (value - mean)
        return mean

    # Q is offered 7 of the 10 seats, and Y the rest.
    sold_q = np.minimum(np.arange(12, 4, -1), 7)
    figures = np.column_stack(
        [np.minimum(range(8), 10 - sold_q) / 10, sold_q / 10, range(8) >= 10 - sold_q, sold_q == 7]
    )
    angle = 2 * np.pi * 19731 / 365.2425
    date = [0, 1, 0, 0, 0, 0, 0, (1 + np.sin(angle)) / 2, (1 + np.cos(angle)) / 2]
    memory = [*average(figures, 1 / 5), *average(figures, 1 / 32), *figures[1], 1 / 9]
    assert last_seen(REPLAY) == pytest.approx([1, 0, 1, 1, 1 / 3, *date, *memory], abs=1e-6)
    larger = REPLAY.problem.replace(capacity=70, unit=7, fares=[3, 1])
    larger = ca.Calendar(larger, 7 * REPLAY.scales, dates=days(9), features={"x": np.arange(9) ** 2 * -1e6})
    assert last_seen(larger) == pytest.approx([*last_seen(REPLAY), 0], abs=1e-6)


def test_features_are_shown_where_all_calendars_have_the_same():
    def width(**options):
        return gym.make(ID, **options).observation_space.shape[0] - 18

    assert (width(calendars=["events"]), width(calendars=["events", "all-change"])) == (3, 0)
    assert width(calendars=["events", "all-change"], features=["trade_fair"]) == 1
    with pytest.raises(ca.InputError, match=r"lacks.*'trade_fair'"):
        gym.make(ID, calendars=["events"]).reset(options={"calendar": "weekly"})


@pytest.mark.parametrize(
    "problem",
    [
        "talluri-close",
        "gallego-poisson",
        "heavy-tails",
        "cargo",
        "everything",
        ca.Problem(40, [2, 1], [stats.nbinom(3, 0.2), stats.weibull_min(2, scale=30)]),
    ],
)
def test_a_mixed_vector_earns_what_each_seasons_own_problem_expects(problem):
    one = short(problem, 3)
    dearer = one.problem.replace(fares=np.multiply(one.problem.fares, 1.3), capacity=2 * one.problem.capacity)
    calendars, classes = [one, short(dearer, 3, seed=1)], len(dearer.fares)
    envs = gym.make_vec(ID, 2000, calendars=calendars, action_levels=5, autoreset_mode=SAME_STEP)
    envs.reset(seed=0)
    which = envs.unwrapped._seasons.which.copy()
    for season in range(3):
        steps = [envs.step(np.full(2000, 1)) for _ in range(classes)]
        revenue = sum(step[1] for step in steps)
        for at, calendar in enumerate(calendars):
            limit = (calendar.problem.overbooking or {"limit": 0})["limit"]
            level = (
                np.floor((calendar.problem.capacity + limit) / 4 / dearer.unit + 0.5) * dearer.unit - limit
            )
            exact = ca.evaluate(calendar[season], [level] * (classes - (not limit))).expected_revenue
            assert revenue[which == at].mean() == pytest.approx(
                exact, abs=4 * stats.sem(revenue[which == at])
            )


def test_the_three_forms_agree_step_by_step():
    options = {
        "calendars": [short("everything", 3), short("everything", 2, 1)],
        "memory": True,
        "scale_reward": True,
    }
    single, vector = gym.make(ID, **options), gym.make_vec(ID, 1, autoreset_mode=SAME_STEP, **options)
    pytest.importorskip("stable_baselines3")
    native = ca.make_sb3_vec_env(seed=5, **options)
    assert (
        single.reset(seed=5)[0].tolist() == vector.reset(seed=5)[0][0].tolist() == native.reset()[0].tolist()
    )
    for action in np.random.default_rng(0).integers(51, size=40):
        seen, reward, ended, *_ = single.step(action)
        seen = single.reset()[0] if ended else seen
        for other in (vector.step([action]), native.step(np.array([action]))):
            assert (other[0][0].tolist(), other[1][0], other[2][0]) == (
                seen.tolist(),
                pytest.approx(reward),
                ended,
            )


def test_a_copy_meets_the_same_customers_unless_it_is_reseeded():
    env = gym.make(ID, calendars=[short()], feedback="demand")
    env.reset(seed=0), env.reset()
    same, other = copy.deepcopy(env), copy.deepcopy(env)
    other.np_random = np.random.default_rng(9)
    paths = [[each.step(50)[4]["demand"] for _ in range(4)] for each in (env, same, other)]
    assert paths[0] == paths[1] != paths[2]
    assert other.reset()[0].tolist() == env.reset()[0].tolist()


def test_it_is_drawn_with_its_date_and_made_again_from_its_spec():
    env = gym.make(ID, calendars=[short()], render_mode="ansi")
    env = gym.make(gym.envs.registration.EnvSpec.from_json(env.spec.to_json()))
    env.reset(seed=0), env.reset()
    assert env.render().startswith("season 1 of 12, Tuesday 2024-01-02, fair 0\n[....")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"calendars": []}, "empty"),
        ({"calendars": ["weekly", "two-class"]}, r"calendars\[1\]: .*no calendar"),
        ({"calendars": ["weekly", REPLAY]}, r"calendars\[1\] has 2 classes"),
        ({"calendar": "weekly"}, "Did you mean 'calendars'"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(ca.InputError, match=cause):
        gym.make(ID, **options)


class Week(gym.Wrapper):
    """One episode of seven seasons, as for a recurrent network."""

    seasons = 0

    def step(self, action):
        seen, reward, ended, cut, info = self.env.step(action)
        self.seasons += ended
        if ended and self.seasons % 7:
            return self.env.reset()[0], reward, False, cut, info
        return seen, reward, ended, cut, info


@pytest.mark.parametrize("problem", ["talluri-close", "everything"])
@pytest.mark.parametrize(
    "make",
    [
        lambda calendar, levels: gym.make(ID, calendars=calendar, memory=True, action_levels=levels),
        lambda calendar, levels: Week(gym.make(ID, calendars=calendar, action_levels=levels)),
        lambda calendar, levels: gym.make_vec(
            ID, 7, "sync", calendars=calendar, action_levels=levels, wrappers=[Week]
        ),
        lambda calendar, _: gym.make("CapacityAllocation-v0", problem=calendar.problem),
        lambda calendar, _: wrappers.vector.ClipReward(
            gym.make_vec("CapacityAllocation-v0", 9, problem=calendar.problem), 0, 1
        ),
    ],
)
def test_losses_through_the_environment_agree_in_the_mean_with_the_same_levels(problem, make):
    calendar, limit = short(problem, 4), 25 * (problem == "everything")
    policy = ca.WithMemory(make(calendar, 101 + limit), fixed(np.add([60, 30, 10, 0], limit)))
    score, exact = ca.simulate(calendar, policy, seasons=400), ca.evaluate(calendar, [10, 30, 60])
    margin = score.interval[1] - score.revenue_ratio
    assert score.revenue_ratio == pytest.approx(exact.revenue_ratio, abs=2 * margin)
    assert 0 < margin < 0.02


def test_on_a_replay_play_is_exact_and_each_season_is_sold_in_its_turn():
    env = gym.make(ID, calendars="weekly")
    with pytest.raises(ca.InputError, match="has 2 classes"):
        ca.simulate(REPLAY, ca.WithMemory(env, fixed([3, 0])))
    env = gym.make(ID, calendars=REPLAY, action_levels=11)
    for wrapped in (env, Week(env)):
        score = ca.simulate(
            REPLAY, ca.WithMemory(wrapped, lambda seen: seen[:, 5:12].argmax(axis=1)), seasons=9
        )
        lost = sum(losses_of([REPLAY[season]], [season % 7])[0] for season in range(9))
        best = sum(ca.solve(season).expected_revenue for season in REPLAY)
        assert score.interval == pytest.approx([1 - lost / best] * 2)


def test_no_table_is_made_of_a_policy_that_sees_the_date():
    with pytest.raises(ca.InputError, match="simulate"):
        ca.tabulate(gym.make(ID, calendars=REPLAY), fixed([3, 0]))


def test_a_model_is_played_with_its_normalizer_and_only_in_its_own_spaces():
    sb3 = pytest.importorskip("stable_baselines3")
    env = sb3.common.vec_env.VecNormalize(ca.make_sb3_vec_env(calendars=REPLAY, num_envs=2, memory=True))
    model = sb3.PPO("MlpPolicy", env, n_steps=8, batch_size=16, seed=0).learn(64)
    score = ca.simulate(REPLAY, ca.WithMemory(env, model), seasons=9)
    env.training, seen = False, env.seed(0) and env.reset()
    earned = 0
    for _ in range(2 * len(REPLAY)):
        seen, _, _, infos = env.step(model.predict(seen, deterministic=True)[0])
        earned += infos[0]["revenue"]
    assert score.expected_revenue * len(REPLAY) == pytest.approx(earned)
    for options, cause in (({}, "VecNormalize"), ({"action_levels": 11}, "the model acts in")):
        with pytest.raises(ca.InputError, match=cause):
            ca.simulate(REPLAY, ca.WithMemory(gym.make(ID, calendars=REPLAY, memory=True, **options), model))
