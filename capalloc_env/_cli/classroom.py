"""`capalloc class`."""

import sys
from contextlib import closing, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._model.checks import InputError
from .terminal import say

if TYPE_CHECKING:
    from .._classroom.network import Site

_EXTRA = ("fastapi", "segno", "uvicorn")


def classroom(
    host: Annotated[str, typer.Option(help="0.0.0.0 opens the game to the room.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
    db: Annotated[Path, typer.Option(metavar="FILE", help="Where games and the secret are kept.")] = Path(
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
    url: Annotated[str | None, typer.Option(help="The address to show students, if not this one.")] = None,
) -> None:
    """Serve the classroom game, which students play in a browser."""
    if missing := [name for name in _EXTRA if find_spec(name) is None]:
        raise InputError(f"this needs the `classroom` extra: run pip install {' '.join(missing)}")
    import uvicorn

    from .._classroom.catalogue import Catalogue
    from .._classroom.network import listen, site_of
    from .._classroom.school import School
    from .._classroom.store import Store
    from .._classroom.web import make_app

    catalogue = Catalogue(problem or [], results or [])
    with listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        site = site_of(address, port, url)
        with closing(Store(db)) as store, suppress(KeyboardInterrupt):
            app = make_app(School(store), catalogue, site)
            _welcome(site, store.secret, db)
            config = uvicorn.Config(
                app, log_level="warning", ws="none", timeout_keep_alive=30, timeout_graceful_shutdown=2
            )
            uvicorn.Server(config).run([listener])


def _welcome(site: "Site", secret: str, db: Path) -> None:
    say(f"Teacher:   {site.own_url}/teacher#{secret}")
    say(f"Students:  {site.url}")
    say("\nThe teacher's link holds the secret: keep it off the projector.")
    if site.local:
        say("Only this computer can connect. To open the game to the room: capalloc class --host 0.0.0.0")
    else:
        say("Students must be on the same network. If their address is wrong, set it with --url.")
    say(f"Games are kept in {db}. Ctrl-C stops the server; start it again to carry on.")
    sys.stdout.flush()
