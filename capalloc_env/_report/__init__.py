"""Statistics, figures and the report of a benchmark. The heavy libraries load on first use."""

from os import PathLike
from pathlib import Path
from typing import Any

from ..harness import Results, load_results
from .comparison import compare_field
from .field import Field


def compare(results: Results | str | PathLike[str]) -> dict[str, list[Any]]:
    """The statistics of a benchmark, or of its folder, as plain data that JSON and pandas take.

    A score is the interquartile mean over runs. Its `_low` and `_high` keys are its 95% interval across
    seeds, and None where there is one seed.

    Returns:
        findings, notes: The result in plain words, and what qualifies it.
        scenarios: Those that all ranked learners finished, over which scores are pooled.
        leaderboard, by_scenario: A record for each learner, best first; and for each on each scenario.
        pairs: For each learner and rival, the probability of ending above it on the same seasons.
        profiles: The share of a learner's runs that end within each `loss` of the optimum.
        curves, curves_by_scenario: Loss and regret by seasons spent.
        unfinished: The runs that were skipped or failed, and why.
    """
    return compare_field(_field_of(results))


def report(results: Results | str | PathLike[str], out: str | PathLike[str] | None = None) -> Path:
    """Write the report of a benchmark, or of its folder, and return the path of its HTML page.

    `out` is a folder for the page, `figures/` and `tables/`; or a name that ends in .html, for the page
    alone. The default is `report/` in the results folder, or `capalloc-report/` for results without one.
    An earlier report there is replaced. Other files are never overwritten or deleted.
    """
    from .build import write_report

    field = _field_of(results)
    return write_report(field, compare_field(field), out)


def _field_of(results: Results | str | PathLike[str]) -> Field:
    return Field(results if isinstance(results, Results) else load_results(results))
