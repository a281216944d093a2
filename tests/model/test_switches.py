from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import capalloc_env as ca
from capalloc_env._harness.fingerprint import digest

BASE = {"capacity": 10, "fares": [5, 9], "demands": [stats.poisson(8), stats.poisson(4)], "names": ["Q", "Y"]}
OVERBOOKING = {"no_show": 0.1, "denied_cost": 20, "limit": 2}


def conditions(*chances, scale=1):
    return [{"name": f"c{k}", "probability": chance, "scale": scale} for k, chance in enumerate(chances)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"buy_up": [1.5, 0]}, "buy_up of class 'Q' must be from 0 to 1"),
        ({"buy_up": [np.nan, 0]}, "buy_up of class 'Q' must be from 0 to 1"),
        ({"buy_up": [True, 0]}, "buy_up of class 'Q' must be a number"),
        ({"buy_up": [0, 0.2]}, "class 'Y' has the highest fare.* no buy_up"),
        ({"buy_up": [0.2]}, "buy_up needs an entry for each of the 2 classes"),
        ({"buy_up": 0.2}, "buy_up must be a list"),
        ({"buy_up": [0.2, 0], "unit": 0.5}, "buy_up counts people, so it needs unit = 1"),
        ({"buy_up": [0.2, 0], "arrival": "as_listed"}, "buy_up needs the default arrival"),
        ({"buy_up": [0, 0.2], "fares": [9, 5], "arrival": "as_listed"}, "buy_up needs the default arrival"),
        ({"buy_up": [1e-5, 0], "demands": [[10**6], [1]]}, "demand of 'Q' can exceed 50,000"),
        ({"conditions": conditions(0.5, 0.4)}, "probability of all conditions together is 0.9"),
        ({"conditions": conditions(1.5, -0.5)}, "probability of condition 'c0' must be from 0 to 1"),
        ({"conditions": conditions(1, scale=[1, 2, 3])}, "scale of condition 'c0' needs an entry for each"),
        ({"conditions": conditions(1, scale=-1)}, "scale of condition 'c0' must be finite and not negative"),
        ({"conditions": conditions(0.5) * 2}, "name 'c0' twice"),
        ({"conditions": [{"prob": 1}]}, "entry 1 of conditions: unknown key 'prob'"),
        ({"conditions": conditions(*[1 / 21] * 21)}, "number of conditions is 21; the limit is 20"),
        ({"conditions": conditions(1), "persistence": 2}, "persistence must be from 0 to 1"),
        ({"conditions": conditions(1), "unit": 0.001}, "is 10,000; the limit is 2,500"),
        ({"persistence": 0.5}, "needs conditions"),
        ({"overbooking": 0.1}, "overbooking must have the keys"),
        ({"overbooking": {"no_show": 0.1, "limit": 2}}, "overbooking: denied_cost is missing"),
        ({"overbooking": OVERBOOKING | {"no_show": 12}}, "no_show must be from 0 to 1"),
        ({"overbooking": OVERBOOKING | {"limit": 2.5}}, "limit must be a whole number"),
        ({"overbooking": OVERBOOKING | {"limit": 10**12}}, "the limit is 2,500"),
        ({"overbooking": OVERBOOKING, "unit": 2}, "overbooking counts people"),
        ({"periods": 0}, "periods must be a whole number, at least 1"),
        ({"periods": 10**9}, "the limit is 100,000"),
        ({"periods": 100_000, "capacity": 1000}, "periods × conditions × seats is 100,000,000"),
        ({"periods": 10}, "periods = 12 would do"),
        ({"periods": 12, "booking_curves": [[1, 0, 0], None]}, "periods = 30 would do"),
        (
            {"periods": 20, "booking_curves": [[1, 1, 1], None]},
            "3 weights, which does not divide periods = 20",
        ),
        ({"periods": 20, "booking_curves": [[0, 0], None]}, "booking_curve of class 'Q' has only zeros"),
        ({"periods": 20, "demands": [[1], stats.poisson(1)]}, "must be poisson, and that of 'Q' is not"),
        ({"booking_curves": [[1, 2], None]}, "booking_curve of class 'Q' .* needs periods"),
    ],
)
def test_a_bad_switch_is_named(changes, message):
    with pytest.raises(ca.InputError, match=message):
        ca.Problem(**BASE | changes)


@pytest.mark.parametrize("arrival", ["low_to_high", "as_listed"])
def test_lists_follow_the_classes_as_listed_and_come_back_class_one_first(arrival):
    problem = ca.Problem(**BASE, conditions=conditions(1, scale=[2, 3]), arrival=arrival)
    assert (problem.names, problem.conditions[0]["scale"]) == (["Y", "Q"], [3, 2])
    np.testing.assert_allclose(problem.pmfs[0][:-1], stats.poisson(12).pmf(range(10)))
    assert problem.replace() == problem == ca.load_problem(problem.to_dict())
    assert problem.replace(conditions=problem.conditions) == problem


@pytest.mark.parametrize(
    ("demand", "tripled"),
    [
        (stats.nbinom(4, 0.5), stats.nbinom(4, 0.25)),
        ({"kind": "negative_binomial", "mean": 4, "sd": 8**0.5}, stats.nbinom(4, 0.25)),
        (stats.norm(4.2, 1), stats.norm(12.6, 3)),
        (stats.gamma(3, scale=1.1), stats.gamma(3, scale=3.3)),
        ([1.4, 2], [4.2, 6]),
    ],
)
def test_a_scale_gives_the_closed_form(demand, tripled):
    scaled = ca.Problem(30, [1], [demand], conditions=conditions(1, scale=3))
    np.testing.assert_allclose(scaled.pmfs[0], ca.Problem(30, [1], [tripled]).pmfs[0], atol=1e-12)


@pytest.mark.parametrize("demand", [stats.weibull_min(1.5, scale=14), stats.binom(40, 0.4)])
def test_any_scipy_demand_is_saved_with_its_scales_and_its_excess(demand, tmp_path):
    both = [{"probability": 0.5, "scale": scale} for scale in (0.55, 1.7)]
    problem = ca.Problem(
        **BASE | {"demands": [demand] * 2}, conditions=both, buy_up=[0.2, 0], overbooking=OVERBOOKING
    )
    ca.save_problem(problem, tmp_path / "p.toml")
    assert ca.load_problem(tmp_path / "p.toml") == problem
    assert ca.solve(tmp_path / "p.toml").expected_revenue == pytest.approx(
        ca.solve(problem).expected_revenue, rel=1e-10
    )


def test_only_a_problem_with_a_switch_on_is_format_2():
    assert ca.Problem(**BASE, buy_up=[0, None], conditions=[]).to_dict() == ca.Problem(**BASE).to_dict()
    assert (ca.Problem(**BASE).to_dict()["format"], ca.Problem(**BASE, periods=20).to_dict()["format"]) == (
        1,
        2,
    )


def test_the_sample_of_format_2_opens_whole():
    assert ca.load_problem(Path(__file__).parents[1] / "files" / "format-2.toml") == ca.Problem(
        **BASE,
        buy_up=[0.35, 0],
        periods=40,
        booking_curves=[[3, 1], None],
        overbooking=OVERBOOKING,
        persistence=0.9,
        conditions=[
            {"name": "ordinary", "probability": 0.7, "scale": 0.8},
            {"name": "event", "probability": 0.3, "scale": [1, 3]},
        ],
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_problems_keep_their_promises(seed):
    hard, requests = ca.load_problem(f"random-hard-{seed}"), ca.load_problem(f"random-requests-{seed}")
    assert ca.evaluate(hard, ca.solve(hard.textbook()).protection_levels).revenue_ratio <= 0.98
    assert requests.periods <= 400
    assert ca.evaluate(requests, [0] * (len(requests.fares) - 1)).revenue_ratio <= 0.97
    assert len(ca.random_problem(seed, classes=seed + 2).fares) == seed + 2


def test_the_names_of_random_problems_fix_their_content():
    names = [f"random-{kind}-{seed}" for kind in ("hard", "requests") for seed in range(8)]
    assert digest([ca.load_problem(name).to_dict() for name in names]) == "e99b04787dc0"


@pytest.mark.parametrize(
    ("name", "assumption"),
    [
        ("buy-up", "turned away"),
        ("event", "independent"),
        ("no-shows", "shows up"),
        ("lee-hersh", "one after another"),
    ],
)
def test_the_theory_says_which_assumption_is_broken(name, assumption, capalloc):
    problem, levels = ca.load_problem(name), [1, 2, 3]
    for use in (
        lambda: ca.theory.accuracy(name, levels),
        lambda: ca.theory.fill_probabilities(name, levels),
        lambda: ca.theory.samples_needed(problem, 0.01, 0.05),
        lambda: ca.theory.certify(problem, [[1] * 4], 10, levels),
    ):
        with pytest.raises(ca.InputError, match=assumption):
            use()
    refused = capalloc("bound", name)
    assert (refused.code, refused.out) == (2, "") and assumption in refused.err


def test_replace_can_change_the_number_of_classes_and_turn_a_switch_off_with_its_setting():
    assert ca.Problem(**BASE).replace(fares=[1], demands=[[2]], names=["A"]) == ca.Problem(
        10, [1], [[2]], names=["A"]
    )
    scaled = ca.Problem(**BASE, conditions=conditions(1, scale=2))
    assert scaled.replace(fares=[1], demands=[[2]], names=["A"]).conditions[0]["scale"] == [2]
    full = ca.Problem(
        **BASE, conditions=conditions(1), persistence=0.5, periods=30, booking_curves=[[1, 2], None]
    )
    assert full.replace(conditions=None, periods=None) == ca.Problem(**BASE)
