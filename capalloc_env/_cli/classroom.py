"""`capalloc class`."""

import signal
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._model.checks import InputError
from .terminal import say

if TYPE_CHECKING:
    from .._classroom.records.database import Database
    from .._classroom.server.network import Site

_EXTRA = ("fastapi", "segno", "uvicorn")


def classroom(
    host: Annotated[str, typer.Option(help="0.0.0.0 opens the game to the room.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
    db: Annotated[Path, typer.Option(metavar="FILE", help="Where lessons and the secret are kept.")] = Path(
        "capalloc-class.db"
    ),
    problem: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="A problem file to offer. Repeat for more.")
    ] = None,
    results: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="DIR", help="A results folder whose policies join the debrief. Repeat for more."
        ),
    ] = None,
    url: Annotated[
        str | None,
        typer.Option(help="The students' address, if not this one: that of a proxy, with any path."),
    ] = None,
) -> None:
    """Serve the classroom game, which students play in a browser."""
    if missing := [name for name in _EXTRA if find_spec(name) is None]:
        raise InputError(f"this needs the `classroom` extra: run pip install {' '.join(missing)}")
    import uvicorn

    from .._classroom.records.database import Database
    from .._classroom.records.lessons import Lessons
    from .._classroom.server.app import make_app
    from .._classroom.server.catalogue import Catalogue
    from .._classroom.server.network import listen, site_of

    catalogue = Catalogue(problem or [], results or [])
    with listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        site = site_of(address, port, url)
        with _until_stopped(), closing(Database(db)) as database:
            app = make_app(Lessons(database, site.local), catalogue, site)
            _welcome(site, database, db)
            config = uvicorn.Config(
                app, log_level="warning", ws="none", timeout_keep_alive=30, timeout_graceful_shutdown=2
            )
            uvicorn.Server(config).run([listener])


@contextmanager
def _until_stopped() -> Iterator[None]:
    """SIGTERM and a closed terminal stop the server as Ctrl-C does, so that the database is closed."""
    before = {signal.SIGTERM: signal.signal(signal.SIGTERM, signal.default_int_handler)}
    # Under nohup a hang-up is ignored, and stays so.
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        before[signal.SIGHUP] = signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _welcome(site: "Site", database: "Database", db: Path) -> None:
    from .._classroom.records.schema import FORMAT_VERSION

    say(f"Teacher:   {site.own_url}/teacher#{database.secret}")
    if site.url.startswith("https:"):
        say(f"       or  {site.url}/teacher#{database.secret}")
    say(f"Students:  {site.url}")
    say("\nThe teacher's link holds the secret: keep it off the projector.")
    if site.local:
        say("Only this computer can connect. To open the game to the room: capalloc class --host 0.0.0.0")
    else:
        if not site.url.startswith("https:"):
            say("Students must be on the same network. If their address is wrong, set it with --url.")
        say(
            f"Playing alone is {'on' if database.solo_allowed else 'off'}; the teacher's page has the switch."
        )
    if not database.found_format:
        say(f"\nStarted a new, empty database: {db.resolve()}")
        say("For earlier lessons, start from the folder that you used then, or name their file with --db.")
    else:
        lessons = len(database.class_lessons())
        say(f"\nOpened {db.resolve()}, with {lessons} lesson{'' if lessons == 1 else 's'}.")
        if database.found_format < FORMAT_VERSION:
            say(f"It was upgraded, whole, from format {database.found_format} to {FORMAT_VERSION}.")
    say("Ctrl-C stops the server; start it again to carry on.")
    sys.stdout.flush()
