"""Whether the nights of a hotel's stays are counted, and counted once."""

import numpy as np

from ..._files.table import Column
from ..._files.text import option
from ..._model.checks import Floats, Ints
from ..columns.headings import suggests
from ..columns.season_order import days_after, holds_dates
from ..options import NO_COLUMN
from ..records import Reader, sample_of, titles

_MOSTLY, _OFTEN, _SELDOM = 0.9, 0.2, 0.03


def doubt_stays(reader: Reader, spare: list[Column], days: Floats | None, used: Floats | None) -> None:
    """`days` are each row's season, and `used` the nights that it was given, if any."""
    if reader.choices.nights and used is None:
        return
    rows = sample_of(len(reader.table.rows))
    dates = {} if days is None else _days_later(spare, rows, days)
    ends = {
        column: later
        for column, later in dates.items()
        if suggests(column.name, "length of stay", "travel")
        and (later >= 1).mean() > _MOSTLY
        and later.max() > 1
    }
    counts = _counts_of_nights(reader, spare, rows)
    found = dict(list(ends.items())[:1]) or _without_their_parts(counts)
    lengths = used[rows] if used is not None else np.nansum([*found.values()], axis=0)
    if (used is None and not found) or _are_nights_already(reader, dates, lengths):
        return
    by_date = any(holds_dates(reader.table.column(name)) for name in reader.choices.of_stays)
    advice = " ".join(option("nights", column.name) for column in found)
    if used is None:
        reader.doubts.append(
            f"by {titles([*found])}, stays last several nights, but each counts once, on its day of arrival. "
            f"For the rooms taken each night, give {advice}. To count arrivals, give --nights {NO_COLUMN}"
        )
    elif (
        found and (np.nansum([*found.values()], axis=0) != lengths).mean() > _SELDOM and (ends or not by_date)
    ):
        remedy = f"give {advice} instead" if ends else f"add {advice}"
        reader.doubts.append(
            f"the nights that were counted do not agree with {titles([*found])}. If they are wrong, {remedy}"
        )


def _days_later(spare: list[Column], rows: Ints, days: Floats) -> dict[Column, Floats]:
    """For each column of dates, how far after the season they are."""
    later = {column: days_after(days[rows], column.take(rows)) for column in filter(holds_dates, spare)}
    return {column: each for column, each in later.items() if each is not None}


def _counts_of_nights(reader: Reader, spare: list[Column], rows: Ints) -> dict[Column, Floats]:
    headed = [column for column in spare if suggests(column.name, "length of stay")]
    headed = [column for column in headed if not suggests(column.name, "fare", "revenue", "amount")]
    return {
        column: each for column in headed if (each := reader.numbers_if_any(column.take(rows))) is not None
    }


def _without_their_parts(counts: dict[Column, Floats]) -> dict[Column, Floats]:
    """A total of nights alone, if there is one. None, if no stay is longer than a night."""
    total = np.nansum([*counts.values()], axis=0)
    totals = [(column, each) for column, each in counts.items() if np.array_equal(2 * each, total)]
    return dict(totals[:1]) or counts if np.max(total, initial=0) > 1 else {}


def _are_nights_already(reader: Reader, dates: dict[Column, Floats], lengths: Floats) -> bool:
    """A row for each night has a date within its stay. Either that is the season, or it should be."""
    for column, later in dates.items():
        if suggests(column.name, "other date") or (later != 0).mean() < _OFTEN:
            continue
        if ((later >= 0) & (later < lengths)).all():
            reader.doubts.append(
                f"column {column.title} always lies within the stay, so each row may be one night already. "
                f"If so, give {option('season', column.name)}, and no --nights"
            )
            return True
        if suggests(column.name, "travel") and (later <= 0).all() and not reader.choices.of_stays:
            return True
    return False
