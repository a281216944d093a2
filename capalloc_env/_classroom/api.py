"""The routes that the pages call. Each is `async` and changes a game without awaiting, so none overlap."""

import asyncio
import re
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import JSONResponse

from .board import board
from .bodies import Change, Join, Move, NewGame
from .catalogue import Catalogue
from .debrief import Debrief
from .export import game_as_csv
from .game import Game
from .limits import RefusedError
from .network import Site
from .school import School
from .student_view import student_view, version

_DEBRIEFS_KEPT = 20


async def _key(request: Request) -> str:
    """The teacher's secret, or the random key that a student's browser made for itself."""
    found = re.fullmatch(r"Bearer ([0-9a-f]{32})", request.headers.get("authorization", ""))
    if not found:
        raise RefusedError(401, "the request has no valid key")
    return found[1]


Key = Annotated[str, Depends(_key)]


class Api:
    def __init__(self, school: School, catalogue: Catalogue, site: Site) -> None:
        self._school, self._catalogue, self._site = school, catalogue, site
        self._debriefs: dict[Game, asyncio.Task[Debrief]] = {}

    def router(self) -> APIRouter:
        router = APIRouter(prefix="/api/games")
        # Routes are tried in order, so the busiest come first.
        router.post("/{code}/moves")(self.move)
        router.get("/{code}/player")(self.resume)
        router.get("")(self.menu)
        router.post("")(self.create)
        router.get("/{code}")(self.watch)
        router.patch("/{code}")(self.change)
        router.delete("/{code}")(self.delete)
        router.get("/{code}/csv")(self.export)
        router.get("/{code}/debrief")(self.debrief)
        router.put("/{code}/player")(self.join)
        return router

    async def menu(self, key: Key) -> Response:
        teacher = self._school.is_teacher(key)
        hidden = [] if teacher else self._school.fares_in_class()
        problems = self._catalogue.problems(teacher).items()
        scenarios = [self._catalogue.entry(name, p) for name, p in problems if p.fares not in hidden]
        games = self._school.store.class_games() if teacher else None
        return JSONResponse({"scenarios": scenarios, "games": games})

    async def create(self, key: Key, body: NewGame) -> Response:
        if body.figures or not body.solo:
            self._require_teacher(key)
        if body.figures:
            title, problem = "Your own figures", body.figures.problem()
        else:
            title, problem = body.scenario, self._catalogue.problem(body.scenario, teacher=not body.solo)
        game = self._school.create(key + body.request, title, problem, body.mode, body.flights, body.solo)
        if game.solo:
            self._school.join(game, key, "You")
        return JSONResponse({"code": game.code})

    async def watch(self, key: Key, code: str) -> Response:
        self._require_teacher(key)
        game = self._school.game(code)
        return JSONResponse(board(game) | self._site.invitation(game.code))

    async def change(self, key: Key, code: str, body: Change) -> Response:
        game = self._school.game(code)
        if game.solo and body == Change(status="ended"):
            self._school.player(game, key)
        else:
            self._require_teacher(key)
        joining = game.joining if body.joining is None else body.joining
        self._school.update(game, body.status or game.status, joining)
        if body.remove is not None:
            self._school.remove(game, body.remove)
            self._debriefs.pop(game, None)
        return Response(status_code=204)

    async def delete(self, key: Key, code: str) -> Response:
        self._require_teacher(key)
        game = self._school.game(code)
        self._school.delete(game.code)
        self._debriefs.pop(game, None)
        return Response(status_code=204)

    async def export(self, key: Key, code: str) -> Response:
        self._require_teacher(key)
        return Response(game_as_csv(self._school.game(code)), media_type="text/csv")

    async def debrief(self, key: Key, code: str) -> Response:
        game = self._school.game(code)
        player = None if self._school.is_teacher(key) else self._school.player(game, key)
        if game.status != "ended":
            raise RefusedError(409, "the debrief opens when the game ends")
        if game not in self._debriefs:
            if len(self._debriefs) >= _DEBRIEFS_KEPT:
                del self._debriefs[next(iter(self._debriefs))]
            work = asyncio.to_thread(Debrief, game, self._catalogue.results)
            self._debriefs[game] = asyncio.create_task(work)
        return JSONResponse((await asyncio.shield(self._debriefs[game])).view(player))

    async def resume(self, key: Key, code: str, seen: str = "") -> Response:
        game = self._school.game(code)
        player = self._school.player(game, key)
        if seen == version(game, player):
            return Response(status_code=204)
        return JSONResponse(student_view(game, player))

    async def join(self, key: Key, code: str, body: Join) -> Response:
        game = self._school.game(code)
        return JSONResponse(student_view(game, self._school.join(game, key, body.nickname)))

    async def move(self, key: Key, code: str, body: Move) -> Response:
        game = self._school.game(code)
        player = self._school.player(game, key)
        self._school.move(game, player, body.number, body.protect)
        return JSONResponse(student_view(game, player))

    def _require_teacher(self, key: str) -> None:
        if not self._school.is_teacher(key):
            raise RefusedError(401, "this needs the teacher's secret")
