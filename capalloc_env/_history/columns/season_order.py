"""From the columns that name the seasons to their order in time."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from ..._files.dates import date_readings, distinct_days, is_date, month_number
from ..._files.numbers import NO_VALUE, is_number, shown
from ..._files.table import Column
from ..._files.text import fold
from ..._model.checks import Floats, Ints
from ..records import joint_groups, numbered_as_met
from .headings import calendar_part, suggests

_CALENDAR = ("year", "quarter", "month", "week", "day")
COUNTERS = {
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


class Key(NamedTuple):
    column: Column
    values: Floats
    kind: str  # "dates", "numbers" or "labels"


def holds_dates(column: Column) -> bool:
    # 1.234.567 and 1,200.50 have three parts too.
    cells = [cell for cell in column.cells[:5] if not NO_VALUE.fullmatch(shown(cell))]
    return bool(cells) and all(is_date(cell) and not is_number(cell) for cell in cells)


def number_seasons(columns: Sequence[Column], rows: int, *, stated: bool) -> tuple[Ints, Ints]:
    """Each row's season, numbered as met; and the rows in order of time, or else as they stand."""
    keys = [key_of(column, warn=True) for column in columns]
    seasons, clock = joint_groups([key.values for key in keys], rows), _clock(keys, stated)
    return seasons, np.lexsort([key.values for key in reversed(clock)]) if clock else np.arange(rows)


def seasons_in_time(columns: Sequence[Column], rows: int, *, stated: bool) -> Ints:
    """Each row's season, numbered in order of time."""
    if len(columns) == 1 and rows > 2 * len(columns[0].cells):
        # One row for each different cell is enough, and far quicker.
        firsts = np.full(len(columns[0].cells), rows)
        np.minimum.at(firsts, columns[0].codes, np.arange(rows))
        own = seasons_in_time([columns[0].take(np.sort(firsts))], len(firsts), stated=stated)
        return own[np.argsort(np.argsort(firsts))][columns[0].codes]
    seasons, order = number_seasons(columns, rows, stated=stated)
    seasons[order] = numbered_as_met(seasons[order])[0]
    return seasons


def days_after(start: Floats | Ints, column: Column) -> Floats | None:
    """How far each row's date lies after `start`. Day first or month first, the nearer reading is taken."""
    gaps = (days - start for days in days_of([column]))
    return min(gaps, key=lambda each: np.abs(each).sum(), default=None)


def days_of(labels: Sequence[Column]) -> list[Floats]:
    """Each row's date in days since 1970, for each different way in which the labels can be read as dates."""
    parts = calendar_parts(list(labels))
    if list(parts) == ["year", "month", "day"]:
        year, month, day = (key_of(column).values for column in parts.values())
        spelt = [f"{y:04.0f}-{m:02.0f}-{d:02.0f}" for y, m, d in zip(year, month, day, strict=True)]
        return distinct_days(np.array(spelt, object))
    for column in labels[:1]:
        if all(re.fullmatch(r"(19|20)\d{6}", shown(cell)) for cell in column.cells):
            spelt = [f"{text[:4]}-{text[4:6]}-{text[6:]}" for text in map(shown, column.cells)]
            return [days[column.codes] for days in distinct_days(np.array(spelt, object))]
    dated = [column for column in labels if holds_dates(column)][:1]
    return [days[column.codes] for column in dated for days in distinct_days(column.cells)]


def calendar_parts(columns: list[Column]) -> dict[str, Column]:
    """The columns of a date that is split up, from the year down. Without a year there is none."""
    found = {calendar_part(column.name): column for column in reversed(columns) if not column.empty.all()}
    for column in columns if "month" in found else ():
        # Beside arrival_year and arrival_month, an arrival_date of 17 is the day.
        is_day = suggests(column.name, "date") and re.fullmatch(r"\d\d?(?:\.0+)?", column.text(0))
        if is_day and not (calendar_part(column.name) or suggests(column.name, "other date")):
            found.setdefault("day", column)
    by_day = "month" in found and "day" in found and found["day"].holds_numbers
    parts = ("year", "month", "day") if by_day else _CALENDAR
    return {part: found[part] for part in parts if part in found} if "year" in found else {}


def _clock(keys: list[Key], stated: bool) -> list[Key]:
    """The keys to sort by. Weeks or months without a year start again, and an id need not follow time."""
    if dates := [key for key in keys if key.kind == "dates"]:
        return dates[:1]
    by_column = {key.column: key for key in keys}
    numbers = {fold(key.column.name): key for key in keys if key.kind == "numbers"}
    parts = {part: by_column[column] for part, column in calendar_parts(list(by_column)).items()}
    if "year" in parts and parts["year"].kind == "numbers":
        if "month" in parts and parts["month"].kind != "numbers":
            _warn_unsorted(parts["month"].column, "are not months by number or by English name")
        finer = [numbers[name] for name in ("period", "season") if name in numbers]
        return [key for key in parts.values() if key.kind == "numbers"] + finer
    return [key for name, key in numbers.items() if stated or COUNTERS.intersection(name.split())][:1]


def key_of(column: Column, *, warn: bool = False) -> Key:
    """With `warn`, says so if the column's dates cannot be put in order."""
    cells = column.cells
    if calendar_part(column.name) == "month":
        cells = np.array(list(map(month_number, cells)), object)
    with suppress(ValueError):
        numbers = cells.astype(float)
        # Beyond 2^53, different ids would become the same number.
        if (np.abs(numbers) < 2**53).all():
            return Key(column, numbers[column.codes], "numbers")
    if readings := [reading[column.codes] for reading in date_readings(column.cells)]:
        if (dates := _settled(readings)) is not None:
            return Key(column, dates, "dates")
        if warn:
            _warn_unsorted(column, "could have the day or the month first; write them as 2024-01-31")
    elif warn and is_date(column.text(0)) and not is_number(column.text(0)):
        odd = next((cell for cell in column.cells if not is_date(cell)), None)
        _warn_unsorted(column, "are not written alike" if odd is None else f"include {odd!r:.40}")
    return Key(column, column.groups().astype(float), "labels")


def _settled(readings: list[Floats]) -> Floats | None:
    """Day first or month first: both may give one order, or one may be the order of the file."""
    if len(readings) == 1 or np.array_equal(
        readings[0].argsort(kind="stable"), readings[-1].argsort(kind="stable")
    ):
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
