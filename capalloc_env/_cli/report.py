"""`capalloc report`."""

from pathlib import Path
from typing import Annotated

import typer

from .._harness.published import beside, rivals_on
from .._model.checks import count
from .._report.selection import choose, gather, parse_names
from .._report.statistics.comparison import Comparison, compare_field
from .._report.statistics.entrants import Field
from .._report.tables import score_tables
from .terminal import JsonFlag, say, say_json, say_table


def report(
    folder: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Results folders from `capalloc bench`.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            help="A folder, or FILE.html for the page alone. "
            "The default is DIR/report, or capalloc-report for several."
        ),
    ] = None,
    learner: Annotated[
        list[str] | None,
        typer.Option(
            help="Report on this learner, and on one pair of axes. NAME=... renames it. Repeat for more."
        ),
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="published", help="Add the leaderboard's runs on the same seeds.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Compare the learners in results folders, and write a page with figures and tables."""
    from .._report.page.build import write_report

    results = gather(folder)
    if against is not None:
        results = beside(results, rivals_on(against, results.problems))
    names = parse_names(learner, results) if learner else None
    field = Field(choose(results, names))
    comparison = compare_field(field)
    page = write_report(field, comparison, out, together=list(names or ()))
    if as_json:
        say_json({"report": str(page), **comparison})
    else:
        say_leaderboard(field, comparison)
        say(f"Report: {page}")


def say_leaderboard(field: Field, comparison: Comparison) -> None:
    table = score_tables.leaderboard(comparison, mark_own=True)
    if table.rows:
        # The intervals are on the page; a terminal has no room for them.
        rows = [[rank.text, str(name), *(cell.text for cell in rest)] for rank, name, *rest in table.rows]
        for position, heading in sorted(table.headings.items(), reverse=True):
            rows.insert(position, ["", f"{heading}:"])
        headers = ["\n".join(cell.text.lower().rsplit(" ", 1)) for cell in table.headers]
        say_table(headers, rows, text=(1,))
        horizon = count(comparison["leaderboard"][0]["horizon"], "season")
        say(f"\nInterquartile means over {score_tables.extent(comparison)}. The mean loss counts every run.")
        if score_tables.UNTRAINED in table.caption:
            say(score_tables.UNTRAINED)
        regret = f"Regret is the revenue given up in {horizon}, in seasons' worth of optimal revenue."
        say(f"{score_tables.LOSS_ON_CALENDARS if field.on_calendars else regret}\n")
    for paragraph in (*comparison["findings"], *comparison["notes"]):
        say(f"{paragraph}\n")
