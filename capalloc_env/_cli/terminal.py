"""Writing to the terminal. Users' text is never read as markup or as a control sequence."""

import json
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from .._files.text import printable

JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON in place of text.")]
ProblemArgument = Annotated[str, typer.Argument(help="A scenario's name, or a TOML or JSON problem file.")]

_WIDTH_IN_A_FILE, _LINE_LENGTH = 200, 100


def plain(text: object) -> str:
    """Control characters, which could rewrite the screen, are spelt out."""
    return "\n".join(map(printable, str(text).split("\n")))


def say(text: object = "") -> None:
    """A line of the result."""
    print(plain(text))


def say_paragraph(text: str, width: int = _LINE_LENGTH) -> None:
    say(textwrap.fill(text, width, break_on_hyphens=False))


def tell(text: object) -> None:
    """A line that is not part of the result."""
    print(plain(text), file=sys.stderr)


def say_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def say_table(
    headers: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    text: Sequence[int] = (0,),
    width: int | None = None,
) -> None:
    """The columns whose positions are in `text` are set left, and the others right.

    With a `width`, the last column wraps to fit it.
    """
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for position, header in enumerate(headers):
        table.add_column(
            Text(plain(header)),
            justify="left" if position in text else "right",
            overflow="fold",
            no_wrap=bool(width) and position < len(headers) - 1,
        )
    for row in rows:
        table.add_row(*(Text(plain(cell)) for cell in row))
    console = Console(width=width or (None if sys.stdout.isatty() else _WIDTH_IN_A_FILE))
    with console.capture() as drawn:
        console.print(table)
    print("\n".join(line.rstrip() for line in drawn.get().splitlines()))


def amount(number: float) -> str:
    """A capacity, level or fare, with no needless decimals."""
    return f"{number:,.10g}"


def named_amounts(names: Sequence[str], amounts: Sequence[float]) -> str:
    return ", ".join(f"{name} = {amount(each)}" for name, each in zip(names, amounts, strict=True))


@contextmanager
def progress_bar(what: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function to call with how many of `what` are done, and their total."""
    columns = (
        BarColumn(),
        TextColumn("{task.completed:,}/{task.total:,} {task.description}"),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as progress:
        task = progress.add_task(what, total=0, visible=False)
        yield lambda done, total: progress.update(task, completed=done, total=total, visible=True)
