"""Which columns name the season."""

import re
from dataclasses import replace

import numpy as np

from .._files.dates import is_date, without_time
from .._files.table import Column, ColumnBuilder
from .._files.text import fold, option
from .._model.checks import InputError, unknown
from .records import joint_groups
from .seasons import COUNTERS, calendar_parts, holds_dates, key_of
from .vocabulary import role, suggests

_FEWEST_ON_BOARD = 1.5


def wide_labels(columns: list[Column], stated: list[str]) -> list[Column]:
    """Those of the columns that name the season, by their heading or by holding dates."""
    if stated:
        return _stated(columns, stated)
    dates = _date_columns(columns)
    date, parts = _date_of_travel(dates, first_is_likeliest=True), calendar_parts(columns)
    headed = [column for column in columns if role(column.name) == "season" and not column.empty.all()]
    others = [column for column in headed if column not in dates] + list(parts.values())
    sale = next((column for column in dates if not suggests(column.name, "snapshot")), None)
    if sale and (date is None or (suggests(date.name, "period") and not _splits(date, [sale]))):
        # With no better name for the seasons, even a date of sale is one.
        named = "day" in parts or any(suggests(column.name, "outing") for column in others)
        date = date if named and _splits(sale, others) else sale
    if date is None and not others:
        return dates[:1]
    if date and not suggests(date.name, "period"):
        # A "day" that varies within one date counts the days before it.
        counted = [
            column for column in others if fold(column.name) in ("day", "week") and column.holds_numbers
        ]
        others = [column for column in others if column not in counted or not _splits(column, [date])]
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
    dates, parts = _date_columns(columns), calendar_parts(columns)
    if "day" in parts and not any(suggests(column.name, "travel") for column in dates):
        dates = [column for column in dates if not suggests(parts["year"].name, "travel")]
    if date := _date_of_travel(dates, first_is_likeliest=False):
        return [_by_day_unless_departures(date)]
    counters = [column for column in columns if fold(column.name) in COUNTERS - {"time", "timestamp"}]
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
