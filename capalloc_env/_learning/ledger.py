"""The seasons of one run, and the count of those spent."""

from collections.abc import Callable
from typing import Any, NoReturn, Self

import numpy as np

from .._markets.luck import Luck
from .._markets.stream import SeasonStream
from .._model.checks import Floats, InputError

_READ_AHEAD = 1024
_CELLS_AT_ONCE = 2**20


class BudgetError(RuntimeError):
    """A learner asked for more seasons than its budget holds."""


class Ledger(SeasonStream):
    """Deals a fixed sequence of seasons, up to a budget, and keeps the accounts for regret.

    Args:
        replay: Gives the luck of seasons `start` to `stop` of the sequence.
        budget: How many seasons may be spent.
        best: Gives the optimum's revenue in each of some seasons. Without it no regret is kept.
    """

    budgeted = True

    def __init__(
        self, replay: Callable[[int, int], Luck], budget: int, best: Callable[[Luck], Floats] | None = None
    ) -> None:
        self.replay, self.budget, self._best = replay, budget, best
        self.used = 0
        self.watched: list[range] = []
        self._regret = 0.0
        self._unpriced: list[Luck] = []
        self._unpriced_seasons = self._dealt = 0
        self._ahead, self._at_once = range(0), 1

    def deal(self, seasons: int) -> Luck:
        """The next seasons. They cost nothing until they are spent."""
        if self._dealt + seasons > self._ahead.stop:
            stop = max(self._dealt + seasons, min(self._dealt + self._at_once, self.budget))
            self._ahead, self._block = range(self._dealt, stop), self.replay(self._dealt, stop)
            self._at_once = min(_READ_AHEAD, _CELLS_AT_ONCE // self._block.shape[1])
        first = self._dealt - self._ahead.start
        self._dealt += seasons
        return self._block[first : first + seasons]

    def check(self, seasons: int) -> None:
        if (wanted := self.used + seasons) > self.budget:
            raise BudgetError(f"the learner asked for season {wanted:,}, but its budget is {self.budget:,}")

    def spend(self, luck: Luck) -> None:
        self.check(len(luck))
        self.used += len(luck)
        if self._best:
            # The optimum plays many seasons at once, which is far cheaper.
            self._unpriced.append(luck)
            self._unpriced_seasons += len(luck)
            if self._unpriced_seasons >= self._at_once:
                self._price()

    def earn(self, revenue: float | Floats) -> None:
        self._regret -= revenue if isinstance(revenue, float) else float(revenue.sum())

    def charge(self, loss: float) -> None:
        self._regret += loss

    @property
    def regret(self) -> float:
        self._price()
        return self._regret

    def watch(self, start: int, stop: int) -> Luck:
        """Seasons `start` to `stop`, to be looked at. Those that are new are spent without being sold."""
        self.check(stop - self.used)
        if stop > self.used:
            joins = self.watched and self.watched[-1].stop == self.used
            self.watched.append(range(self.watched.pop().start if joins else self.used, stop))
            self.used, self._dealt = stop, max(self._dealt, stop)
        return self.replay(start, stop)

    def _price(self) -> None:
        if self._best and self._unpriced:
            self._regret += float(self._best(np.concatenate(self._unpriced)).sum())
            self._unpriced, self._unpriced_seasons = [], 0

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """A copy of a task, or of its environment, spends the same budget."""
        return self

    def __reduce__(self) -> NoReturn:
        raise InputError("a task and its environments cannot be pickled: the copy would play for free")
