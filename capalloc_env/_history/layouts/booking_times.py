"""When each booking was made, where the rows show it."""

from contextlib import suppress

import numpy as np

from ..._files.dates import date_readings
from ..._files.numbers import NumberError
from ..._files.table import Column
from ..._files.text import fold
from ..._model.checks import Floats, InputError, Ints
from ..columns.headings import suggests
from ..columns.season_order import days_of, holds_dates
from ..options import NO_COLUMN
from ..records import Reader

_MOSTLY, _SOME, _LONGEST_USUAL_LEAD = 0.95, 0.1, 730


def booking_times(
    reader: Reader, spare: list[Column], seasons: Ints, days: Floats | None
) -> tuple[Column, Floats] | None:
    """The column, and numbers that rise with the time of booking. `days` are those of travel, row by row.

    A column passes if it is nearly always before the travel, and differs within a season. Of several, the
    earliest is the booking.
    """
    stated = reader.choices.booked_column
    if stated is not None and fold(stated) == NO_COLUMN:
        return None
    dated = [column for column in spare if holds_dates(column) or suggests(column.name, "date")]
    likely = [
        column
        for column in dated
        if suggests(column.name, "other date") or not suggests(column.name, "travel")
    ]
    likely += [column for column in spare if suggests(column.name, "lead")]
    found = []
    for column in likely if stated is None else [reader.table.column(stated)]:
        for leads in _leads(reader, column, days):
            known = leads[np.isfinite(leads)]
            if (
                (known > -1).sum() >= _MOSTLY * len(leads)
                and _differs_within(seasons, column)
                and np.median(known) <= _LONGEST_USUAL_LEAD
            ):
                found.append((float(np.median(known)), column, np.nan_to_num(leads, nan=np.median(known))))
    if not found and stated is not None:
        raise InputError(
            f"column {stated!r} does not say when the bookings were made. That takes a lead time, or a date "
            "before the date of travel, and written as 2024-01-31, in nearly every row"
        )
    if not found:
        return None
    _, column, leads = max(found, key=lambda each: each[0])
    return column, (0 if days is None else days) - leads


def _differs_within(seasons: Ints, column: Column) -> bool:
    one_of_each = np.empty(seasons.max() + 1, np.int64)
    one_of_each[seasons] = column.codes
    return bool((one_of_each[seasons] != column.codes).mean() > _SOME)


def _leads(reader: Reader, column: Column, days: Floats | None) -> list[Floats]:
    """In each way that the column can be read."""
    if not holds_dates(column):
        if readings := days_of([column]):
            return [days - reading for reading in readings if days is not None]
        with suppress(NumberError):
            return [reader.style.read(column.cells, signed=True)[column.codes]]
        return []
    # An empty cell, or a mark such as NULL, is shorter than any date.
    filled = np.fromiter(map(len, map(str, column.cells.tolist())), np.int64) > 4
    moments, leads = np.full(len(filled), np.nan), []
    for reading in date_readings(column.cells[filled]) if days is not None else ():
        moments[filled] = reading
        leads.append(days - moments[column.codes])
    return leads
