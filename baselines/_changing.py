"""Learners that expect demand to change, and forecast each season from their own sales."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from capalloc_env import InputError, Learner, Task
from capalloc_env.learning import Cabin, Floats, Ints, optimal_levels, whole

from ._censored import SalesCounts, normal_by_em
from ._emsr import normal_emsr_b_levels
from ._regression import DriftingRegression

_EM_ROUNDS = 30
# The prior sd of the effect on log demand: of a weekday, of each wave in the year, and of a feature's own sd.
_WEEKDAY, _WAVES, _FEATURE = 0.25, (0.12, 0.04), 0.15
_FURTHEST_FEATURE = 6


@dataclass
class EmsrBWindow(Learner):
    """EMSR-b on its last seasons' sales, unconstrained by expectation–maximisation, as airlines do it.

    Attributes:
        window: How many seasons it remembers.
        by_weekday: Whether each weekday has a history of its own, of that many seasons.
    """

    sees = "sales"

    window: int = 26
    by_weekday: bool = False

    def __post_init__(self) -> None:
        whole(self.window, "window", 1)
        if not isinstance(self.by_weekday, bool):
            raise InputError(f"by_weekday must be true or false, not {self.by_weekday!r}")

    def learn(self, task: Task) -> Iterator[list[float]]:
        cabin, dates = task.cabin, task.dates if self.by_weekday else None
        histories: dict[int, deque[Any]] = defaultdict(lambda: deque(maxlen=self.window))
        levels, latest = (
            dict[int, list[float]](),
            [cabin.capacity * k / cabin.classes for k in range(1, cabin.classes)],
        )
        for seasons in task.checkpoints:
            while task.used < seasons:
                day = dates[task.used].weekday() if dates else 0
                histories[day].append(cabin.to_points(task.sell(levels.get(day, latest))))
                (offers, sales), counts = np.swapaxes(histories[day], 0, 1), SalesCounts(cabin)
                counts.add(sales, sales == offers)
                means, sds = normal_by_em(counts, _EM_ROUNDS, None)
                levels[day] = latest = normal_emsr_b_levels(cabin, means * cabin.unit, sds * cabin.unit)
            yield latest


class ForecastDP(Learner):
    """The optimum for its forecast: a regression on weekday, time of year and features, which may drift."""

    sees = "sales"

    def learn(self, task: Task) -> Iterator[list[float]]:
        cabin, (regressors, prior_sds) = task.cabin, _regressors(task.dates, task.features)
        model, last = _model(cabin, prior_sds), len(regressors) - 1
        for seasons in task.checkpoints:
            for season in range(task.used, seasons):
                x = regressors[min(season, last)]
                offers, sales = cabin.to_points(task.sell(_levels(cabin, model, x)))[:, : _later(cabin)]
                model.learn(x, sales, sales == offers)
            yield _levels(cabin, model, regressors[min(seasons, last)])

    def forecast_sales(
        self, cabin: Cabin, dates: Sequence[date], sales: Ints, closed: NDArray[np.bool_], start: int
    ) -> Iterator[list[float]]:
        """The levels for each of the `dates` from `start` on, from the sales before it, if any."""
        regressors, prior_sds = _regressors(dates, None)
        model, later = _model(cabin, prior_sds), _later(cabin)
        for season, x in enumerate(regressors):
            if season >= start:
                yield _levels(cabin, model, x)
            if season < len(sales):
                model.learn(x, sales[season, :later], closed[season, :later])
            else:
                model.move_on()


def _later(cabin: Cabin) -> int:
    """No level depends on the demand of the class that books first."""
    return max(cabin.classes - 1, 1)


def _model(cabin: Cabin, prior_sds: Floats) -> DriftingRegression:
    return DriftingRegression(np.full(_later(cabin), cabin.points / cabin.classes), prior_sds)


def _levels(cabin: Cabin, model: DriftingRegression, x: Floats) -> list[float]:
    pmfs = model.forecast(x, cabin.points)
    return cabin.to_units(optimal_levels(cabin.fares, [*pmfs, pmfs[0]][: cabin.classes]))


def _regressors(dates: Sequence[date] | None, features: Floats | None) -> tuple[Floats, Floats]:
    """A row for each season, or one for all; and the prior sd of each column's coefficient."""
    columns, sds = [], list[float]()
    if dates:
        days = np.array([day.toordinal() for day in dates])
        columns += [(days % 7 == weekday) - 1 / 7 for weekday in range(7)]
        sds += [_WEEKDAY] * 7
        for waves, sd in enumerate(_WAVES, 1):
            columns += [wave(2 * np.pi * waves * days / 365.25) for wave in (np.sin, np.cos)]
            sds += [sd, sd]
    for feature in (known := [] if features is None else list(features.T)):
        if np.ptp(feature := feature / (abs(feature).max() or 1)):
            columns.append(
                ((feature - feature.mean()) / feature.std()).clip(-_FURTHEST_FEATURE, _FURTHEST_FEATURE)
            )
            sds.append(_FEATURE * min(1, 2 / len(known) ** 0.5))
    return np.transpose(columns) if columns else np.empty((1, 0)), np.array(sds)
