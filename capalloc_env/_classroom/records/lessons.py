"""Making lessons and running their rounds.

Only the server's event loop calls these methods, so no two of them overlap.
"""

import secrets
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._markets import market_of
from ..._model.checks import whole
from ..._model.problem import Problem
from ..game import limits
from ..game.lesson import Clock, Lesson, Round, RoundPlan, Status, Student, check_deadline
from ..game.limits import RefusedError
from ..game.playthrough import checked_points
from .codes import digest, new_code
from .database import Database
from .enrolment import Enrolment

PAST_FLIGHTS = 20
_CODE_LENGTH = 5
_NOT_RUNNING = {"waiting": "the game has not started", "paused": "the game is paused"}


class Lessons:
    """`local` says that no other computer can connect."""

    def __init__(self, database: Database, local: bool = True) -> None:
        self.database, self.enrolment, self._local = database, Enrolment(database), local
        self._loaded: dict[str, Lesson] = {}

    def is_teacher(self, key: str) -> bool:
        return secrets.compare_digest(digest(key), digest(self.database.secret))

    def lesson(self, code: str) -> Lesson:
        """A round whose time is up is paused. Only the teacher ends it, because that cannot be undone."""
        code = code.upper()
        lesson = self._loaded.get(code) or self.database.load(code)
        if lesson is None:
            raise RefusedError(404, "no game has that code")
        if lesson.deadline and lesson.due and not lesson.over:
            self.database.set_deadline(lesson, lesson.deadline, "ended")
        round_ = lesson.rounds[lesson.current]
        if round_.status == "running" and round_.clock.seconds_left == 0:
            self.database.set_clock(lesson, round_, round_.clock.set("paused"))
        return self._loaded.setdefault(code, lesson)

    def listing(self) -> list[dict[str, Any]]:
        """As `Database.class_lessons`, once the homework that is due has ended."""
        for row in self.database.class_lessons():
            if row["deadline"] and row["deadline"] <= time.time() and not row["ended"]:
                self.lesson(row["code"])
        return self.database.class_lessons()

    def student(self, lesson: Lesson, key: str) -> Student:
        student = self.enrolment.student(lesson, key)
        if lesson.solo:
            self.refuse_spoiler(key, lesson.rounds[0].plan.problem)
        return student

    @property
    def solo_open(self) -> bool:
        """A solo game's debrief shows the optimum, which a class could read before it plays."""
        return self._local or self.database.solo_allowed

    def fares_in_class(self) -> list[list[float]]:
        """Solo play at these fares would give away the forecast and the optimum of an unfinished round."""
        codes = [row["code"] for row in self.database.class_lessons() if row["ended"] < row["rounds"]]
        rounds = [round_ for code in codes for round_ in self.lesson(code).rounds]
        return [r.plan.problem.fares for r in rounds if r.status != "ended" and not r.plan.practice]

    def refuse_spoiler(self, key: str, problem: Problem) -> None:
        if not (self.solo_open or self.is_teacher(key)):
            raise RefusedError(423, "playing alone is off on this server; the teacher can turn it on")
        if problem.fares in self.fares_in_class():
            raise RefusedError(423, "a class is playing this flight; it opens again when their game ends")

    def create(self, request: str, plans: Sequence[RoundPlan], draft: Lesson) -> Lesson:
        """Gives the `draft` its code and its rounds. The same `request` again gives the same lesson."""
        draft.rounds = [_new_round(draft, position, plan) for position, plan in enumerate(plans)]
        if made := self.database.code_of_request(digest(request)):
            return self.lesson(made)
        if draft.deadline is not None:
            check_deadline(draft.deadline)
        if draft.solo:
            for code in self.database.solo_lessons()[limits.MAX_SOLO_GAMES - 1 :]:
                self.delete(code)
        elif len(self.database.class_lessons()) >= limits.MAX_LESSONS:
            raise RefusedError(409, f"the limit is {limits.MAX_LESSONS} lessons; delete an old one first")
        while self.database.load(code := new_code(_CODE_LENGTH)):
            pass
        self.database.add_lesson(replace(draft, code=code), digest(request))
        return self.lesson(code)

    def add_round(self, lesson: Lesson, position: int, plan: RoundPlan) -> None:
        """Sending it again changes nothing."""
        if 0 <= position < len(lesson.rounds) and lesson.rounds[position].plan == plan:
            return
        if lesson.solo or position != len(lesson.rounds):
            raise RefusedError(409, "that is not the place of this lesson's next round")
        if lesson.due:
            raise RefusedError(409, "the deadline has passed")
        round_ = _new_round(lesson, position, plan)
        self.database.add_round(lesson.code, round_)
        lesson.rounds.append(round_)

    def delete(self, code: str) -> None:
        self.database.delete_lesson(code)
        self._loaded.pop(code, None)

    def go_to(self, lesson: Lesson, round_: Round) -> None:
        """Put another round on the screens. Leaving the practice ends it."""
        old = lesson.rounds[lesson.current]
        if old is not round_ and not lesson.homework and old.status in ("running", "paused"):
            if not old.plan.practice:
                raise RefusedError(409, "end this round before going to another")
            self.set_clock(lesson, old, "ended")
        self.database.update_lesson(lesson, current=round_.position)

    def set_clock(self, lesson: Lesson, round_: Round, status: Status, seconds: float | None = None) -> None:
        if status == round_.status and seconds is None:
            return
        if round_.status == "ended":
            raise RefusedError(409, "the round has ended, and its answers have been shown")
        if lesson.homework and status == "ended":
            self.database.set_deadline(lesson, time.time(), "ended")
        elif lesson.homework:
            raise RefusedError(409, "homework has no timer and no pause; change its deadline")
        elif round_.position != lesson.current:
            raise RefusedError(409, "the class is in another round")
        else:
            self.database.set_clock(lesson, round_, round_.clock.set(status, seconds))

    def set_deadline(self, lesson: Lesson, deadline: float) -> None:
        """Homework that has ended opens again, as long as no student can have read the answers."""
        if not lesson.homework:
            raise RefusedError(409, "only homework has a deadline; copy the lesson to give it one")
        if lesson.answers_seen:
            raise RefusedError(
                409, "students have opened the answers since the deadline. For latecomers, copy the homework"
            )
        check_deadline(deadline)
        self.database.set_deadline(lesson, deadline, "running")

    def move(self, lesson: Lesson, round_: Round, student: Student, number: int, amount: float) -> None:
        """Make the student's decision `number`, counted from 0. Sending it again changes nothing."""
        play, points = round_.playthrough(student), checked_points(round_.cabin, amount, "protect")
        if number < len(play.moves):
            if play.moves[number] != points:
                raise RefusedError(409, "that decision has been made already")
            return
        if round_.status != "running":
            raise RefusedError(409, _NOT_RUNNING.get(round_.status, "the game has ended"))
        if number > len(play.moves) or play.finished or round_ is not lesson.round_for(student):
            raise RefusedError(409, "that is not your next decision")
        self.database.add_move(student, round_, number, points)


def _new_round(lesson: Lesson, position: int, plan: RoundPlan) -> Round:
    whole(position + 1, "the number of rounds, with the practice,", 1, limits.MAX_ROUNDS)
    flights = whole(plan.flights, "the number of flights", 1, limits.most_flights(plan.problem))
    # Seeded by the operating system: there is no seed to keep, or to guess.
    drawn = market_of(plan.problem).draw(np.random.default_rng(), flights + PAST_FLIGHTS).tolist()
    at_own_pace = lesson.solo or lesson.homework
    clock = Clock("running") if at_own_pace else Clock(seconds=plan.minutes and 60 * plan.minutes)
    return Round(position, plan, drawn[:flights], drawn[flights:], clock)
