"""Pictures of a season so far, as text or pixels, without a display."""

import math
import string
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.cabin import Cabin

RENDER_MODES = ("ansi", "rgb_array")

_BAR_WIDTH = 50
_SYMBOLS = string.digits[1:] + string.ascii_lowercase
_HEIGHT, _WIDTH, _MARGIN, _STRIP = 240, 480, 12, 20
_MOST_CELLS = 600
_EMPTY = (226, 229, 233)
# Okabe and Ito's colours, which stay distinct for the colour-blind.
_COLOURS = [(0, 114, 178), (230, 159, 0), (0, 158, 115), (204, 121, 167), (86, 180, 233), (213, 94, 0)]


def render(mode: str | None, cabin: Cabin, sold: Sequence[int]) -> Any:
    """`sold` holds the sales so far, in lattice points and in the order of booking."""
    if mode is None:
        return None
    return _text(cabin, sold) if mode == "ansi" else _pixels(cabin, sold)


def _owners(cabin: Cabin, sold: Sequence[int], cells: int) -> list[int | None]:
    """For each of `cells` equal parts of the cabin, the index of the class that bought it."""
    middles = (np.arange(cells) + 0.5) * cabin.points / cells
    steps = np.searchsorted(np.cumsum(sold), middles, side="right").tolist()
    return [cabin.classes - 1 - step if step < len(sold) else None for step in steps]


def _text(cabin: Cabin, sold: Sequence[int]) -> str:
    owners = _owners(cabin, sold, min(cabin.points, _BAR_WIDTH))
    bar = "".join("." if k is None else _SYMBOLS[k % len(_SYMBOLS)] for k in owners)
    lines = [f"[{bar}] {cabin.to_units(cabin.points - sum(sold))[0]} of {cabin.capacity} left"]
    names = ["".join(c if c.isprintable() else " " for c in name) for name in cabin.names]
    width, revenue = max(map(len, names)), 0.0
    for step, k in enumerate(reversed(range(cabin.classes))):
        state = "books next" if step == len(sold) else ""
        if step < len(sold):
            state = f"sold {cabin.to_units(sold[step])[0]}"
            revenue += sold[step] * cabin.unit * cabin.fares[k]
        lines.append(
            f"{_SYMBOLS[k % len(_SYMBOLS)]}  {names[k]:<{width}}  fare {cabin.fares[k]:<8g} {state}".rstrip()
        )
    return "\n".join([*lines, f"revenue {revenue:,.2f}", ""])


def _pixels(cabin: Cabin, sold: Sequence[int]) -> NDArray[np.uint8]:
    """Seats coloured by class, above a strip of the classes in which those that have booked are tall."""
    image = np.full((_HEIGHT, _WIDTH, 3), 255, dtype=np.uint8)
    width, height = _WIDTH - 2 * _MARGIN, _HEIGHT - 3 * _MARGIN - _STRIP
    cells = min(cabin.points, _MOST_CELLS)
    size, rows = max((min(height // n, width // math.ceil(cells / n)), -n) for n in range(1, 25))
    rows, gap = -rows, max(1, size // 8)
    left, top = (_WIDTH - size * math.ceil(cells / rows)) // 2, _MARGIN + (height - size * rows) // 2
    for cell, k in enumerate(_owners(cabin, sold, cells)):
        x, y = left + cell // rows * size, top + cell % rows * size
        image[y : y + size - gap, x : x + size - gap] = _EMPTY if k is None else _COLOURS[k % len(_COLOURS)]
    edges = np.linspace(_MARGIN, _WIDTH - _MARGIN, cabin.classes + 1).astype(int)
    for step in range(cabin.classes):
        tall = _STRIP if step < len(sold) else _STRIP // 5
        colour = _COLOURS[(cabin.classes - 1 - step) % len(_COLOURS)]
        image[-_MARGIN - tall : -_MARGIN, edges[step] : edges[step + 1] - 1] = colour
    return image
