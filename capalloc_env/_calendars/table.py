"""A calendar's table: a column of dates, one of scales for each class, and any others as features."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._files.dates import distinct_days, is_date
from .._files.numbers import NumberError, NumberStyle, shown
from .._files.sources import open_content, table_in_content
from .._files.table import Column, Table
from .._files.text import fold, listing, read_bytes
from .._model.checks import Floats, InputError, Ints

DATE = "date"
MAX_SEASONS, MAX_FEATURES, MAX_SCALE = 100_000, 100, 1e9
_MAX_BYTES = 50_000_000
# A spreadsheet takes a heading that starts so for a formula, unless it is given an apostrophe.
_FORMULA = re.compile(r"'*[-=+@]")
_FLAGS = {"true": 1.0, "false": 0.0}


class Columns(NamedTuple):
    """A row for each season. `scales` has class 1 first, and `days` counts from 1970."""

    scales: Floats
    days: Ints | None
    feature_names: tuple[str, ...]
    features: Floats


def check_length(seasons: int) -> None:
    if not seasons:
        raise InputError("a calendar needs at least one season")
    if seasons > MAX_SEASONS:
        raise InputError(f"the calendar has {seasons:,} seasons; the limit is {MAX_SEASONS:,}")


def read_table(path: Path, classes: Sequence[str]) -> Columns:
    wanted = set(map(fold, classes))

    def is_header(headings: list[str]) -> bool:
        found = {fold(_unescaped(heading)) for heading in headings}
        return wanted <= found or (DATE in found and not wanted.isdisjoint(found))

    content = read_bytes(path, _MAX_BYTES)
    try:
        table = table_in_content(*open_content(content, None, classes), is_header)
        columns = [replace(column, name=_unescaped(column.name)) for column in table.columns]
        filled = ~np.all([column.empty for column in columns], axis=0)
        # Without dates, an odd empty row between two others may be a season whose scales are missing.
        if filled.sum() > 0.6 * len(filled) and not any(fold(column.name) == DATE for column in columns):
            filled[filled.argmax() : len(filled) - filled[::-1].argmax()] = True
        return read_columns(replace(table, columns=columns).keep(filled), classes)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def table_as_csv(columns: Mapping[str, Sequence[Any]]) -> bytes:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(f"'{name}" if _FORMULA.match(name) else name for name in columns)
    writer.writerows(zip(*columns.values(), strict=True))
    return text.getvalue().encode()


def read_columns(table: Table, classes: Sequence[str]) -> Columns:
    check_length(len(table.rows))
    headings = [fold(column.name) for column in table.columns]
    for name in (name for name in classes if fold(name) not in headings):
        found = listing([column.name for column in table.columns if column.name]) or "none"
        raise InputError(f"the header row has no column for class {name!r}. Its headings are: {found}")
    by_class = [table.column(name) for name in classes]
    rest = [column for column in table.columns if column not in by_class and not _is_padding(column)]
    dated = table.column(DATE) if DATE in headings else next(filter(_is_index_of_dates, rest), None)
    features = [table.column(column.name) for column in rest if column is not dated and column.name]
    for column in (column for column in rest if column is not dated and not column.name):
        raise InputError(f"column {column.title} has no heading. Give it a feature's name, or remove it")
    if len(features) > MAX_FEATURES:
        raise InputError(f"the calendar has {len(features):,} features; the limit is {MAX_FEATURES}")
    cells = [column.cells for column in by_class + features]
    # A scale of "1,050" is likelier near 1 than near 1,000, whatever the file's separator suggests.
    doubted = table.usual_decimal == "." and any("," in str(cell) for each in cells for cell in each[:1000])
    days = _days(table, dated) if dated else None
    style = NumberStyle(None, None if doubted else table.usual_decimal, cells)
    scales = np.column_stack([_numbers(table, column, style, "scale") for column in by_class])
    values = np.reshape([_numbers(table, column, style, "feature") for column in features], (-1, len(scales)))
    names = tuple(column.name for column in features)
    return Columns(scales, days, names, values.T)


def _unescaped(heading: str) -> str:
    return heading.removeprefix("'") if _FORMULA.match(heading) else heading


def _is_padding(column: Column) -> bool:
    """An empty column, or the row numbers that a data frame writes under no heading."""
    if column.name and not re.fullmatch(r"Unnamed: \d+", column.name):
        return False
    texts = [shown(cell) for cell in column.cells[column.codes]]
    return not any(texts) or (all(map(str.isdecimal, texts)) and all(np.diff(list(map(int, texts))) > 0))


def _is_index_of_dates(column: Column) -> bool:
    return column.name in ("", "index") and is_date(column.cells[column.codes[0]])


def _numbers(table: Table, column: Column, style: NumberStyle, what: str) -> Floats:
    cells, is_feature = column.cells, what == "feature"
    if is_feature and any(isinstance(cell, str) for cell in cells[:2]):
        cells = np.array([_FLAGS.get(shown(cell).lower(), cell) for cell in cells], object)
    try:
        values = style.read(cells, signed=is_feature)[column.codes]
    except NumberError as error:
        cause = re.sub("Say which with --decimal.*", "Write it with another number of decimals", str(error))
        if is_feature:
            cause += (
                ". Dates go under the heading 'date'"
                if is_date(cells[error.index])
                else ". Features are numbers"
            )
        raise table.fault(int(np.argmax(column.codes == error.index)), column, cause) from None
    for row in np.flatnonzero(np.isnan(values))[:1]:
        raise table.fault(row, column, f"the {what} is missing")
    for row in np.flatnonzero(values > MAX_SCALE)[:1] if not is_feature else ():
        raise table.fault(row, column, f"the scale is {values[row]:g}; the limit is {MAX_SCALE:g}")
    return values


def _days(table: Table, column: Column) -> Ints:
    readings = [days[column.codes].astype(np.int64) for days in distinct_days(column.cells)]
    if not readings:
        odd = np.array([not is_date(cell) for cell in column.cells])[column.codes]
        row = int(odd.argmax())
        cause = f"{column.text(row)!r:.60} is not a date" if column.text(row) else "the date is missing"
        cause = cause if odd.any() else "some dates have the day first, and some the month"
        raise table.fault(row, column, f"{cause}. Write dates as 2024-01-31")
    in_order = [days for days in readings if (np.diff(days) > 0).all()]
    if len(in_order) > 1:
        row = int(np.argmax(in_order[0] != in_order[1]))
        cause = f"{column.text(row)!r} could have the day or the month first. Write dates as 2024-01-31"
        raise table.fault(row, column, cause)
    if not in_order:
        row, days = max(
            ((int(np.argmax(np.diff(days) <= 0)) + 1, days) for days in readings), key=lambda x: x[0]
        )
        how = "repeats" if days[row] == days[row - 1] else "comes before"
        raise table.fault(
            row, column, f"{column.text(row)!r} {how} the date above it. Each needs a later day"
        )
    return in_order[0]
