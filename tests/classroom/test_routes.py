import pytest

import capalloc_env as ca
from capalloc_env._classroom.records import lessons, names

ANN, BOB = "a" * 32, "b" * 32


@pytest.mark.parametrize("mode", ["forecast", "demand", "sales"])
def test_a_student_is_told_nothing_of_future_demand(room, mode):
    before = room.open(scenario="talluri-close", mode=mode).move(0).json()
    demand = room.draws()
    demand[0][:3], demand[1:] = [99] * 3, [[99] * 4] * 2
    assert room(ANN, "GET", "/player").json() == before
    assert ("forecast" in before, "history" in before) == (mode == "forecast", mode == "demand")
    assert ("demand" in before["boarding"][0]) == (mode != "sales")
    assert room(ANN, "GET", "/debrief").status_code == 409


def test_students_reach_no_control_and_no_other_player(room):
    room.open()
    tries = [room(ANN, "GET"), room(ANN, "GET", "/csv"), room(ANN, "PATCH", status="ended")]
    tries += [room(ANN, "DELETE"), room(BOB, "POST", "/moves", number=0, protect=1)]
    tries += [room(ANN, "GET", path) for path in ("/grades", "?private=true", "/what-if?step=0&fare=1")]
    tries += [room(ANN, "POST", "/players/1/ticket"), room(ANN, "PUT", "/rounds/1", flights=1)]
    tries += [room.lobby(ANN, "PATCH", solo=True), room.lobby(ANN, "POST", request="1", like=room.code)]
    assert {answer.status_code for answer in tries} == {401}
    assert room(BOB, "PUT", "/player", nickname="x" * 20_000).status_code == 413


def test_solo_play_spoils_no_class_game_and_names_no_file(room):
    solo = room.lobby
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


def test_playing_the_optimum_matches_the_optimal_rival_and_the_csv(start, tmp_path):
    ca.bench("two-class", "ball-queyranne", seeds=1, out=tmp_path / "results")
    room = start(folders=[tmp_path / "results"]).open()
    for number in range(2):
        room.move(number, ca.solve("two-class").protection_levels[0])
    room.change(status="ended")
    debrief = room(ANN, "GET", "/debrief").json()
    (ann,), rivals = debrief["players"], {rival["name"]: rival for rival in debrief["rivals"]}
    assert (ann["loss"], ann["revenue"]) == (0, rivals["The optimum"]["revenue"])
    assert min(rivals[name]["loss"] for name in ("Accept everyone", "van Ryzin–McGill", "ball-queyranne")) > 0
    rows = room.sheet("/csv")
    assert {row["nickname"] for row in rows} == {"'=Ann"}
    assert sum(float(row["revenue"]) for row in rows) == 2 * ann["revenue"]
    assert room.change(status="running").status_code == 409


@pytest.mark.parametrize("scenario", ca.SCENARIOS)
def test_every_scenario_reaches_a_debrief(room, scenario):
    room.open(scenario=scenario)
    for number, level in enumerate(ca.solve(scenario).protection_levels[::-1]):
        assert room.move(number, level).status_code == 200
    room.change(status="ended")
    (ann,) = room(ANN, "GET", "/debrief").json()["players"]
    assert (ann["loss"], ann["share"]) == (0, 1)


def test_solo_games_make_room_and_a_full_game_refuses(room, monkeypatch):
    monkeypatch.setattr(lessons.limits, "MAX_SOLO_GAMES", 2)
    monkeypatch.setattr(lessons.limits, "MAX_PLAYERS", 1)
    for request in "123":
        room(BOB, "POST", request=request, flights=1, solo=True)
    assert len(room.lessons.database.solo_lessons()) == 2
    assert "full" in room.open()(BOB, "PUT", "/player", nickname="Bob").text


def test_the_leaderboard_compares_players_on_the_flights_that_they_share(room):
    room.open()(BOB, "PUT", "/player", nickname="Bob")
    room.draws()[:] = [[100, 100]] * 3
    room.move(0, 0)
    room.move(1, 0)
    room(BOB, "POST", "/moves", number=0, protect=100)
    # On flight 1 Ann earns 6,000 and Bob 10,000, which is ∓2,000. On flight 2 Ann is her own average.
    board = [
        (row["nickname"], row["flown"], row["lead"]) for row in room(room.secret, "GET").json()["players"]
    ]
    assert board == [("Bob", 1, 2000), ("=Ann", 2, -1000)]


def test_a_deleted_game_is_gone_and_spares_the_others(room):
    other = room.lobby.open()
    other.move(0)
    room.path += "/" + room(room.secret, "POST", request="2", flights=1).json()["code"]
    assert room(room.secret, "DELETE").status_code == 204
    assert room(room.secret, "GET").status_code == 404
    kept = room.lessons.database.load(other.code)
    assert kept.rounds[0].playthrough(kept.present[0]).moves == [50]


def test_only_a_capital_i_amid_small_letters_passes_for_an_l():
    assert names.outline("BilI") == names.outline("Bill")
    assert names.outline("Ian") != names.outline("Lan")


def test_solo_play_is_off_in_a_room_until_the_teacher_turns_it_on(start):
    mine = start()(BOB, "POST", request="0", flights=1, solo=True).json()["code"]
    room = start("classroom.example")
    assert room.read(key=BOB)["scenarios"] == []
    assert "teacher can turn it on" in room(BOB, "POST", request="1", flights=1, solo=True).text
    assert room(BOB, "PATCH", f"/{mine}", status="ended").status_code == 423
    room.change(solo=True)
    assert start("classroom.example")(BOB, "POST", request="1", flights=1, solo=True).status_code == 200


def figures(fare):
    classes = [{"name": "Y", "fare": fare, "mean": "30,5", "sd": " 10 "}, {"name": "Q", "fare": 1, "mean": 9}]
    return {"capacity": "1 000", "classes": classes}


@pytest.mark.parametrize(
    ("typed", "fare"),
    [("400,50", 400.5), ("1,050", 1050), ("1.050,5", 1050.5), ("€ 99.90", 99.9), (1.05, 1.05)],
)
def test_typed_numbers_are_read_as_in_a_file_and_shown_back(room, typed, fare):
    echo = room(room.secret, "POST", "/figures", **figures(typed)).json()
    (plan,) = room.open(figures=figures(typed)).read("?private=true")["plans"]
    for flight in (echo, plan):
        assert (flight["capacity"], flight["fares"]) == (1000, [1, fare])
        assert flight["demands"][1] == {"kind": "normal", "mean": 30.5, "sd": 10}


@pytest.mark.parametrize(
    ("typed", "cause"), [("1.050", "could be 1.05 or 1050"), ("4oo", "not a number"), ("-4", "not negative")]
)
def test_a_typed_number_that_is_unclear_is_refused(room, typed, cause):
    error = room(room.secret, "POST", request="1", flights=1, figures=figures(typed)).json()["error"]
    assert error.startswith("the fare of Y") and cause in error
