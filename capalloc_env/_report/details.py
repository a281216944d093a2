"""The report's section on each scenario: what the learners' median runs do there."""

import re
from collections import defaultdict

from .._model.problem import Problem, switches_of
from . import portrait_tables, tables, wording
from .album import Album
from .charts import Charts
from .comparison import Comparison
from .draw_policies import draw_policies
from .field import Field, Record
from .levels import final_levels
from .over_time import over_time
from .portrait_tables import Sheet
from .portraits import TOO_LARGE, Gallery, can_portray, policy_of

_MOST_SCENARIOS_DRAWN = 20


class Details:
    """`records` gathers the numbers behind the sections, by the name of their CSV file."""

    def __init__(self, field: Field, comparison: Comparison, charts: Charts, album: Album) -> None:
        self._field, self._comparison, self._charts, self._album = field, comparison, charts, album
        self.records: dict[str, list[Record]] = defaultdict(list)

    def section(self, number: int, name: str) -> Record:
        """The number keeps file names distinct, whatever is left of the name."""
        field, album, problem = self._field, self._album, self._field.problem(name)
        stem = "-".join([f"{number:02}", *re.findall("[a-z0-9]+", name.lower()[:40])])
        drawn = number <= _MOST_SCENARIOS_DRAWN
        if name in field.calendars:
            page, records = over_time(field, name, stem, album, drawn)
            self.records["over-time"] += records
            return {"name": name, "market": wording.market(problem)} | page
        has_own_curves = drawn and field.shared != [name]
        return {
            "name": name,
            "problem": problem,
            "market": wording.market(problem),
            "optimum": field.optima[name].expected_revenue,
            "learning": has_own_curves and album.chart(f"curves-{stem}", self._charts.learning(name)),
            "levels": _is_textbook(problem) and self._levels(name, stem, drawn),
        } | (self._portraits(name, stem, drawn) if can_portray(problem) else {"remark": TOO_LARGE})

    def _levels(self, name: str, stem: str, drawn: bool) -> Record | None:
        self.records["levels"] += (levels := final_levels(self._field, name))
        table = tables.levels(self._field, self._comparison, name, levels)
        title = f"Protection levels on {self._album.labels(name)}" if drawn else None
        return self._album.table(f"levels-{stem}", table, title)

    def _portraits(self, name: str, stem: str, drawn: bool) -> Record:
        album, problem = self._album, self._field.results.problems[name]
        runs = {run.learner: run for run in self._field.median_runs(name) if policy_of(run) is not None}
        rows = [row for row in self._comparison["by_scenario"] if row["problem"] == name]
        shown = tables.by_what_they_had([row for row in rows if row["learner"] in runs])
        gallery = Gallery(problem, {row["learner"]: policy_of(runs[row["learner"]]) for row in shown})
        for learner, portrait in [(None, gallery.optimum), *gallery.portraits.items()]:
            about = {
                "problem": name,
                "learner": learner or "the optimum",
                "seed": learner and runs[learner].seed,
            }
            for file, records in gallery.records(portrait).items():
                self.records[file] += [about | record for record in records]

        def table(file: str, sheet: Sheet, rows: list[Record], *, is_loss: bool = False) -> Record | None:
            made = tables.heat_map(
                sheet.caption,
                sheet.columns,
                rows,
                lambda row: sheet.cells(gallery.portraits[row["learner"]]),
                colours="YlGnBu" if is_loss else "PuOr",
                optimum=() if is_loss else sheet.cells(gallery.optimum),
                corner=sheet.corner,
            )
            return album.table(file, made) if sheet.columns else None

        parts: Record = {
            "flights": table(f"sales-{stem}", portrait_tables.flights(gallery), shown),
            "losses": table(f"losses-{stem}", portrait_tables.losses(gallery), shown, is_loss=True),
            "remark": "Policies with memory are left out." * any(row["estimated"] for row in rows),
            "decisions": [],
        }
        # On a textbook problem, the table of levels has said all there is to say of policies that are levels.
        tabular = [learner for learner, portrait in gallery.portraits.items() if not portrait.is_levels]
        listed = [row for row in shown if row["learner"] in tabular or not _is_textbook(problem)]
        for at, condition in enumerate(gallery.conditions if listed or not _is_textbook(problem) else []):
            sheet = portrait_tables.decisions(gallery, at)
            sheet = sheet._replace(
                caption=f"{sheet.caption} Purple is stricter than the optimum, and orange looser."
            )
            parts["decisions"].append(
                table(f"decisions-{stem}" + f"-{at + 1}" * bool(condition), sheet, listed)
            )
        if drawn and (tabular or not gallery.optimum.is_levels):
            figure = draw_policies(gallery, tabular, f"Policies on {album.labels(name)}", album.labels)
            alt = f"The policies of {wording.listed(['the optimum', *tabular])} on {name}"
            parts["picture"] = album.picture(f"policies-{stem}", figure, alt)
        return parts


def _is_textbook(problem: Problem) -> bool:
    return not switches_of(problem).broken_assumptions
