"""The web application: the pages, the routes, and what guards every request."""

import asyncio
import re
import sqlite3
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..._model.checks import InputError, describe_invalid
from ..game.limits import MAX_LIST_BYTES, MAX_REQUEST_BYTES, RefusedError
from ..records.database import Database
from ..records.lessons import Lessons
from .catalogue import Catalogue
from .network import Site
from .routes import Routes

_FLUSH_SECONDS = 2
_CLASS_LIST = re.compile(r"/api/games/\w+/class-list$")
_PAGES = Path(__file__).parents[1] / "pages"
_ENTRANCES = {"student.html": "/", "teacher.html": "/teacher", "projector.html": "/projector"}
# Not left to `mimetypes`: some Windows registries call scripts plain text, and browsers then refuse them.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = [
    (
        b"content-security-policy",
        b"default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        b"img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"no-referrer"),
    (b"cache-control", b"no-store"),
]


def make_app(lessons: Lessons, catalogue: Catalogue, site: Site) -> FastAPI:
    app = FastAPI(openapi_url=None, lifespan=lambda _: _flushing(lessons.database))
    app.include_router(Routes(lessons, catalogue, site).router())
    for path in _PAGES.rglob("*"):
        if path.suffix in _MEDIA_TYPES:
            app.add_route(
                _ENTRANCES.get(path.name, f"/pages/{path.relative_to(_PAGES).as_posix()}"), _page(path)
            )
    for kind in (RefusedError, InputError, RequestValidationError, HTTPException, sqlite3.Error):
        app.add_exception_handler(kind, _explain)
    app.add_middleware(_Guard, path=site.path)
    return app


@asynccontextmanager
async def _flushing(database: Database) -> AsyncIterator[None]:
    """Keeps the database's own file up to date, for the server that is given no time to close it."""

    async def flush() -> None:
        while True:
            await asyncio.sleep(_FLUSH_SECONDS)
            with suppress(sqlite3.Error):  # Nothing is lost, and the next write reports a full disk.
                database.flush()

    task = asyncio.create_task(flush())
    yield
    task.cancel()


def _page(path: Path) -> Callable[[Request], Awaitable[Response]]:
    content = path.read_bytes()

    async def serve(_: Request) -> Response:
        return Response(content, media_type=_MEDIA_TYPES[path.suffix])

    return serve


async def _explain(_: Request, error: Exception) -> Response:
    match error:
        case RefusedError():
            status, message = error.status, str(error)
        case HTTPException():
            status, message = error.status_code, error.detail
        case RequestValidationError():
            status, message = 422, describe_invalid(error).removeprefix("body ")
        case sqlite3.Error():
            status, message = 507, f"the server cannot use its database: {error}"
        case _:
            status, message = 422, str(error)
    return JSONResponse({"error": message}, status)


class _Guard:
    """Stops reading a request that is too large, and adds the security headers to every response.

    A proxy may pass its `path` on or take it off: as the root path, it is ignored where a request has it.
    """

    def __init__(self, app: ASGIApp, path: str) -> None:
        self._app, self._path = app, path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # A class list is read only after the teacher's secret has been checked.
        is_list = scope.get("method") == "PUT" and _CLASS_LIST.search(scope["path"])
        size, most = 0, MAX_LIST_BYTES if is_list else MAX_REQUEST_BYTES

        async def limited() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            if size > most:
                raise HTTPException(413, f"a request has at most {most:,} bytes")
            return message

        async def secured(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        await self._app({**scope, "root_path": self._path}, limited, secured)
