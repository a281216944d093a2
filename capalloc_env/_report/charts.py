"""What the line charts show. Learners are split into panels by what they saw, a few to a panel."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from .._learning.task import VIEWS
from .comparison import Comparison
from .field import Field, Record
from .tables import extent
from .wording import had, listed, seasons_had

MOST_LINES = 6

_AGENTS = "capalloc_env.agents"


class Line(NamedTuple):
    """`low` and `high` are NaN where there is no interval. A learner keeps its `style` in every chart."""

    name: str
    detail: str
    style: int
    x: list[float]
    y: list[float]
    low: list[float]
    high: list[float]


class Axis(NamedTuple):
    """A log axis draws values below `least`, such as zero, at its foot."""

    label: str
    log: bool = True
    percent: bool = False
    least: float = 1e-6


class Mark(NamedTuple):
    """A level line across every panel, for a policy that uses no seasons."""

    name: str
    sees: str
    y: float


@dataclass(frozen=True)
class Chart:
    panels: dict[str, list[Line]]
    x: Axis
    y: Axis
    footer: list[str]
    marks: list[Mark] = field(default_factory=list)


_SEASONS = Axis("Seasons", least=1)
_LOSS = Axis("Revenue lost against the optimum", percent=True)


class Charts:
    def __init__(self, field: Field, comparison: Comparison, label: Callable[[str], str]) -> None:
        self._label = label
        self._comparison, self._extent = comparison, extent(comparison)
        self._rows = {row["learner"]: row for row in comparison["leaderboard"]}
        self._panels = _panels(field, self._rows)
        names = [name for panel in self._panels.values() for name in panel]
        self._styles = {name: position % MOST_LINES for position, name in enumerate(names)}

    def learning(self, problem: str | None = None) -> Chart:
        """Over the shared scenarios, or on one."""
        points, over = self._comparison["curves"], self._extent
        if problem is not None:
            over = f"seeds on {self._label(problem)}"
            points = [each for each in self._comparison["curves_by_scenario"] if each["problem"] == problem]
        marks = [
            Mark(each["learner"], VIEWS[each["sees"]], each["loss"])
            for each in points
            if not self._rows[each["learner"]]["seasons"] and each["loss"] > 0
        ]
        spent = [each for each in points if each["seasons"]]
        lines = self._lines(spent, "seasons", "loss")
        footer = _footer(f"Interquartile means over {over}", lines) + self._explain(marks)
        return Chart(lines, _SEASONS, _LOSS, footer, marks)

    def regret(self) -> Chart:
        spent = [each for each in self._comparison["curves"] if each["seasons"]]
        axis = Axis("Regret, in seasons of optimal revenue", least=0.01)
        lines = self._lines(spent, "seasons", "regret")
        return Chart(lines, _SEASONS, axis, _footer(f"Interquartile means over {self._extent}", lines))

    def profiles(self) -> Chart:
        lines = self._lines(self._comparison["profiles"], "loss", "share", _beyond_title)
        axis = Axis("Runs that lose no more", log=False, percent=True)
        return Chart(lines, _LOSS, axis, _footer(f"Final policies over {self._extent}", lines))

    def _explain(self, marks: list[Mark]) -> list[str]:
        names = {
            view: [self._label(mark.name) for mark in marks if mark.sees == view] for view in VIEWS.values()
        }
        saw = "; ".join(
            f"{listed(some)} saw {view.removeprefix('its ')}" for view, some in names.items() if some
        )
        return [f"Dashed lines use no seasons: {saw}."] if marks else []

    def _lines(
        self, points: list[Record], x: str, y: str, detail: Callable[[Record], str] = lambda _: ""
    ) -> dict[str, list[Line]]:
        def line(name: str) -> Line:
            own = [each for each in points if each["learner"] == name]
            keys = (x, y, f"{y}_low", f"{y}_high")
            columns = ([math.nan if each[key] is None else each[key] for each in own] for key in keys)
            row = self._rows[name]
            notes = filter(None, [detail(row), "estimated" * row["estimated"]])
            return Line(name, ", ".join(notes), self._styles[name], *columns)

        panels = {
            title: [each for each in map(line, names) if each.x] for title, names in self._panels.items()
        }
        return {title: lines for title, lines in panels.items() if lines}


def _beyond_title(row: Record) -> str:
    """What a learner had, less what its panel's title says."""
    return seasons_had(row) if row["seasons"] else had(row)


def _footer(about: str, panels: dict[str, list[Line]]) -> list[str]:
    limits = (
        pair for lines in panels.values() for line in lines for pair in zip(line.low, line.high, strict=True)
    )
    return [about + (", with 95% intervals." if any(low < high for low, high in limits) else ".")]


def _panels(field: Field, rows: dict[str, Record]) -> dict[str, list[str]]:
    """Learners' names by panel title. A crowded view sets its agents apart, and then splits evenly."""
    agents = {each.name for each in field.entrants if each.runs[0].source.startswith(_AGENTS)}
    groups = {}
    for view, words in VIEWS.items():
        names = [name for name, row in rows.items() if row["seasons"] and row["sees"] == view]
        apart = [name for name in names if name in agents and len(names) > MOST_LINES]
        title = f"Learning from {words.removeprefix('its ')}"
        groups[title] = [name for name in names if name not in apart]
        groups[f"{title}: RL agents"] = apart
    groups["Using no seasons"] = [name for name, row in rows.items() if not row["seasons"]]
    panels = {}
    for title, names in groups.items():
        parts = math.ceil(len(names) / MOST_LINES)
        for part in range(parts):
            chosen = names[part * len(names) // parts : (part + 1) * len(names) // parts]
            panels[title if parts == 1 else f"{title} ({part + 1} of {parts})"] = chosen
    return panels
