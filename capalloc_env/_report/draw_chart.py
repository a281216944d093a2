"""Drawing a line chart. Each panel fills its own cell, with axes and legend, so the page can reflow them."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Ruler
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from .canvas import GREY, Labels, new_figure
from .charts import Axis, Chart, Line, Mark
from .wording import digits

# Okabe and Ito's colours, which the colour-blind tell apart. Each has its own marker too.
_STYLES = list(zip(["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00"], "os^Dvp", strict=True))

# In inches. Fixed margins draw several times faster than matplotlib's layout engines.
_WIDTH, _LEFT, _RIGHT, _TOP, _PLOT, _BELOW, _LEGEND_ROW = 4.2, 0.98, 0.2, 0.36, 3.0, 0.62, 0.19
_MOST_COLUMNS, _MOST_TICKS = 3, 7
_LABEL_HEIGHT = 0.045
_HALF_A_LEGEND = 19


class _Scale(NamedTuple):
    """An axis with its limits. `foot` is where smaller values are drawn, if there are any."""

    axis: Axis
    low: float
    high: float
    foot: float | None = None

    def place(self, values: list[float]) -> list[float]:
        """Far beyond the limits is cut short, as a log axis has no place for zero."""
        least = self.foot or (self.low / 2 if self.axis.log else -math.inf)
        return list(np.maximum(values, least))

    def height(self, value: float) -> float:
        return math.log(self.place([value])[0] / self.low, self.high / self.low)


def grid_of(chart: Chart) -> tuple[int, int]:
    """Rows and columns of panels."""
    rows = math.ceil(len(chart.panels) / _MOST_COLUMNS)
    return rows, math.ceil(len(chart.panels) / rows)


def draw_chart(chart: Chart, labels: Labels) -> Figure:
    lines = [line for panel in chart.panels.values() for line in panel]
    x = _scale(chart.x, [value for line in lines for value in line.x], 1.25)
    y = _scale(chart.y, [value for line in lines for value in line.y] + [each.y for each in chart.marks], 1.7)
    legend_columns = 2 if all(len(_entry(line, labels)) <= _HALF_A_LEGEND for line in lines) else 1
    legend_rows = math.ceil(max(map(len, chart.panels.values())) / legend_columns)
    cell = _TOP + _PLOT + _BELOW + _LEGEND_ROW * legend_rows
    rows, columns = grid_of(chart)
    figure = new_figure(width := _WIDTH * columns, height := cell * rows)
    for position, (title, panel) in enumerate(chart.panels.items()):
        left, top = position % columns * _WIDTH, height - position // columns * cell
        box = (left + _LEFT) / width, (top - _TOP - _PLOT) / height
        axes = figure.add_axes((*box, (_WIDTH - _LEFT - _RIGHT) / width, _PLOT / height))
        axes.set_title(title, loc="left", y=1.01, fontsize=10, fontweight="bold")
        _frame(axes, x, y)
        if chart.marks:
            _draw_marks(axes, chart.marks, panel, y, labels)
        _draw_lines(axes, panel, x, y, labels, legend_columns)
    return figure


def _scale(axis: Axis, values: list[float], margin: float) -> _Scale:
    """Wide enough for the lines, and for a power of ten on either side if it holds fewer than two."""
    if not axis.log:
        return _Scale(axis, -0.03, 1.03)
    shown = [value for value in values if value >= axis.least] or [axis.least * 10]
    low, high, foot = min(shown), max(shown), None
    if min(values) < axis.least:
        low = foot = max(axis.least, 10.0 ** math.floor(math.log10(low / 2)))
    if math.floor(math.log10(high)) <= math.ceil(math.log10(low)):
        low = 10.0 ** math.floor(math.log10(low))
        high = max(10.0 ** math.ceil(math.log10(high)), low * 10)
    return _Scale(axis, low / margin, high * margin, foot)


def _frame(axes: Axes, x: _Scale, y: _Scale) -> None:
    axes.set(xscale="log", yscale="log" if y.axis.log else "linear")
    axes.set(xlim=(x.low, x.high), ylim=(y.low, y.high), axisbelow=True)
    _rule(axes.xaxis, x)
    _rule(axes.yaxis, y)
    axes.xaxis.set_label_coords(0.5, -0.095)
    axes.yaxis.set_label_coords(-0.245, 0.5)
    axes.grid(linewidth=0.7)
    axes.tick_params(length=0, pad=4, labelsize=8.5)


def _rule(ruler: Ruler, scale: _Scale) -> None:
    ticks = [0, 0.25, 0.5, 0.75, 1]
    if scale.axis.log:
        powers = range(math.ceil(math.log10(scale.low)), math.floor(math.log10(scale.high)) + 1)
        most = _MOST_TICKS if ruler.axis_name == "y" else _MOST_TICKS - 2  # type: ignore[attr-defined]
        ticks = [10.0**power for power in powers[:: math.ceil(len(powers) / most)]]
    texts = [f"{digits(100 * tick)}%" if scale.axis.percent else digits(tick) for tick in ticks]
    if scale.foot:
        texts[0] = f"≤{texts[0]}"
    ruler.set_minor_locator(NullLocator())
    ruler.set_ticks(ticks, texts)
    ruler.set_label_text(scale.axis.label)


def _entry(line: Line, labels: Labels) -> str:
    return labels(line.name) + (f" ({line.detail})" if line.detail else "")


def _draw_lines(axes: Axes, lines: list[Line], x: _Scale, y: _Scale, labels: Labels, columns: int) -> None:
    handles = []
    for line in lines:
        (colour, marker), across = _STYLES[line.style], x.place(line.x)
        low, high = y.place(line.low), y.place(line.high)
        if len(across) == 1:
            axes.vlines(across, low, high, color=colour, alpha=0.3, linewidth=4)
        else:
            axes.fill_between(across, low, high, color=colour, alpha=0.13, linewidth=0)
        handles += axes.plot(
            across, y.place(line.y), color=colour, marker=marker, ms=4.8, mec="white", mew=0.5, lw=1.5
        )
    legend = axes.legend(
        handles,
        ["name"] * len(lines),
        loc="upper left",
        bbox_to_anchor=(-0.25 if columns == 1 else -0.04, -0.165),
        ncols=columns,
        frameon=False,
        borderaxespad=0,
        columnspacing=1,
        handletextpad=0.5,
        labelspacing=0.4,
        fontsize=8.5 if columns == 1 else 9,
    )
    # Set afterwards, since matplotlib drops a label that starts with an underscore.
    for text, line in zip(legend.get_texts(), lines, strict=True):
        text.set_text(_entry(line, labels))


def _draw_marks(axes: Axes, marks: list[Mark], lines: list[Line], y: _Scale, labels: Labels) -> None:
    """Each label takes the corner of its line, of four, that is furthest from the curves and other labels."""
    halves = {
        "left": [y.height(value) for line in lines for value in line.y[: len(line.y) // 2 + 1]],
        "right": [y.height(value) for line in lines for value in line.y[len(line.y) // 2 :]],
    }
    written: dict[str, list[float]] = {"left": [], "right": []}
    heights = [y.height(mark.y) for mark in marks]

    def room(spot: tuple[str, float]) -> tuple[bool, bool, float]:
        side, at = spot
        free = all(abs(at - other) >= _LABEL_HEIGHT for others in written.values() for other in others)
        clear = all(abs(at - height) > 0.4 * _LABEL_HEIGHT for height in heights)
        return free, clear, min(0.15, *(abs(at - other) for other in halves[side]))

    for mark, height in sorted(zip(marks, heights, strict=True), key=lambda pair: -pair[1]):
        axes.axhline(y.place([mark.y])[0], color=GREY, linewidth=0.8, dashes=(4, 3), zorder=1.5)
        spots = [(side, height + way * _LABEL_HEIGHT / 2) for way in (1, -1) for side in ("right", "left")]
        side, at = max(spots, key=room)
        if room((side, at))[0]:
            written[side].append(at)
            text = f"{labels(mark.name)} ({mark.detail})"
            place = {"left": 0.015, "right": 0.995}[side], at
            axes.text(*place, text, transform=axes.transAxes, ha=side, va="center", size=7.5, color=GREY)
