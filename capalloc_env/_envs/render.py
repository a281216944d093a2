"""Pictures of a season so far, as text or pixels, without a display."""

import math
import string
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._calendars.calendar import Calendar
from .._markets.control import Control, Move, Opening, Protecting

RENDER_MODES = ("ansi", "rgb_array")

_BAR_WIDTH = 50
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_SYMBOLS = string.digits[1:] + string.ascii_lowercase
_BLOCKS = "▁▂▃▄▅▆▇█"
_HEIGHT, _WIDTH, _MARGIN, _STRIP = 240, 480, 12, 20
_MOST_CELLS, _SCATTER = 600, 7919
_EMPTY, _BEYOND_CAPACITY, _INK = (226, 229, 233), (250, 222, 218), (60, 64, 70)
# Okabe and Ito's colours, which stay distinct for the colour-blind.
_COLOURS = [(0, 114, 178), (230, 159, 0), (0, 158, 115), (204, 121, 167), (86, 180, 233), (213, 94, 0)]

Image = NDArray[np.uint8]


class _Scene(NamedTuple):
    """`sales` has (class index, lattice points) in order of time, and `held` those that still stand.

    `stacks` has, after each step, the class index of each sale that stood then.
    """

    control: Control
    moves: Sequence[Move]
    condition: int
    sales: list[tuple[int, int]]
    held: list[tuple[int, int]]
    stacks: list[bytes]

    def owners(self, parts: int) -> list[int | None]:
        """For each of some equal parts of what may be sold, the index of the class that holds it."""
        middles = (np.arange(parts) + 0.5) * self.control.seats / parts
        places = np.searchsorted(np.cumsum([points for _, points in self.held]), middles, side="right")
        return [self.held[place][0] if place < len(self.held) else None for place in places.tolist()]

    def curve(self, columns: int) -> list[int | None]:
        """The bookings at the end of each of `columns` equal parts of the season; None for those to come."""
        ends = -(-np.arange(1, columns + 1) * self.control.steps // columns)
        return [len(self.stacks[end - 1]) if end <= len(self.moves) else None for end in ends.tolist()]


def render(mode: str | None, control: Control, moves: Sequence[Move], condition: int) -> Any:
    if mode is None:
        return None
    scene = _Scene(control, moves, condition, [], [], [])
    for step, (_, info) in enumerate(moves):
        scene.sales.extend(sales := control.sales_of(step, info))
        scene.held.extend(sales)
        # The market does not say whose booking is cancelled, so the picture takes any.
        for _ in range(info.get("cancelled", 0)):
            del scene.held[step * _SCATTER % len(scene.held)]
        changed = sales or info.get("cancelled") or not step
        scene.stacks.append(bytes(k for k, _ in scene.held) if changed else scene.stacks[-1])
    return _text(scene) if mode == "ansi" else _pixels(scene)


def with_date(frame: Any, calendar: Calendar, season: int) -> Any:
    """Text gets a first line. Pixels get a dash for each weekday, and below a bar of the seasons gone."""
    days = calendar._columns.days
    day = None if days is None else np.datetime64(int(days[season]), "D").item()
    if isinstance(frame, str):
        features = [f"{_printable(name)} {values[season]:g}" for name, values in calendar.features.items()]
        dated = [f"{_WEEKDAYS[day.weekday()]} {day}"] if day else []
        return f"{', '.join([f'season {season} of {len(calendar)}', *dated, *features])}\n{frame}"
    for weekday in range(7 if day else 0):
        x = _WIDTH - _MARGIN - (7 - weekday) * _MARGIN
        frame[3 : _MARGIN - 3, x + 2 : x + _MARGIN] = _INK if day and weekday == day.weekday() else _EMPTY
    bar = frame[-_MARGIN + 4 : -4, _MARGIN:-_MARGIN]
    bar[:] = _EMPTY
    bar[:, : math.ceil(bar.shape[1] * (season + 1) / len(calendar))] = _INK
    return frame


def _text(scene: _Scene) -> str:
    control, cabin, gone = scene.control, scene.control.cabin, len(scene.moves)
    cells = min(control.seats, _BAR_WIDTH)
    bar = "".join("." if k is None else _SYMBOLS[k % len(_SYMBOLS)] for k in scene.owners(cells))
    if control.limit:
        real = round(cells * cabin.points / control.seats)
        bar = f"{bar[:real]}|{bar[real:]}"
    left = cabin.points - sum(points for _, points in scene.held)
    lines = [f"[{bar}] {cabin.to_units(left)[0]} of {cabin.capacity} left"]
    lines += _VIEWS[type(control)].lines(scene)
    if cabin.conditions:
        lines.append(f"condition {_printable(cabin.conditions[scene.condition])}")
    names = list(map(_printable, cabin.names))
    width = max(map(len, names))
    for k in reversed(range(cabin.classes)):
        line = f"{_SYMBOLS[k % len(_SYMBOLS)]}  {names[k]:<{width}}  fare {cabin.fares[k]:<8g}"
        sold = cabin.to_units(sum(points for owner, points in scene.sales if owner == k))[0]
        lines.append(f"{line} {control.status(k, scene.moves, str(sold))}".rstrip())
    if cabin.refund is not None:
        lines.append(f"cancelled {len(scene.sales) - len(scene.held)}")
    if gone == control.steps and "denied" in (last := scene.moves[-1][1]):
        lines.append(f"no-shows {last['no_shows']}, denied {last['denied']}")
    return "\n".join([*lines, f"revenue {sum(info['revenue'] for _, info in scene.moves):,.2f}", ""])


def _booking_curve(scene: _Scene) -> list[str]:
    control, heights = scene.control, scene.curve(min(scene.control.steps, _BAR_WIDTH))
    curve = "".join(" " if n is None else _BLOCKS[n * (len(_BLOCKS) - 1) // control.seats] for n in heights)
    return [f"[{curve}] bookings after {len(scene.moves)} of {control.steps} periods"]


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _pixels(scene: _Scene) -> Image:
    """In the top margin, a dash for each condition; the one in force is dark."""
    image = np.full((_HEIGHT, _WIDTH, 3), 255, dtype=np.uint8)
    _VIEWS[type(scene.control)].draw(image, scene)
    for condition in range(len(scene.control.cabin.conditions)):
        x = _MARGIN + condition * (_STRIP + 2)
        image[3 : _MARGIN - 3, x : x + _STRIP] = _INK if condition == scene.condition else _EMPTY
    return image


def _colour(k: int) -> tuple[int, int, int]:
    return _COLOURS[k % len(_COLOURS)]


def _draw_cabin(image: Image, scene: _Scene) -> None:
    """Seats coloured by class, above a strip of the classes in which those that have booked are tall.

    A booking beyond capacity is a hollow seat.
    """
    cabin, seats = scene.control.cabin, scene.control.seats
    width, height = _WIDTH - 2 * _MARGIN, _HEIGHT - 3 * _MARGIN - _STRIP
    cells = min(seats, _MOST_CELLS)
    size, rows = max((min(height // n, width // math.ceil(cells / n)), -n) for n in range(1, 25))
    rows, gap = -rows, max(1, size // 8)
    left, top = (_WIDTH - size * math.ceil(cells / rows)) // 2, _MARGIN + (height - size * rows) // 2
    for cell, k in enumerate(scene.owners(cells)):
        x, y = left + cell // rows * size, top + cell % rows * size
        seat = image[y : y + size - gap, x : x + size - gap]
        seat[:] = _EMPTY if k is None else _colour(k)
        if (cell + 0.5) * seats / cells > cabin.points:
            seat[gap + 1 : -gap - 1, gap + 1 : -gap - 1] = 255
    edges = np.linspace(_MARGIN, _WIDTH - _MARGIN, cabin.classes + 1).astype(int)
    for step in range(cabin.classes):
        tall = _STRIP if step < len(scene.moves) else _STRIP // 5
        image[-_MARGIN - tall : -_MARGIN, edges[step] : edges[step + 1] - 1] = _colour(
            cabin.classes - 1 - step
        )


def _draw_curve(image: Image, scene: _Scene) -> None:
    """Bookings against time, coloured by class, above a band for each class that shows when it was open."""
    control, width, bands = scene.control, _WIDTH - 2 * _MARGIN, 2 * _STRIP
    chart = image[_MARGIN : -2 * _MARGIN - bands, _MARGIN:-_MARGIN][::-1]
    strip = image[-_MARGIN - bands : -_MARGIN, _MARGIN:-_MARGIN]
    seats = (np.arange(len(chart)) + 0.5) * control.seats / len(chart)
    chart[:] = strip[:] = _EMPTY
    chart[seats > control.cabin.points] = _BEYOND_CAPACITY
    classes = np.arange(bands) * control.cabin.classes // bands
    palette = np.array([_colour(k) for k in range(control.cabin.classes)])
    for x, booked in enumerate(scene.curve(width)):
        if booked is not None:
            owners = np.frombuffer(scene.stacks[-(-(x + 1) * control.steps // width) - 1], np.uint8)
            chart[seats < booked, x] = palette[owners[seats[seats < booked].astype(int)]]
            is_open = classes < scene.moves[x * control.steps // width][0]
            strip[is_open, x] = palette[classes[is_open]]


class _View(NamedTuple):
    """How a control's seasons are shown: further lines of text, and the picture."""

    lines: Callable[[_Scene], list[str]]
    draw: Callable[[Image, _Scene], None]


_VIEWS = {Protecting: _View(lambda _: [], _draw_cabin), Opening: _View(_booking_curve, _draw_curve)}
