"""Seeded random calendars, to tune and train on. A seed fixes its calendar for good."""

import math
import random
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from .._model.checks import Floats, Ints
from .._model.problem import Problem
from .calendar import Calendar
from .table import Columns

_SEASONS, _CLASSES = 728, 4
_FIRST_DAY = 19_723  # 1 January 2024
_LARGEST_LOG = 2.5


class _Dice:
    """Python promises the same stream from `random()` in every version. NumPy makes no such promise."""

    def __init__(self, seed: int) -> None:
        self.uniform = random.Random(f"calendar {seed}").random

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self.uniform()

    def uniforms(self, *shape: int) -> Floats:
        return np.reshape([self.uniform() for _ in range(math.prod(shape))], shape)

    def normals(self, *shape: int) -> Floats:
        return np.asarray(special.ndtri(self.uniforms(*shape).clip(1e-12)))

    def by_class(self, rows: int) -> Floats:
        """Standard normals, which the classes share in part: the more, the nearer their fares."""
        ends, own, shared = self.normals(rows, 2), self.normals(rows, _CLASSES), self.between(0.2, 0.95)
        angles = np.linspace(0, self.between(0, 0.7) * math.pi, _CLASSES)
        return np.asarray(shared**0.5 * ends @ [np.cos(angles), np.sin(angles)] + (1 - shared) ** 0.5 * own)


@lru_cache(maxsize=256)
def random_calendar(seed: int) -> Calendar:
    """Two years of four classes, with one or more of five kinds of change."""
    dice = _Dice(seed)
    problem, days = _flight(dice), _FIRST_DAY + int(dice.between(0, 366)) + np.arange(_SEASONS)
    chances = {"weeks": 0.6, "events": 0.35, "drift": 0.55, "shocks": 0.4, "spells": 0.3}
    while not (kinds := [kind for kind, chance in chances.items() if dice.uniform() < chance]):
        pass
    logs, features = np.zeros((_SEASONS, _CLASSES)), dict[str, Floats]()
    if "weeks" in kinds:
        logs += _weeks_and_years(dice, days)
    if "events" in kinds:
        effects, features = _events(dice)
        logs += effects
    if "drift" in kinds:
        logs += _wandering(dice, memory=30 * 10 ** dice.uniform(), spread=dice.between(0.15, 0.6))
    if "shocks" in kinds:
        for start in np.sort(dice.uniforms(int(dice.between(1, 4))) * _SEASONS).astype(int):
            logs[start:] += 0.6 * dice.by_class(1) - 0.5 * logs[start : start + 28].mean(axis=0)
    if "spells" in kinds:
        logs += _wandering(dice, memory=dice.between(1.5, 8), spread=dice.between(0.1, 0.6))
    scales = np.exp(logs.clip(-_LARGEST_LOG, _LARGEST_LOG)).round(3)
    values = np.reshape(list(features.values()), (-1, _SEASONS)).T
    description = f"Random calendar {seed}, with {', '.join(kinds)}"
    return Calendar._of(
        problem.replace(description=description), Columns(scales, days, tuple(features), values)
    )


def _flight(dice: _Dice) -> Problem:
    capacity, fares = round(40 * 6 ** dice.uniform()), [1000]
    for _ in range(_CLASSES - 1):
        fares.append(round(fares[-1] * dice.between(0.5, 0.99)))
    shares = np.exp(0.5 * dice.normals(_CLASSES) + dice.between(-0.2, 0.6) * np.arange(_CLASSES))
    means = (capacity * dice.between(1, 1.8) * shares / shares.sum()).round(1).clip(1)
    spreads = 0.1 * 5 ** dice.uniform() * np.exp(0.3 * dice.normals(_CLASSES))
    sds = np.ceil(10 * np.sqrt(means + (spreads * means) ** 2)) / 10
    demands = [{"kind": "negative_binomial", "mean": m, "sd": sd} for m, sd in zip(means, sds, strict=True)]
    return Problem(capacity, fares, demands)


def _weeks_and_years(dice: _Dice, days: Ints) -> Floats:
    week, year = dice.by_class(7), 2 * math.pi * days / 365.25
    week += dice.uniform() * np.roll(week, 1, axis=0)
    week = dice.between(0.05, 0.6) * (week - week.mean(axis=0)) / week.std()
    waves = np.column_stack([np.sin(year), np.cos(year)])
    return np.asarray(week[days % 7] + dice.between(0, 0.3) * waves @ dice.by_class(2))


def _events(dice: _Dice) -> tuple[Floats, dict[str, Floats]]:
    """Fairs of a day, holidays of a week, and a swing of each day that an index foretells with noise."""
    fair = 1.0 * (dice.uniforms(_SEASONS) < dice.between(0.02, 0.1))
    holiday = 1.0 * np.repeat(dice.uniforms(_SEASONS // 7) < dice.between(0.04, 0.15), 7)
    swing = dice.normals(_SEASONS)
    searches = (swing + dice.between(0.2, 1) * dice.normals(_SEASONS)).round(2)
    effects = np.column_stack([fair, holiday]) @ (0.7 * dice.by_class(2))
    features: dict[str, Any] = {"trade_fair": fair, "holiday": holiday, "searches": searches}
    return effects + dice.between(0.05, 0.35) * swing[:, None], features


def _wandering(dice: _Dice, memory: float, spread: float) -> Floats:
    """An autoregression that forgets in about `memory` seasons."""
    kept, path = math.exp(-1 / memory), spread * dice.by_class(_SEASONS)
    for season in range(1, _SEASONS):
        path[season] = kept * path[season - 1] + math.sqrt(1 - kept**2) * path[season]
    return path
