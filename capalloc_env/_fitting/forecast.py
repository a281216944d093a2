"""Levels for each date from what was known before it, by `forecast-dp`."""

import datetime
from dataclasses import dataclass

import numpy as np

from .._history.lattice import History
from .._learning.learner import ForecastsSales
from .._learning.registry import make_learner
from .._model.checks import InputError, Ints

FORECASTER = "forecast-dp"
MOST_AHEAD, _MOST_STATES = 1000, 20_000_000
# Three years show each time of year thrice. More would only take longer.
_REMEMBERED = 1100
_LAST_DAY = (datetime.date.max - datetime.date(1970, 1, 1)).days
_WEEKS_THAT_SHOW_A_TIMETABLE = 4


@dataclass(frozen=True)
class ComingDate:
    """The levels and the booking limits for one date after the history."""

    date: datetime.date
    protection_levels: list[float]
    booking_limits: list[float]


def levels_ahead(history: History, count: int) -> list[ComingDate]:
    if history.days is None:
        raise InputError(f"--ahead needs a day for each season, but {history.undated}")
    cabin, days = history.cabin, _next_days(history.days, count)
    if (states := count * cabin.classes * cabin.points) > _MOST_STATES:
        raise InputError(
            f"--ahead × classes × capacity / unit is {states:,}; the limit is {_MOST_STATES:,}. Ask for "
            "fewer dates, or give a larger --unit"
        )
    if days[-1] > _LAST_DAY:
        raise InputError("--ahead cannot go past the year 9999")
    levels = rolling_forecasts(history, np.append(history.days, days), len(history))
    return [
        ComingDate(date, cabin.to_units(held), cabin.booking_limits(held))
        for date, held in zip(_dates(days), levels, strict=True)
    ]


def rolling_forecasts(history: History, days: Ints, start: int) -> Ints:
    """A row of levels, in lattice points, for each of the `days` from `start` on."""
    cabin, learner, first = history.cabin, make_learner(FORECASTER), max(len(history) - _REMEMBERED, 0)
    assert isinstance(learner, ForecastsSales)
    closed = np.zeros(history.amounts.shape, bool) if history.closed is None else history.closed
    levels = learner.forecast_sales(
        cabin, _dates(days[first:]), history.amounts[first:], closed[first:], start - first
    )
    return np.array([cabin.level_points(each) for each in levels])


def _next_days(days: Ints, count: int) -> Ints:
    """They go on as the history went: month by month, in its even steps, or on its days of the week."""
    dates, steps = days.astype("datetime64[D]"), np.arange(1, count + 1)
    months = dates.astype("datetime64[M]")
    # From the start of the month, or from its end.
    for edge in (0, 1) if len(days) > 2 else ():
        if len(offsets := np.unique(dates - (months + edge).astype("datetime64[D]"))) == 1:
            later = months[-1] + edge + steps * np.gcd.reduce(np.diff(months).astype(int))
            return np.asarray((later.astype("datetime64[D]") + offsets[0]).astype(np.int64))
    if (step := np.gcd.reduce(np.diff(days))) > 1:
        return np.asarray(days[-1] + step * steps)
    coming = days[-1] + np.arange(1, 7 * count + 1)
    if np.ptp(days) >= 7 * _WEEKS_THAT_SHOW_A_TIMETABLE:
        coming = coming[np.isin(coming % 7, days % 7)]
    return np.asarray(coming[:count])


def _dates(days: Ints) -> list[datetime.date]:
    return list(days.astype("datetime64[D]").tolist())
