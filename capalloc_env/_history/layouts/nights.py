"""From stays to nights: a stay takes its rooms on every night from its arrival to its departure."""

import numpy as np

from ..._files.dates import is_date
from ..._files.numbers import NO_VALUE
from ..._files.table import Column, check_size
from ..._files.text import option
from ..._model.checks import Floats, InputError, Ints, count
from ..columns.season_order import calendar_parts, days_after, days_of, holds_dates
from ..records import Reader, titles

_LONGEST_STAY = 10_000
_AS_ISO = "Write them as 2024-01-31"


def arrival_days(labels: list[Column], readings: list[Floats]) -> Ints:
    """The one reading of the labels as dates, in days since 1970."""
    if len(readings) > 1:
        raise InputError(f"the dates of {titles(labels)} could have the day or the month first. {_AS_ISO}")
    if not readings or len(labels) > (3 if calendar_parts(labels) else 1):
        raise InputError(
            f"--nights needs the day of arrival, and that alone, as the season, but it is {titles(labels)}. "
            "Write its dates as 2024-01-31, name it with --season, and choose one hotel with --where"
        )
    return readings[0].astype(np.int64)


def lengths_of_stay(reader: Reader, columns: list[Column], arrivals: Ints) -> Ints:
    """From a date of departure, or from counts of nights, which are added."""
    for column in columns:
        for row in np.flatnonzero(column.where(NO_VALUE.fullmatch))[:1]:
            advice = option("where", f"{column.name}!={column.text(row)}")
            raise reader.table.fault(
                row, column, f"it is empty. Fill it in, or leave such rows out with {advice}"
            )
    dated = [column for column in columns if holds_dates(column) or days_of([column])]
    if dated and len(columns) > 1:
        raise InputError(
            f"--nights takes one date of departure, or counts of nights, but not {titles(columns)}"
        )
    nights = _until(reader, dated[0], arrivals) if dated else np.sum([*map(reader.numbers, columns)], axis=0)
    for row in np.flatnonzero((nights % 1 != 0) | (nights > _LONGEST_STAY))[:1]:
        raise reader.table.fault(row, columns[0], f"{nights[row]:g} is no number of nights")
    if not nights.any():
        raise InputError(f"by {titles(columns)}, no stay lasts a night")
    return nights.astype(np.int64)


def _until(reader: Reader, column: Column, arrivals: Ints) -> Floats:
    if (nights := days_after(arrivals, column)) is None:
        row = int(np.argmax([not is_date(cell) for cell in column.cells[column.codes]]))
        raise reader.table.fault(row, column, f"its dates are not all written alike. {_AS_ISO}")
    for row in np.flatnonzero(nights < 0)[:1]:
        raise reader.table.fault(row, column, f"{column.text(row)!r} is before the day of arrival")
    return nights


def nights_sold(reader: Reader, arrivals: Ints, nights: Ints) -> tuple[Column, Ints, Ints]:
    """The nights that are seasons; and the first of them that each stay takes, and the one after its last."""
    first, last = int(arrivals.min()), int(arrivals.max())
    check_size(last - first + 1, 1)
    ends = np.minimum(arrivals + nights, last + 1)
    guests = spread_over(arrivals - first, ends - first, np.ones(len(ends)), last - first + 1)
    days = first + np.flatnonzero((guests > 0) | (reader.choices.empty_days == "zero"))
    if not len(days):
        raise InputError("no stay begins before the last day of arrival")
    if (later := int((arrivals + nights).max()) - last - 1) > 0:
        reader.remarks.append(
            f"Left out: {count(later, 'night')} after the last arrival, on {np.datetime64(last, 'D')}, "
            "as guests who came later are not in the file."
        )
    if (usual := int(np.quantile(nights, 0.95, method="higher"))) > 1:
        reader.remarks.append(
            f"The first {count(usual - 1, 'night')} or so may lack guests who arrived before "
            f"{np.datetime64(first, 'D')}."
        )
    if by_day := int((nights == 0).sum()):
        reader.remarks.append(f"Left out: {count(by_day, 'stay')} of no night.")
    if empty := int((guests == 0).sum()):
        taken = np.flatnonzero(np.concatenate([[1], guests, [1]])) - 1
        at = int(np.diff(taken).argmax())
        start, stop = (np.datetime64(int(first + day), "D") for day in (taken[at] + 1, taken[at + 1] - 1))
        reader.note_empty_days(
            f"{count(empty, 'night')} had no guest, with the longest gap from {start} to {stop}"
        )
    cells = days.astype("datetime64[D]").astype(str).astype(object)
    label = Column("date", 0, cells, np.arange(len(days), dtype=np.int32))
    return label, np.searchsorted(days, arrivals), np.searchsorted(days, ends)


def spread_over(starts: Ints, stops: Ints, amounts: Floats, size: int) -> Floats:
    """The sum in each place, where each amount is in all the places from its start to before its stop."""
    changes = np.bincount(starts, amounts, size + 1) - np.bincount(stops, amounts, size + 1)
    return np.maximum(np.cumsum(changes)[:size].round(9), 0)
