"""`capalloc report`."""

from pathlib import Path
from typing import Annotated

import typer

from .._report import tables
from .._report.comparison import Comparison, compare_field
from .._report.field import Field
from ..harness import load_results
from .terminal import JsonFlag, say, say_json, say_table


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A results folder from `capalloc bench`.")],
    out: Annotated[
        Path | None,
        typer.Option(help="A folder, or FILE.html for the page alone. The default is DIR/report."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Compare the learners in a results folder, and write a page with figures and tables."""
    from .._report.build import write_report

    field = Field(load_results(folder))
    comparison = compare_field(field)
    page = write_report(field, comparison, out)
    if as_json:
        say_json({"report": str(page), **comparison})
    else:
        _say_summary(comparison)
        say(f"Report: {page}")


def _say_summary(comparison: Comparison) -> None:
    table = tables.leaderboard(comparison)
    if table.rows:
        # The intervals and the last columns are on the page; a terminal has no room for them.
        headers, *rows = ([cell.text for cell in row[:6]] for row in (table.headers, *table.rows))
        say_table([header.lower() for header in headers], rows, text=(1, 2))
        say(f"\nInterquartile means over {tables.extent(comparison)}.\n")
    for paragraph in (*comparison["findings"], *comparison["notes"]):
        say(f"{paragraph}\n")
