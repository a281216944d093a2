"""The seasons of one run, and the count of those spent."""

from collections.abc import Callable

import numpy as np

from .._model.checks import Floats, Ints
from .._model.market import SeasonStream

_READ_AHEAD = 1024


class BudgetError(RuntimeError):
    """A learner asked for more seasons than its budget holds."""


class Ledger(SeasonStream):
    """Hands out a fixed sequence of seasons, up to a budget, and keeps the accounts for regret.

    Args:
        replay: Gives seasons `start` to `stop` of the sequence, in lattice points.
        budget: How many seasons may be spent.
        best: Gives the optimum's revenue in each of some seasons. Without it no regret is kept.
    """

    def __init__(
        self, replay: Callable[[int, int], Ints], budget: int, best: Callable[[Ints], Floats] | None = None
    ) -> None:
        self.replay, self.budget, self._best = replay, budget, best
        self.used = 0
        self.regret = 0.0
        self.watched: list[range] = []
        self._ahead = range(0)

    def take(self, seasons: int) -> Ints:
        """The next seasons, to be sold."""
        self._check(self.used + seasons)
        if self.used + seasons > self._ahead.stop:
            self._read_ahead(max(seasons, _READ_AHEAD))
        first = self.used - self._ahead.start
        self.used += seasons
        self.regret += self._best_before.item(first + seasons) - self._best_before.item(first)
        return self._block[first : first + seasons]

    def earn(self, revenue: float | Floats) -> None:
        self.regret -= revenue if isinstance(revenue, float) else float(revenue.sum())

    def watch(self, start: int, stop: int) -> Ints:
        """Seasons `start` to `stop`, to be looked at. Those that are new are spent without being sold."""
        self._check(stop)
        if stop > self.used:
            joins = self.watched and self.watched[-1].stop == self.used
            self.watched.append(range(self.watched.pop().start if joins else self.used, stop))
            self.used = stop
        return self.replay(start, stop)

    def _check(self, wanted: int) -> None:
        if wanted > self.budget:
            raise BudgetError(f"the learner asked for season {wanted:,}, but its budget is {self.budget:,}")

    def _read_ahead(self, seasons: int) -> None:
        self._ahead = range(self.used, min(self.used + seasons, self.budget))
        self._block = self.replay(self._ahead.start, self._ahead.stop)
        best = self._best(self._block) if self._best else np.zeros(len(self._block))
        self._best_before = np.append(0.0, np.cumsum(best))
