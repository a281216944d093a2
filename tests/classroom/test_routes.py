import csv
import sqlite3
from contextlib import closing
from itertools import product
from pathlib import Path

import httpx
import numpy as np
import pytest
from fastapi.testclient import TestClient
from hypothesis import given
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._classroom import answers, catalogue, game, network, nicknames, school, store, web
from capalloc_env._model.problem import cabin_of

ANN, BOB = "a" * 32, "b" * 32


class Room:
    def __init__(self, http, secret):
        self.http, self.secret, self.path = http, secret, "/api/games"

    def __call__(self, key, method, path="", **body):
        headers = {"Authorization": f"Bearer {key}"}
        return self.http.request(method, self.path + path, headers=headers, json=body or None)

    def open(self, **options):
        self.code = self(self.secret, "POST", request="1", flights=3, **options).json()["code"]
        self.path += f"/{self.code}"
        self(ANN, "PUT", "/player", nickname="=Ann")
        self.change(status="running")
        return self

    def change(self, **body):
        return self(self.secret, "PATCH", **body)

    def move(self, number, protect=50):
        return self(ANN, "POST", "/moves", number=number, protect=protect)


@pytest.fixture
def room(tmp_path):
    ca.bench("two-class", "ball-queyranne", seeds=1, out=tmp_path / "results")
    with closing(store.Store(tmp_path / "class.db")) as kept:
        games, menu = school.School(kept), catalogue.Catalogue(folders=[tmp_path / "results"])
        with TestClient(web.make_app(games, menu, network.site_of("127.0.0.1", 1))) as http:
            room = Room(http, kept.secret)
            room.school = games
            yield room


@given(st.integers(0, 99), st.lists(st.integers(0, 4), min_size=2, max_size=2))
def test_expected_losses_add_up_to_the_gap_to_the_optimum(seed, levels):
    """The identity E[Σ losses] = R* − R, with the expectation taken over every demand."""
    rng = np.random.default_rng(seed)
    demands = [dict(enumerate(rng.dirichlet(np.ones(5)))) for _ in range(3)]
    problem = ca.Problem(4, rng.integers(1, 99, 3), demands, arrival="as_listed")
    key, total = answers.Answers(problem), 0
    for demand in product(range(5), repeat=3):
        journey = game.Journey(cabin_of(problem), [demand])
        for level in levels[::-1]:
            journey.protect(level)
        chance = np.prod([pmf[d] for pmf, d in zip(problem.pmfs, demand, strict=True)])
        total += chance * sum(key.losses(journey.flown[0].sales))
    gap = ca.solve(problem).expected_revenue - ca.evaluate(problem, levels).expected_revenue
    assert total == pytest.approx(gap, abs=1e-8)


@pytest.mark.parametrize("mode", ["forecast", "demand", "sales"])
def test_a_student_is_told_nothing_of_future_demand(room, mode):
    before = room.open(scenario="talluri-close", mode=mode).move(0).json()
    demand = room.school.game(room.code).demand
    demand[0][:3], demand[1:] = [99] * 3, [[99] * 4] * 2
    assert room(ANN, "GET", "/player").json() == before
    assert ("forecast" in before, "history" in before) == (mode == "forecast", mode == "demand")
    assert ("demand" in before["boarding"][0]) == (mode != "sales")
    assert room(ANN, "GET", "/debrief").status_code == 409


def test_students_reach_no_control_and_no_other_player(room):
    room.open()
    tries = [room(ANN, "GET"), room(ANN, "GET", "/csv"), room(ANN, "PATCH", status="ended")]
    tries += [room(ANN, "DELETE"), room(BOB, "POST", "/moves", number=0, protect=1)]
    assert {answer.status_code for answer in tries} == {401}
    assert room(BOB, "PUT", "/player", nickname="x" * 20_000).status_code == 413


def test_solo_play_spoils_no_class_game_and_names_no_file(room):
    solo = Room(room.http, room.secret)
    room.open()
    assert solo(BOB, "POST", request="1", flights=1, solo=True).status_code == 423
    assert "unknown scenario" in solo(room.secret, "POST", request="2", flights=1, scenario="a.toml").text
    room.change(status="ended")
    assert solo(BOB, "POST", request="1", flights=1, solo=True).status_code == 200


@pytest.mark.parametrize("nickname", ["=ann", "= Аnn.", "=A\u200bnń", "\u3164", "x" * 21])
def test_blank_long_and_look_alike_nicknames_are_refused(room, nickname):
    assert "nickname" in room.open()(BOB, "PUT", "/player", nickname=nickname).json()["error"]


def test_pausing_and_removing(room):
    room.open().change(status="paused")
    assert room.move(0).status_code == 409
    room.change(status="running", remove=1)
    assert room.move(0).status_code == room(ANN, "PUT", "/player", nickname="New").status_code == 403


def test_playing_the_optimum_matches_the_optimal_rival_and_the_csv(room):
    room.open()
    for number in range(2):
        room.move(number, ca.solve("two-class").protection_levels[0])
    room.change(status="ended")
    debrief = room(ANN, "GET", "/debrief").json()
    (ann,), rivals = debrief["players"], {rival["name"]: rival for rival in debrief["rivals"]}
    assert (ann["loss"], ann["revenue"]) == (0, rivals["The optimum"]["revenue"])
    assert min(rivals[name]["loss"] for name in ("Accept everyone", "van Ryzin–McGill", "ball-queyranne")) > 0
    rows = list(csv.DictReader(room(room.secret, "GET", "/csv").content.decode("utf-8-sig").splitlines()))
    assert {row["nickname"] for row in rows} == {"'=Ann"}
    assert sum(float(row["revenue"]) for row in rows) == 2 * ann["revenue"]
    assert room.change(status="running").status_code == 409


def test_moves_outlive_a_kill_and_retries_count_once(serve):
    server = serve()
    with httpx.Client(base_url=server.url, trust_env=False) as http:
        room = Room(http, server.secret).open()
        room.move(0)
        acknowledged = room.move(1).json()
        server.process.kill()
        server.process.wait()
        assert serve(server.port).secret == server.secret
        assert room.move(1).json() == acknowledged
        assert room.move(1, 51).status_code == room.move(3).status_code == 409
        assert room.move(2).json()["move"] == 3


def test_a_database_of_format_1_opens(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as old:
        old.executescript(Path(__file__).with_name("format-1.sql").read_text("utf-8"))
    with closing(store.Store(tmp_path / "old.db")) as kept:
        loaded = kept.load("BCDFG")
    assert (loaded.problem, loaded.mode, loaded.history) == (ca.load_problem("two-class"), "sales", [[1, 2]])
    # 70 protected: Q buys 30 at 60, and Y its 65 at 100.
    assert [(p.nickname, p.journey.flown[0].revenue) for p in loaded.present] == [("Ann", 8300)]


@pytest.mark.parametrize("scenario", ca.SCENARIOS)
def test_every_scenario_reaches_a_debrief(room, scenario):
    room.open(scenario=scenario)
    for number, level in enumerate(ca.solve(scenario).protection_levels[::-1]):
        assert room.move(number, level).status_code == 200
    room.change(status="ended")
    (ann,) = room(ANN, "GET", "/debrief").json()["players"]
    assert (ann["loss"], ann["share"]) == (0, 1)


def test_solo_games_make_room_and_a_full_game_refuses(room, monkeypatch):
    monkeypatch.setattr(school.limits, "MAX_SOLO_GAMES", 2)
    monkeypatch.setattr(school.limits, "MAX_PLAYERS", 1)
    for request in "123":
        room(BOB, "POST", request=request, flights=1, solo=True)
    assert len(room.school.store.solo_games()) == 2
    assert "full" in room.open()(BOB, "PUT", "/player", nickname="Bob").text


def test_the_leaderboard_compares_players_on_the_flights_that_they_share(room):
    room.open()(BOB, "PUT", "/player", nickname="Bob")
    room.school.game(room.code).demand[:] = [[100, 100]] * 3
    room.move(0, 0)
    room.move(1, 0)
    room(BOB, "POST", "/moves", number=0, protect=100)
    # On flight 1 Ann earns 6,000 and Bob 10,000, which is ∓2,000. On flight 2 Ann is her own average.
    board = [
        (row["nickname"], row["flown"], row["lead"]) for row in room(room.secret, "GET").json()["players"]
    ]
    assert board == [("Bob", 1, 2000), ("=Ann", 2, -1000)]


def test_a_deleted_game_is_gone_and_spares_the_others(room):
    other = Room(room.http, room.secret).open()
    other.move(0)
    room.path += "/" + room(room.secret, "POST", request="2", flights=1).json()["code"]
    assert room(room.secret, "DELETE").status_code == 204
    assert room(room.secret, "GET").status_code == 404
    assert room.school.store.load(other.code).present[0].journey.moves == [50]


def test_only_a_capital_i_amid_small_letters_passes_for_an_l():
    assert nicknames.outline("BilI") == nicknames.outline("Bill")
    assert nicknames.outline("Ian") != nicknames.outline("Lan")
