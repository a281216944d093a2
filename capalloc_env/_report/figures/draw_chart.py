"""Drawing a line chart. Each panel fills its own cell, with axes and legend, so the page can reflow them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Ruler
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator
from scipy.optimize import isotonic_regression

from ..wording import digits
from .canvas import COLUMN, GREY, LINE, SMALL, TITLE, Drawing, Labels, new_figure, widest, wrapped
from .charts import Axis, Chart, Line, Mark, Panel

# In inches. Fixed margins draw several times faster than matplotlib's layout engines.
_LEFT, _RIGHT, _TOP, _PLOT, _BELOW, _EDGE = 0.68, 0.16, 0.24, 2.0, 0.42, 0.05
_HANDLE, _LEADER, _WIDEST_MARK = 0.38, 0.1, 0.85
_MOST_TICKS, _TICK_ROOM = 7, 0.36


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


def _grid(chart: Chart) -> tuple[int, int]:
    """Rows and columns of panels. A panel is one column of a paper wide."""
    return math.ceil(len(chart.panels) / 2), min(len(chart.panels), 2)


def panel_boxes(figure: Figure, chart: Chart) -> list[tuple[int, int, int, int]]:
    """Each panel's left, top, right and bottom, in pixels."""
    rows, columns = _grid(chart)
    width = int(COLUMN * figure.dpi)
    height = int(figure.get_figheight() / rows * figure.dpi)
    corners = ((cell % columns * width, cell // columns * height) for cell in range(len(chart.panels)))
    return [(left, top, left + width, top + height) for left, top in corners]


def draw_chart(chart: Chart, labels: Labels) -> Drawing:
    lines = [line for panel in chart.panels for line in panel.lines]
    marks = [mark for panel in chart.panels for mark in panel.marks]
    heights = [value for line in lines for value in (*line.y, *(y for _, y in line.runs))]
    x = _scale(chart.x, [value for line in lines for value in line.x], 1.25)
    y = _scale(chart.y, heights + [mark.y for mark in marks], 1.7)

    names = {mark.name: wrapped(labels(mark.name), _WIDEST_MARK) for mark in marks}
    right = _LEADER + widest(line for name in names.values() for line in name) + _EDGE if marks else _RIGHT
    name_lines = max(sum(len(names[mark.name]) for mark in panel.marks) for panel in chart.panels)
    plot = COLUMN - _LEFT - right, max(_PLOT, LINE * name_lines)
    legends = [_Legend.of(panel, labels) for panel in chart.panels]
    cell = _TOP + plot[1] + _BELOW + max(legend.height for legend in legends) + _EDGE
    rows, columns = _grid(chart)

    figure = new_figure(width := COLUMN * columns, height := cell * rows)
    for position, (panel, legend) in enumerate(zip(chart.panels, legends, strict=True)):
        left, top = position % columns * COLUMN, height - position // columns * cell
        bottom = top - _TOP - plot[1]
        axes = figure.add_axes(((left + _LEFT) / width, bottom / height, plot[0] / width, plot[1] / height))
        indent = min(_LEFT, COLUMN - _EDGE - widest([panel.title], TITLE))
        figure.text((left + indent) / width, (top - _TOP + 0.07) / height, panel.title, size=TITLE)
        _frame(axes, x, y, plot)
        _draw_marks(axes, panel.marks, names, y, plot)
        handles = [_draw_line(axes, line, x, y, chart.steps) for line in panel.lines]
        legend.draw(axes, handles, plot)
    return Drawing(figure, chart.caption)


class _Legend(NamedTuple):
    entries: list[str]
    columns: int

    @classmethod
    def of(cls, panel: Panel, labels: Labels) -> "_Legend":
        texts = [labels(line.name) + (f" ({line.detail})" if line.detail else "") for line in panel.lines]
        entries = ["\n".join(wrapped(text, COLUMN - _HANDLE - 3 * _EDGE)) for text in texts]
        return cls(entries, 2 if 2 * (widest(entries) + _HANDLE) < COLUMN - 4 * _EDGE else 1)

    @property
    def height(self) -> float:
        lines = sum(1 + entry.count("\n") for entry in self.entries)
        return 1.1 * LINE * math.ceil(lines / self.columns)

    def draw(self, axes: Axes, handles: list[Line2D], plot: tuple[float, float]) -> None:
        """Under the plot's left edge, or further left if it is wide."""
        overhang = self.columns * (widest(self.entries) + _HANDLE) - (COLUMN - _LEFT - _EDGE)
        legend = axes.legend(
            handles,
            ["name"] * len(handles),
            loc="upper left",
            bbox_to_anchor=(-max(overhang, 0) / plot[0], -_BELOW / plot[1]),
            ncols=self.columns,
            frameon=False,
            borderaxespad=0,
            borderpad=0,
            columnspacing=1,
            handletextpad=0.5,
            labelspacing=0.35,
            fontsize=SMALL,
        )
        # Set afterwards, since matplotlib drops a label that starts with an underscore.
        for text, entry in zip(legend.get_texts(), self.entries, strict=True):
            text.set_text(entry)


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


def _frame(axes: Axes, x: _Scale, y: _Scale, plot: tuple[float, float]) -> None:
    axes.set(xscale="log", yscale="log" if y.axis.log else "linear")
    axes.set(xlim=(x.low, x.high), ylim=(y.low, y.high), axisbelow=True)
    _rule(axes.xaxis, x, int(plot[0] / _TICK_ROOM / (1.3 if x.axis.percent else 0.9)))
    _rule(axes.yaxis, y, _MOST_TICKS)
    axes.xaxis.set_label_coords(0.5, -0.2 / plot[1])
    axes.yaxis.set_label_coords(-(_LEFT - 0.13) / plot[0], 0.5)
    axes.grid(linewidth=0.5)
    axes.tick_params(length=0, pad=2.5, labelsize=SMALL)


def _rule(ruler: Ruler, scale: _Scale, most: int) -> None:
    ticks = [0, 0.25, 0.5, 0.75, 1]
    if scale.axis.log:
        powers = range(math.ceil(math.log10(scale.low)), math.floor(math.log10(scale.high)) + 1)
        ticks = [10.0**power for power in powers[:: math.ceil(len(powers) / most)]]
    texts = [f"{digits(100 * tick)}%" if scale.axis.percent else digits(tick) for tick in ticks]
    if scale.foot:
        texts[0] = f"≤{texts[0]}"
    ruler.set_minor_locator(NullLocator())
    ruler.set_ticks(ticks, texts)
    ruler.set_label_text(scale.axis.label)


def _draw_line(axes: Axes, line: Line, x: _Scale, y: _Scale, steps: bool) -> Line2D:
    colour, marker = line.style
    across, low, high = x.place(line.x), y.place(line.low), y.place(line.high)
    axes.fill_between(
        across, low, high, color=colour, alpha=0.13, linewidth=0, step="post" if steps else None
    )
    # A band needs two points in a row.
    known = np.pad(np.isfinite(low), 1)
    if (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():
        axes.vlines(*np.array([across, low, high])[:, alone], color=colour, alpha=0.2, linewidth=3)
    if line.runs:
        seasons, values = map(list, zip(*line.runs, strict=True))
        axes.plot(x.place(seasons), y.place(values), ".", color=colour, ms=3.6, mew=0, alpha=0.55)
    # Hollow markers let lines that coincide show through each other.
    (drawn,) = axes.plot(across, y.place(line.y), c=colour, marker=marker, ms=3.4, mfc="none", mew=0.7, lw=1)
    if steps:
        drawn.set(drawstyle="steps-post", markevery=len(across) // _MOST_TICKS + 1)
    return drawn


def _draw_marks(
    axes: Axes, marks: Sequence[Mark], names: dict[str, list[str]], y: _Scale, plot: tuple[float, float]
) -> None:
    """Their names stand in the right margin, each as near to its line as the others allow."""
    if not marks:
        return
    marks = sorted(marks, key=lambda mark: mark.y)
    wanted = np.array([y.position(mark.y) for mark in marks])
    sizes = np.array([len(names[mark.name]) for mark in marks]) * 0.92 * LINE / plot[1]
    packed = np.cumsum(sizes) - sizes / 2
    middles = packed + np.clip(isotonic_regression(wanted - packed).x, -sizes[0] / 2, 1.02 - sizes.sum())
    edge = 1 + _LEADER / plot[0]
    for mark, height, middle in zip(marks, wanted, middles, strict=True):
        axes.axhline(y.place([mark.y])[0], color=GREY, linewidth=0.6, dashes=(4, 3), zorder=1.5)
        axes.plot([1, edge - 0.01], [height, middle], c=GREY, lw=0.4, transform=axes.transAxes, clip_on=False)
        name = "\n".join(names[mark.name])
        axes.text(
            edge, middle, name, transform=axes.transAxes, va="center", size=SMALL, c=GREY, linespacing=1
        )
