"""The routes that the pages call. Each is `async` and changes a lesson without awaiting, so none overlap.

A route calls a lesson a game, and acts on its current round unless it is given another's position.
"""

import asyncio
import re
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import JSONResponse

from ..game.lesson import Lesson, Round, RoundPlan, Student
from ..game.limits import RefusedError
from ..records.class_list import read_class_list
from ..records.enrolment import not_yet_listed
from ..records.lessons import Lessons
from ..views.board import board, private_board
from ..views.debrief import Debrief
from ..views.explanation import what_if
from ..views.flight import summary
from ..views.grade_sheet import grade_sheet
from ..views.move_sheet import move_sheet
from ..views.sheets import link_sheet
from ..views.student import describe, student_view, version
from .catalogue import READY_LESSONS, Catalogue
from .network import Site
from .requests import Change, Join, Move, NewLesson, NewRound, Settings, TypedFlight

_DEBRIEFS_KEPT = 20


async def _key(request: Request) -> str:
    """The teacher's secret, or a student's key, from their personal link or made by their browser."""
    found = re.fullmatch(r"Bearer ([0-9a-f]{32})", request.headers.get("authorization", ""))
    if not found:
        raise RefusedError(401, "the request has no valid key")
    return found[1]


Key = Annotated[str, Depends(_key)]
Position = Annotated[int | None, Query(alias="round")]


class Routes:
    def __init__(self, lessons: Lessons, catalogue: Catalogue, site: Site) -> None:
        self._lessons, self._catalogue, self._site = lessons, catalogue, site
        self._debriefs: dict[Round, asyncio.Task[Debrief]] = {}

    def router(self) -> APIRouter:
        router = APIRouter(prefix="/api/games")
        # Routes are tried in order, so the busiest come first.
        router.post("/{code}/moves")(self.move)
        router.get("/{code}/player")(self.resume)
        router.get("")(self.menu)
        router.post("")(self.create)
        router.patch("")(self.configure)
        router.post("/figures")(self.read_figures)
        router.get("/{code}")(self.watch)
        router.patch("/{code}")(self.change)
        router.delete("/{code}")(self.delete)
        router.put("/{code}/rounds/{position}")(self.add_round)
        router.post("/{code}/players/{number}/ticket")(self.issue_ticket)
        router.put("/{code}/class-list")(self.add_list)
        router.get("/{code}/links")(self.links)
        router.post("/{code}/players/{number}/link")(self.link)
        router.get("/{code}/csv")(self.export)
        router.get("/{code}/grades")(self.grades)
        router.get("/{code}/debrief")(self.debrief)
        router.get("/{code}/what-if")(self.what_if)
        router.put("/{code}/player")(self.join)
        return router

    async def menu(self, key: Key) -> Response:
        teacher, solo = self._lessons.is_teacher(key), self._lessons.solo_open
        hidden = [] if teacher else self._lessons.fares_in_class()
        problems = self._catalogue.problems(teacher) if teacher or solo else {}
        menu = {
            "scenarios": [summary(name, p) for name, p in problems.items() if p.fares not in hidden],
            "games": self._lessons.listing() if teacher else None,
            "ready": READY_LESSONS if teacher else None,
        }
        return JSONResponse(menu | {"solo": solo, "local": self._site.local})

    async def configure(self, key: Key, body: Settings) -> Response:
        self._require_teacher(key)
        self._lessons.database.allow_solo(body.solo)
        return Response(status_code=204)

    async def read_figures(self, key: Key, body: TypedFlight) -> Response:
        self._require_teacher(key)
        return JSONResponse(summary("", body.problem()))

    async def create(self, key: Key, body: NewLesson) -> Response:
        if body.figures or not body.solo:
            self._require_teacher(key)
        plans, currency = self._plans(body), body.currency
        if body.like and "currency" not in body.model_fields_set:
            currency = self._lessons.lesson(body.like).currency
        if body.solo:
            self._lessons.refuse_spoiler(key, plans[0].problem)
        draft = Lesson("", body.name, currency, body.solo, rounds=[], deadline=body.deadline)
        lesson = self._lessons.create(key + body.request, plans, draft)
        if lesson.solo:
            self._lessons.enrolment.join(lesson, key, "You")
        return JSONResponse({"code": lesson.code})

    async def add_round(self, key: Key, code: str, position: int, body: NewRound) -> Response:
        lesson = self._taught(key, code)
        self._lessons.add_round(lesson, position, self._catalogue.plan(body, teacher=True))
        return Response(status_code=204)

    async def watch(self, key: Key, code: str, private: bool = False) -> Response:
        lesson = self._taught(key, code)
        return JSONResponse(
            board(lesson) | self._site.invitation(lesson.code) | (private_board(lesson) if private else {})
        )

    async def change(self, key: Key, code: str, body: Change) -> Response:
        lessons, lesson = self._lessons, self._lessons.lesson(code)
        if lesson.solo and body == Change(status="ended"):
            lessons.student(lesson, key)
        else:
            self._require_teacher(key)
        if body.deadline is not None:
            lessons.set_deadline(lesson, body.deadline)
            self._forget(lesson)
        if body.current is not None:
            lessons.go_to(lesson, lesson.round_at(body.current))
        round_ = lesson.round_at(body.round)
        lessons.set_clock(lesson, round_, body.status or round_.status, body.seconds)
        if changes := body.model_dump(include={"name", "joining"}, exclude_none=True):
            lessons.database.update_lesson(lesson, **changes)
        for number, removed in ((body.remove, True), (body.restore, False)):
            if number is not None:
                lessons.enrolment.set_removed(lesson, number, removed)
                self._forget(lesson)
        return Response(status_code=204)

    async def delete(self, key: Key, code: str) -> Response:
        lesson = self._taught(key, code)
        self._lessons.delete(lesson.code)
        self._forget(lesson)
        return Response(status_code=204)

    async def issue_ticket(self, key: Key, code: str, number: int) -> Response:
        lesson = self._taught(key, code)
        ticket = self._lessons.enrolment.issue_ticket(lesson, number)
        return JSONResponse({"ticket": ticket} | self._site.invitation(lesson.code, ticket))

    async def add_list(self, key: Key, code: str, request: Request, preview: bool = False) -> Response:
        """The body is the file, or the pasted text. A preview says how it is read, and changes nothing."""
        self._require_teacher(key)
        entries, headings, doubts = await asyncio.to_thread(read_class_list, await request.body())
        lesson = self._lessons.lesson(code)
        newcomers = not_yet_listed(lesson, entries)
        if not preview:
            self._lessons.enrolment.add_list(lesson, newcomers)
        students = [entry._asdict() | {"new": entry in newcomers} for entry in entries]
        return JSONResponse({"students": students, "headings": headings, "doubts": doubts})

    async def links(self, key: Key, code: str) -> Response:
        lesson = self._taught(key, code)
        content = link_sheet(lesson.present, partial(self._site.link, lesson.code))
        return Response(content, media_type="text/csv")

    async def link(self, key: Key, code: str, number: int, replace: bool = False) -> Response:
        lesson = self._taught(key, code)
        link_key = self._lessons.enrolment.link_key(lesson, number, replace)
        return JSONResponse(self._site.invitation(lesson.code, link_key))

    async def export(self, key: Key, code: str, position: Position = None) -> Response:
        lesson = self._taught(key, code)
        content = await asyncio.to_thread(move_sheet, lesson.round_at(position), lesson.present)
        return Response(content, media_type="text/csv")

    async def grades(self, key: Key, code: str) -> Response:
        lesson = self._taught(key, code)
        return Response(await asyncio.to_thread(grade_sheet, lesson, lesson.present), media_type="text/csv")

    async def debrief(self, key: Key, code: str, position: Position = None) -> Response:
        lesson = self._lessons.lesson(code)
        student = self._reader(key, lesson)
        round_ = _revealed(lesson.round_at(position))
        if student and lesson.homework and not lesson.answers_seen:
            self._lessons.database.update_lesson(lesson, answers_seen=True)
        if round_ not in self._debriefs:
            if len(self._debriefs) >= _DEBRIEFS_KEPT:
                del self._debriefs[next(iter(self._debriefs))]
            work = asyncio.to_thread(Debrief, round_, lesson.present, self._catalogue.results)
            self._debriefs[round_] = asyncio.create_task(work)
        debrief = await asyncio.shield(self._debriefs[round_])
        return JSONResponse(describe(lesson, round_, in_debrief=True) | debrief.view(student))

    async def what_if(
        self,
        key: Key,
        code: str,
        step: int,
        fare: float,
        left: float | None = None,
        position: Position = None,
    ) -> Response:
        """Each answer is a new solution, so a whole class may not ask."""
        lesson = self._lessons.lesson(code)
        if self._reader(key, lesson) and not lesson.solo:
            self._require_teacher(key)
        problem = _revealed(lesson.round_at(position)).plan.problem
        return JSONResponse(await asyncio.to_thread(what_if, problem, step, fare, left))

    async def resume(self, key: Key, code: str, seen: str = "", position: Position = None) -> Response:
        lesson = self._lessons.lesson(code)
        student = self._lessons.student(lesson, key)
        round_ = lesson.round_for(student, position)
        if seen == version(lesson, student, round_):
            return Response(status_code=204)
        return JSONResponse(student_view(lesson, student, round_))

    async def join(self, key: Key, code: str, body: Join) -> Response:
        lesson = self._lessons.lesson(code)
        if body.ticket is not None:
            self._lessons.enrolment.reconnect(lesson, key, body.ticket)
        self._lessons.enrolment.join(lesson, key, body.nickname, body.name)
        student = self._lessons.student(lesson, key)
        return JSONResponse(student_view(lesson, student, lesson.round_for(student)))

    async def move(self, key: Key, code: str, body: Move) -> Response:
        lesson = self._lessons.lesson(code)
        student = self._lessons.student(lesson, key)
        round_ = lesson.round_for(student) if body.round is None else lesson.round_at(body.round)
        self._lessons.move(lesson, round_, student, body.number, body.protect)
        return JSONResponse(student_view(lesson, student, lesson.round_for(student, round_.position)))

    def _plans(self, body: NewLesson) -> list[RoundPlan]:
        if body.like:
            plans = [round_.plan for round_ in self._lessons.lesson(body.like).rounds]
        else:
            plans = [self._catalogue.plan(chosen, teacher=not body.solo) for chosen in body.rounds or [body]]
        if body.practice and not plans[0].practice:
            plans.insert(0, plans[0]._replace(flights=1, minutes=None, practice=True))
        return plans

    def _taught(self, key: str, code: str) -> Lesson:
        self._require_teacher(key)
        return self._lessons.lesson(code)

    def _reader(self, key: str, lesson: Lesson) -> Student | None:
        return None if self._lessons.is_teacher(key) else self._lessons.student(lesson, key)

    def _require_teacher(self, key: str) -> None:
        if not self._lessons.is_teacher(key):
            raise RefusedError(401, "this needs the teacher's secret")

    def _forget(self, lesson: Lesson) -> None:
        for round_ in lesson.rounds:
            self._debriefs.pop(round_, None)


def _revealed(round_: Round) -> Round:
    if not round_.revealed:
        cause = (
            "a practice has no debrief" if round_.plan.practice else "the debrief opens when the round ends"
        )
        raise RefusedError(409, cause)
    return round_
