"""Putting the report together: the page, with its figures and tables beside it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter
from os import PathLike
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..._files.text import printable
from ..._model.checks import count
from ..._model.problem import cabin_of
from .. import wording
from ..figures import canvas
from ..figures.charts import Charts
from ..figures.draw_heat import colour
from ..statistics.comparison import Comparison, compare_field
from ..statistics.entrants import Field, Record, newcomers
from ..tables import exports, score_tables
from . import saving
from .parts import PageParts
from .scenario_section import ScenarioSections

_RIVALS_IN_DETAIL = 3
# The figures whose captions carry the notes, such as that runs failed.
_POOLED = ("learning-curves", "regret", "profiles", "scenarios", "pairs")


def write_report(
    field: Field, comparison: Comparison, out: str | PathLike[str] | None, together: Sequence[str] = ()
) -> Path:
    """The learners that are `together` share one pair of axes."""
    folder = field.results.folder
    place = Path(out) if out is not None else folder / "report" if folder else Path("capalloc-report")
    saving.check_place(place)
    cabins = (cabin_of(field.problem(name)) for name in field.results.problems)
    names = [name for cabin in cabins for name in (*cabin.names, *cabin.conditions)]
    names += [name for each in field.optima for name in wording.level_names(field.problem(each))]
    labels = canvas.Labels([*(each.name for each in field.entrants), *field.problems, *names])
    page_parts = PageParts(labels, with_files=not saving.is_page(place))
    with canvas.styled(labels):
        page = _page(field, comparison, Charts(field, comparison, labels, together), page_parts)
    if saving.is_page(place):
        saving.save_page(place, page)
        return place
    saving.save_folder(place, page_parts.files | {saving.PAGE: page})
    return place / saving.PAGE


def _page(field: Field, comparison: Comparison, charts: Charts, page_parts: PageParts) -> bytes:
    details = _sections(field, comparison, charts, page_parts)
    # A calendar has no final policy, and so no learning curve: its section shows the loss over time.
    parts: Record = dict.fromkeys(("learning", "regret", "final", "costs", "profiles"))
    if not field.on_calendars:
        parts = {
            "learning": page_parts.chart("learning-curves", "Learning curves", charts.learning()),
            "regret": page_parts.chart("regret", "Regret", charts.regret()),
            "final": page_parts.table("final-scores", score_tables.final_scores(comparison)),
            "costs": page_parts.table("costs", score_tables.costs(comparison)),
            "profiles": page_parts.chart("profiles", "Performance profiles", charts.profiles()),
        }
    # Learners that the user chose and named are meant for a paper, where "yours" would be out of place.
    leaderboard = score_tables.leaderboard(comparison, mark_own=not charts.together)
    parts |= {
        "leaderboard": page_parts.table("leaderboard", leaderboard),
        "heat": page_parts.table("scenarios", score_tables.scenarios(field, comparison), "Loss by scenario"),
        "pairs": page_parts.table("pairs", score_tables.pairs(comparison), "Who beats whom"),
        "details": [details.section(number, name) for number, name in enumerate(details.problems, 1)],
        "unfinished": _by_reason(comparison["unfinished"]),
    }
    if page_parts.with_files:
        for name in {f"figures/{name}.txt" for name in _POOLED} & page_parts.files.keys():
            page_parts.files[name] += "".join(f"{printable(note)}\n" for note in comparison["notes"]).encode()
        page_parts.files |= exports.data_files(field, comparison, details.records)
    about = {
        "extent": score_tables.extent(comparison),
        "files": sorted(page_parts.files),
        **_provenance(field),
    }
    return _render(comparison | parts | about)


def _sections(
    field: Field, comparison: Comparison, charts: Charts, page_parts: PageParts
) -> ScenarioSections:
    """Of the published learners, only the best that saw the same as one of the user's are gone into."""
    rows = comparison["leaderboard"]
    if charts.together or not (own := newcomers(rows)):
        return ScenarioSections(field, comparison, charts, page_parts)
    names = {row["learner"] for row in own}
    for view in {row["sees"] for row in own}:
        rivals = [row for row in rows if row["published"] and row["sees"] == view and row["regret_rank"]]
        names |= {row["learner"] for row in sorted(rivals, key=itemgetter("regret_rank"))[:_RIVALS_IN_DETAIL]}
    field = Field(replace(field.results, runs=[run for run in field.results.runs if run.learner in names]))
    comparison = compare_field(field)
    return ScenarioSections(field, comparison, Charts(field, comparison, page_parts.labels), page_parts)


def _by_reason(unfinished: list[Record]) -> list[Record]:
    """A learner that skips a whole suite takes one line."""
    merged: dict[tuple[object, ...], Record] = {}
    for row in unfinished:
        key = row["learner"], row["status"], row["reason"], len(row["seeds"])
        merged.setdefault(key, row | {"problems": []})["problems"].append(row["problem"])
    return list(merged.values())


def _provenance(field: Field) -> Record:
    versions = defaultdict(set)
    for run in field.results.runs:
        for package, version in run.versions.items():
            versions[package].add(version)
    return {
        "versions": {package: sorted(each) for package, each in versions.items()},
        "learners": [each.runs[0] for each in field.entrants],
    }


def _render(content: Record) -> bytes:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    helpers = {"colour": colour, "count": count, "digits": wording.digits}
    return environment.get_template("report.html").render(content | helpers).encode(errors="backslashreplace")
