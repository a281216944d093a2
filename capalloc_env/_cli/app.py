"""The `capalloc` command. Results go to standard output; progress, warnings and errors to standard error."""

import sys
import warnings
from importlib import metadata
from typing import Annotated

import typer

from .._model.checks import InputError
from . import bench, bound, catalogue, classroom, fit, grade, report, solve
from .terminal import tell

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
app.command("bench")(bench.bench)
app.command("report")(report.report)
app.command("solve")(solve.solve)
app.command("fit")(fit.fit)
app.command("bound")(bound.bound)
app.command("list")(catalogue.catalogue)
app.command("class")(classroom.classroom)
app.command("grade")(grade.grade)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(metadata.version("capalloc-env"))
        raise typer.Exit


@app.callback()
def _capalloc(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """How many seats should be held back for late, dear bookers? Solve it, learn it, and grade it exactly."""


def main(arguments: list[str] | None = None) -> None:
    """Exits with 2 for bad input, 1 for a failure, and 130 for Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        # A Windows code page has no ε; that must not cost the user the result.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: tell(f"Warning: {message}")
        try:
            app(arguments, prog_name="capalloc")
        except (InputError, OSError) as error:
            tell(f"Error: {error}")
            sys.exit(2 if isinstance(error, InputError) else 1)
        except MemoryError as error:
            cause = f" ({error})" if str(error) else ""
            tell(f"Error: out of memory{cause}. A larger unit, or fewer classes or seasons, needs less")
            sys.exit(1)
