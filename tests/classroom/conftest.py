import csv
import re
import subprocess
import sys
from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient

from capalloc_env._classroom.game import lesson
from capalloc_env._classroom.records import database, lessons
from capalloc_env._classroom.server import app, catalogue, network

ANN = "a" * 32


class Room:
    """Calls the routes with any key. Once a lesson is open, paths are that lesson's."""

    def __init__(self, http, secret, games=None):
        self.http, self.secret, self.lessons, self.path = http, secret, games, "/api/games"

    def __call__(self, key, method, path="", **body):
        headers = {"Authorization": f"Bearer {key}"}
        return self.http.request(method, self.path + path, headers=headers, json=body or None)

    @property
    def lobby(self):
        return Room(self.http, self.secret, self.lessons)

    def open(self, **options):
        """Ann joins a new lesson, and its first round starts."""
        options = ({} if "rounds" in options else {"flights": 3}) | options
        self.code = self(self.secret, "POST", request="1", **options).json()["code"]
        self.path += f"/{self.code}"
        self(ANN, "PUT", "/player", nickname="=Ann")
        self.change(status="running")
        return self

    def draws(self, position=0):
        return self.lessons.lesson(self.code).rounds[position].draws

    def change(self, **body):
        return self(self.secret, "PATCH", **body)

    def move(self, number, protect=50, key=ANN, **more):
        return self(key, "POST", "/moves", number=number, protect=protect, **more)

    def play(self, levels, key=ANN):
        for number, level in enumerate(levels):
            assert self.move(number, level, key).status_code == 200

    def read(self, path="", key=None):
        return self(key or self.secret, "GET", path).json()

    def sheet(self, path):
        return list(csv.DictReader(self(self.secret, "GET", path).content.decode("utf-8-sig").splitlines()))

    def send_list(self, text, query=""):
        headers = {"Authorization": f"Bearer {self.secret}"}
        return self.http.put(f"{self.path}/class-list{query}", headers=headers, content=text.encode())

    def enrol(self, text):
        """The key of everyone on the list, by name."""
        assert self.send_list(text).status_code == 200
        return {row["name"]: row["link"][-32:] for row in self.sheet("/links")}


@pytest.fixture
def clock(monkeypatch):
    now = SimpleNamespace(time=lambda: now.seconds, seconds=1000)
    for module in (lesson, lessons):
        monkeypatch.setattr(module, "time", now)
    return now


@pytest.fixture
def connect():
    return Room


@pytest.fixture
def start(tmp_path):
    """Starts the application in this process. A second start stops the first, and takes its database."""
    with ExitStack() as running:

        def restart(host="127.0.0.1", **menu):
            running.close()
            kept = running.enter_context(closing(database.Database(tmp_path / "class.db")))
            site = network.Site(f"http://{host}", f"http://{host}", local=host == "127.0.0.1")
            games = lessons.Lessons(kept, site.local)
            application = app.make_app(games, catalogue.Catalogue(**menu), site)
            return Room(running.enter_context(TestClient(application)), kept.secret, games)

        yield restart


@pytest.fixture
def room(start):
    return start()


@pytest.fixture
def serve(tmp_path):
    """Starts real servers on loopback, all on one database."""
    processes = []

    def launch(port=0, *options):
        command = [sys.executable, "-m", "capalloc_env", "class", "--port", str(port), *options]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True))
        link = re.search(r"(http://127\.0\.0\.1:(\d+))/teacher#(\w+)", processes[-1].stdout.readline())
        return SimpleNamespace(process=processes[-1], url=link[1], port=int(link[2]), secret=link[3])

    yield launch
    for process in processes:
        process.kill()
        process.communicate()
