"""The database. A write is committed, then made in memory, so what is acknowledged outlives a crash."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from ..._files.problem_file import problem_from_mapping
from ..._model.checks import InputError
from ..game.lesson import Clock, Lesson, Round, RoundPlan, Status, Student
from .codes import new_key
from .schema import APPLICATION_ID, FORMAT_VERSION, TABLES, UPGRADES


class Database:
    """`found_format` is the format that the file had on opening, and 0 if it was new."""

    def __init__(self, path: Path) -> None:
        try:
            # It holds the secret and the future demand. Touching an existing file would drop its lock.
            if not path.exists():
                path.touch(mode=0o600)
            self._db = sqlite3.connect(path, timeout=0, isolation_level=None, check_same_thread=False)
        except (OSError, sqlite3.Error) as error:
            raise InputError(f"cannot open the database {path}: {error}. Choose another with --db") from None
        try:
            self.found_format = self._prepare()
            self.secret = str(self._value("SELECT secret FROM teacher"))
        except (InputError, sqlite3.Error) as error:
            self.close()
            busy = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY
            cause = "another program has it open, perhaps another `capalloc class`" if busy else error
            raise InputError(f"cannot use the database {path}: {cause}. Choose another with --db") from None

    def _prepare(self) -> int:
        self._db.row_factory = sqlite3.Row
        # Lessons are held in memory too, so a second server on the same file must be kept out.
        self._db.execute("PRAGMA locking_mode = EXCLUSIVE")
        owner, version = self._value("PRAGMA application_id"), self._value("PRAGMA user_version")
        if not (owner or version or self._value("SELECT count(*) FROM sqlite_master")):
            script = f"{TABLES} INSERT INTO teacher (secret) VALUES ('{new_key()}');"
        elif owner != APPLICATION_ID:
            raise InputError("it belongs to another program")
        elif not 1 <= version <= FORMAT_VERSION:
            raise InputError(f"it has format {version}, not {FORMAT_VERSION}; upgrade capalloc-env")
        else:
            script = "".join(UPGRADES[old] for old in range(version, FORMAT_VERSION))
        if self._value("PRAGMA quick_check") != "ok":
            raise InputError("it is damaged")
        if script:
            self._db.executescript(
                f"BEGIN; {script} PRAGMA application_id = {APPLICATION_ID};"
                f"PRAGMA user_version = {FORMAT_VERSION}; COMMIT"
            )
        self._db.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON;"
            "BEGIN EXCLUSIVE; COMMIT"
        )
        return int(version)

    def flush(self) -> None:
        """Move the latest writes from the `-wal` file into the database itself, so that a copy has them."""
        self._value("PRAGMA wal_checkpoint")

    def close(self) -> None:
        self._db.close()

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        self._db.execute("BEGIN")
        with self._db:
            yield

    @property
    def solo_allowed(self) -> bool:
        """Whether the teacher has opened solo play to the room."""
        return bool(self._value("SELECT solo FROM teacher"))

    def allow_solo(self, allowed: bool) -> None:
        self._db.execute("UPDATE teacher SET solo = ?", [allowed])

    def load(self, code: str) -> Lesson | None:
        row = self._db.execute("SELECT * FROM lessons WHERE code = ?", [code]).fetchone()
        if row is None:
            return None
        rounds = self._db.execute("SELECT * FROM rounds WHERE lesson = ? ORDER BY position", [code])
        lesson = Lesson(
            code, row["name"], row["currency"], bool(row["solo"]), list(map(_round, rounds)),
            current=row["current"], joining=bool(row["joining"]),
            deadline=row["deadline"], answers_seen=bool(row["answers_seen"]),
        )  # fmt: skip
        for entry in self._db.execute("SELECT * FROM students WHERE lesson = ?", [code]).fetchall():
            student = lesson.students[entry["key"]] = _student(entry)
            moves = "SELECT round, protected FROM decisions WHERE student = ? ORDER BY round, number"
            for position, points in self._db.execute(moves, [student.id]):
                lesson.rounds[position].playthrough(student).protect(points)
        return lesson

    def class_lessons(self) -> list[dict[str, Any]]:
        """Newest first. `status` is the current round's, and a lesson with no name takes that round's."""
        query = """SELECT code, coalesce(nullif(name, ''), title) AS title, status, created, deadline,
            (SELECT sum(NOT practice) FROM rounds WHERE lesson = code) AS rounds,
            (SELECT sum(NOT practice AND status = 'ended') FROM rounds WHERE lesson = code) AS ended
            FROM lessons JOIN rounds ON lesson = code AND position = current
            WHERE NOT solo ORDER BY lessons.rowid DESC"""
        return [dict(row) for row in self._db.execute(query)]

    def solo_lessons(self) -> list[str]:
        """Their codes, from the most worth keeping to the least: those under way, and the newest, first."""
        query = """SELECT code FROM lessons JOIN rounds ON lesson = code WHERE solo ORDER BY status = 'ended',
            NOT EXISTS (SELECT 1 FROM students JOIN decisions ON student = id WHERE students.lesson = code),
            lessons.rowid DESC"""
        return [code for (code,) in self._db.execute(query)]

    def code_of_request(self, request: str) -> str | None:
        code: str | None = self._value("SELECT code FROM lessons WHERE request = ?", request)
        return code

    def add_lesson(self, lesson: Lesson, request: str) -> None:
        with self._transaction():
            self._db.execute(
                "INSERT INTO lessons (code, request, name, currency, solo, deadline) VALUES (?,?,?,?,?,?)",
                [lesson.code, request, lesson.name, lesson.currency, lesson.solo, lesson.deadline],
            )
            for round_ in lesson.rounds:
                self.add_round(lesson.code, round_)

    def update_lesson(self, lesson: Lesson, **changes: Any) -> None:
        """Here and for students, the keywords are both columns and attributes."""
        self._update("lessons", "code", lesson.code, changes)
        vars(lesson).update(changes)

    def delete_lesson(self, code: str) -> None:
        self._db.execute("DELETE FROM lessons WHERE code = ?", [code])

    def add_round(self, code: str, round_: Round) -> None:
        title, problem, mode, _, minutes, practice = round_.plan
        layout, draws, history = map(json.dumps, (problem.to_dict(), round_.draws, round_.history))
        self._db.execute(
            "INSERT INTO rounds VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [code, round_.position, title, layout, mode, minutes, practice, draws, history, *round_.clock],
        )

    def set_clock(self, lesson: Lesson, round_: Round, clock: Clock) -> None:
        self._db.execute(
            "UPDATE rounds SET status = ?, seconds = ?, since = ? WHERE lesson = ? AND position = ?",
            [*clock, lesson.code, round_.position],
        )
        round_.clock = clock

    def set_deadline(self, lesson: Lesson, deadline: float, status: Status) -> None:
        """Every round takes this status."""
        with self._transaction():
            self._update("lessons", "code", lesson.code, {"deadline": deadline})
            self._update("rounds", "lesson", lesson.code, {"status": status})
        lesson.deadline = deadline
        for round_ in lesson.rounds:
            round_.clock = Clock(status)

    def add_students(self, lesson: Lesson, newcomers: dict[str, dict[str, str]]) -> None:
        """All or none. Each key has its student's attributes."""
        added = {}
        with self._transaction():
            for key, attributes in newcomers.items():
                row = {"lesson": lesson.code, "key": key} | attributes
                query = f"INSERT INTO students ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})"
                self._db.execute(query, [*row.values()])
                newest = self._db.execute("SELECT * FROM students WHERE id = last_insert_rowid()")
                added[key] = _student(newest.fetchone())
        lesson.students |= added

    def update_student(self, student: Student, **changes: Any) -> None:
        self._update("students", "id", student.id, changes)
        vars(student).update(changes)

    def hand_over(self, lesson: Lesson, student: Student, key: str, **changes: str) -> None:
        """Make `key` the student's. Whoever else had it stays in the lesson, with a key that fits nobody."""
        keys = {other: held for held, other in lesson.students.items()}
        with self._transaction():
            if other := lesson.students.get(key):
                keys[other] = new_key()
                self._update("students", "id", other.id, {"key": keys[other]})
            self._update("students", "id", student.id, {"key": key} | changes)
        keys[student] = key
        vars(student).update(changes)
        lesson.students = {held: other for other, held in keys.items()}

    def add_move(self, student: Student, round_: Round, number: int, points: int) -> None:
        self._db.execute(
            "INSERT INTO decisions VALUES (?, ?, ?, ?)", [student.id, round_.position, number, points]
        )
        round_.playthrough(student).protect(points)

    def _update(self, table: str, column: str, value: Any, changes: dict[str, Any]) -> None:
        settings = ", ".join(f"{name} = ?" for name in changes)
        self._db.execute(f"UPDATE {table} SET {settings} WHERE {column} = ?", [*changes.values(), value])

    def _value(self, query: str, *parameters: Any) -> Any:
        row = self._db.execute(query, parameters).fetchone()
        return row[0] if row else None


def _student(row: sqlite3.Row) -> Student:
    student = Student(*(row[field.name] for field in fields(Student)))
    return replace(student, removed=bool(student.removed))


def _round(row: sqlite3.Row) -> Round:
    layout, draws, history = (json.loads(row[column]) for column in ("problem", "luck", "history"))
    plan = RoundPlan(
        row["title"],
        problem_from_mapping(layout),
        row["mode"],
        len(draws),
        row["minutes"],
        bool(row["practice"]),
    )
    return Round(row["position"], plan, draws, history, Clock(row["status"], row["seconds"], row["since"]))
