"""Dates that are no seasons, but the days on which one departure was on sale."""

import numpy as np

from ..._files.table import Column
from ..._model.checks import Floats, InputError
from ..columns.headings import role, suggests
from ..columns.season_columns import season_options
from ..columns.season_order import days_of, holds_dates
from ..records import Reader, sample_of, titles

_FEWEST_DAYS_EACH, _MOST_DAYS_LEFT = 3, 10_000


def ask_about_days_of_sale(reader: Reader, labels: list[Column], spare: list[Column]) -> None:
    """They show in a column that counts down to a few days, or that holds one later day of travel."""
    if reader.choices.season or not labels:
        return
    rows = sample_of(len(labels[0].codes))
    for days in days_of([column.take(rows) for column in labels]):
        for column in spare:
            if (ends := _ends(reader, column.take(rows), days)) is None:
                continue
            departures = np.unique(ends)
            if len(np.unique(days)) < _FEWEST_DAYS_EACH * len(departures):
                continue
            if suggests(column.name, "lead", "travel"):
                raise InputError(_refusal(labels, column, departures))
            if len(departures) == 1 and column.name and role(column.name) != "season":
                reader.doubts.append(
                    f"column {column.title} counts down to one day, so the dates may be the days of sale of "
                    f"one departure, and no history. If each is a season, give {season_options(labels)}"
                )


def _ends(reader: Reader, column: Column, days: Floats) -> Floats | None:
    """The day to which each row's cell leads."""
    if holds_dates(column):
        is_fixed = len(column.cells) == 1 and suggests(column.name, "travel")
        ends = days_of([column]) if is_fixed and not suggests(column.name, "other date") else []
        return next((each for each in ends if (each >= days).all()), None)
    left = reader.numbers_if_any(column)
    return days + np.abs(left) if left is not None and (np.abs(left) < _MOST_DAYS_LEFT).all() else None


def _refusal(labels: list[Column], column: Column, departures: Floats) -> str:
    if len(departures) == 1:
        what = (
            f"one departure, on {np.datetime64(int(departures[0]), 'D')}. That is one season, and no history"
        )
    else:
        what = (
            f"{len(departures):,} departures. Add a column with the date of each, and name it with --season"
        )
    return (
        f"by column {column.title}, the dates of {titles(labels)} are days of sale that all lead to {what}. "
        f"If each date is a season after all, give {season_options(labels)}"
    )
