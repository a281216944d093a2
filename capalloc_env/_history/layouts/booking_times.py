"""When each booking was made, where the rows show it."""

from contextlib import suppress

import numpy as np

from ..._files.dates import date_readings
from ..._files.numbers import NumberError
from ..._files.table import Column
from ..._files.text import fold
from ..._model.checks import Floats, InputError
from ..columns.headings import suggests
from ..columns.season_order import holds_dates
from ..options import NO_COLUMN
from ..records import Reader

_MOSTLY, _LONGEST_USUAL_LEAD = 0.95, 730


def booking_times(reader: Reader, spare: list[Column], days: Floats | None) -> tuple[Column, Floats] | None:
    """The column, and numbers that rise with the time of booking. `days` are those of travel, row by row.

    A column passes if it is nearly always filled, and before the travel. Of several, booking comes first.
    """
    stated = reader.choices.booked_column
    if stated is not None and fold(stated) == NO_COLUMN:
        return None
    likely = [column for column in spare if holds_dates(column) or suggests(column.name, "lead")]
    found = []
    for column in likely if stated is None else [reader.table.column(stated)]:
        for leads in _leads(reader, column, days):
            known = leads[np.isfinite(leads)]
            if (
                (known > -1).sum() >= _MOSTLY * len(leads)
                and np.ptp(known)
                and np.median(known) <= _LONGEST_USUAL_LEAD
            ):
                found.append((float(np.median(known)), column, np.nan_to_num(leads, nan=np.median(known))))
    if not found and stated is not None:
        raise InputError(
            f"column {stated!r} does not say when the bookings were made. That takes a lead time, or a date "
            "before the date of travel, in nearly every row"
        )
    if not found:
        return None
    _, column, leads = max(found, key=lambda each: each[0])
    return column, (0 if days is None else days) - leads


def _leads(reader: Reader, column: Column, days: Floats | None) -> list[Floats]:
    """In each way that the column can be read."""
    if not holds_dates(column):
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
