"""Rounds, timers, and the students' places in a lesson."""

import pytest

from capalloc_env._classroom.server.catalogue import READY_LESSONS

ANN, BOB, NEW = "a" * 32, "b" * 32, "c" * 32
ROUNDS = [{"scenario": "two-class", "flights": 2}, {"scenario": "small-cabin", "flights": 1, "mode": "sales"}]


def test_students_join_once_and_follow_the_rounds(room):
    room.open(rounds=ROUNDS).play([50, 60])
    assert "end this round" in room.change(current=1).text
    room.change(status="ended")
    assert room(BOB, "PUT", "/player", nickname="Late").status_code == 200
    room.change(current=1, status="running")
    view = room.read("/player", ANN)
    assert (view["round"], view["capacity"], view["move"], view["flown"]) == (1, 10, 0, [])
    assert room.read("/debrief?round=0", ANN)["yours"][1]["protected"] == [60]
    assert room(ANN, "GET", "/debrief").status_code == 409
    assert [len(room.sheet(path)) for path in ("/csv?round=0", "/csv")] == [4, 0]


def test_a_late_retry_does_not_count_in_the_next_round(room):
    room.open(rounds=ROUNDS).change(status="ended")
    room.change(current=1, status="running")
    assert room.move(0, 5, round=0).status_code == 409
    room.change(round=0, status="ended")
    assert (room.read()["status"], room.read("/player", ANN)["move"]) == ("running", 0)
    assert room.move(0, 5, round=2).status_code == 404


def test_a_round_still_to_come_is_closed_to_solo_play(room):
    room.open(rounds=ROUNDS).change(status="ended")
    names = [scenario["name"] for scenario in room.lobby.read(key=BOB)["scenarios"]]
    assert ("two-class" in names, "small-cabin" in names) == (True, False)


def test_the_practice_is_not_scored_and_gives_no_answer_away(room):
    room.open(practice=True).play([0])
    room.change(current=1, status="running")
    assert [(r["label"], r["status"]) for r in room.read()["rounds"]] == [
        ("Practice", "ended"),
        ("Round 1", "running"),
    ]
    for path in ("/debrief?round=0", "/what-if?round=0&step=0&fare=60"):
        assert room(room.secret, "GET", path).status_code == 409
    assert {row["optimal_level"] for row in room.sheet("/csv?round=0")} == {""}
    assert [(row["flights_finished"], row["flights_set"]) for row in room.sheet("/grades")] == [("0", "3")]


def test_a_copy_has_the_same_plan_with_new_passengers_and_no_students(room):
    room.open(rounds=[{"flights": 50, "minutes": 5}, *ROUNDS], name="Monday", currency="€", practice=True)
    room.change(name="Monday, 9:00")
    copy = room.lobby(room.secret, "POST", request="2", like=room.code, name="Tuesday").json()["code"]
    old, new = room.read("?private=true"), room.lobby.read(f"/{copy}?private=true")
    assert (new["plans"], new["currency"], new["roll"], new["status"]) == (old["plans"], "€", [], "waiting")
    assert room.lessons.lesson(copy).rounds[1].draws != room.draws(1)
    assert [game["title"] for game in room.lobby.read()["games"]] == ["Tuesday", "Monday, 9:00"]


def test_a_round_is_added_once_however_often_it_is_sent(room):
    room.open().change(status="ended")
    sent = [
        room(room.secret, "PUT", f"/rounds/{position}", **ROUNDS[1]).status_code for position in (1, 1, 3, -1)
    ]
    assert (sent, len(room.read()["rounds"])) == ([204, 204, 409, 409], 2)


@pytest.mark.parametrize("ready", READY_LESSONS, ids=lambda ready: ready["name"])
def test_a_ready_lesson_can_be_created(room, ready):
    assert len(room.open(**ready).read()["rounds"]) == len(ready["rounds"]) + ready["practice"]


def test_the_timer_runs_only_during_play_and_pauses_the_round(start, clock):
    room = start().open(minutes=2)
    clock.seconds += 50
    room.change(status="paused")
    clock.seconds += 500
    room.change(status="running")
    room.http = start().http
    clock.seconds += 69
    assert room.move(0).json()["seconds"] == 1
    clock.seconds += 1
    assert room.move(1).status_code == 409
    assert (room.read()["status"], room.read()["seconds"]) == ("paused", 0)
    room.change(status="running")
    assert room.move(1).json()["seconds"] is None


def test_a_polling_student_hears_of_a_new_timer(room, clock):
    seen = room.open().read("/player", ANN)["version"]
    assert room(ANN, "GET", f"/player?seen={seen}").status_code == 204
    room.change(seconds=60)
    assert room.read(f"/player?seen={seen}", ANN)["seconds"] == 60


def test_a_reconnect_code_moves_a_student_to_one_other_browser(start):
    room = start().open()
    room.play([40])
    room.change(joining=False)
    ticket = room(room.secret, "POST", "/players/1/ticket").json()["ticket"]
    room.http = start().http
    assert room(NEW, "PUT", "/player", ticket="BBBBBBBB").status_code == 409
    for _ in ("sent", "sent again"):
        view = room(NEW, "PUT", "/player", ticket=f" {ticket[:4].lower()}-{ticket[4:]}").json()
        assert (view["nickname"], view["move"]) == ("=Ann", 1)
    assert room(BOB, "PUT", "/player", ticket=ticket).status_code == 409
    assert (room.move(1, key=ANN).status_code, room.move(1, key=NEW).status_code) == (401, 200)


def test_a_student_who_joined_again_can_go_back_to_their_first_place(start):
    room = start().open()
    room(NEW, "PUT", "/player", nickname="Ann again")
    room(NEW, "PUT", "/player", ticket=room(room.secret, "POST", "/players/1/ticket").json()["ticket"])
    room.http = start().http
    assert room.read("/player", NEW)["nickname"] == "=Ann"
    assert len(room.read()["players"]) == 2


def test_a_removal_is_undone_with_every_move(room):
    room.open().play([1, 2, 3])
    room.change(status="ended")
    before = room.read("/debrief"), room.sheet("/csv"), room.sheet("/grades")
    room.change(remove=1)
    assert (room.read("/debrief")["players"], room.sheet("/grades")) == ([], [])
    room.change(restore=1)
    assert (room.read("/debrief"), room.sheet("/csv"), room.sheet("/grades")) == before
