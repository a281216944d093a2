"""A lesson: students who join once, and the rounds that they play. A round is some flights on one problem."""

import time
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from ..._markets import market_of
from ..._markets.market import Market
from ..._model.cabin import Cabin
from ..._model.checks import InputError
from ..._model.problem import Problem, cabin_of
from .limits import MAX_HOMEWORK_DAYS, RefusedError
from .optimum import Optimum
from .playthrough import Playthrough

Mode = Literal["forecast", "demand", "sales"]
Status = Literal["waiting", "running", "paused", "ended"]


class RoundPlan(NamedTuple):
    """What a teacher chooses for a round. A `practice` round has no score and no debrief."""

    title: str
    problem: Problem
    mode: Mode
    flights: int
    minutes: float | None = None
    practice: bool = False


class Clock(NamedTuple):
    """A round's status since a moment, and the seconds that its timer had left then, if it has one."""

    status: Status = "waiting"
    seconds: float | None = None
    since: float = 0

    @property
    def seconds_left(self) -> float | None:
        if self.seconds is None or self.status != "running":
            return self.seconds
        return max(self.seconds - (time.time() - self.since), 0)

    def set(self, status: Status, seconds: float | None = None) -> "Clock":
        """`seconds` sets the timer, and 0 removes it. So does going on when the time is up."""
        left = self.seconds_left if seconds is None else seconds
        spent = seconds == 0 or status == "ended" or (left == 0 and status == "running")
        return Clock(status, None if spent else left, time.time())


@dataclass(eq=False)
class Student:
    """The class sees the nickname, and only the teacher the name, number and email.

    Attributes:
        ticket: The digest of a code that lets another browser take over.
        link_key: Of a student on the class list, the key in their personal link.
    """

    id: int
    nickname: str
    name: str = ""
    ticket: str | None = None
    removed: bool = False
    student_number: str = ""
    email: str = ""
    link_key: str | None = None


@dataclass(eq=False)
class Round:
    """`draws` has the market's row for each flight, and `history` for some flights before the round."""

    position: int
    plan: RoundPlan
    draws: list[list[int]]
    history: list[list[int]]
    clock: Clock
    _playthroughs: dict[Student, Playthrough] = field(default_factory=dict)

    @property
    def status(self) -> Status:
        return self.clock.status

    @property
    def revealed(self) -> bool:
        """Whether its answers may be shown. Those of a practice are the next round's."""
        return self.status == "ended" and not self.plan.practice

    @property
    def cabin(self) -> Cabin:
        return cabin_of(self.plan.problem)

    @cached_property
    def market(self) -> Market:
        return market_of(self.plan.problem)

    @cached_property
    def optimum(self) -> Optimum:
        return Optimum(self.market)

    def new_playthrough(self) -> Playthrough:
        return Playthrough(self.market, self.draws)

    def playthrough(self, student: Student) -> Playthrough:
        return self._playthroughs.get(student) or self._playthroughs.setdefault(
            student, self.new_playthrough()
        )


@dataclass(eq=False)
class Lesson:
    """With a deadline it is homework: all its rounds run until then, and end together.

    Attributes:
        current: The position of the round on the screens. In homework, only on the teacher's.
        deadline: In seconds since 1970.
        answers_seen: Whether a student has opened a debrief of the homework.
        students: By a digest of each one's key.
    """

    code: str
    name: str
    currency: str
    solo: bool
    rounds: list[Round]
    current: int = 0
    joining: bool = True
    deadline: float | None = None
    answers_seen: bool = False
    students: dict[str, Student] = field(default_factory=dict)

    @property
    def present(self) -> list[Student]:
        """In the order of joining."""
        return sorted((s for s in self.students.values() if not s.removed), key=lambda student: student.id)

    @property
    def over(self) -> bool:
        return all(round_.status == "ended" for round_ in self.rounds if not round_.plan.practice)

    @property
    def homework(self) -> bool:
        return self.deadline is not None

    @property
    def due(self) -> bool:
        return self.deadline is not None and time.time() >= self.deadline

    @property
    def listed(self) -> bool:
        """Whether it has a class list."""
        return any(student.link_key for student in self.students.values())

    def round_for(self, student: Student, position: int | None = None) -> Round:
        """The round on a student's screen. In homework, their first unfinished one, or an earlier one."""
        if not self.homework:
            return self.rounds[self.current]
        if self.over:
            return next(round_ for round_ in self.rounds if not round_.plan.practice)
        allowed = self.rounds if position is None else self.rounds[: self.round_at(position).position + 1]
        return next((round_ for round_ in allowed if not round_.playthrough(student).finished), allowed[-1])

    def round_at(self, position: int | None) -> Round:
        """The current round, unless a position is given."""
        if position is not None and not 0 <= position < len(self.rounds):
            raise RefusedError(404, "the lesson has no such round")
        return self.rounds[self.current if position is None else position]

    def label(self, round_: Round) -> str:
        number = sum(not other.plan.practice for other in self.rounds[: round_.position + 1])
        return "Practice" if round_.plan.practice else f"Round {number}"


def check_deadline(deadline: float) -> None:
    if deadline <= time.time():
        raise InputError("that deadline has passed already; choose a later one")
    if deadline > time.time() + MAX_HOMEWORK_DAYS * 24 * 60 * 60:
        raise InputError(f"a deadline is at most {MAX_HOMEWORK_DAYS} days away")
