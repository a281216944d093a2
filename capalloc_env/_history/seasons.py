"""Which columns name the season, and what order of time they give."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from .._files.dates import date_readings, is_date, month_number, without_time
from .._files.numbers import NO_VALUE, is_number, shown
from .._files.table import Column, ColumnBuilder
from .._files.text import fold, option
from .._model.checks import Floats, InputError, Ints, unknown
from .records import joint_groups, numbered_as_met
from .vocabulary import calendar_part, role, suggests

_FEWEST_ON_BOARD = 1.5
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


class Key(NamedTuple):
    column: Column
    values: Floats
    kind: str  # "dates", "numbers" or "labels"


def wide_labels(columns: list[Column], stated: list[str]) -> list[Column]:
    """Those of the columns that name the season, by their heading or by holding dates."""
    if stated:
        return _stated(columns, stated)
    dates = _date_columns(columns)
    date, parts = _date_of_travel(dates, first_is_likeliest=True), _calendar_parts(columns)
    headed = [column for column in columns if role(column.name) == "season" and not column.empty.all()]
    others = [column for column in headed if column not in dates] + list(parts.values())
    sale = next((column for column in dates if not suggests(column.name, "snapshot")), None)
    if sale and (date is None or (suggests(date.name, "period") and not _splits(date, [sale]))):
        # With no better name for the seasons, even a date of sale is one.
        named = "day" in parts or any(suggests(column.name, "outing") for column in others)
        date = date if named and _splits(sale, others) else sale
    if date is None and not others:
        return dates[:1]
    return [column for column in columns if column is date or column in others]


def long_labels(columns: list[Column], stated: list[str], *, several_classes: bool) -> list[Column]:
    if not stated:
        columns = [column for column in columns if role(column.name) in (None, "season")]
        columns = [column for column in columns if not (several_classes and _numbers_the_rows(column))]
    labels = wide_labels(columns, stated) or [column for column in columns[:1] if not column.empty[0]]
    return [_filled_down(column) for column in labels]


def booking_labels(columns: list[Column], stated: list[str]) -> list[Column]:
    """Among bookings, an id or a time may be the booking's own. So only the date of travel is taken."""
    if stated:
        return list(map(_by_day_unless_departures, _stated(columns, stated)))
    dates, parts = _date_columns(columns), _calendar_parts(columns)
    if "day" in parts and not any(suggests(column.name, "travel") for column in dates):
        dates = [column for column in dates if not suggests(parts["year"].name, "travel")]
    if date := _date_of_travel(dates, first_is_likeliest=False):
        return [_by_day_unless_departures(date)]
    counters = [column for column in columns if fold(column.name) in _COUNTERS - {"time", "timestamp"}]
    if parts.keys() & {"week", "day"}:
        return list(parts.values())
    if counters and not parts:
        return counters[:1]
    raise ask_for_season("no column is plainly the date of travel", columns)


def ask_for_season(cause: str, columns: list[Column]) -> InputError:
    likely = [column for column in columns if names_time(column) or suggests(column.name, "outing")]
    ways = [f"\n  {option('season', column.name)}  (such as {column.text(0)!r:.40})" for column in likely[:6]]
    return InputError(
        f"{cause}. Name the column of the seasons with --season, or each of several. It is the date of "
        f"travel or of the stay, and never that of booking{''.join(ways)}"
    )


def names_time(column: Column) -> bool:
    return role(column.name) == "season" or holds_dates(column) or suggests(column.name, "date")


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
    seasons, order = number_seasons(columns, rows, stated=stated)
    seasons[order] = numbered_as_met(seasons[order])[0]
    return seasons


def _stated(columns: list[Column], names: list[str]) -> list[Column]:
    known = {fold(column.name): column for column in reversed(columns)}
    for name in names:
        if fold(name) not in known:
            raise InputError(unknown("season column", name, [column.name for column in columns]))
    return [known[fold(name)] for name in names]


def _date_columns(columns: list[Column]) -> list[Column]:
    """Also those of 20240131 or of a spreadsheet's day numbers, if they are headed as dates."""
    return [
        column
        for column in columns
        if (holds_dates(column) and not suggests(column.name, "booking id"))
        or (suggests(column.name, "date") and re.fullmatch(r"\d{5}(?:\d{3})?(?:\.\d+)?", column.text(0)))
    ]


def _date_of_travel(dates: list[Column], *, first_is_likeliest: bool) -> Column | None:
    likely = [column for column in dates if not suggests(column.name, "other date")]
    likely = [column for column in likely if len(column.cells) > 1] or likely
    likely = [column for column in likely if not suggests(column.name, "period")] or likely
    travel = [column for column in likely if suggests(column.name, "travel")]
    if len(likely := travel or likely) < 2:
        return likely[0] if likely else None
    keys = [key_of(column) for column in likely]
    if travel and all(key.kind != "labels" for key in keys):
        # A train departs before it arrives, and a guest arrives before departing.
        for key in keys:
            if all((key.values <= other.values).mean() > 0.99 for other in keys):
                return key.column
    groups = joint_groups([key.values for key in keys], len(keys[0].values)).max() + 1
    sizes = [len(np.unique(key.values)) for key in keys]
    if groups == (sizes[0] if first_is_likeliest else min(sizes)):
        return likely[0]
    raise ask_for_season("it has several columns of dates", likely)


def _calendar_parts(columns: list[Column]) -> dict[str, Column]:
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


def _splits(column: Column, labels: list[Column]) -> bool:
    """Whether the column tells apart any rows that the labels do not."""
    groups = joint_groups([label.groups() for label in labels], len(column.codes))
    return bool(joint_groups([groups, column.groups()], len(groups)).max() > groups.max())


def _numbers_the_rows(column: Column) -> bool:
    """An id that differs in every row cannot name a season."""
    return len(set(column.cells)) == len(column.codes) and not is_date(column.text(0))


def _filled_down(column: Column) -> Column:
    """Merged cells and pivot tables name a season in its first row alone."""
    empty = column.empty
    if not empty.any():
        return column
    return column.take(np.maximum.accumulate(np.where(empty, 0, np.arange(len(empty)))))


def _by_day_unless_departures(column: Column) -> Column:
    """Passengers share the time of their departure. A guest's time of arrival is their own."""
    if not holds_dates(column) or (
        suggests(column.name, "departure") and len(column.codes) >= _FEWEST_ON_BOARD * len(column.cells)
    ):
        return column
    builder = ColumnBuilder()
    builder.add(list(map(without_time, column.cells)), all_text=True)
    days = builder.column(column.name, column.position)
    return replace(days, codes=days.codes[column.codes])


def _clock(keys: list[Key], stated: bool) -> list[Key]:
    """The keys to sort by. Weeks or months without a year start again, and an id need not follow time."""
    if dates := [key for key in keys if key.kind == "dates"]:
        return dates[:1]
    by_column = {key.column: key for key in keys}
    numbers = {fold(key.column.name): key for key in keys if key.kind == "numbers"}
    parts = {part: by_column[column] for part, column in _calendar_parts(list(by_column)).items()}
    if "year" in parts and parts["year"].kind == "numbers":
        if "month" in parts and parts["month"].kind != "numbers":
            _warn_unsorted(parts["month"].column, "are not months by number or by English name")
        finer = [numbers[name] for name in ("period", "season") if name in numbers]
        return [key for key in parts.values() if key.kind == "numbers"] + finer
    return [key for name, key in numbers.items() if stated or _COUNTERS.intersection(name.split())][:1]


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
