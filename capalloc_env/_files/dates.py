"""Dates as people write them, as days since 1970."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

import numpy as np

from .._model.checks import Floats
from .numbers import Cell, Cells

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(r"[ t](\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?(?: ?(?:z|utc|[-+]\d\d:?\d\d))?$")
_PARTS = re.compile(rf"\d+|(?<![a-z])(?:{'|'.join(_MONTHS)})")
_ISO = re.compile(r"\d{4}-\d\d(-\d\d([ T]\d\d:\d\d(:\d\d(\.\d+)?)?)?)?")
_ZONE = re.compile(r"[ T]\d\d[\d:.]*(?:Z|[-+]\d\d(?::?\d\d)?) ")
_LONGEST = 40
_EPOCH = date(1970, 1, 1)
_SECONDS_A_DAY = 86_400


def date_readings(cells: Cells) -> Iterator[Floats]:
    """Days since 1970, for each way in which all the cells can be read as dates.

    A column of dates such as 01/02/2024 has two readings, day first and month first.
    """
    if (dates := _iso_dates(cells)) is not None:
        yield dates
        return
    for day_first in (True, False):
        with suppress(ValueError):
            yield np.array([_moment(cell, day_first) for cell in cells])


def distinct_days(cells: Cells) -> list[Floats]:
    """The readings that differ, in whole days."""
    readings = [np.floor(reading) for reading in date_readings(cells)]
    return readings[:1] if readings and np.array_equal(readings[0], readings[-1]) else readings


def is_date(cell: Cell) -> bool:
    return next(date_readings(np.array([cell], dtype=object)), None) is not None


def month_number(cell: Cell) -> Cell:
    """4 for "April" or "Apr". Any other cell stays as it is."""
    named = isinstance(cell, str) and cell.rstrip(".").isalpha() and cell[:3].lower() in _MONTHS
    return _MONTHS.index(str(cell)[:3].lower()) + 1.0 if named else cell


def without_time(cell: Cell) -> Cell:
    time = _TIME.search(cell.lower()) if isinstance(cell, str) else None
    return str(cell)[: time.start()] if time else cell


def _iso_dates(cells: Cells) -> Floats | None:
    """The quick way. NumPy would take a bare number for a year, and warns of time zones."""
    if not all(isinstance(cell, str) and _ISO.fullmatch(cell) for cell in cells[:100]):
        return None
    text = " ".join(map(str, cells.tolist())) + " "
    if ("Z" in text or "+" in text or text.count("-") != 2 * len(cells)) and _ZONE.search(text):
        return None
    try:
        dates = cells.astype("datetime64[ms]")
    except ValueError:
        return None
    return None if np.isnat(dates).any() else dates.astype(float) / (1000 * _SECONDS_A_DAY)


def _moment(cell: Cell, day_first: bool) -> float:
    if not isinstance(cell, str) or len(cell) > _LONGEST or _TIME.match(f" {cell.lower()}"):
        raise ValueError(cell)
    text, seconds = cell.lower(), 0
    if time := _TIME.search(text):
        hour = int(time[1]) % 12 + 12 * (time[4] == "pm") if time[4] else int(time[1])
        text, seconds = text[: time.start()], hour * 3600 + int(time[2]) * 60 + int(time[3] or 0)
    year, month, day = _year_month_day(_PARTS.findall(text), day_first)
    if max(month, day) > 31 or year > 9999:
        raise ValueError(cell)
    century = 0 if year >= 100 else 2000 if year < 69 else 1900
    return (date(year + century, month, day) - _EPOCH).days + seconds / _SECONDS_A_DAY


def _year_month_day(parts: list[str], day_first: bool) -> tuple[int, int, int]:
    numbers = [part for part in parts if part not in _MONTHS]
    if len(numbers) < len(parts):
        (month,) = (_MONTHS.index(part) + 1 for part in parts if part in _MONTHS)
        if len(numbers) == 1 and len(numbers[0]) == 4:
            return int(numbers[0]), month, 1
        day, year = numbers[::-1] if numbers and len(numbers[0]) == 4 else numbers
        return int(year), month, int(day)
    first, second, third = map(int, numbers)
    if len(numbers[0]) == 4:
        return first, second, third
    if len(numbers[2]) not in (2, 4):
        raise ValueError(parts)
    return (third, second, first) if day_first else (third, first, second)
