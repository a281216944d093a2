"""Which columns name the season, and what order of time they give."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from .._files.dates import date_readings, is_date
from .._files.numbers import is_number
from .._files.table import Column
from .._files.text import fold
from .._model.checks import Floats, InputError, Ints, unknown
from .records import numbered_as_met
from .vocabulary import role

_CALENDAR = ("year", "quarter", "month", "week", "day")
_COUNTERS = {
    "season",
    "date",
    "datum",
    "fecha",
    "period",
    "time",
    "timestamp",
    "departure",
    "arrival",
    "episode",
}


class _Key(NamedTuple):
    column: Column
    values: Floats
    kind: str  # "dates", "numbers" or "labels"


def season_columns(columns: list[Column], stated: str | None) -> list[Column]:
    """Those of the columns that name the season, by their heading or by holding dates."""
    if stated is None:
        filled = [column for column in columns if not column.empty.all()]
        return [column for column in filled if role(column.name) == "season" or _holds_dates(column)]
    for column in columns:
        if fold(column.name) == fold(stated):
            return [column]
    raise InputError(unknown("season column", stated, [column.name for column in columns]))


def number_seasons(columns: Sequence[Column], rows: int, *, stated: bool) -> tuple[Ints, Ints]:
    """Each row's season, numbered as met; and the rows in order of time, or else as they stand."""
    keys = [_key(column) for column in columns]
    seasons = np.zeros(rows, np.int64)
    for key in keys:
        groups, firsts = numbered_as_met(key.values)
        seasons = numbered_as_met(seasons * len(firsts) + groups)[0] if len(keys) > 1 else groups
    clock = _clock(keys, stated)
    return seasons, np.lexsort([key.values for key in reversed(clock)]) if clock else np.arange(rows)


def _holds_dates(column: Column) -> bool:
    # 1.234.567 and 1,200.50 have three parts too.
    cells = [cell for cell in column.cells[:5] if cell != ""]
    return bool(cells) and all(is_date(cell) and not is_number(cell) for cell in cells)


def _clock(keys: list[_Key], stated: bool) -> list[_Key]:
    """The keys to sort by. Weeks or months without a year start again, and an id need not follow time."""
    if dates := [key for key in keys if key.kind == "dates"]:
        return dates[:1]
    numbers = {fold(key.column.name): key for key in keys if key.kind == "numbers"}
    if "year" in numbers:
        return [numbers[name] for name in (*_CALENDAR, "period", "season") if name in numbers]
    return [key for name, key in numbers.items() if stated or _COUNTERS.intersection(name.split())][:1]


def _key(column: Column) -> _Key:
    with suppress(ValueError):
        numbers = column.cells.astype(float)
        # Beyond 2^53, different ids would become the same number.
        if (np.abs(numbers) < 2**53).all():
            return _Key(column, numbers[column.codes], "numbers")
    if readings := [reading[column.codes] for reading in date_readings(column.cells)]:
        if (dates := _settled(readings)) is not None:
            return _Key(column, dates, "dates")
        _warn_unsorted(column, "could have the day or the month first; write them as 2024-01-31")
    elif is_date(column.text(0)) and not is_number(column.text(0)):
        odd = next((cell for cell in column.cells if not is_date(cell)), None)
        _warn_unsorted(column, "are not written alike" if odd is None else f"include {odd!r:.40}")
    return _Key(column, column.groups().astype(float), "labels")


def _settled(readings: list[Floats]) -> Floats | None:
    """Day first or month first: both may give one order, or one may be the order of the file."""
    if np.array_equal(readings[0].argsort(kind="stable"), readings[-1].argsort(kind="stable")):
        return readings[0]
    for direction, reading in product((1, -1), readings):
        if (direction * np.diff(reading[numbered_as_met(reading)[1]]) > 0).all():
            return reading
    return None


def _warn_unsorted(column: Column, why: str) -> None:
    warnings.warn(
        f"seasons are taken in the order of the rows, because the dates of column {column.title} {why}",
        stacklevel=2,
    )
