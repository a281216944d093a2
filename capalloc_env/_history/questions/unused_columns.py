"""Columns that were not used, but whose cells suggest that they should have been."""

import re
from contextlib import suppress

import numpy as np

from ..._files.numbers import NO_VALUE, NumberError, shown
from ..._files.table import Column
from ..._files.text import listing, option
from ..._model.checks import Floats, Ints
from ..columns.headings import suggests
from ..columns.roles import booking_id
from ..columns.season_columns import season_options
from ..columns.season_order import days_of, holds_dates
from ..layouts.class_rows import ClassRows
from ..options import ANY_VALUE, NO_COLUMN
from ..records import Reader, sample_of, titles

_FEWEST_ROWS_A_RIDE, _MOST_TIMES = 4, 48
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?", re.IGNORECASE)
_OFTEN_EQUAL, _ALIKE = 0.1, 1.05


def doubt_rides(rows: ClassRows, labels: list[Column], spare: list[Column], seasons: Ints) -> None:
    """Several rides in one season show as large groups of rows within it, or as a timetable."""
    reader, size = rows.reader, int(seasons.max()) + 1
    if any(
        reader.choices.conditions_on(each) and _is_timetable(each) and len(each.cells) > 1 for each in spare
    ):
        return
    rides = [
        column for column in spare if _names_rides(column, seasons, rows.classes) and not holds_dates(column)
    ]
    rides += [column for column in spare if _is_timetable(column)]
    for column in rides[:1]:
        parts = len(np.unique(seasons * len(column.cells) + column.codes))
        if parts >= 1.25 * size and not reader.choices.picks_from(column):
            reader.doubts.append(
                f"column {column.title} splits the {size:,} seasons into {parts:,}, as several rides in a "
                f"day would, but they are added up. If each has its own capacity, give "
                f"{season_options([*labels, column])}. If they share it, give "
                f"{option('where', f'{column.name}={ANY_VALUE}')}"
            )


def _names_rides(column: Column, seasons: Ints, classes: Ints) -> bool:
    """Each value lies in one season. Unlike a party's, its rows are many, and often of several classes."""
    values = len(column.cells)
    if not seasons.max() + 1 < values <= len(seasons) / _FEWEST_ROWS_A_RIDE or not seasons.max():
        return False
    season, of_class = np.empty(values, np.int64), np.empty(values, np.int64)
    season[column.codes], of_class[column.codes] = seasons, classes
    mixed = np.unique(column.codes[of_class[column.codes] != classes])
    return bool(
        (season[column.codes] == seasons).mean() > 0.95 and len(mixed) >= values / 4 * (np.ptp(classes) > 0)
    )


def _is_timetable(column: Column) -> bool:
    few = len(column.cells) <= min(_MOST_TIMES, len(column.codes) / _FEWEST_ROWS_A_RIDE)
    times = few and all(_TIME_OF_DAY.fullmatch(shown(cell)) for cell in column.cells)
    return times and not suggests(column.name, "other date", "lodging")


def doubt_stays(reader: Reader, spare: list[Column], days: Floats | None) -> None:
    """A length of stay shows in its heading, or as a later date that varies, in a hotel's file."""
    if reader.choices.nights:
        return
    rows, headed = sample_of(len(reader.table.rows)), [c for c in spare if suggests(c.name, "length of stay")]
    counts = [
        column for column in headed if column.holds_numbers and not suggests(column.name, "fare", "revenue")
    ]

    def ends_stays(column: Column) -> bool:
        if (
            days is None
            or not holds_dates(column)
            or not (column in headed or suggests(column.name, "travel"))
        ):
            return False
        lengths = (ends - days[rows] for ends in days_of([column.take(rows)]))
        return any((each >= 1).mean() > 0.9 and each.max() > 1 for each in lengths)

    if not (found := [*filter(ends_stays, spare)][:1] or _without_their_parts(reader, counts)):
        return
    reader.doubts.append(
        f"by {titles(found)}, stays last several nights, but each counts once, on its day of arrival. For "
        f"the rooms taken each night, give {' '.join(option('nights', column.name) for column in found)}. "
        f"To count arrivals, give --nights {NO_COLUMN}"
    )


def _without_their_parts(reader: Reader, counts: list[Column]) -> list[Column]:
    """A total of nights alone, if there is one. None, if no stay is longer than a night."""
    values = {column: each for column in counts if (each := _numbers(reader, column)) is not None}
    total = np.nansum([*values.values()], axis=0)
    if np.max(total, initial=0) <= 1:
        return []
    return [column for column, each in values.items() if np.array_equal(2 * each, total)][:1] or list(values)


def doubt_price(
    rows: ClassRows, spare: list[Column], fares: list[float], amounts: Floats, nights: Floats
) -> None:
    """Another column may be the price if it is headed so, or often equals it. Only the ratios matter."""
    reader, at = rows.reader, sample_of(len(amounts))
    if rows.fare is None or reader.choices.fare_column or not np.isnan(rows.given_fares).any():
        return
    own, classes, sold = (
        _numbers(reader, rows.fare.take(at)),
        rows.classes[at],
        np.nan_to_num(amounts * nights)[at],
    )
    for column in spare:
        if (
            own is None
            or column is booking_id(reader.table)
            or (other := _numbers(reader, column.take(at))) is None
        ):
            continue
        if not (
            suggests(column.name, "fare", "revenue")
            or (other == own)[own > 9].sum() > _OFTEN_EQUAL * len(own)
        ):
            continue
        # Its mean by class as a price of one unit, of a party, and of a whole stay.
        revenues = (np.nan_to_num(other) * each for each in (sold, nights[at], 1))
        units = np.bincount(classes, sold * ~np.isnan(other), len(fares))
        known = (units > 0) & (np.array(fares) > 0)
        ratios = [
            (np.bincount(classes, each, len(fares)) / np.where(known, units * fares, 1))[known]
            for each in revenues
        ]
        if known.any() and all(each.max() > _ALIKE * each.min() for each in ratios):
            reader.doubts.append(
                f"columns {listing([rows.fare.name, column.name])} could both be the price, and give the "
                f"classes different fares. {rows.fare.title} is used. Say which was paid, with "
                f"{option('fare-column', column.name)} or {option('fare-column', rows.fare.name)}"
            )
            return


def _numbers(reader: Reader, column: Column) -> Floats | None:
    with suppress(NumberError):
        if column.holds_numbers:
            cells = np.array(
                ["" if NO_VALUE.fullmatch(shown(cell)) else cell for cell in column.cells], object
            )
            return reader.style.read(cells, money=True, signed=True)[column.codes]
    return None
