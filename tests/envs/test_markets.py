"""The markets beyond the textbook, in the three forms of the environment."""

import warnings

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.utils.env_checker import check_env
from hypothesis import given
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._envs.render.picture import captions
from capalloc_env._envs.render.scene import scene_of

DISCRETE, BOX, REQUESTS = (f"CapacityAllocation{kind}-v0" for kind in ("", "Continuous", "Requests"))
OVERBOOKING = {"no_show": 0, "denied_cost": 500, "limit": 2}
CERTAIN = ca.Problem(
    10,
    [100, 60, 20],
    [[3], [2], [3]],
    names=["Y", "M", "Q"],
    buy_up=[0, 0, 1],
    conditions=[
        {"name": "quiet", "probability": 0, "scale": 1},
        {"name": "busy", "probability": 1, "scale": [1, 1, 5]},
    ],
    overbooking=OVERBOOKING,
)
CERTAIN_REQUESTS = ca.Problem(
    2, [100, 60, 20], [{"kind": "poisson", "mean": mean} for mean in (0, 0, 4)], buy_up=[0, 0, 1], periods=4
)


def id_of(name):
    return REQUESTS if ca.load_problem(name).periods else DISCRETE


def scattered(observations, actions):
    """A policy that depends on every part of the observation."""
    mixed = np.asarray(observations, dtype=float) @ np.linspace(7, 11, np.shape(observations)[-1])
    return (mixed * 13.7).astype(int) % actions


@pytest.mark.parametrize(
    ("name", "problem"), [(DISCRETE, "everything"), (BOX, "everything"), (REQUESTS, "everything-by-request")]
)
def test_both_checkers_pass_and_the_spec_round_trips(name, problem):
    env = gym.make(name, problem=ca.load_problem(problem), render_mode="rgb_array")
    assert gym.make(EnvSpec.from_json(env.spec.to_json())).unwrapped.problem == env.unwrapped.problem
    sb3_checker = pytest.importorskip("stable_baselines3.common.env_checker")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(env.unwrapped)
        sb3_checker.check_env(env, skip_render_check=False)


def test_a_season_class_by_class_by_hand():
    env = gym.make(DISCRETE, problem=CERTAIN, feedback="demand", render_mode="ansi")
    assert env.action_space.n == 13
    assert env.reset()[0].tolist() == [1, 0, 0, 0, 1, 1]
    # Q is offered 4 and turns away 11, who all want M. Six seats are left for them.
    observation, reward, *_, info = env.step(8)
    assert observation.tolist() == pytest.approx([0, 1, 0, 0, 1, 2 / 12])
    assert info == {
        "offered": 4,
        "sales": 4,
        "bought_up": 6,
        "revenue": 440,
        "demand": 15,
        "no_shows": 0,
        "denied": 0,
    }
    assert env.step(2)[4]["offered"] == 0
    _, reward, terminated, _, info = env.step(1)
    assert (reward, terminated, info["sales"], info["denied"]) == (100 - 500, True, 1, 1)
    assert env.render().splitlines()[:2] == ["[3333222222|1.] -1 of 10 left", "condition busy"]
    assert env.render().endswith("no-shows 0, denied 1\nrevenue 40.00\n")


@pytest.mark.parametrize(
    ("name", "options", "action"), [(BOX, {}, [0.0]), (DISCRETE, {"action_levels": 3}, 1)]
)
def test_coarse_and_continuous_actions_span_the_overbooked_range(name, options, action):
    env = gym.make(name, problem=CERTAIN, **options)
    env.reset()
    assert env.step(action)[4]["offered"] == 6


def test_a_season_request_by_request_by_hand():
    env = gym.make(REQUESTS, problem=CERTAIN_REQUESTS, render_mode="ansi")
    assert (env.action_space.n, env.reset()[0].tolist()) == (4, [0, 1])
    steps = [env.step(action) for action in (1, 2, 3)]
    assert "fare 20       open,   sold 1" in env.render()
    steps.append(env.step(3))
    assert [step[0].tolist() for step in steps] == [[0.25, 1], [0.5, 0.5], [0.75, 0], [1, 0]]
    assert [step[2] for step in steps] == [False, False, False, True]
    assert [(step[4]["bought"], step[4]["sales"], step[1]) for step in steps] == [
        (0, 0, 0),
        (2, 1, 60),
        (3, 1, 20),
        (0, 0, 0),
    ]
    assert "[▁▄██] bookings after 4 of 4 periods" in env.render()


@pytest.mark.parametrize("make", [gym.make, gym.make_vec])
def test_the_wrong_id_names_the_right_one(make):
    for name, problem, right in (
        (DISCRETE, "lee-hersh", REQUESTS),
        (BOX, "lee-hersh", REQUESTS),
        (REQUESTS, "event", DISCRETE),
    ):
        with pytest.raises(ca.InputError, match=right):
            make(name, problem=problem)


def revenues_in_batches(envs, batches):
    """Both vector forms put the rewards second, and only Gymnasium's returns an info from `reset`."""
    native = isinstance(envs, gym.vector.VectorEnv)
    actions = (envs.single_action_space if native else envs.action_space).n
    observations, totals = envs.reset(seed=1)[0] if native else envs.reset(), []
    for _ in range(batches):
        total, ended = 0, [False]
        while not ended[0]:
            observations, rewards, ended, *_ = envs.step(scattered(observations, actions))
            total += rewards.astype(float)
        totals += total.tolist()
    return totals


@pytest.mark.parametrize(
    "name", ["buy-up", "event", "no-shows", "everything", "lee-hersh", "everything-by-request"]
)
def test_all_forms_play_the_same_seasons_and_their_mean_is_the_exact_value(name):
    env, single = gym.make(id_of(name), problem=name), []
    for season in range(12):
        (observation, _), total, ended = env.reset(seed=None if season else 1), 0, False
        while not ended:
            observation, reward, ended, *_ = env.step(scattered(observation, env.action_space.n))
            total += reward
        single.append(total)
    sample = revenues_in_batches(
        gym.make_vec(id_of(name), 10_000, problem=name, autoreset_mode="SameStep"), 1
    )
    exact = ca.evaluate(name, ca.tabulate(env, lambda seen: scattered(seen, env.action_space.n)))
    assert np.mean(sample) == pytest.approx(exact.expected_revenue, abs=4 * np.std(sample) / 100)
    assert single == sample[:12] == revenues_in_batches(ca.make_sb3_vec_env(name, 4, seed=1), 3)


@pytest.mark.parametrize("name", ["everything", "lee-hersh"])
def test_a_stochastic_grade_and_a_simulated_one_agree(name):
    env, rng = gym.make(id_of(name), problem=name), np.random.default_rng(0)
    actions = env.action_space.n
    table = ca.tabulate(env, lambda seen: np.full((len(seen), actions), 1 / actions), stochastic=True)
    low, high = ca.simulate(
        name, ca.WithMemory(env, lambda seen: rng.integers(actions, size=len(seen)))
    ).interval
    assert low - (high - low) / 2 < ca.evaluate(name, table).revenue_ratio < high + (high - low) / 2


def test_one_seed_gives_every_policy_the_same_customers_and_conditions():
    def customers(actions_seed):
        envs = gym.make_vec(DISCRETE, 20, problem="everything", feedback="demand")
        envs.reset(seed=0), envs.action_space.seed(actions_seed)
        steps = [envs.step(envs.action_space.sample()) for _ in range(14)]
        return [(step[0][:, 4:6].tolist(), step[4]["demand"].tolist()) for step in steps]

    assert customers(1) == customers(2)


def test_each_reset_opens_in_a_condition_drawn_by_its_probability():
    env = gym.make(DISCRETE, problem="event")
    env.reset(seed=0)
    assert np.mean([env.reset()[0][5] for _ in range(3000)]) == pytest.approx(0.3, abs=0.03)


@pytest.mark.parametrize(("name", "problem"), [(DISCRETE, CERTAIN), (REQUESTS, CERTAIN_REQUESTS)])
@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
def test_native_matches_gymnasiums_own_vectoriser_with_partial_resets(name, problem, mode):
    options = {"problem": problem, "feedback": "demand", "render_mode": "ansi"}
    native = gym.make_vec(name, 3, autoreset_mode=mode, **options)
    looped = gym.make_vec(name, 3, "sync", {"autoreset_mode": mode}, **options)
    np.testing.assert_equal(native.reset(seed=0), looped.reset(seed=0))
    native.action_space.seed(0)
    for step in range(40):
        if step in (13, 14, 30):
            mask = np.array([step != 14, step != 13, step == 30])
            np.testing.assert_equal(*(envs.reset(options={"reset_mask": mask}) for envs in (native, looped)))
        actions = native.action_space.sample()
        ours, theirs = native.step(actions), looped.step(actions)
        if "final_obs" in theirs[4]:
            np.testing.assert_equal(*(list(each[4].pop("final_obs")[each[2]]) for each in (ours, theirs)))
        np.testing.assert_equal(ours, theirs)
        assert native.render() == looped.render()


def test_a_batch_that_would_not_fit_is_refused():
    with pytest.raises(ca.InputError, match="limit of num_envs for this problem"):
        gym.make_vec(REQUESTS, 2**20, problem="gallego-requests")


def captions_of(env):
    inner = env.unwrapped
    return captions(scene_of(inner._codec.control, inner._moves, inner._condition), "")


def test_a_picture_says_the_step_the_seats_left_and_the_decision():
    env = gym.make(DISCRETE, problem="no-shows", render_mode="rgb_array")
    env.reset(seed=0)
    info = env.step(20)[-1]  # The limit is 25, so this overbooks by 5.
    (step, left), (decision, _), _ = captions_of(env)
    assert (step, left) == ("Step 1 of 4", f"{100 - info['sales']:g} of 100 seats left")
    assert decision == f"Overbook by 5: Q bought {info['sales']:g} of 105 offered"
    env = gym.make(REQUESTS, problem="booking-curves", render_mode="rgb_array")
    env.reset(seed=0)
    env.step(2)
    assert captions_of(env)[1][0].startswith("Open: Y, B")


@given(st.text(min_size=1, max_size=300).filter(str.isprintable).filter(str.strip))
def test_any_name_is_drawn_and_keeps_out_of_the_seats(name):
    def frame(label):
        problem = ca.Problem(10, [9, 4], [[1], [3]], names=["Yy", f"x{label}"])
        env = gym.make(DISCRETE, problem=problem, render_mode="rgb_array")
        env.reset(seed=0)
        return env.render()

    plain, named = frame(""), frame(f"{name}x")
    assert named.shape == (240, 480, 3) and (named != plain).any() and (named[:180] == plain[:180]).all()
