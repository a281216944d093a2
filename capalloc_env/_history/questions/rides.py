"""Several rides in what was taken for one season."""

import re

import numpy as np

from ..._files.numbers import shown
from ..._files.table import Column
from ..._files.text import fold, option
from ..._model.checks import Ints
from ..columns.headings import suggests
from ..columns.season_columns import season_options
from ..columns.season_order import holds_dates
from ..layouts.class_rows import ClassRows
from ..options import ANY_VALUE

_FEWEST_ROWS_A_RIDE, _MOST_TIMES = 4, 48
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?", re.IGNORECASE)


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
    """A few times of day, or the few numbers of the day's trips."""
    if len(column.cells) > min(_MOST_TIMES, len(column.codes) / _FEWEST_ROWS_A_RIDE):
        return False
    if all(_TIME_OF_DAY.fullmatch(shown(cell)) for cell in column.cells):
        return not suggests(column.name, "other date", "lodging")
    is_id = suggests(column.name, "detail") or " " not in fold(column.name)
    return is_id and suggests(column.name, "departure") and not holds_dates(column)
