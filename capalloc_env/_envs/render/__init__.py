"""Frames of a season so far, as text or pixels, without a display."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._calendars.calendar import Calendar
from ..._markets.control import Control, Move
from .scene import printable, scene_of
from .text import as_text

RENDER_MODES = ("ansi", "rgb_array")

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def render(
    mode: str | None, control: Control, moves: Sequence[Move], condition: int, heading: str = ""
) -> Any:
    if mode is None:
        return None
    scene = scene_of(control, moves, condition)
    if mode == "ansi":
        return f"{heading}\n" * bool(heading) + as_text(scene)
    from .picture import as_picture

    return as_picture(scene, heading)


def season_heading(calendar: Calendar, season: int) -> str:
    days = calendar._columns.days
    day = None if days is None else np.datetime64(int(days[season]), "D").item()
    dated = [f"{_WEEKDAYS[day.weekday()]} {day}"] if day else []
    features = [f"{printable(name)} {values[season]:g}" for name, values in calendar.features.items()]
    return ", ".join([f"season {season} of {len(calendar)}", *dated, *features])
