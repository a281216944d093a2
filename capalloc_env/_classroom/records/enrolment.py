"""Who is in a lesson: the class list, joining, removal, and carrying on in another browser."""

import random

from ..game import limits
from ..game.lesson import Lesson, Student
from ..game.limits import RefusedError
from . import names
from .class_list import Entry
from .codes import digest, new_code, new_key
from .database import Database

_TICKET_LENGTH = 8
_LISTED = "this class has a list, so you need your personal link. Ask the teacher for it"


class Enrolment:
    def __init__(self, database: Database) -> None:
        self._database = database

    def student(self, lesson: Lesson, key: str) -> Student:
        student = lesson.students.get(digest(key))
        if student is None:
            raise RefusedError(*((403, _LISTED) if lesson.listed else (401, "you have not joined this game")))
        if student.removed:
            raise RefusedError(403, "the teacher has removed you from this game")
        return student

    def join(self, lesson: Lesson, key: str, typed: str, name: str | None = None) -> None:
        """A key that has joined already keeps its student, and may change the name for the grade sheet."""
        if digest(key) not in lesson.students:
            nickname = names.clean(typed)
            _refuse_newcomer(lesson, nickname)
            self._database.add_students(lesson, {digest(key): {"nickname": nickname, "name": name or ""}})
        elif name is not None:
            if (student := self.student(lesson, key)).link_key:
                raise RefusedError(409, "your name is the one on the class list")
            self._database.update_student(student, name=name)

    def add_list(self, lesson: Lesson, newcomers: list[Entry]) -> None:
        """They are those that `not_yet_listed` gave. Nicknames give no hint of the list's order."""
        taken = _taken(lesson)
        pilots = (f"Pilot {number}" for number in range(100, 1000 + len(taken)))
        nicknames = random.SystemRandom().sample(
            [each for each in pilots if names.outline(each) not in taken], len(newcomers)
        )
        rows = [
            entry._asdict() | {"nickname": nickname, "link_key": new_key()}
            for entry, nickname in zip(newcomers, nicknames, strict=True)
        ]
        self._database.add_students(lesson, {digest(row["link_key"]): row for row in rows})

    def link_key(self, lesson: Lesson, number: int, replace: bool) -> str:
        """Replacing it signs out every device that has the old one."""
        if not (key := (student := _numbered(lesson, number)).link_key):
            raise RefusedError(409, "that student is not on the class list, and has no personal link")
        if replace:
            self._database.hand_over(lesson, student, digest(key := new_key()), link_key=key)
        return key

    def set_removed(self, lesson: Lesson, number: int, removed: bool) -> None:
        student = _numbered(lesson, number)
        if student.removed and not removed:
            _refuse_if_full(lesson, 1)
        self._database.update_student(student, removed=removed)

    def issue_ticket(self, lesson: Lesson, number: int) -> str:
        """A code with which one browser can become this student. It replaces any earlier one."""
        if (student := _numbered(lesson, number)).link_key:
            raise RefusedError(409, "that student has a personal link, which works in any browser")
        ticket = new_code(_TICKET_LENGTH)
        self._database.update_student(student, ticket=digest(ticket))
        return ticket

    def reconnect(self, lesson: Lesson, key: str, typed: str) -> None:
        ticket = "".join(filter(str.isalnum, typed)).upper()
        # Once used, a ticket is bound to its browser, for which a retry still works.
        unused, used = digest(ticket), digest(f"{key} {ticket}")
        student = next((s for s in lesson.students.values() if s.ticket in (unused, used)), None)
        if student is None:
            raise RefusedError(409, "that reconnect code is wrong or has been used; ask the teacher for one")
        if (holder := lesson.students.get(digest(key))) and holder.link_key:
            raise RefusedError(409, "a personal link cannot take another student's place")
        self._database.hand_over(lesson, student, digest(key), ticket=used)


def not_yet_listed(lesson: Lesson, entries: list[Entry]) -> list[Entry]:
    """Each listed student accounts for one entry: by number, or else by email, or else by name."""
    if lesson.over:
        raise RefusedError(409, "the game has ended")
    newcomers, listed = list(entries), [student for student in lesson.students.values() if student.link_key]
    for evidence in ("number", "email", "name"):
        for entry in newcomers.copy():
            if known := next((student for student in listed if _evidence(student, entry) == evidence), None):
                newcomers.remove(entry)
                listed.remove(known)
    _refuse_if_full(lesson, len(newcomers))
    return newcomers


def _evidence(student: Student, entry: Entry) -> str | None:
    """The strongest sign that these are one person. A spreadsheet may have dropped a number's zeros."""
    numbers = student.student_number.lstrip("0").casefold(), entry.student_number.lstrip("0").casefold()
    emails = student.email.casefold(), entry.email.casefold()
    if all(numbers) and numbers[0] == numbers[1]:
        return "number"
    same_name = names.words_of(student.name) == names.words_of(entry.name)
    if all(emails) and emails[0] == emails[1] and (same_name or not all(numbers)):
        return "email"
    return "name" if same_name and not (all(numbers) or all(emails)) else None


def _numbered(lesson: Lesson, number: int) -> Student:
    student = next((student for student in lesson.students.values() if student.id == number), None)
    if student is None:
        raise RefusedError(404, "the game has no such player")
    return student


def _taken(lesson: Lesson) -> set[str]:
    return {names.outline(student.nickname) for student in lesson.students.values()}


def _refuse_if_full(lesson: Lesson, newcomers: int) -> None:
    if len(lesson.present) + newcomers > limits.MAX_PLAYERS:
        raise RefusedError(409, f"the game is full; the limit is {limits.MAX_PLAYERS} players")


def _refuse_newcomer(lesson: Lesson, nickname: str) -> None:
    if lesson.over:
        raise RefusedError(409, "the game has ended")
    if lesson.listed:
        raise RefusedError(403, _LISTED)
    if not lesson.joining or (lesson.solo and lesson.students):
        raise RefusedError(409, "the game is closed to new players")
    _refuse_if_full(lesson, 1)
    if names.outline(nickname) in _taken(lesson):
        raise RefusedError(
            409,
            "that nickname, or one very like it, is taken. If it is yours, ask the teacher to reconnect you",
        )
