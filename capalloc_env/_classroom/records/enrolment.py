"""Who is in a lesson: joining, removal, and carrying on in another browser."""

from ..game import limits
from ..game.lesson import Lesson, Student
from ..game.limits import RefusedError
from . import names
from .codes import digest, new_code
from .database import Database

_TICKET_LENGTH = 8


class Enrolment:
    def __init__(self, database: Database) -> None:
        self._database = database

    def student(self, lesson: Lesson, key: str) -> Student:
        student = lesson.students.get(digest(key))
        if student is None:
            raise RefusedError(401, "you have not joined this game")
        if student.removed:
            raise RefusedError(403, "the teacher has removed you from this game")
        return student

    def join(self, lesson: Lesson, key: str, typed: str, name: str | None = None) -> None:
        """A key that has joined already keeps its student, and may change the name for the grade sheet."""
        if digest(key) not in lesson.students:
            nickname = names.clean(typed)
            _refuse_newcomer(lesson, nickname)
            self._database.add_student(lesson, digest(key), nickname, name or "")
        elif name is not None:
            self._database.update_student(self.student(lesson, key), name=name)

    def set_removed(self, lesson: Lesson, number: int, removed: bool) -> None:
        student = _numbered(lesson, number)
        if student.removed and not removed:
            _refuse_if_full(lesson)
        self._database.update_student(student, removed=removed)

    def issue_ticket(self, lesson: Lesson, number: int) -> str:
        """A code with which one browser can become this student. It replaces any earlier one."""
        ticket = new_code(_TICKET_LENGTH)
        self._database.update_student(_numbered(lesson, number), ticket=digest(ticket))
        return ticket

    def reconnect(self, lesson: Lesson, key: str, typed: str) -> None:
        ticket = "".join(filter(str.isalnum, typed)).upper()
        # Once used, a ticket is bound to its browser, for which a retry still works.
        unused, used = digest(ticket), digest(f"{key} {ticket}")
        student = next((s for s in lesson.students.values() if s.ticket in (unused, used)), None)
        if student is None:
            raise RefusedError(409, "that reconnect code is wrong or has been used; ask the teacher for one")
        self._database.hand_over(lesson, student, digest(key), used)


def _numbered(lesson: Lesson, number: int) -> Student:
    student = next((student for student in lesson.students.values() if student.id == number), None)
    if student is None:
        raise RefusedError(404, "the game has no such player")
    return student


def _refuse_if_full(lesson: Lesson) -> None:
    if len(lesson.present) >= limits.MAX_PLAYERS:
        raise RefusedError(409, f"the game is full; the limit is {limits.MAX_PLAYERS} players")


def _refuse_newcomer(lesson: Lesson, nickname: str) -> None:
    if lesson.over:
        raise RefusedError(409, "the game has ended")
    if not lesson.joining or (lesson.solo and lesson.students):
        raise RefusedError(409, "the game is closed to new players")
    _refuse_if_full(lesson)
    if names.outline(nickname) in (names.outline(s.nickname) for s in lesson.students.values()):
        raise RefusedError(
            409,
            "that nickname, or one very like it, is taken. If it is yours, ask the teacher to reconnect you",
        )
