"""What is kept, and that it comes back."""

import asyncio
import csv
import json
import shutil
import signal
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import httpx2
import pytest

import capalloc_env as ca
from capalloc_env._classroom.records import schema
from capalloc_env._classroom.records.database import Database

HERE = Path(__file__).parent


@pytest.fixture
def sample(tmp_path):
    def make(name):
        with closing(sqlite3.connect(tmp_path / "class.db")) as db:
            db.executescript((HERE / name).read_text("utf-8"))
        return tmp_path / "class.db"

    return make


def assert_holds(new, old, where):
    """`new` has all that `old` had. It may have more keys."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_holds(new[key], value, f"{where} {key}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for i, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{where} {i}")
    else:
        assert new == (pytest.approx(old, rel=1e-9, abs=1e-7) if isinstance(old, float) else old), where


def test_a_database_of_format_1_opens(sample):
    with closing(Database(sample("format-1.sql"))) as kept:
        lesson = kept.load("BCDFG")
    ((round_,), (ann,)) = lesson.rounds, lesson.present
    assert (round_.plan.problem, round_.plan.mode) == (ca.load_problem("two-class"), "sales")
    # 70 protected: Q buys 30 at 60, and Y its 65 at 100.
    assert (ann.nickname, round_.playthrough(ann).flown[0].revenue, round_.history) == ("Ann", 8300, [[1, 2]])


def test_format_1_gives_every_answer_that_version_0_1_0_gave(sample, start):
    """The answers were recorded from that version: boards, students' views, debriefs and exports."""
    sample("format-1-played.sql")
    for _ in ("upgraded now", "upgraded before"):
        room = start()
        for entry in json.loads((HERE / "format-1-answers.json").read_text("utf-8")):
            reply = room(entry["key"], "GET", entry["path"])
            answer = reply.content.decode("utf-8-sig") if entry["path"].endswith("csv") else reply.json()
            assert_holds(answer, entry["answer"], entry["path"])
    ended, paused = (f"/{game['code']}" for game in room.read()["games"][::-1])
    room(room.secret, "PATCH", paused, status="running")
    assert room("a" * 32, "POST", f"{paused}/moves", number=2, protect=4).json()["move"] == 3
    room(room.secret, "PATCH", ended, restore=3)
    assert room.read(f"{ended}/player", "c" * 32)["move"] == 3


def test_a_database_of_format_2_opens(sample, start):
    """Luck is stored as the market draws it, so this also guards the layout of a market's row."""
    sample("format-2.sql")
    room = start()
    room.path += "/" + room.read()["games"][0]["code"]
    board = room.read("?private=true")
    assert (board["lesson"], board["currency"], board["round"]) == ("Monday", "€", 2)
    assert (board["status"], round(board["seconds"]), board["roll"][0]["name"]) == ("paused", 300, "Ann Lee")
    assert room.sheet("/csv?round=1") == list(
        csv.DictReader((HERE / "format-2.csv").read_text("utf-8").splitlines())
    )


def test_a_database_of_format_3_opens(sample, start, clock):
    sample("format-3.sql")
    room, clock.seconds = start(), 1798761539
    room.path += "/" + room.read()["games"][0]["code"]
    (listed,) = room.sheet("/links")
    assert (listed["name"], listed["student_number"], listed["email"]) == ("Bo Diaz", "007", "bo@example.edu")
    assert room.read("/player", listed["link"][-32:])["round"] == 1
    clock.seconds += 1
    assert [each["protected"] for each in room.read("/debrief", listed["link"][-32:])["yours"]] == [
        [70],
        [40],
    ]


def layout(path):
    with closing(sqlite3.connect(path)) as db:
        tables = [name for (name,) in db.execute("SELECT name FROM sqlite_master ORDER BY name")]
        return {table: db.execute(f"PRAGMA table_info({table})").fetchall() for table in tables}


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_upgraded_database_is_laid_out_as_a_new_one(sample, tmp_path, version):
    for path in (sample(f"format-{version}.sql"), tmp_path / "new.db"):
        Database(path).close()
    assert layout(tmp_path / "class.db") == layout(tmp_path / "new.db")


def test_an_upgrade_that_fails_changes_nothing(sample, monkeypatch):
    before = (path := sample("format-1.sql")).read_bytes()
    monkeypatch.setitem(schema.UPGRADES, 1, schema.UPGRADES[1] + "SELECT * FROM nowhere;")
    with pytest.raises(ca.InputError, match="nowhere"):
        Database(path)
    assert path.read_bytes() == before


def moves_in_a_copy(path, code):
    shutil.copy(path, copy := path.with_name("copy.db"))
    with closing(Database(copy)) as kept:
        lesson = kept.load(code)
    return lesson.rounds[0].playthrough(lesson.present[0]).moves


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")
def test_moves_outlive_a_kill_and_a_stop_leaves_them_in_the_one_file(serve, connect, tmp_path):
    server = serve()
    with httpx2.Client(base_url=server.url, trust_env=False) as http:
        room = connect(http, server.secret).open()
        room.move(0)
        acknowledged = room.move(1).json()
        server.process.kill()
        server.process.wait()
        server = serve(server.port)
        assert room.move(1).json() == acknowledged
        assert room.move(1, 51).status_code == room.move(3).status_code == 409
        assert room.move(2).json()["move"] == 3
    # The server passes a hang-up on to itself as SIGTERM, so this tries both.
    ignored = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    server.process.send_signal(signal.SIGTERM if ignored else signal.SIGHUP)
    assert server.process.wait() == 0
    assert [path.name for path in tmp_path.iterdir()] == ["capalloc-class.db"]
    assert moves_in_a_copy(tmp_path / "capalloc-class.db", room.code) == [50, 50, 50]


def test_the_one_file_is_kept_up_to_date_while_the_server_runs(start, tmp_path, monkeypatch):
    monkeypatch.setattr("capalloc_env._classroom.server.app._FLUSH_SECONDS", 0.01)
    room = start().open()
    room.play([7])
    room.http.portal.call(asyncio.sleep, 0.02)  # On the server's own loop, where the flush is due first.
    assert moves_in_a_copy(tmp_path / "class.db", room.code) == [7]
