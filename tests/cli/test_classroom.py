import socket
import sqlite3
from contextlib import closing

import pytest

from capalloc_env._classroom import network
from capalloc_env._classroom.store import Store


def test_a_busy_port(capalloc):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "is in use" in capalloc("class", "--port", taken.getsockname()[1]).err


@pytest.mark.parametrize(("pragma", "cause"), [("user_version", "upgrade"), ("application_id", "belongs to")])
def test_a_newer_or_foreign_database_is_left_alone(capalloc, tmp_path, pragma, cause):
    Store(path := tmp_path / "a.db").close()
    with closing(sqlite3.connect(path)) as db:
        db.execute(f"PRAGMA {pragma} = 7")
    before, outcome = path.read_bytes(), capalloc("class", "--port", 0, "--db", path)
    assert (outcome.code, path.read_bytes()) == (2, before)
    assert cause in outcome.err


def test_a_database_in_use(capalloc, tmp_path):
    with closing(Store(tmp_path / "a.db")):
        assert "has it open" in capalloc("class", "--port", 0, "--db", "a.db").err


def test_without_the_extra(capalloc, monkeypatch):
    monkeypatch.setattr("capalloc_env._cli.classroom.find_spec", lambda _: None)
    assert "capalloc-env[classroom]" in capalloc("class").err


def test_the_room_is_given_the_network_address(monkeypatch):
    monkeypatch.setattr(network, "own_addresses", lambda: ["127.0.0.1", "192.168.1.7"])
    assert network.site_of("0.0.0.0", 80) == network.Site(
        "http://192.168.1.7:80", "http://127.0.0.1:80", False
    )
