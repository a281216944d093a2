"""Drawing a table as a heat map. Every cell shows its number, so that colour is never the only sign."""

import textwrap

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

from .canvas import GREY, Labels, new_figure, widest
from .markup import Cell, Table

# In inches.
_LETTER, _ROW, _LINE, _MARGIN, _LEAST_WIDTH = 0.075, 0.27, 0.15, 0.12, 5.5
# Without their dark ends, black text reads on all of a scale. The colour-blind can follow both.
_LIGHT_PARTS = {"YlGnBu": (0, 0.56), "PuOr": (0.24, 0.76)}


def colour(table: Table, cell: Cell) -> str:
    if cell.shade is None or table.colours is None:
        return "#ffffff"
    (low, high), shade = _LIGHT_PARTS[table.colours], min(max(cell.shade, 0), 1)
    return to_hex(colormaps[table.colours](low + (high - low) * shade))


def draw_heat(table: Table, title: str, labels: Labels) -> Figure:
    """The axes measure inches, from the top left corner of the cells."""
    headers = [labels(cell.text) for cell in table.headers[1:]]
    cells = [row[1:] for row in table.rows]
    step = max(0.45, 0.14 + _LETTER * max(len(cell.text) for row in cells for cell in row))
    longest = widest(headers) + 0.08
    slant = 0 if longest < step else longest * 0.75
    names = widest(labels(row[0].text) for row in table.rows) + 0.15
    left = names + widest((row[0].detail for row in table.rows), 7.5) + 0.15
    right = max(step * len(headers) + max(slant - step / 2, 0), _LEAST_WIDTH - left)
    caption = textwrap.wrap(table.caption, int((left + right) / (0.85 * _LETTER)))
    top, bottom = 0.55 + slant, _ROW * len(cells) + 0.12 + _LINE * len(caption)

    figure = new_figure(left + right + 2 * _MARGIN, top + bottom + 2 * _MARGIN)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-left - _MARGIN, right + _MARGIN))
    axes.set_ylim(bottom + _MARGIN, -top - _MARGIN)
    axes.set_axis_off()
    axes.text(-left, -top, title, va="top", size=11)
    axes.text(-left, bottom, "\n".join(caption), va="bottom", size=8, color=GREY)
    for column, header in enumerate(headers):
        rotation, side = (45, "left") if slant else (0, "center")
        axes.text((column + 0.5) * step, -0.08, header, rotation=rotation, rotation_mode="anchor", ha=side)
    painted = [[to_rgb(colour(table, cell)) for cell in row] for row in cells]
    edges = np.arange(len(headers) + 1) * step, np.arange(len(cells) + 1) * _ROW
    axes.pcolormesh(*edges, painted, ec="white", lw=0.5)
    for position, (label, *row) in enumerate(table.rows):
        baseline = (position + 0.66) * _ROW
        axes.text(-left, baseline, labels(label.text))
        axes.text(names - left, baseline, label.detail, size=7.5, color=GREY)
        for column, cell in enumerate(row):
            axes.text((column + 0.5) * step, baseline, cell.text, ha="center", size=8, color="black")
    return figure
