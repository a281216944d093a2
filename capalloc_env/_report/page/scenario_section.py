"""The report's section on each scenario: what the learners' median runs do there."""

import re
from collections import defaultdict
from collections.abc import Collection

from ..._model.problem import Problem, switches_of
from .. import wording
from ..figures.charts import Charts
from ..figures.draw_policies import draw_policies
from ..policies.behaviour import TOO_LARGE, Behaviours, can_describe, policy_of
from ..policies.final_levels import final_levels
from ..statistics.comparison import Comparison
from ..statistics.entrants import Field, Record
from ..tables import policy_tables, score_tables
from ..tables.policy_tables import Sheet
from .calendar_section import over_time
from .parts import PageParts

_MOST_SCENARIOS_DRAWN = 20


class ScenarioSections:
    """`records` gathers the numbers behind the sections, by the name of their CSV file."""

    def __init__(self, field: Field, comparison: Comparison, charts: Charts, page_parts: PageParts) -> None:
        self._field, self._comparison, self._charts, self._page_parts = field, comparison, charts, page_parts
        self.problems = field.problems
        self.records: dict[str, list[Record]] = defaultdict(list)

    def section(self, number: int, name: str) -> Record:
        """The number keeps file names distinct, whatever is left of the name."""
        field, page_parts, problem = self._field, self._page_parts, self._field.problem(name)
        stem = "-".join([f"{number:02}", *re.findall("[a-z0-9]+", name.lower()[:40])])
        drawn = number <= _MOST_SCENARIOS_DRAWN
        if name in field.calendars:
            page, records = over_time(field, name, stem, page_parts, drawn)
            self.records["over-time"] += records
            return {"name": name, "market": wording.market(problem)} | page
        has_own_curves = drawn and field.shared != [name]
        return {
            "name": name,
            "problem": problem,
            "market": wording.market(problem),
            "optimum": field.optima[name].expected_revenue,
            "learning": has_own_curves
            and page_parts.chart(f"curves-{stem}", f"Learning curves on {name}", self._charts.learning(name)),
            "levels": _is_textbook(problem) and self._levels(name, stem, drawn),
        } | (self._behaviours(name, stem, drawn) if can_describe(problem) else {"remark": TOO_LARGE})

    def _levels(self, name: str, stem: str, drawn: bool) -> Record | None:
        self.records["levels"] += (levels := final_levels(self._field, name))
        table = score_tables.levels(self._field, self._comparison, name, levels)
        title = f"Protection levels on {name}" if drawn else None
        return self._page_parts.table(f"levels-{stem}", table, title)

    def _behaviours(self, name: str, stem: str, drawn: bool) -> Record:
        page_parts, problem = self._page_parts, self._field.results.problems[name]
        runs = {run.learner: run for run in self._field.median_runs(name) if policy_of(run) is not None}
        rows = [row for row in self._comparison["by_scenario"] if row["problem"] == name]
        shown = score_tables.by_what_they_had([row for row in rows if row["learner"] in runs])
        behaviours = Behaviours(problem, {row["learner"]: policy_of(runs[row["learner"]]) for row in shown})
        for learner, behaviour in [(None, behaviours.optimum), *behaviours.by_name.items()]:
            about = {
                "problem": name,
                "learner": learner or "the optimum",
                "seed": learner and runs[learner].seed,
            }
            for file, records in behaviours.records(behaviour).items():
                self.records[file] += [about | record for record in records]

        def table(file: str, sheet: Sheet, rows: list[Record], *, is_loss: bool = False) -> Record | None:
            made = score_tables.heat_map(
                sheet.caption,
                sheet.columns,
                rows,
                lambda row: sheet.cells(behaviours.by_name[row["learner"]]),
                colours="YlGnBu" if is_loss else "PuOr",
                optimum=() if is_loss else sheet.cells(behaviours.optimum),
                corner=sheet.corner,
            )
            return page_parts.table(file, made) if sheet.columns else None

        parts: Record = {
            "flights": table(f"sales-{stem}", policy_tables.flights(behaviours), shown),
            "losses": table(f"losses-{stem}", policy_tables.losses(behaviours), shown, is_loss=True),
            "remark": _left_out(rows, runs.keys()),
            "decisions": [],
        }
        # On a textbook problem, the table of levels has said all there is to say of policies that are levels.
        tabular = [learner for learner, behaviour in behaviours.by_name.items() if not behaviour.is_levels]
        listed = [row for row in shown if row["learner"] in tabular or not _is_textbook(problem)]
        for at, condition in enumerate(behaviours.conditions if listed or not _is_textbook(problem) else []):
            sheet = policy_tables.decisions(behaviours, at)
            sheet = sheet._replace(
                caption=f"{sheet.caption} Purple is stricter than the optimum, and orange looser."
            )
            parts["decisions"].append(
                table(f"decisions-{stem}" + f"-{at + 1}" * bool(condition), sheet, listed)
            )
        if drawn and (tabular or not behaviours.optimum.is_levels):
            drawing = draw_policies(behaviours, tabular, page_parts.labels)
            parts["picture"] = page_parts.picture(
                f"policies-{stem}", f"Policies on {name}", drawing, ["the optimum", *tabular]
            )
        return parts


def _left_out(rows: list[Record], shown: Collection[str]) -> str:
    hidden = [row for row in rows if row["learner"] not in shown]
    kinds = ["policies with memory"] * any(row["estimated"] for row in hidden)
    kinds += ["published policies that are tables"] * any(row["published"] for row in hidden)
    return f"{wording.listed(kinds).capitalize()} are left out." * bool(kinds)


def _is_textbook(problem: Problem) -> bool:
    return not switches_of(problem).broken_assumptions
