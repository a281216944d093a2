"""The seasons of one run: which comes next, and how many are spent."""

from collections.abc import Callable
from typing import Any, NoReturn, Self

import numpy as np

from .._envs.seasons import UNTAKEN, Mask, Seasons
from .._markets.luck import Luck
from .._markets.market import Market
from .._model.checks import InputError, Ints
from .accounts import Accounts

_READ_AHEAD = 1024
_CELLS_AT_ONCE = 2**20


class BudgetError(RuntimeError):
    """A learner asked for more seasons than its budget holds."""


class Ledger:
    """Deals a fixed sequence of seasons, up to a budget. None is skipped, and none is dealt twice.

    Args:
        replay: Gives the luck of seasons `start` to `stop` of the sequence.
        budget: How many seasons may be spent.
        accounts: Hears how each was sold.

    Attributes:
        watched: The seasons that were looked at, and so spent without being sold.
        abandoned: How many seasons were reset before their last decision.
    """

    def __init__(
        self, replay: Callable[[int, int], Luck], budget: int, accounts: Accounts | None = None
    ) -> None:
        self.replay, self.budget, self.accounts = replay, budget, accounts or Accounts()
        self.used = self.abandoned = 0
        self.watched: list[range] = []
        self.selling: dict[TaskSeasons, None] = {}
        # The next seasons, as far as they are drawn.
        self._queue: Luck = np.empty((0, 0))
        self._at_once = 1
        self._environments = self._last_shown_to = self._shown = 0

    def take(self, seasons: int) -> Luck:
        """Spend the next seasons."""
        if self.used + seasons > self.budget or seasons > len(self._queue):
            self.check(seasons)
            self._draw_up_to(seasons)
        luck, self._queue = self._queue[:seasons], self._queue[seasons:]
        self.used, self._shown = self.used + seasons, 0
        return luck

    def watch(self, start: int, stop: int) -> Luck:
        """Seasons `start` to `stop`, to be looked at. Those that are new are spent without being sold."""
        self.check(stop - self.used)
        if stop > self.used:
            joins = self.watched and self.watched[-1].stop == self.used
            self.watched.append(range(self.watched.pop().start if joins else self.used, stop))
            self.used, self._queue, self._shown = stop, self._queue[stop - self.used :], 0
        return self.replay(start, stop)

    def check(self, seasons: int) -> None:
        if (wanted := self.used + seasons) > self.budget:
            raise BudgetError(
                f"the learner asked for season {wanted:,}, but its budget is {self.budget:,}. Stop before a "
                "batch that needs more than task.budget - task.used seasons, or give it a larger budget"
            )

    def new_environment(self) -> int:
        """Its number, for `show`."""
        self._environments, self._shown = self._environments + 1, 0
        return self._environments

    def show(self, seasons: int, environment: int) -> Luck:
        """The seasons that an environment can expect, at its reset. They stay in the queue.

        Environments that are reset one after another, in the order in which they were made, are taken to be
        sold side by side, so each is shown those after the last one's.
        """
        first = self._shown if environment > self._last_shown_to else 0
        self._last_shown_to, self._shown = environment, first + seasons
        self._draw_up_to(self._shown)
        return self._queue[first : self._shown]

    def bring_forward(self, market: Market, shown: Luck) -> None:
        """Put first the earliest seasons that open in the conditions that were shown, if others now are."""

        def openings(luck: Luck) -> Ints:
            return np.asarray(market.condition(0, luck.T))

        self.check(len(shown))
        self._draw_up_to(len(shown))
        wanted, places = openings(shown), np.empty(len(shown), dtype=int)
        if (openings(self._queue[: len(shown)]) == wanted).all():
            return
        for condition, count in zip(*np.unique(wanted, return_counts=True), strict=True):
            while len(found := np.flatnonzero(openings(self._queue) == condition)) < count:
                self._draw_up_to(2 * len(self._queue))
            places[wanted == condition] = found[:count]
        self._queue = np.concatenate([self._queue[places], np.delete(self._queue, places, axis=0)])

    def under_way(self) -> list[tuple[Luck, Ints]]:
        """The luck of the seasons that are still on sale, and the decisions so far."""
        return [seasons.under_way() for seasons in self.selling]

    def _draw_up_to(self, seasons: int) -> None:
        if seasons > len(self._queue):
            start = self.used + len(self._queue)
            fresh = self.replay(start, max(self.used + seasons, min(start + self._at_once, self.budget)))
            self._queue = np.concatenate([self._queue, fresh]) if len(self._queue) else fresh
            self._at_once = min(_READ_AHEAD, _CELLS_AT_ONCE // fresh.shape[1])

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """A copy of a task, or of its environment, spends the same budget."""
        return self

    def __reduce__(self) -> NoReturn:
        raise InputError("a task and its environments cannot be pickled: the copy would play for free")


class TaskSeasons(Seasons):
    """The seasons of a task's environment. Each is spent at its first step, and settled when it is over."""

    watched = True

    def __init__(self, ledger: Ledger, market: Market, size: int) -> None:
        super().__init__(market, size)
        self._ledger, self._number = ledger, ledger.new_environment()
        self._decisions: Any = np.full((market.control.steps, self.size), UNTAKEN, dtype=np.int32)

    def follow(self, rng: np.random.Generator) -> bool:
        return False

    def open(self, slots: Mask | None = None) -> None:
        if self in self._ledger.selling:
            self._settle(slots)
        if self.market.has_conditions:
            self._put(slots, self._ledger.show(self._count(slots), self._number))

    def begin(self, slots: Mask | None = None) -> None:
        if self.market.has_conditions:
            self._ledger.bring_forward(self.market, self.luck if slots is None else self.luck[slots])
        self._put(slots, self._ledger.take(self._count(slots)))
        self._ledger.selling[self] = None

    def record(self, step: int, decisions: int | Ints, slots: Mask | None = None) -> None:
        self._decisions[step, slice(None) if slots is None else slots] = decisions
        if step == len(self._decisions) - 1:
            self._settle(slots)

    def under_way(self, slots: Mask | None = None) -> tuple[Luck, Ints]:
        begun = self._decisions[0] != UNTAKEN
        chosen = begun if slots is None else begun & slots
        return self.luck[chosen], self._decisions[:, chosen]

    def _settle(self, slots: Mask | None) -> None:
        ledger, (luck, decisions) = self._ledger, self.under_way(slots)
        ledger.accounts.played(luck, decisions)
        ledger.abandoned += int(np.count_nonzero(decisions[self.market.control.decided_steps - 1] == UNTAKEN))
        self._decisions[:, slice(None) if slots is None else slots] = UNTAKEN
        if slots is None or (self._decisions[0] == UNTAKEN).all():
            del ledger.selling[self]

    def __deepcopy__(self, memo: dict[int, Any]) -> "TaskSeasons":
        if self in self._ledger.selling:
            raise InputError(
                "a task's environment cannot be copied within a season: the copy would play on for free. "
                "A copy made between seasons spends the task's budget"
            )
        twin = TaskSeasons(self._ledger, self.market, self.size)
        twin.luck = self.luck.copy()
        return twin
