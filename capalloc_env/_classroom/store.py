"""The database. Each write is committed before it returns, so an acknowledged move outlives a crash."""

import json
import secrets
import sqlite3
from pathlib import Path
from typing import Any

from .._files.problem_file import problem_from_mapping
from .._model.checks import InputError
from .game import Game, Player, Status

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"CapA")
_TABLES = """
CREATE TABLE teacher (secret TEXT NOT NULL);
CREATE TABLE games (
    code TEXT PRIMARY KEY, request TEXT NOT NULL UNIQUE, title TEXT NOT NULL, problem TEXT NOT NULL,
    mode TEXT NOT NULL, demand TEXT NOT NULL, history TEXT NOT NULL, solo INTEGER NOT NULL,
    status TEXT NOT NULL, joining INTEGER NOT NULL DEFAULT 1,
    created TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ'))
);
CREATE TABLE players (
    id INTEGER PRIMARY KEY, game TEXT NOT NULL REFERENCES games ON DELETE CASCADE, key TEXT NOT NULL,
    nickname TEXT NOT NULL, removed INTEGER NOT NULL DEFAULT 0, UNIQUE (game, key)
);
CREATE TABLE moves (
    player INTEGER NOT NULL REFERENCES players ON DELETE CASCADE, number INTEGER NOT NULL,
    protected INTEGER NOT NULL, PRIMARY KEY (player, number)
) WITHOUT ROWID;
"""


class Store:
    def __init__(self, path: Path) -> None:
        try:
            # It holds the secret and the future demand. Touching an existing file would drop its lock.
            if not path.exists():
                path.touch(mode=0o600)
            self._db = sqlite3.connect(path, timeout=0, isolation_level=None, check_same_thread=False)
        except (OSError, sqlite3.Error) as error:
            raise InputError(f"cannot open the database {path}: {error}. Choose another with --db") from None
        try:
            self.secret = self._prepare()
        except (InputError, sqlite3.Error) as error:
            self.close()
            busy = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY
            cause = "another program has it open, perhaps another `capalloc class`" if busy else error
            raise InputError(f"cannot use the database {path}: {cause}. Choose another with --db") from None

    def _prepare(self) -> str:
        self._db.row_factory = sqlite3.Row
        # Games are held in memory too, so a second server on the same file must be kept out.
        self._db.execute("PRAGMA locking_mode = EXCLUSIVE")
        owner, version = self._value("PRAGMA application_id"), self._value("PRAGMA user_version")
        if not (owner or version or self._value("SELECT count(*) FROM sqlite_master")):
            self._db.executescript(
                f"BEGIN; {_TABLES} INSERT INTO teacher VALUES ('{secrets.token_hex(16)}');"
                f"PRAGMA application_id = {_APPLICATION_ID}; PRAGMA user_version = {FORMAT_VERSION}; COMMIT"
            )
        elif owner != _APPLICATION_ID:
            raise InputError("it belongs to another program")
        elif version != FORMAT_VERSION:
            raise InputError(f"it has format {version}, not {FORMAT_VERSION}; upgrade capalloc-env")
        if self._value("PRAGMA quick_check") != "ok":
            raise InputError("it is damaged")
        self._db.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON;"
            "BEGIN EXCLUSIVE; COMMIT"
        )
        return str(self._value("SELECT secret FROM teacher"))

    def close(self) -> None:
        self._db.close()

    def load(self, code: str) -> Game | None:
        row = self._db.execute("SELECT * FROM games WHERE code = ?", [code]).fetchone()
        if row is None:
            return None
        problem, demand, history = (json.loads(row[column]) for column in ("problem", "demand", "history"))
        game = Game(
            code, row["title"], problem_from_mapping(problem), row["mode"], demand, history,
            solo=bool(row["solo"]), status=row["status"], joining=bool(row["joining"]),
        )  # fmt: skip
        for entry in self._db.execute("SELECT * FROM players WHERE game = ? ORDER BY id", [code]).fetchall():
            player = Player(entry["id"], entry["nickname"], game.new_journey(), bool(entry["removed"]))
            moves = "SELECT protected FROM moves WHERE player = ? ORDER BY number"
            for (points,) in self._db.execute(moves, [player.id]):
                player.journey.protect(points)
            game.players[entry["key"]] = player
        return game

    def class_games(self) -> list[dict[str, Any]]:
        """Newest first."""
        query = "SELECT code, title, status, created FROM games WHERE NOT solo ORDER BY rowid DESC"
        return [dict(row) for row in self._db.execute(query)]

    def solo_games(self) -> list[str]:
        """Their codes, from the most worth keeping to the least: those under way, and the newest, first."""
        query = """SELECT code FROM games WHERE solo ORDER BY status = 'ended', NOT EXISTS
            (SELECT 1 FROM players JOIN moves ON player = id WHERE game = code), rowid DESC"""
        return [code for (code,) in self._db.execute(query)]

    def code_of_request(self, request: str) -> str | None:
        code: str | None = self._value("SELECT code FROM games WHERE request = ?", request)
        return code

    def add_game(self, game: Game, request: str) -> None:
        problem, demand, history = map(json.dumps, (game.problem.to_dict(), game.demand, game.history))
        self._db.execute(
            "INSERT INTO games (code, request, title, problem, mode, demand, history, solo, status) "
            "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [game.code, request, game.title, problem, game.mode, demand, history, game.solo, game.status],
        )

    def update_game(self, code: str, status: Status, joining: bool) -> None:
        self._db.execute("UPDATE games SET status = ?, joining = ? WHERE code = ?", [status, joining, code])

    def delete_game(self, code: str) -> None:
        self._db.execute("DELETE FROM games WHERE code = ?", [code])

    def add_player(self, code: str, key: str, nickname: str) -> int:
        self._db.execute("INSERT INTO players (game, key, nickname) VALUES (?, ?, ?)", [code, key, nickname])
        return int(self._value("SELECT last_insert_rowid()"))

    def remove_player(self, player: Player) -> None:
        self._db.execute("UPDATE players SET removed = 1 WHERE id = ?", [player.id])

    def add_move(self, player: Player, number: int, points: int) -> None:
        self._db.execute("INSERT INTO moves VALUES (?, ?, ?)", [player.id, number, points])

    def _value(self, query: str, *parameters: Any) -> Any:
        row = self._db.execute(query, parameters).fetchone()
        return row[0] if row else None
