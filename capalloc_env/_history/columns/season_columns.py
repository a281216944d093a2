"""Which columns name the season."""

import re
from dataclasses import replace

import numpy as np

from ..._files.dates import is_date, without_time
from ..._files.table import Column, ColumnBuilder
from ..._files.text import fold, option
from ..._model.checks import InputError, unknown
from ..records import joint_groups
from .headings import calendar_part, role, suggests
from .season_order import COUNTERS, calendar_parts, holds_dates, key_of

FEWEST_BOOKINGS_A_SEASON = 1.5


def table_labels(columns: list[Column], stated: list[str]) -> list[Column]:
    """Among totals: all that are headed like a season or hold dates, unless they date the row's writing."""
    if stated:
        return _stated(columns, stated)
    dates, parts = _date_columns(columns), calendar_parts(columns)
    labels = [
        column
        for column in columns
        if column in (*dates, *parts.values()) or (role(column.name) == "season" and not column.empty.all())
    ]
    travel = dates_of_travel(columns)
    if any(_splits(column, travel[:1]) for column in travel[1:]):
        raise ask_for_season("it has several columns of dates", travel)
    if travel and not suggests(travel[0].name, "period"):
        # A "day" that varies within one date counts the days before it.
        counts = [column for column in labels if fold(column.name) in ("day", "week") and "day" not in parts]
        written = dates + [column for column in counts if column.holds_numbers and _splits(column, travel)]
        return [column for column in labels if column is travel[0] or column not in written]
    rest = [column for column in labels if column not in dates or suggests(column.name, "period")]
    if "day" in parts or any(suggests(column.name, "outing") for column in rest):
        return [column for column in labels if column in rest or not _splits(column, rest)]
    # With no better name for the seasons, even a date of sale is one. A snapshot of several weeks is not.
    periods = [column for column in rest if suggests(column.name, "period")]
    return [
        column
        for column in labels
        if not (suggests(column.name, "snapshot") and any(_splits(period, [column]) for period in periods))
    ]


def long_labels(columns: list[Column], stated: list[str], *, several_classes: bool) -> list[Column]:
    if not stated:
        columns = [column for column in columns if role(column.name) in (None, "season")]
        columns = [column for column in columns if not (several_classes and numbers_the_rows(column))]
    labels = table_labels(columns, stated) or [column for column in columns[:1] if not column.empty[0]]
    return [_filled_down(column) for column in labels]


def booking_labels(columns: list[Column], stated: list[str]) -> list[Column]:
    """Among bookings, an id or a time may be the booking's own. So only the date of travel is taken."""
    if stated:
        return list(map(by_day_unless_departures, _stated(columns, stated)))
    travel, parts = dates_of_travel(columns), calendar_parts(columns)
    if "day" in parts and suggests(parts["year"].name, "travel"):
        travel = [column for column in travel if suggests(column.name, "travel")]
    if len(travel) > 1:
        raise ask_for_season("it has several columns of dates", travel)
    if travel:
        return [by_day_unless_departures(travel[0])]
    if parts.keys() & {"week", "day"}:
        return list(parts.values())
    counters = [column for column in columns if fold(column.name) in COUNTERS - {"time", "timestamp"}]
    if counters and not parts:
        return counters[:1]
    raise ask_for_season("no column is plainly the date of travel", columns)


def ask_for_season(cause: str, columns: list[Column]) -> InputError:
    """Offers the parts of a date together, and then the latest dates, as travel follows booking."""
    parts = [column for column in columns if calendar_part(column.name)]
    likely = [column for column in columns if names_time(column) or suggests(column.name, "outing")]
    likely.sort(key=lambda column: -key_of(column).values.mean() if holds_dates(column) else 0)
    likely.sort(key=lambda column: suggests(column.name, "other date"))
    ways = [
        f"\n  {season_options(labels)}  (such as {' '.join(column.text(0) for column in labels)!r:.40})"
        for labels in filter(None, [parts, *([column] for column in likely[:6] if column not in parts)])
    ]
    return InputError(
        f"{cause}. Name the column of the seasons with --season, or each of several. It is the date of "
        f"travel or of the stay, and never that of booking{''.join(ways)}"
    )


def season_options(labels: list[Column]) -> str:
    return " ".join(option("season", label.name) for label in labels)


def names_time(column: Column) -> bool:
    return role(column.name) == "season" or holds_dates(column) or suggests(column.name, "date")


def numbers_the_rows(column: Column) -> bool:
    """An id that differs in every row cannot name a season."""
    return len(set(column.cells)) == len(column.codes) and not is_date(column.text(0))


def by_day_unless_departures(column: Column) -> Column:
    """Passengers share the time of their departure. A guest's time of arrival is their own."""
    shared = len(column.codes) >= FEWEST_BOOKINGS_A_SEASON * len(column.cells)
    if not holds_dates(column) or (shared and suggests(column.name, "departure")):
        return column
    builder = ColumnBuilder()
    builder.add(list(map(without_time, column.cells)), all_text=True)
    days = builder.column(column.name, column.position)
    return replace(days, codes=days.codes[column.codes])


def _stated(columns: list[Column], names: list[str]) -> list[Column]:
    known = {fold(column.name): column for column in reversed(columns)}
    for name in names:
        if fold(name) not in known:
            raise InputError(unknown("season column", name, [column.name for column in columns]))
    return [known[name] for name in dict.fromkeys(map(fold, names))]


def _date_columns(columns: list[Column]) -> list[Column]:
    """Also those of 20240131 or of a spreadsheet's day numbers, if they are headed as dates."""
    return [
        column
        for column in columns
        if (holds_dates(column) and not suggests(column.name, "booking id"))
        or (suggests(column.name, "date") and re.fullmatch(r"\d{5}(?:\d{3})?(?:\.\d+)?", column.text(0)))
    ]


def dates_of_travel(columns: list[Column]) -> list[Column]:
    """The likeliest. They are several if nothing tells them apart."""
    likely = [column for column in _date_columns(columns) if not suggests(column.name, "other date")]
    likely = [column for column in likely if len(column.cells) > 1] or likely
    likely = [column for column in likely if not suggests(column.name, "period")] or likely
    travel = [column for column in likely if suggests(column.name, "travel")]
    if len(travel) < 2:
        return travel or likely
    # A train departs before it arrives, and a guest arrives before departing.
    keys = [key_of(column) for column in travel]
    for key in keys:
        if all(other.kind != "labels" and (key.values <= other.values).mean() > 0.99 for other in keys):
            return [key.column]
    return travel


def _splits(column: Column, labels: list[Column]) -> bool:
    """Whether the column tells apart any rows that the labels do not."""
    groups = joint_groups([label.groups() for label in labels], len(column.codes))
    return bool(joint_groups([groups, column.groups()], len(groups)).max() > groups.max())


def _filled_down(column: Column) -> Column:
    """Merged cells and pivot tables name a season in its first row alone."""
    empty = column.empty
    if not empty.any():
        return column
    return column.take(np.maximum.accumulate(np.where(empty, 0, np.arange(len(empty)))))
