"""Skill parted from luck, and the order of merit."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

from .optimum import Optimum
from .playthrough import Flight


class Score(NamedTuple):
    """Means for one flight, so that revenue = the optimum's expected revenue − loss + luck.

    `skill` is the share of the optimum's expected revenue that the decisions kept, if it expects any.
    """

    flights: int
    revenue: float
    loss: float
    luck: float
    skill: float | None


class Scorer:
    """Scores any of the flights that it was made with."""

    def __init__(self, optimum: Optimum, played: Iterable[Sequence[Flight]]) -> None:
        self.best = optimum.expected_revenue
        self.loss = optimum.losses(sale for flown in played for flight in flown for sale in flight.sales)

    def losses(self, flight: Flight) -> list[float]:
        return [self.loss[sale] for sale in flight.sales if sale in self.loss]

    def score(self, flown: Sequence[Flight]) -> Score:
        revenue = fmean(flight.revenue for flight in flown)
        loss = fmean(sum(self.losses(flight)) for flight in flown)
        skill = round(1 - loss / self.best, 12) if self.best else None
        return Score(len(flown), revenue, round(loss, 8), revenue + loss - self.best, skill)


def ranks(keys: Sequence[tuple[float, ...]]) -> list[int]:
    """1 for the least key. Equal keys share a rank."""
    ordered = sorted(keys)
    return [1 + bisect_left(ordered, key) for key in keys]
