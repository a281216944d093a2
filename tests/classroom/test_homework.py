"""Deadlines, rounds at a student's own pace, and personal links."""

import time

import pytest

ANN, BOB, NEW = "a" * 32, "b" * 32, "c" * 32
ROUNDS = [{"flights": 2, "mode": "sales", "minutes": 1}, {"scenario": "small-cabin", "flights": 1}]
DAY = 86_400


@pytest.fixture
def homework(start, clock):
    return start().open(rounds=ROUNDS, deadline=clock.seconds + DAY)


def test_each_student_takes_the_rounds_in_order_over_days_and_restarts(homework, start, clock):
    homework(BOB, "PUT", "/player", nickname="Bob")
    assert homework.move(0, 5, round=1).status_code == 409
    assert homework.read("/player?round=1", ANN)["round"] == 0
    homework.move(0)
    clock.seconds += DAY - 1
    homework.http = start().http
    last = homework.move(1).json()
    assert (last["round"], len(last["flown"]), last["seconds"]) == (0, 2, None)
    assert [homework.read("/player", key)["round"] for key in (ANN, BOB)] == [1, 0]
    assert homework.move(0, 5, round=1).json()["move"] == 1
    assert [row["flown"] for row in homework.read("?private=true")["roll"]] == [2, 0]


def test_answers_open_at_the_deadline_even_if_the_server_was_off(homework, start, clock):
    homework.play([1, 2])
    assert homework(ANN, "GET", "/debrief?round=0").status_code == 409
    assert homework.read("/player?round=0", ANN)["odds"] is None
    assert homework.lobby(BOB, "POST", request="1", flights=1, solo=True).status_code == 423
    clock.seconds += DAY
    homework.http = start().http
    assert homework.lobby.read()["games"][0]["ended"] == 2
    assert homework.move(0, 5, round=1).status_code == 409
    assert homework.read("/debrief?round=0", ANN)["yours"][1]["protected"] == [2]
    assert homework(BOB, "PUT", "/player", nickname="Late").status_code == 409
    assert homework(homework.secret, "PUT", "/rounds/2", flights=1).status_code == 409


def test_a_deadline_moves_until_a_student_has_seen_the_answers(homework, start, clock):
    homework.change(deadline=clock.seconds + 2 * DAY)
    clock.seconds += DAY
    assert homework.move(0).status_code == 200
    clock.seconds += DAY
    assert homework.read("/debrief")["players"][0]["flights"] == 1
    assert [homework.read("/player", ANN)[key] for key in ("status", "odds")] == ["ended", None]
    assert homework.change(deadline=clock.seconds + 1).status_code == 204
    assert (homework(ANN, "GET", "/debrief").status_code, homework.move(1).status_code) == (409, 200)
    homework.change(status="ended")
    assert homework.read("/debrief", ANN)["players"][0]["flights"] == 2
    homework.http = start().http
    assert "opened the answers" in homework.change(deadline=clock.seconds + DAY).text


def test_what_is_no_deadline_or_no_control_of_homework_is_refused(homework, clock):
    refusals = {
        "has passed": homework.change(deadline=clock.seconds),
        "at most 366 days": homework.lobby(homework.secret, "POST", request="2", flights=1, deadline=1e12),
        "no timer and no pause": homework.change(status="paused"),
        "change its deadline": homework.change(seconds=60),
        "solo game": homework.lobby(BOB, "POST", request="2", flights=1, solo=True, deadline=DAY),
    }
    assert [cause for cause, reply in refusals.items() if cause not in reply.text] == []
    assert homework.move(0).status_code == 200


def test_a_lesson_is_copied_as_homework_and_has_no_deadline_itself(room):
    assert "only homework" in room.open(minutes=5).change(deadline=time.time() + DAY).text
    copy = room.lobby(room.secret, "POST", request="2", like=room.code, deadline=time.time() + DAY)
    board = room.lobby.read(f"/{copy.json()['code']}")
    assert (board["status"], board["seconds"]) == ("running", None)


def test_with_a_list_only_a_personal_link_lets_anyone_in(homework, start):
    (key,) = homework.enrol("Cy Young").values()
    homework.http = start().http
    homework.change(joining=True)
    for reply in (homework(NEW, "PUT", "/player", nickname="Scout"), homework(NEW, "GET", "/player")):
        assert (reply.status_code, "personal link" in reply.text) == (403, True)
    assert homework.move(0, key=key).json()["name"] == "Cy Young"
    assert homework(key, "PUT", "/player", name="Someone else").status_code == 409
    ticket = homework(homework.secret, "POST", "/players/1/ticket").json()["ticket"]
    assert homework(key, "PUT", "/player", ticket=ticket).status_code == 409
    assert homework(homework.secret, "POST", "/players/2/ticket").status_code == 409
    homework.change(status="ended")
    public = str([homework.read(), homework.read("/debrief"), homework.read("/debrief", ANN)])
    assert "Pilot" in public and "Young" not in public and key not in public


def test_a_replaced_link_keeps_the_flights_and_shuts_out_the_old_one(homework, start):
    (old,) = homework.enrol("Cy").values()
    homework.move(0, key=old)
    new = homework(homework.secret, "POST", "/players/2/link?replace=true").json()["link"][-32:]
    for _ in ("at once", "after a restart"):
        assert (homework(old, "GET", "/player").status_code, homework.read("/player", new)["move"]) == (
            403,
            1,
        )
        homework.http = start().http
    assert homework.enrol("Cy") == {"Cy": new}


def test_a_list_that_is_sent_again_adds_only_the_newcomers(homework):
    first = homework.enrol("name,id\nAnn Lee,1\nBo,2")
    preview = homework.send_list("name,id\nAnn Lee,3\nAnn Lee-Smith,001\nBO,", "?preview=true").json()
    assert [student["new"] for student in preview["students"]] == [True, False, False]
    assert len(homework.sheet("/links")) == 2
    assert homework.enrol("Cy\nLee, Ann\nBo").items() > first.items()
    assert len(homework.sheet("/links")) == 3


def test_listed_names_stay_text_in_every_sheet(homework):
    homework.enrol("name;email;id\n=HYPERLINK(1);@x;+007")
    for path in ("/links", "/grades"):
        row = next(row for row in homework.sheet(path) if row["email"])
        assert (row["name"], row["email"], row["student_number"]) == ("'=HYPERLINK(1)", "'@x", "'+007")


def test_only_the_teacher_sends_a_list_and_only_a_list_may_be_large(homework):
    tries = [homework(ANN, "PUT", "/class-list", a=1), homework(ANN, "GET", "/links")]
    tries += [homework(ANN, "POST", "/players/1/link"), homework(ANN, "PATCH", deadline=DAY)]
    assert {reply.status_code for reply in tries} == {401}
    assert homework.send_list("x" * 1_000_001).status_code == 413
    names = [f"Student {number} {'x' * 40}" for number in range(500)]
    assert "limit is 500" in homework.send_list("\n".join(names)).text
    assert len(set(homework.enrol("\n".join(names[1:])).values())) == 499


@pytest.mark.parametrize("prefix", ["", "/rm"])
def test_a_proxy_may_take_its_path_off_or_pass_it_on(start, prefix):
    room = start("example.edu/rm")
    room.path = prefix + room.path
    assert room.open().read()["link"] == f"http://example.edu/rm/?game={room.code}"
    assert 'src="pages/teacher/main.js"' in room.http.get(f"{prefix}/teacher").text
