"""Rounds with overbooking, buy-up and conditions."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

import capalloc_env as ca
from capalloc_env._classroom.game.optimum import Optimum
from capalloc_env._classroom.game.playthrough import Playthrough, Sale
from capalloc_env._markets import market_of
from capalloc_env._scenarios import HARD

ANN = "a" * 32


@given(st.integers(0, 99), st.lists(st.integers(0, 4), min_size=2, max_size=2))
@pytest.mark.filterwarnings("ignore:.*order of booking")
def test_expected_losses_add_up_to_the_gap_to_the_optimum(seed, levels):
    """The identity E[Σ losses] = R* − R, with the expectation taken over every demand."""
    rng = np.random.default_rng(seed)
    demands = [dict(enumerate(rng.dirichlet(np.ones(5)))) for _ in range(3)]
    problem = ca.Problem(4, rng.integers(1, 99, 3), demands, arrival="as_listed")
    market, draws = market_of(problem), list(product(range(5), repeat=3))
    play = Playthrough(market, draws)
    for level in levels[::-1] * len(draws):
        play.protect(level)
    loss = Optimum(market).losses(sale for flight in play.flown for sale in flight.sales)
    chances = [np.prod([pmf[d] for pmf, d in zip(problem.pmfs, row, strict=True)]) for row in draws]
    lost = [sum(loss.get(sale, 0) for sale in flight.sales) for flight in play.flown]
    gap = ca.solve(problem).expected_revenue - ca.evaluate(problem, levels).expected_revenue
    assert np.dot(chances, lost) == pytest.approx(gap, abs=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_a_loss_is_what_a_plain_search_of_every_outcome_gives(seed):
    """Two classes with all three switches on, and the rules written out afresh."""
    rng = np.random.default_rng(seed)
    masses, (climb, absent, stays) = rng.dirichlet(np.ones(4), 2), rng.uniform(0.2, 0.8, 3)
    problem = ca.Problem(
        3, [100, 60], [dict(enumerate(row)) for row in masses], buy_up=[0, climb], persistence=stays,
        conditions=[{"probability": 0.3, "scale": 1}, {"probability": 0.7, "scale": 2}],
        overbooking={"no_show": absent, "denied_cost": 250, "limit": 2},
    )  # fmt: skip

    def value(step, condition, left):
        if step < 2:
            return max(worth(step, condition, left, level) for level in range(-2, left + 1))
        return -250 * sum(binom.pmf(shows, 3 - left, 1 - absent) * (shows - 3) for shows in (4, 5))

    def worth(step, condition, left, level):
        total, moves = 0, (1 - stays) * np.array([0.3, 0.7]) + stays * np.eye(2)[condition]
        for amount, chance in enumerate(masses[1 - step]):
            demand = amount * (condition + 1)
            sold = min(demand, left - level)
            for willing in range(demand - sold + 1):
                up = min(willing, max(left - sold, 0))
                later = moves @ [known[step + 1, after, left - sold - up] for after in (0, 1)]
                weight = chance * binom.pmf(willing, demand - sold, 0 if step else climb)
                total += weight * ((60, 100)[step] * sold + 100 * up + later)
        return total

    known = {}
    for state in product((2, 1, 0), (0, 1), range(-2, 4)):
        known[state] = value(*state)
    sales = [
        Sale(*state, level, *[0] * 7) for state in known if state[0] < 2 for level in range(-2, state[2] + 1)
    ]
    losses = Optimum(market_of(problem)).losses(sales)
    assert [losses[sale] for sale in sales] == pytest.approx(
        [known[s[:3]] - worth(*s[:4]) for s in sales], abs=1e-8
    )


def play_the_optimum(room, scenario):
    table, view = ca.solve(scenario).policy, room.read("/player", ANN)
    while len(view["flown"]) < view["flights"]:
        row = table.protected[-1 - len(view["boarding"])]
        level = (row[view["condition"]] if view["conditions"] else row)[view["left"] + table.limit]
        view = room.move(view["move"], level).json()


@pytest.mark.parametrize("scenario", HARD)
def test_the_optimum_loses_nothing_and_the_export_adds_up(room, scenario):
    play_the_optimum(room.open(scenario=scenario, mode="demand"), scenario)
    room.change(status="ended")
    debrief, rows = room.read("/debrief", ANN), room.sheet("/csv")
    (ann,), kinds = debrief["players"], [rival["kind"] for rival in debrief["rivals"]]
    assert (ann["loss"], ann["share"], kinds[:2]) == (0, 1, ["optimum", "textbook"])
    fares, cost = [300, 499, 699, 1050, 0], 1400
    takings = [
        int(row["sold"]) * fares[i % 4]
        + int(row.get("bought_up", 0)) * fares[i % 4 + 1]
        - cost * int(row.get("denied", 0))
        for i, row in enumerate(rows)
    ]
    assert takings == [int(row["revenue"]) for row in rows]
    assert sum(takings) == pytest.approx(3 * ann["revenue"])


@pytest.mark.parametrize("mode", ["forecast", "demand", "sales"])
def test_a_student_hears_the_news_but_nothing_of_the_luck_to_come(room, mode):
    before = room.open(scenario="everything", mode=mode).move(0).json()
    draws = room.draws()
    # The first flight's row: 4 demands with class 1 first, 3 keys of buy-up, 4 conditions, a key of no-shows.
    draws[0][:3], draws[0][9:], draws[1:] = [99] * 3, [1 - draws[0][9], 1 - draws[0][10], 7], [[1] * 12] * 2
    assert room.read("/player", ANN) == before
    assert (before["condition"], before["odds"] is None) == (draws[0][8], mode != "forecast")
    assert ("demand" in before["boarding"][0]) == (mode != "sales")


def test_a_bump_is_paid_for_and_the_rule_of_overbooking_is_its_closed_form(room):
    classes = [{"name": "Y", "fare": 400, "mean": 50}, {"name": "Q", "fare": 100, "mean": 50}]
    terms = {"no_show_percent": "12,5 %", "denied_cost": "$1,000", "limit": "6"}
    room.open(figures={"capacity": 20, "classes": classes, "overbooking": terms}, flights=1)
    room.draws()[0][:] = [26, 26, 0]  # With the lowest key, everyone shows up.
    assert "between -6 and 20" in room.move(0, -7).text
    room.play([15, -4])
    room.change(status="ended")
    debrief = room.read("/debrief")
    (ann,), rule = debrief["players"], debrief["decisions"][1]
    assert (ann["revenue"], ann["denied"], ann["empty"]) == (5 * 100 + 19 * 400 - 4 * 1000, 4, 0)
    # One more booking bumps someone if it shows up, and at least 20 of the others do.
    chances = [0.875 * binom.sf(19, 19 + extra, 0.875) for extra in range(1, 7)]
    extra = sum(1000 * chance < 400 for chance in chances)
    assert rule["level"] == -extra
    assert [edge["chance"] for edge in rule["edge"]] == pytest.approx([chances[extra], chances[extra - 1]])


def test_buy_up_closes_a_fare_until_what_if_raises_it(room):
    """Half would pay 400, and seats are to spare. So Q closes below a fare of 200, and opens above it."""
    classes = [
        {"name": "Y", "fare": 400, "mean": 1},
        {"name": "Q", "fare": 150, "mean": 4, "buy_up_percent": 50},
    ]
    room.open(figures={"capacity": 40, "classes": classes}).change(status="ended")
    (rule,) = room.read("/debrief")["decisions"]
    assert (rule["level"], rule["gain"]) == (40, pytest.approx(4 * (200 - 150)))
    assert room.read("/what-if?step=0&fare=210")["gain"] == pytest.approx(0, abs=1e-6)


def test_each_lasting_condition_has_the_levels_of_its_own_textbook_problem(room):
    room.open(scenario="busy-or-quiet").change(status="ended")
    problem, decisions = ca.load_problem("busy-or-quiet"), room.read("/debrief")["decisions"]
    for position, scale in enumerate((0.55, 1, 1.7)):
        demands = [
            {"kind": "normal", "mean": scale * m, "sd": scale * s}
            for m, s in ((12, 4), (20, 7), (30, 10), (70, 20))
        ]
        alone = ca.solve(problem.replace(conditions=None, demands=demands)).protection_levels
        assert [decision["cases"][position]["level"] for decision in decisions] == alone[::-1]


def test_a_trained_agent_beats_the_textbook(start, tmp_path):
    ca.bench("buy-up", "q-learning", seeds=1, seasons=20_000, out=tmp_path / "results")
    room = start(folders=[tmp_path / "results"]).open(scenario="buy-up", flights=30)
    room.change(status="ended")
    rivals = {rival["kind"]: rival for rival in room.read("/debrief")["rivals"]}
    assert rivals["trained"]["loss"] < rivals["textbook"]["loss"] / 2


def test_a_round_request_by_request_is_refused_with_the_reason(room):
    assert "sold request by request" in room(room.secret, "POST", request="1", scenario="fenceless").text
