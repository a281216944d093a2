"""Drawing a line chart. Each panel fills its own cell, with axes and legend, so the page can reflow them."""

import math
import textwrap
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Ruler
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from .canvas import GREY, Labels, new_figure, widest
from .charts import Axis, Chart, Line, Mark
from .wording import digits

# Okabe and Ito's colours, which the colour-blind tell apart. Each has its own marker too.
_STYLES = list(zip(["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00"], "os^Dvp", strict=True))

# In inches. Fixed margins draw several times faster than matplotlib's layout engines.
_WIDTH, _LEFT, _RIGHT, _TOP, _PLOT, _BELOW, _LEGEND_ROW = 4.2, 0.92, 0.22, 0.36, 3.2, 0.6, 0.19
_FOOTER_ROW = 0.15
_MOST_COLUMNS, _MOST_TICKS = 3, 7
# As a share of the plot.
_LABEL_HEIGHT = 0.046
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

    def position(self, value: float) -> float:
        """From 0 to 1 along a log axis."""
        return math.log(self.place([value])[0] / self.low, self.high / self.low)


class _Spot(NamedTuple):
    """Where a label lies, in shares of the plot."""

    left: float
    right: float
    middle: float

    def covers(self, other: "_Spot") -> bool:
        """Or lies level with it, so that a reader could not tell which line each belongs to."""
        return abs(self.middle - other.middle) < 0.9 * _LABEL_HEIGHT


def _grid(chart: Chart) -> tuple[int, int]:
    """Rows and columns of panels."""
    rows = math.ceil(len(chart.panels) / _MOST_COLUMNS)
    return rows, math.ceil(len(chart.panels) / rows)


def panel_boxes(figure: Figure, chart: Chart) -> list[tuple[int, int, int, int]]:
    """Each panel's left, top, right and bottom, in pixels."""
    rows, columns = _grid(chart)
    width = int(_WIDTH * figure.dpi)
    height = int((figure.get_figheight() - _footer_height(chart)) / rows * figure.dpi)
    corners = ((cell % columns * width, cell // columns * height) for cell in range(len(chart.panels)))
    return [(left, top, left + width, top + height) for left, top in corners]


def draw_chart(chart: Chart, labels: Labels) -> Figure:
    lines = [line for panel in chart.panels.values() for line in panel]
    x = _scale(chart.x, [value for line in lines for value in line.x], 1.25)
    y = _scale(chart.y, [value for line in lines for value in line.y] + [each.y for each in chart.marks], 1.7)
    legend_columns = 2 if all(len(_entry(line, labels)) <= _HALF_A_LEGEND for line in lines) else 1
    legend_rows = math.ceil(max(map(len, chart.panels.values())) / legend_columns)
    cell = _TOP + _PLOT + _BELOW + _LEGEND_ROW * legend_rows
    rows, columns = _grid(chart)
    figure = new_figure(width := _WIDTH * columns, height := cell * rows + _footer_height(chart))
    figure.text(0.12 / width, 0.08 / height, "\n".join(_footer(chart)), va="bottom", size=8, color=GREY)
    for position, (title, panel) in enumerate(chart.panels.items()):
        left, top = position % columns * _WIDTH, height - position // columns * cell
        box = (left + _LEFT) / width, (top - _TOP - _PLOT) / height
        axes = figure.add_axes((*box, (_WIDTH - _LEFT - _RIGHT) / width, _PLOT / height))
        axes.set_title(title, loc="left", y=1.01, fontsize=10.5)
        _frame(axes, x, y)
        if chart.marks:
            _draw_marks(axes, chart.marks, panel, x, y, labels)
        _draw_lines(axes, panel, x, y, labels, legend_columns)
    return figure


def _footer(chart: Chart) -> list[str]:
    letters = 64 * _grid(chart)[1]
    return [
        line for sentence in chart.footer for line in textwrap.wrap(sentence, letters, break_on_hyphens=False)
    ]


def _footer_height(chart: Chart) -> float:
    return _FOOTER_ROW * (len(_footer(chart)) + 1)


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
    axes.xaxis.set_label_coords(0.5, -0.085)
    axes.yaxis.set_label_coords(-0.225, 0.5)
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
            axes.fill_between(across, low, high, color=colour, alpha=0.11, linewidth=0)
        # Hollow markers let lines that coincide show through each other.
        handles += axes.plot(
            across, y.place(line.y), color=colour, marker=marker, ms=5, mfc="none", mew=1.1, lw=1.4
        )
    legend = axes.legend(
        handles,
        ["name"] * len(lines),
        loc="upper left",
        bbox_to_anchor=(-0.22 if columns == 1 else -0.04, -0.15),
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


def _draw_marks(
    axes: Axes, marks: list[Mark], lines: list[Line], x: _Scale, y: _Scale, labels: Labels
) -> None:
    """Each label goes over or under its line, where it is furthest from the curves. None covers another."""
    curves = [([*map(x.position, line.x)], [*map(y.position, line.y)]) for line in lines]
    heights = [y.position(mark.y) for mark in marks]
    written: list[_Spot] = []

    def room(spot: _Spot) -> tuple[bool, float]:
        across = np.linspace(spot.left - 0.02, spot.right + 0.02, 30)
        gaps = [np.abs(np.interp(across, *curve, left=9, right=9) - spot.middle).min() for curve in curves]
        uncrossed = all(abs(spot.middle - height) > 0.4 * _LABEL_HEIGHT for height in heights)
        return uncrossed, min(2 * _LABEL_HEIGHT, *gaps)

    for mark, height in sorted(zip(marks, heights, strict=True), key=lambda pair: -pair[1]):
        axes.axhline(y.place([mark.y])[0], color=GREY, linewidth=0.8, dashes=(4, 3), zorder=1.5)
        text = labels(mark.name)
        width = widest([text], 8) / (_WIDTH - _LEFT - _RIGHT)
        spots = [
            _Spot(left, left + width, height + way * _LABEL_HEIGHT / 2)
            for left in (0.995 - width, 0.015, 0.5 - width / 2)
            for way in (1, -1)
        ]
        if free := [spot for spot in spots if not any(map(spot.covers, written))]:
            written.append(spot := max(free, key=room))
            at, side = (spot.right, "right") if spot.right > 0.99 else (spot.left, "left")
            axes.text(at, spot.middle, text, transform=axes.transAxes, ha=side, va="center", size=8, c=GREY)
