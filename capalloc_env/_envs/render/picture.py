"""A frame as pixels: the step and the decision in words, then the sales, then a key to the classes."""

import math
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from ..._markets.control import Opening, Protecting
from .scene import Scene, printable

Pixels = NDArray[np.uint8]

_HEIGHT, _WIDTH, _MARGIN, _LINE, _TYPE = 240, 480, 10, 16, 12
_BANDS, _AXIS_ROOM = 40, 52
_MOST_CELLS, _MOST_KEYS, _MOST_LISTED = 600, 6, 5
_EMPTY, _BEYOND_CAPACITY, _INK, _SOFT = (226, 229, 233), (250, 222, 218), (23, 35, 46), (86, 101, 115)
# Okabe and Ito's colours, which stay distinct for the colour-blind.
_COLOURS = [(0, 114, 178), (230, 159, 0), (0, 158, 115), (204, 121, 167), (86, 180, 233), (213, 94, 0)]


def as_picture(scene: Scene, heading: str) -> Pixels:
    draw, lines = _VIEWS[type(scene.control)], captions(scene, heading)
    top, bottom = _MARGIN + len(lines) * _LINE, _HEIGHT - _MARGIN - 2 * _LINE
    pixels = np.full((_HEIGHT, _WIDTH, 3), 255, dtype=np.uint8)
    axis = draw(pixels[top:bottom, _MARGIN:-_MARGIN], scene)
    pen = ImageDraw.Draw(image := Image.fromarray(pixels))
    for y, label in axis.items():
        _write(pen, _MARGIN, top + y, label, _AXIS_ROOM, _SOFT)
    for row, (words, aside) in enumerate(lines):
        y, right = _MARGIN // 2 + row * _LINE, _WIDTH - _MARGIN - _font().getlength(aside)
        _write(pen, _MARGIN, y, words, right - 2 * _MARGIN)
        _write(pen, right, y, aside, _WIDTH)
    _draw_key(pen, scene, bottom + _MARGIN // 2)
    return np.array(image)


def captions(scene: Scene, heading: str) -> list[tuple[str, str]]:
    """The lines above the sales, each with its left and its right part."""
    control, cabin, gone = scene.control, scene.control.cabin, len(scene.moves)
    step = f"{'Step' if control.protects else 'Period'} {gone:,} of {control.steps:,}"
    news = f", {cabin.conditions[scene.condition]}" if cabin.conditions else ""
    seats = f"{scene.left:,.10g} of {cabin.capacity:,.10g}{' seats' * (cabin.unit == 1)} left"
    room = seats if scene.left >= 0 else f"overbooked by {-scene.left:,.10g}"
    decision = _DECISIONS[type(control)](scene) if gone else "Nothing is sold yet"
    losses = [f"cancelled {scene.cancelled}"] * (cabin.refund is not None)
    if scene.at_the_gate:
        no_shows, denied = scene.at_the_gate
        losses += [f"no-shows {no_shows}", f"denied {denied}, at a cost of {denied * cabin.denied_cost:,.0f}"]
    return [
        *[(heading[:1].upper() + heading[1:], "")] * bool(heading),
        (step + news, room),
        (decision, f"revenue {scene.revenue:,.0f}"),
        *[(", ".join(losses).capitalize(), "")] * (cabin.limit is not None or cabin.refund is not None),
    ]


def _protection(scene: Scene) -> str:
    control, cabin, step, (floor, info) = (
        scene.control,
        scene.control.cabin,
        len(scene.moves) - 1,
        scene.moves[-1],
    )
    sale = f"{cabin.names[-1 - step]} bought {info['sales']:,.10g} of {info['offered']:,.10g} offered"
    sale += f", {info['bought_up']} bought up" if info.get("bought_up") else ""
    if step >= control.decided_steps:
        return sale
    level = cabin.to_units(floor - control.limit)[0]
    return f"Protect {level:,.10g}: {sale}" if level >= 0 else f"Overbook by {-level:,.10g}: {sale}"


def _opening(scene: Scene) -> str:
    names, (opened, info) = scene.control.cabin.names, scene.moves[-1]
    listed = ", ".join(names[:opened]) if opened <= _MOST_LISTED else f"{names[0]} to {names[opened - 1]}"
    return f"Open: {listed or 'none'}" + (f". Sold one {names[info['bought'] - 1]}" if info["bought"] else "")


def _colour(k: int) -> tuple[int, int, int]:
    return _COLOURS[k % len(_COLOURS)]


def _draw_cabin(area: Pixels, scene: Scene) -> dict[int, str]:
    """Seats coloured by class. A booking beyond capacity is a hollow seat."""
    (height, width, _), seats = area.shape, scene.control.seats
    cells = min(seats, _MOST_CELLS)
    size, rows = max((min(height // n, width // math.ceil(cells / n)), -n) for n in range(1, 25))
    rows, gap = -rows, max(1, size // 8)
    left, top = (width - size * math.ceil(cells / rows)) // 2, (height - size * rows) // 2
    for cell, k in enumerate(scene.owners(cells)):
        x, y = left + cell // rows * size, top + cell % rows * size
        seat = area[y : y + size - gap, x : x + size - gap]
        seat[:] = _EMPTY if k is None else _colour(k)
        if (cell + 0.5) * seats / cells > scene.control.cabin.points:
            seat[gap + 1 : -gap - 1, gap + 1 : -gap - 1] = 255
    return {}


def _draw_curve(area: Pixels, scene: Scene) -> dict[int, str]:
    """Bookings against time, above a band for each class that shows when it was open. Gives the labels."""
    control, floor = scene.control, len(area) - _BANDS - _MARGIN // 2
    chart, strip = area[:floor, _AXIS_ROOM:][::-1], area[-_BANDS:, _AXIS_ROOM:]
    seats, width = (np.arange(floor) + 0.5) * control.seats / floor, chart.shape[1]
    chart[:] = strip[:] = _EMPTY
    chart[seats > control.cabin.points] = _BEYOND_CAPACITY
    classes = np.arange(_BANDS) * control.cabin.classes // _BANDS
    palette = np.array([_colour(k) for k in range(control.cabin.classes)])
    for x, booked in enumerate(scene.curve(width)):
        if booked is not None:
            owners = np.frombuffer(scene.stacks[-(-(x + 1) * control.steps // width) - 1], np.uint8)
            chart[seats < booked, x] = palette[owners[seats[seats < booked].astype(int)]]
            is_open = classes < scene.moves[x * control.steps // width][0]
            strip[is_open, x] = palette[classes[is_open]]
    middle, bands = (floor - _LINE) // 2, len(area) - (_BANDS + _LINE) // 2
    full = floor - floor * control.cabin.points // control.seats
    return {
        full: f"{control.cabin.points:,}",
        max(middle, full + _LINE): "booked",
        floor - _LINE: "0",
        bands: "open",
    }


def _draw_key(pen: ImageDraw.ImageDraw, scene: Scene, y: int) -> None:
    """Cheapest first. Of many classes, it has those around the latest sale."""
    cabin = scene.control.cabin
    latest, shown = scene.sales[-1][0] if scene.sales else cabin.classes, min(cabin.classes, _MOST_KEYS)
    first, room = min(max(latest - 1, 0), cabin.classes - shown), (_WIDTH - 2 * _MARGIN) / shown
    for place, k in enumerate(reversed(range(first, first + shown))):
        x = _MARGIN + place * room
        pen.rectangle((x, y + 2, x + 5, y + 2 * _LINE - 3), _colour(k))
        name, fare = cabin.names[k], f"{cabin.fares[k]:,.10g}"
        joined = _font().getlength(f"{name} at {fare}") < room - _TYPE
        sold = f"sold {scene.sold(k):,.10g}" + f" at {fare}" * (not joined and shown < _MOST_LISTED)
        _write(pen, x + 9, y, f"{name} at {fare}" if joined else name, room - _TYPE)
        _write(pen, x + 9, y + _LINE, sold, room - _TYPE, _SOFT)


def _write(
    pen: ImageDraw.ImageDraw, x: float, y: float, text: str, room: float, colour: tuple[int, ...] = _INK
) -> None:
    text = printable(text[:120])
    while len(text) > 1 and _font().getlength(text) > room:
        text = f"{text[:-2]}…"
    pen.text((x, y), text, colour, _font())


@cache
def _font() -> Any:
    """Matplotlib's, which has more alphabets than Pillow's own. Finding it does not load matplotlib."""
    spec = find_spec("matplotlib")
    path = Path((spec and spec.origin) or "").parent / "mpl-data/fonts/ttf/DejaVuSans.ttf"
    return ImageFont.truetype(str(path), _TYPE) if path.exists() else ImageFont.load_default(_TYPE)


_VIEWS = {Protecting: _draw_cabin, Opening: _draw_curve}
_DECISIONS = {Protecting: _protection, Opening: _opening}
