"""Drawing policies beside the optimum, as a grid of small tiles.

All tiles lie in one pair of axes that measures inches from the top left, which draws many times faster.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from ..._markets.control import Opening, Protecting, spread
from ..._model.checks import count
from ..policies.behaviour import Behaviour, Behaviours
from ..wording import digits
from .canvas import COLOURS, GREY, INK, LINE, PAGE, SMALL, Drawing, Labels, new_figure, widest, wrapped

_ACROSS, _MOST_POLICIES, _MOST_KEYS = 4, 12, 12
_USUAL = (0.005, 0.995)
# In inches.
_MARGIN, _GAP, _HEIGHT, _KEY = 0.05, 0.16, 0.95, 0.22


class _Tile(NamedTuple):
    """A place on the page, and the ranges of data that fill it."""

    left: float
    top: float
    width: float
    xs: tuple[float, float]
    ys: tuple[float, float]

    def x(self, values: Any) -> Any:
        return np.interp(values, self.xs, (self.left, self.left + self.width))

    def y(self, values: Any) -> Any:
        return np.interp(values, self.ys, (self.top + _HEIGHT, self.top))


class _Design(NamedTuple):
    """How a kind of policy is drawn. Each policy gets a tile for each of the `parts`."""

    parts: list[tuple[str, Callable[[Axes, _Tile, Behaviour], None]]]
    x_label: str
    y_label: str
    xs: tuple[float, float]
    keys: list[tuple[str, Any]]
    caption: str


def draw_policies(behaviours: Behaviours, names: Sequence[str], labels: Labels) -> Drawing:
    """The optimum first, and then the policies with these names."""
    design = _DESIGNS[type(behaviours.control)](behaviours, labels)
    shown = [("The optimum", behaviours.optimum)]
    shown += [(labels(name), behaviours.by_name[name]) for name in names[:_MOST_POLICIES]]
    caption = design.caption + f" {count(len(names) - _MOST_POLICIES, 'more learner')} not drawn." * (
        len(names) > _MOST_POLICIES
    )
    caption += " Dashes repeat the optimum." * bool(names and behaviours.control.protects)
    tiles = [(name, behaviour, *part) for name, behaviour in shown for part in design.parts]
    across = min(len(tiles), _ACROSS - _ACROSS % len(design.parts))
    ys = float(behaviours.left[0]), float(behaviours.left[-1])
    left = 1.6 * LINE + widest(digits(tick, 8) for tick in _ticks(ys))
    room = PAGE - 2 * _MARGIN
    width = (room - left) / max(across, 2) - _GAP

    figure = new_figure(PAGE, PAGE)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    depth = _draw_keys(axes, design.keys, _MARGIN, room)
    for first in range(0, len(tiles), across):
        row = tiles[first : first + across]
        titles = [
            wrapped(", ".join(filter(None, [name, part])), width + _GAP / 2) for name, _, part, _ in row
        ]
        depth += LINE * max(map(len, titles)) + _MARGIN
        for column, ((_, behaviour, _, draw), lines) in enumerate(zip(row, titles, strict=True)):
            tile = _Tile(left + column * (width + _GAP), depth, width, design.xs, ys)
            axes.text(tile.left, depth - 0.03, "\n".join(lines), va="bottom", size=SMALL)
            draw(axes, tile, behaviour)
            _draw_frame(axes, tile, design, first=not column, last=first + column + across >= len(tiles))
        depth += _HEIGHT + (2.4 * LINE if first + across < len(tiles) < first + 2 * across else _MARGIN)
    depth += 2.2 * LINE
    axes.set(xlim=(-_MARGIN, PAGE - _MARGIN), ylim=(depth + _MARGIN, -_MARGIN), aspect="auto")
    figure.set_figheight(depth + 2 * _MARGIN)
    return Drawing(figure, caption)


def _as_class(name: str) -> str:
    """A class with no name of its own is already "class 2", and another may be "Business class"."""
    return name if "class" in name.lower().split() else f"class {name}"


def _levels(behaviours: Behaviours, labels: Labels) -> _Design:
    """A tile for each class, with a line for each condition."""
    rows, conditions = spread(len(behaviours.steps), _ACROSS), behaviours.conditions[: len(COLOURS)]

    def draw(row: int, axes: Axes, tile: _Tile, behaviour: Behaviour) -> None:
        x, (fewest, most) = tile.x(behaviours.left), behaviour.rooms(_USUAL)[:, row]
        for at, colour in enumerate(COLOURS[: len(conditions)]):
            y, usual = tile.y(behaviour.decisions[row, at]), slice(fewest[at], most[at] + 1)
            if behaviour is not behaviours.optimum:
                axes.plot(x, tile.y(behaviours.optimum.decisions[row, at]), c=colour, lw=0.6, dashes=(3, 2))
            axes.plot(x, y, c=colour, lw=0.8, alpha=0.3)
            if behaviour.chances[row, at].any():
                # Each is thinner than the one before, so that lines that coincide still show.
                width = 1.2 + 0.6 * min(len(conditions) - 1 - at, 3)
                axes.plot(x[usual], y[usual], c=colour, lw=width, marker="o", ms=width + 1, markevery=[0, -1])

    caption = (
        "The capacity that a policy holds back from each class, against what is left when that class books. "
        "On the diagonal the class is closed. A line is thick over the states of 99% of its seasons."
        + " Below zero it overbooks." * bool(behaviours.cabin.limit)
        + _only(len(rows), len(behaviours.steps), "classes")
        + _only(len(conditions), len(behaviours.conditions), "conditions")
    )
    return _Design(
        [
            (_as_class(labels(behaviours.control.place(behaviours.steps[row])["class"])), partial(draw, row))
            for row in rows
        ],
        "Capacity left",
        "Held back",
        (float(behaviours.left[0]), float(behaviours.left[-1])),
        [(labels(name), colour) for name, colour in zip(conditions, COLOURS, strict=False) if name],
        caption,
    )


def _fares_open(behaviours: Behaviours, labels: Labels) -> _Design:
    """A tile for each condition, coloured by the last class open."""
    cabin, periods, conditions = behaviours.cabin, behaviours.control.steps, behaviours.conditions[:_ACROSS]
    colours = np.vstack([[0.85, 0.85, 0.85, 1], colormaps["viridis"](np.linspace(0.25, 1, cabin.classes))])

    def draw(at: int, axes: Axes, tile: _Tile, behaviour: Behaviour) -> None:
        picture = colours[behaviour.decisions[:, at, 1:].T.astype(int)]
        extent = (tile.left, tile.left + tile.width, tile.top + _HEIGHT, tile.top)
        axes.imshow(picture, origin="lower", extent=extent, interpolation="nearest")
        for rooms in behaviour.rooms(_USUAL)[:, :, at]:
            axes.plot(tile.x(behaviours.steps), tile.y(behaviours.left[rooms]), c=INK, lw=0.6)

    names = [
        "All closed",
        *(f"{'Down to' if k else 'Only'} {labels(name)}" for k, name in enumerate(cabin.names)),
    ]
    caption = (
        "The classes that a policy keeps open, over the season and the seats left. In each period, 99% of "
        "its seasons lie between the two lines."
        + " Below zero it overbooks." * bool(cabin.limit)
        + _only(len(conditions), len(behaviours.conditions), "conditions")
    )
    return _Design(
        [(labels(name or ""), partial(draw, at)) for at, name in enumerate(conditions)],
        "Periods gone",
        "Seats left",
        (0, periods),
        [(names[at], colours[at]) for at in spread(len(names), _MOST_KEYS)],
        caption,
    )


_DESIGNS = {Protecting: _levels, Opening: _fares_open}


def _only(drawn: int, all_of: int, what: str) -> str:
    return f" Only {drawn} of the {all_of} {what} are drawn." * (drawn < all_of)


def _ticks(limits: tuple[float, float]) -> list[float]:
    ticks = MaxNLocator(4 if 1 <= limits[1] < 1000 else 2, steps=[1, 2, 5, 10], integer=True).tick_values(
        *limits
    )
    return [float(tick) for tick in ticks if limits[0] <= tick <= limits[1]]


def _draw_frame(axes: Axes, tile: _Tile, design: _Design, *, first: bool, last: bool) -> None:
    """Only the first tile of a row, and the last of a column, has a scale."""
    right, bottom, middle = tile.left + tile.width, tile.top + _HEIGHT, tile.top + _HEIGHT / 2
    across, up = _ticks(tile.xs), _ticks(tile.ys)
    rules = [[(x, tile.top), (x, bottom + 0.025)] for x in tile.x(across)]
    rules += [[(tile.left - 0.025, y), (right, y)] for y in tile.y(up)]
    axes.add_collection(LineCollection(rules, colors="#d8dee4", linewidths=0.5, zorder=-1), autolim=False)
    axes.plot([tile.left, tile.left, right], [tile.top, bottom, bottom], c=GREY, lw=0.6, zorder=1)
    if first:
        for tick, y in zip(up, tile.y(up), strict=True):
            axes.text(tile.left - 0.04, y, digits(tick, 8), ha="right", va="center", size=SMALL, c=GREY)
        axes.text(0, middle, design.y_label, rotation=90, va="center", size=SMALL)
    if last:
        for tick, x in zip(across, tile.x(across), strict=True):
            text = digits(tick, 8)
            clear_of_the_next = min(x, right + _GAP / 2 - widest([text]) / 2)
            axes.text(clear_of_the_next, bottom + 0.04, text, ha="center", va="top", size=SMALL, c=GREY)
        axes.text(
            tile.left + tile.width / 2,
            bottom + 1.35 * LINE,
            design.x_label,
            ha="center",
            va="top",
            size=SMALL,
        )


def _draw_keys(axes: Axes, keys: list[tuple[str, Any]], depth: float, room: float) -> float:
    """Returns the depth at which they end."""
    x = 0.0
    for text, colour in keys:
        if x + (width := _KEY + widest([text]) + _MARGIN) > room:
            x, depth = 0, depth + 1.2 * LINE
        axes.plot([x + 0.05], [depth], "s", c=colour, ms=6, mew=0)
        axes.text(x + 0.13, depth, text, va="center", size=SMALL)
        x += width
    return depth + (LINE if keys else -_MARGIN)
