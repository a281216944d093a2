"""`capalloc report`."""

from pathlib import Path
from typing import Annotated

import typer

from .._report.selection import choose, parse_names
from .._report.statistics.comparison import Comparison, compare_field
from .._report.statistics.entrants import Field
from .._report.tables import score_tables
from .._report.wording import count
from ..harness import load_results
from .terminal import JsonFlag, say, say_json, say_table


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A results folder from `capalloc bench`.")],
    out: Annotated[
        Path | None,
        typer.Option(help="A folder, or FILE.html for the page alone. The default is DIR/report."),
    ] = None,
    learner: Annotated[
        list[str] | None,
        typer.Option(
            help="Report on this learner, and on one pair of axes. NAME=... renames it. Repeat for more."
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Compare the learners in a results folder, and write a page with figures and tables."""
    from .._report.page.build import write_report

    results = load_results(folder)
    names = parse_names(learner, results) if learner else None
    field = Field(choose(results, names))
    comparison = compare_field(field)
    page = write_report(field, comparison, out, together=list(names or ()))
    if as_json:
        say_json({"report": str(page), **comparison})
    else:
        _say_summary(field, comparison)
        say(f"Report: {page}")


def _say_summary(field: Field, comparison: Comparison) -> None:
    table = score_tables.leaderboard(comparison)
    if table.rows:
        # The intervals are on the page; a terminal has no room for them.
        rows = [[cell.text for cell in row] for row in table.rows]
        for position, heading in sorted(table.headings.items(), reverse=True):
            rows.insert(position, ["", f"{heading}:"])
        headers = ["\n".join(cell.text.lower().rsplit(" ", 1)) for cell in table.headers]
        say_table(headers, rows, text=(1,))
        horizon = count(comparison["leaderboard"][0]["horizon"], "season")
        say(f"\nInterquartile means over {score_tables.extent(comparison)}.")
        regret = f"Regret is the revenue given up in {horizon}, in seasons' worth of optimal revenue."
        say(f"{score_tables.LOSS_ON_CALENDARS if field.on_calendars else regret}\n")
    for paragraph in (*comparison["findings"], *comparison["notes"]):
        say(f"{paragraph}\n")
