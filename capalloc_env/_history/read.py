"""From whatever the user has to a history's records.

1. `clutter` sets totals and notes aside, and `choices` keeps the rows that `where` asks for.
2. `layout` tells whether the classes have a column each (`wide`) or are named in the rows. Then `columns`
   finds the class, amount and fare, and the rows are totals (`long`) or single `bookings`.
3. `labels` finds the columns that name the season, and `seasons` puts those in order.
4. If a season has several rows, `mixtures` asks about routes and cancellations, and `repeats` tells
   bookings from `snapshots`.

At each step an option goes first, and then a heading from `vocabulary`. A doubt that remains is a question.
"""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .._files.class_table import is_class_table
from .._files.dates import is_date
from .._files.grid import names_in
from .._files.numbers import NumberStyle
from .._files.sources import MAX_BYTES, open_content, table_in_content, table_in_memory
from .._files.table import Table
from .._files.text import fold, read_bytes
from .._model.checks import InputError, unknown
from .choices import BOOKINGS, SNAPSHOTS, Choices, WhereLike, matching, parse_where
from .clutter import without_clutter
from .columns import find_columns
from .fares import FaresLike, parse_fares
from .layout import looks_long
from .long import read_long
from .records import Reader, Records
from .vocabulary import class_and_role, is_long_header, role
from .wide import read_wide

_MISSING = ("error", "zero", "skip")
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
) -> Records:
    """Records with no amount missing."""
    if missing not in _MISSING:
        raise InputError(unknown("choice for missing", missing, _MISSING))
    if decimal not in _DECIMALS:
        raise InputError(unknown("decimal mark", decimal, ["point", "comma"]))
    if rows not in (None, BOOKINGS, SNAPSHOTS):
        raise InputError(unknown("choice for rows", rows, [BOOKINGS, SNAPSHOTS]))
    seasons = [] if season is None else [season] if isinstance(season, str | int) else list(season)
    columns = class_column, amount_column, fare_column
    choices = Choices(parse_fares(fares), *columns, names_in(seasons), rows, parse_where(where), missing)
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
    whole = without_clutter(whole)
    if not len(whole.rows):
        raise InputError("the history has no seasons: there are no rows of data")
    table = whole.keep(matching(whole, choices.where))
    kept, is_long = len(table.rows), looks_long(table, choices)
    if is_long and choices.where and (own := choices.conditions_on(find_columns(table, choices).of_class)):
        # The rows of the other classes stay for now, as they show which seasons there were.
        table = whole.keep(matching(whole, [each for each in choices.where if each not in own]))
    witnesses = [column.cells for column in table.columns if role(column.name) not in ("season", "class")]
    reader = Reader(table, NumberStyle(decimal, table.usual_decimal, witnesses), choices)
    records = _complete((read_long if is_long else read_wide)(reader), choices.missing)
    return replace(records, reading=_reading(records, len(whole.rows), kept, choices))


def _reading(records: Records, rows: int, kept: int, choices: Choices) -> list[str]:
    def counted(count: int, noun: str) -> str:
        return f"{count:,} {noun}{'s' * (count != 1)}"

    lines = [
        f"Read as {_LAYOUTS[records.layout]}: "
        f"{counted(kept, 'row')} became {counted(len(records.amounts), 'season')}.",
        " ".join(f"{what}: {source}." for what, source in records.used.items()),
    ]
    if choices.where:
        lines.append(
            f"Kept {kept:,} of {counted(rows, 'row')}, where {' and '.join(map(str, choices.where))}."
        )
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
