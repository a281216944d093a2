"""From whatever the user has to a history's records.

1. `stray_rows` sets totals and notes aside, and `options` keeps the rows that `where` asks for.
2. `layouts.detect` tells whether the classes have a column each (`wide`) or are named in the rows. Then
   `columns.roles` finds the class, amount and fare, and the rows are totals (`long`) or single `bookings`.
3. `season_columns` finds the columns that name the season, and `season_order` puts those in order.
4. If a season has several rows, `which_rows` asks about routes and cancellations, and `repeated_rows` tells
   bookings from `snapshots`. Stays become `nights`.
5. The other `questions` test the result for sense.

At each step an option goes first, and then a heading from `headings`. A doubt that remains is a question,
or a warning where the reading may be right.
"""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .._files.class_table import holds_forecasts, is_class_table
from .._files.dates import is_date
from .._files.grid import names_in
from .._files.numbers import NumberStyle
from .._files.sources import MAX_BYTES, open_content, table_in_content, table_in_memory
from .._files.table import Table
from .._files.text import fold, read_bytes
from .._model.checks import InputError, count, unknown
from .columns.headings import class_and_role, is_long_header, role
from .columns.roles import find_columns
from .fares import FaresLike, parse_fares
from .layouts.detect import looks_long
from .layouts.long import read_long
from .layouts.stray_rows import without_stray_rows
from .layouts.wide import read_wide
from .options import BOOKINGS, SNAPSHOTS, Choices, WhereLike, matching, parse_where
from .records import Reader, Records

_MISSING = ("error", "zero", "skip")
_AMOUNTS = {"demand", "sales", "count"}
_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ",", None: None}
_LAYOUTS = {
    "wide": "a wide table, with a column for each class",
    "long": "a long table, with a row for each class in each season",
    SNAPSHOTS: "snapshots of the bookings so far",
    BOOKINGS: "bookings, to be added up",
}


def read_history(
    source: Any,
    fares: FaresLike = None,
    *,
    sheet: str | None = None,
    season: str | Iterable[str] | None = None,
    decimal: str | None = None,
    missing: str = "error",
    class_column: str | None = None,
    amount_column: str | None = None,
    fare_column: str | None = None,
    where: WhereLike = None,
    rows: str | None = None,
    nights: str | Iterable[str] | None = None,
    booked_column: str | None = None,
    empty_days: str | None = None,
) -> Records:
    """Records with no amount missing."""
    if missing not in _MISSING:
        raise InputError(unknown("choice for missing", missing, _MISSING))
    if decimal not in _DECIMALS:
        raise InputError(unknown("decimal mark", decimal, ["point", "comma"]))
    if rows not in (None, BOOKINGS, SNAPSHOTS):
        raise InputError(unknown("choice for rows", rows, [BOOKINGS, SNAPSHOTS]))
    if empty_days not in (None, *_MISSING[1:]):
        raise InputError(unknown("choice for empty days", empty_days, _MISSING[1:]))
    choices = Choices(
        fares=parse_fares(fares),
        class_column=class_column,
        amount_column=amount_column,
        fare_column=fare_column,
        season=_names(season),
        rows=rows,
        where=parse_where(where),
        missing=missing,
        nights=_names(nights),
        booked_column=booked_column,
        empty_days=empty_days,
    )
    if choices.of_stays and rows == SNAPSHOTS:
        raise InputError("--nights is for rows that are bookings, and not for snapshots")
    if not isinstance(source, str | PathLike):
        return _records(table_in_memory(source), choices, _DECIMALS[decimal])
    content = read_bytes(Path(source), MAX_BYTES)
    try:
        opened, sheet = open_content(content, sheet, choices.fares.names)
        del content  # A large file's bytes, its text and its table need not be in memory together.
        table = table_in_content(opened, sheet, partial(_is_header, choices))
        del opened
        return _records(table, choices, _DECIMALS[decimal])
    except InputError as error:
        raise InputError(f"{Path(source)}: {error}") from None


def _names(given: str | Iterable[str] | None) -> list[str]:
    return names_in([] if given is None else [given] if isinstance(given, str | int) else list(given))


def _is_header(choices: Choices, headings: list[str]) -> bool:
    names = {fold(name) for heading in headings for name in (heading, class_and_role(heading)[0])}
    wanted = [choices.class_column] if choices.class_column else choices.fares.names
    # One name alone may well be a booking's class, in a row of data.
    has_names = bool(wanted) and names.issuperset(map(fold, wanted))
    return is_long_header(headings) or (has_names and (len(wanted) > 1 or not any(map(is_date, headings))))


def _records(whole: Table, choices: Choices, decimal: str | None) -> Records:
    if not (choices.season or choices.amount_column) and is_class_table(whole):
        raise InputError(
            "it is a table of classes, with each one's fare and mean demand, and no history. "
            "Give it to `capalloc solve`, with --capacity, or to load_problem. "
            "If it is the demand of one season, name that column with --amount-column"
        )
    headings = [column.name for column in whole.columns]
    if not choices.amount_column and holds_forecasts(headings) and _AMOUNTS.isdisjoint(map(role, headings)):
        raise InputError(
            "it holds means and deviations of demand, which are for `capalloc solve`, and no history. It has "
            "no fares, either: give solve a table with one row for each class, and its fare, mean and sd"
        )
    whole = without_stray_rows(whole)
    if not len(whole.rows):
        raise InputError("the history has no seasons: there are no rows of data")
    table = whole.keep(matching(whole, choices.where))
    kept, is_long = len(table.rows), looks_long(table, choices)
    if is_long and choices.where and (own := choices.conditions_on(find_columns(table, choices).of_class)):
        # The rows of the other classes stay for now, as they show which seasons there were.
        table = whole.keep(matching(whole, [each for each in choices.where if each not in own]))
    witnesses = [column.cells for column in table.columns if role(column.name) not in ("season", "class")]
    reader = Reader(table, whole, NumberStyle(decimal, table.usual_decimal, witnesses), choices)
    records = _complete((read_long if is_long else read_wide)(reader), choices.missing)
    if records.layout != BOOKINGS and (choices.empty_days or choices.booked_column):
        warnings.warn(
            "--empty-days and --booked-column are not used, as the rows are no bookings", stacklevel=2
        )
    reading = [*_reading(records, len(whole.rows), kept, choices), *reader.remarks]
    return replace(records, reading=reading, doubts=list(dict.fromkeys(reader.doubts)))


def _reading(records: Records, rows: int, kept: int, choices: Choices) -> list[str]:
    lines = [
        f"Read as {_LAYOUTS[records.layout]}: "
        f"{count(kept, 'row')} became {count(len(records.amounts), 'season')}.",
        " ".join(f"{what}: {source}." for what, source in records.used.items()),
    ]
    if choices.where:
        lines.append(f"Kept {kept:,} of {count(rows, 'row')}, where {' and '.join(map(str, choices.where))}.")
    if records.are_bookings and records.limits is None and records.closed is None:
        lines.append("Bookings are sales. The certificate needs demand that no limit cut off.")
    return lines


def _complete(records: Records, missing: str) -> Records:
    gaps = np.isnan(records.amounts)
    if not gaps.any():
        return records
    kept = ~gaps.any(axis=1) if missing == "skip" else np.ones(len(gaps), bool)
    if not kept.any():
        raise InputError("every season has an empty cell, so none is left")
    done = f"seasons left out: {(~kept).sum():,}" if missing == "skip" else "they count as zero"
    warnings.warn(f"empty or absent amounts: {gaps.sum():,}; {done}", stacklevel=2)
    records = records.take(np.flatnonzero(kept))
    return replace(
        records,
        amounts=np.nan_to_num(records.amounts),
        limits=None if records.limits is None else np.nan_to_num(records.limits, nan=np.inf),
        closed=None if records.closed is None else np.nan_to_num(records.closed),
    )
