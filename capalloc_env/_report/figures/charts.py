"""What the line charts show. Unless the user chose them, learners are split into panels by what they saw."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..._learning.task import VIEWS
from ..statistics.comparison import Comparison
from ..statistics.entrants import Field, Record
from ..statistics.measures import profile, runs_after
from ..tables.score_tables import extent
from ..wording import had, listed, seasons_had, seeds_of
from .styles import Style, styles_of

_MOST_LINES, _MOST_CHOSEN, _FEW_RUNS = 6, 12, 15
# An interval says nothing if its top is so many times its foot, or if it spans so much of 0 to 100%.
_VAGUE_RATIO, _VAGUE_SHARE = 20, 0.5


class Line(NamedTuple):
    """A learner's curve, which keeps its `style` in every chart.

    `low` and `high` are NaN where there is no interval worth drawing, and `runs` are points to draw instead.
    """

    name: str
    detail: str
    style: Style
    x: list[float]
    y: list[float]
    low: list[float]
    high: list[float]
    runs: list[tuple[float, float]]


class Axis(NamedTuple):
    """A log axis draws values below `least`, such as zero, at its foot."""

    label: str
    log: bool = True
    percent: bool = False
    least: float = 1e-6


class Mark(NamedTuple):
    """A level line, for a policy that uses no seasons."""

    name: str
    sees: str
    y: float


class Panel(NamedTuple):
    title: str
    lines: list[Line]
    marks: Sequence[Mark] = ()


@dataclass(frozen=True)
class Chart:
    panels: list[Panel]
    x: Axis
    y: Axis
    caption: str
    steps: bool = False


_SEASONS = Axis("Seasons", least=1)
_LOSS = Axis("Revenue lost against the optimum", percent=True)
_REGRET = Axis("Regret, in seasons of optimal revenue", least=0.01)
_SHARE = Axis("Runs that lose no more", log=False, percent=True)


class Charts:
    """With learners that are to stand `together`, the charts show those alone, in that order."""

    def __init__(
        self, field: Field, comparison: Comparison, label: Callable[[str], str], together: Sequence[str] = ()
    ) -> None:
        self._field, self._label, self.together = field, label, together
        self._comparison, self._extent = comparison, extent(comparison)
        self._rows = {row["learner"]: row for row in comparison["leaderboard"]}
        self._entrants = {each.name: each for each in field.entrants}
        if together:
            self._panels = _split({"": list(together)}, _MOST_CHOSEN)
        else:
            self._panels = _split(_by_view(field, self._rows), _MOST_LINES)
        styles = styles_of(field.entrants)
        self._styles = {name: styles[name] for _, panel in self._panels for name in panel if name in styles}

    def learning(self, problem: str | None = None) -> Chart:
        """Over the shared scenarios, or on one."""
        points, over = self._comparison["curves"], self._extent
        if problem is not None:
            rows = [row for row in self._comparison["by_scenario"] if row["problem"] == problem]
            over = f"{seeds_of(rows)} on {self._label(problem)}"
            points = [each for each in self._comparison["curves_by_scenario"] if each["problem"] == problem]
        fixed = {name for name in self._styles if name in self._rows and not self._rows[name]["seasons"]}
        marks = [
            Mark(each["learner"], VIEWS[each["sees"]], each["loss"])
            for each in points
            if each["learner"] in fixed and (self.together or not self._entrants[each["learner"]].is_optimum)
        ]
        panels = [panel._replace(marks=marks) for panel in self._curves(points, "loss", _LOSS)]
        about = f"Lower is better. Interquartile means over {over}"
        return Chart(panels, _SEASONS, _LOSS, caption(about, panels, self._label))

    def regret(self) -> Chart:
        panels = self._curves(self._comparison["curves"], "regret", _REGRET)
        about = (
            "The revenue given up so far, against the optimal policy on the same demand. A line that "
            f"flattens has stopped losing. Interquartile means over {self._extent}"
        )
        return Chart(panels, _SEASONS, _REGRET, caption(about, panels, self._label))

    def profiles(self) -> Chart:
        def line(points: list[Record]) -> Line:
            row = self._rows[points[0]["learner"]]
            detail = seasons_had(row) if row["seasons"] and not self.together else had(row)
            made = self._line(points, "loss", "share", detail)
            # A profile is itself a picture of the runs.
            if any(high - low > _VAGUE_SHARE for low, high in zip(made.low, made.high, strict=True)):
                return made._replace(low=[math.nan] * len(points), high=[math.nan] * len(points))
            return made

        panels = self._arrange(
            [point for each in self._field.ranked for point in profile(self._field, each, exact=True)], line
        )
        about = (
            "The share of runs whose final policy loses no more than each amount. Higher and further left is "
            f"better. Over {self._extent}"
        )
        return Chart(panels, _LOSS, _SHARE, caption(about, panels, self._label), steps=True)

    def _curves(self, points: list[Record], measure: str, axis: Axis) -> list[Panel]:
        def line(points: list[Record]) -> Line:
            first = points[0]
            made = self._line(points, "seasons", measure, VIEWS[first["sees"]] if self.together else "")
            entrant = self._entrants[made.name].on(
                [first["problem"]] if "problem" in first else self._field.shared
            )
            vague = [
                high >= _VAGUE_RATIO * max(low, axis.least)
                for low, high in zip(made.low, made.high, strict=True)
            ]
            # A band with gaps is hard to read, so a few runs are shown along the whole line.
            throughout = any(vague) and len(entrant.runs) <= _FEW_RUNS
            for at, point in enumerate(points):
                if throughout or vague[at]:
                    made.low[at] = made.high[at] = math.nan
                    runs = runs_after(self._field, entrant, measure, point["seasons"])
                    made.runs.extend((point["seasons"], value) for value in runs)
            return made

        return self._arrange([each for each in points if each["seasons"]], line)

    def _line(self, points: list[Record], x: str, y: str, detail: str) -> Line:
        name, keys = points[0]["learner"], (x, y, f"{y}_low", f"{y}_high")
        across, up, low, high = (
            [math.nan if each[key] is None else each[key] for each in points] for key in keys
        )
        notes = ", ".join(filter(None, [detail, "estimated" * self._rows[name]["estimated"]]))
        return Line(name, notes, self._styles[name], across, up, low, high, runs=[])

    def _arrange(self, points: list[Record], line: Callable[[list[Record]], Line]) -> list[Panel]:
        own = {name: [each for each in points if each["learner"] == name] for name in self._styles}
        panels = (
            Panel(title, [line(own[name]) for name in names if own.get(name)])
            for title, names in self._panels
        )
        return [panel for panel in panels if panel.lines]


def caption(about: str, panels: list[Panel], label: Callable[[str], str]) -> str:
    """What a reader needs in order to read these panels."""
    lines = [line for panel in panels for line in panel.lines]
    bands = any(low < high for line in lines for low, high in zip(line.low, line.high, strict=True))
    sentences = [about + (", with 95% intervals." if bands else ".")]
    if any(line.runs for line in lines):
        sentences.append("Dots are single runs, for a line whose interval is in places too wide to draw.")
    views = {mark.name: mark.sees for panel in panels for mark in panel.marks}
    names = {view: [label(name) for name in views if views[name] == view] for view in VIEWS.values()}
    if saw := [f"{listed(some)} saw {view.removeprefix('its ')}" for view, some in names.items() if some]:
        sentences.append(f"Dashed lines use no seasons: {'; '.join(saw)}.")
    return " ".join(sentences)


def _by_view(field: Field, rows: dict[str, Record]) -> dict[str, list[str]]:
    """Learners' names by panel title. A crowded view sets its agents apart."""
    agents = {each.name for each in field.entrants if each.is_agent}
    groups = {}
    for view, words in VIEWS.items():
        names = [name for name, row in rows.items() if row["seasons"] and row["sees"] == view]
        apart = [name for name in names if name in agents and len(names) > _MOST_LINES]
        title = f"Learning from {words.removeprefix('its ')}"
        groups[title] = [name for name in names if name not in apart]
        groups[f"{title}: RL agents"] = apart
    groups["Using no seasons"] = [name for name, row in rows.items() if not row["seasons"]]
    return groups


def _split(groups: dict[str, list[str]], most: int) -> list[tuple[str, list[str]]]:
    """Each group in as few panels as hold it, evenly."""
    panels = []
    for title, names in groups.items():
        parts = math.ceil(len(names) / most)
        for part in range(parts):
            chosen = names[part * len(names) // parts : (part + 1) * len(names) // parts]
            panels.append((title if parts == 1 else f"{title} ({part + 1} of {parts})".lstrip(), chosen))
    return panels
