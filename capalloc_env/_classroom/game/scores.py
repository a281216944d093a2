"""Skill parted from luck, the score, and the order of merit."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

from .lesson import Round
from .playthrough import Flight

_NO_GAP = 1e-9


class Figures(NamedTuple):
    """Means for one flight, so that revenue = the optimum's expected revenue − loss + luck.

    Attributes:
        skill: The share of the optimum's expected revenue that the decisions kept, if it expects any.
        score: From 0 to 100: the share of accepting everyone's loss on the same flights that the decisions
            avoided, times the share of the round's flights that were flown.
    """

    flights: int
    revenue: float
    loss: float
    luck: float
    skill: float | None
    score: float


class Scorer:
    """Scores any of the flights that it was made with."""

    def __init__(self, round_: Round, played: Iterable[Sequence[Flight]]) -> None:
        accepting = round_.new_playthrough()
        while not accepting.finished:
            accepting.protect(0)
        self._accepting, self.best = accepting.flown, round_.optimum.expected_revenue
        flights = (flight for flown in (*played, self._accepting) for flight in flown)
        self.loss = round_.optimum.losses(sale for flight in flights for sale in flight.sales)

    def losses(self, flight: Flight) -> list[float]:
        return [self.loss[sale] for sale in flight.sales if sale in self.loss]

    def figures(self, flown: Sequence[Flight]) -> Figures:
        """Of a round's first flights."""
        revenue, loss = fmean(flight.revenue for flight in flown), self._mean_loss(flown)
        skill = round(1 - loss / self.best, 12) if self.best else None
        # Where accepting everyone is best there is no gap to close, and the score is the skill.
        gap = self._mean_loss(self._accepting[: len(flown)])
        closed = 1 - loss / ((gap if gap > _NO_GAP * self.best else self.best) or 1)
        score = round(100 * max(closed, 0) * len(flown) / len(self._accepting), 8)
        return Figures(len(flown), revenue, round(loss, 8), revenue + loss - self.best, skill, score)

    def _mean_loss(self, flown: Sequence[Flight]) -> float:
        return fmean(sum(self.losses(flight)) for flight in flown)


def ranks(keys: Sequence[tuple[float, ...]]) -> list[int]:
    """1 for the least key. Equal keys share a rank."""
    ordered = sorted(keys)
    return [1 + bisect_left(ordered, key) for key in keys]
