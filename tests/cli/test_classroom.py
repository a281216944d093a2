import socket
import sqlite3
from contextlib import closing

import pytest

import capalloc_env as ca
from capalloc_env._classroom.records.database import Database
from capalloc_env._classroom.server import network
from capalloc_env._classroom.server.catalogue import Catalogue


def test_a_busy_port(capalloc):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "is in use" in capalloc("class", "--port", taken.getsockname()[1]).err


@pytest.mark.parametrize(("pragma", "cause"), [("user_version", "upgrade"), ("application_id", "belongs to")])
def test_a_newer_or_foreign_database_is_left_alone(capalloc, tmp_path, pragma, cause):
    Database(path := tmp_path / "a.db").close()
    with closing(sqlite3.connect(path)) as db:
        db.execute(f"PRAGMA {pragma} = 7")
    before, outcome = path.read_bytes(), capalloc("class", "--port", 0, "--db", path)
    assert (outcome.code, path.read_bytes()) == (2, before)
    assert cause in outcome.err


def test_a_database_in_use(capalloc, tmp_path):
    with closing(Database(tmp_path / "a.db")):
        assert "has it open" in capalloc("class", "--port", 0, "--db", "a.db").err


def test_without_the_extra(capalloc, monkeypatch):
    monkeypatch.setattr("capalloc_env._cli.classroom.find_spec", lambda _: None)
    assert "pip install fastapi segno uvicorn" in capalloc("class").err


def test_the_room_is_given_the_network_address(monkeypatch):
    monkeypatch.setattr(network, "own_addresses", lambda: ["127.0.0.1", "192.168.1.7"])
    assert network.site_of("0.0.0.0", 80) == network.Site(
        "http://192.168.1.7:80", "http://127.0.0.1:80", False
    )


def test_a_stated_address_goes_in_the_join_link(capalloc):
    site = network.site_of("127.0.0.1", 80, "https://flight.example/")
    assert (site.invitation("BCDFG")["link"], site.local) == ("https://flight.example/?game=BCDFG", False)
    assert "none of the game's own" in capalloc("class", "--port", 0, "--url", "https://a.edu/teacher").err
    assert "--url must look like" in capalloc("class", "--port", 0, "--url", "flight.example").err


def test_a_problem_file_is_offered_to_the_teacher_alone(capalloc):
    problem = ca.Problem(5, [2, 1], [[1], [9]])
    ca.save_problem(problem, "mine.toml")
    menu = Catalogue(["mine.toml"])
    assert menu.problem("mine.toml", teacher=True) == problem
    assert problem not in menu.problems(teacher=False).values()
    ca.save_problem(ca.Problem(5, [2], [[1]]), "lone.toml")
    assert "lone.toml: a game needs 2 to" in capalloc("class", "--problem", "lone.toml").err


def test_a_problem_sold_request_by_request_is_refused_with_the_reason(capalloc):
    assert (
        "sold request by request, which takes 30 decisions" in capalloc("class", "--problem", "lee-hersh").err
    )


def test_the_welcome_says_which_database_it_opened(capalloc, monkeypatch, tmp_path):
    monkeypatch.setattr("uvicorn.Server.run", lambda *_: None)
    path = tmp_path.resolve() / "capalloc-class.db"
    assert f"Started a new, empty database: {path}" in capalloc("class", "--port", 0).out
    assert f"Opened {path}, with 0 lessons" in capalloc("class", "--port", 0).out
