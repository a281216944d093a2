"""Statistics, figures and the report of a benchmark. The heavy libraries load on first use."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from .selection import Learners, Source, choose, gather, names_of
from .statistics.comparison import compare_field
from .statistics.entrants import Field


def compare(results: Source | Iterable[Source], *, learners: Learners | None = None) -> dict[str, list[Any]]:
    """The statistics of a benchmark, as plain data that JSON and pandas take.

    A score is the interquartile mean over runs. Its `_low` and `_high` keys are its 95% interval across
    seeds, and None where there is one seed or too many runs tie. The arguments are as in `report`.

    Returns:
        findings, notes: The result in plain words, and what qualifies it.
        scenarios: Those that all ranked learners finished, over which scores are pooled.
        calendars: The scenarios that are calendars. Their scores are never pooled with plain problems'.
        leaderboard, by_scenario: A record for each learner, best first; and for each on each scenario.
        pairs: For each learner and rival, the probability of ending above it on the same seasons.
        profiles: The share of a learner's runs that end within each `loss` of the optimum.
        curves, curves_by_scenario: Loss and regret by seasons spent.
        unfinished: The runs that were skipped or failed, and why.
    """
    return compare_field(Field(choose(gather(results), names_of(learners))))


def report(
    results: Source | Iterable[Source],
    out: str | PathLike[str] | None = None,
    *,
    learners: Learners | None = None,
) -> Path:
    """Write the report of a benchmark, or of its folder, and return the path of its HTML page.

    A list of results or folders, such as `[mine, ca.published("hard")]`, is reported as one.

    `out` is a folder for the page, `figures/` and `tables/`; or a name that ends in .html, for the page
    alone. The default is `report/` in the results folder, or `capalloc-report/` for results without one.
    An earlier report there is replaced. Other files are never overwritten or deleted.

    With `learners` the report is of those alone, and they share the axes of each chart. It is a list of their
    names, or a mapping such as `{"PPO": "ppo"}` from what to call each to its name in the results.
    """
    from .page.build import write_report

    names = names_of(learners)
    field = Field(choose(gather(results), names))
    return write_report(field, compare_field(field), out, together=list(names or ()))
