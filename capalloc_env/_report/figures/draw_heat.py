"""Drawing a table as a heat map. Every cell shows its number, so that colour is never the only sign."""

import math
from functools import cache

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, to_hex, to_rgb

from ..._model.checks import Floats
from ..tables.markup import Cell, Table
from .canvas import ACCENT, COLUMN, PAGE, SMALL, Drawing, Labels, new_figure, widest

# In inches.
_ROW, _MARGIN, _PADDING, _WIDEST_CELL = 0.155, 0.05, 0.05, 0.95
# Without their dark ends, black text reads on all of a scale. The colour-blind can follow both.
_LIGHT_PARTS = {"YlGnBu": (0, 0.56), "PuOr": (0.24, 0.76)}


def colour(table: Table, cell: Cell) -> str:
    if cell.shade is None or table.colours is None:
        return "#ffffff"
    (low, high), shade = _LIGHT_PARTS[table.colours], min(max(cell.shade, 0), 1)
    return to_hex(_scale(table.colours)(low + (high - low) * shade))


@cache
def _scale(name: str) -> Colormap:
    """Matplotlib would copy it, and work it out again, for every cell."""
    return colormaps[name]


def draw_heat(table: Table, labels: Labels) -> Drawing:
    """One or two columns of a paper wide. Columns that do not fit go into further blocks below."""
    headers = [labels(cell.text) for cell in table.headers[1:]]
    left = widest(labels(row[0].text) for row in table.rows) + 2 * _PADDING
    steps = [
        widest(row[column].text for row in table.rows) + _PADDING for column in range(1, len(headers) + 1)
    ]
    steps = [max(step, 1.4 * _ROW) for step in steps]
    width = COLUMN if left + sum(steps) <= COLUMN - 2 * _MARGIN else PAGE
    room = width - 2 * _MARGIN
    blocks = _blocks(steps, room - left)
    stretch = min((room - left) / sum(steps[block]) for block in blocks)
    steps = [min(step * stretch, max(step, _WIDEST_CELL)) for step in steps]
    upright = any(widest([header]) + _PADDING > step for header, step in zip(headers, steps, strict=True))

    # The axes measure inches from the top left corner, and get their height once it is known.
    figure = new_figure(width, width)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-_MARGIN, width - _MARGIN))
    axes.set_axis_off()
    depth = -_PADDING
    for block in blocks:
        depth += _PADDING + (widest(headers[block]) + _PADDING if upright else _ROW)
        edges = left + np.cumsum([0, *steps[block]])
        for header, middle in zip(headers[block], (edges[:-1] + edges[1:]) / 2, strict=True):
            axes.text(
                middle, depth - 0.03, header, rotation=90 * upright, ha="center", va="bottom", size=SMALL
            )
        depth = _draw_rows(axes, table, block, edges, depth, labels) + _PADDING
    axes.set_ylim(depth + _MARGIN, -_MARGIN)
    figure.set_figheight(depth + 2 * _MARGIN)
    return Drawing(figure, table.caption)


def _blocks(steps: list[float], room: float) -> list[slice]:
    """As few as fit, with about as many columns in each."""
    for count in range(math.ceil(sum(steps) / room), len(steps)):
        blocks = [slice(n * len(steps) // count, (n + 1) * len(steps) // count) for n in range(count)]
        if all(sum(steps[block]) <= room for block in blocks):
            return blocks
    return [slice(n, n + 1) for n in range(len(steps))]


def _draw_rows(axes: Axes, table: Table, block: slice, edges: Floats, top: float, labels: Labels) -> float:
    """Returns the depth at which they end."""
    painted: list[list[tuple[float, float, float]]] = []
    for position, (label, *row) in enumerate(table.rows):
        if heading := table.headings.get(position):
            axes.text(0, top + (len(painted) + 0.8) * _ROW, heading, size=SMALL, color=ACCENT)
            painted.append([to_rgb("white")] * len(row[block]))
        baseline = top + (len(painted) + 0.72) * _ROW
        axes.text(0, baseline, labels(label.text), size=SMALL)
        for cell, middle in zip(row[block], (edges[:-1] + edges[1:]) / 2, strict=True):
            axes.text(middle, baseline, cell.text, ha="center", size=SMALL, color="black")
        painted.append([to_rgb(colour(table, cell)) for cell in row[block]])
    axes.pcolormesh(edges, top + np.arange(len(painted) + 1) * _ROW, painted, ec="white", lw=0.4)
    return top + len(painted) * _ROW
