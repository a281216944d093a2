"""The seasons of one run: which comes next, and how many are spent."""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn, Self

import numpy as np

from .._calendars.calendar import Calendar
from .._envs.seasons import UNTAKEN, Mask, Seasons
from .._grading.season_graders import SeasonGraders
from .._markets.draws import Draws
from .._markets.market import Market
from .._model.checks import InputError, Ints
from .accounts import Accounts

_DRAWS_AT_ONCE = 2**20


class BudgetError(RuntimeError):
    """A learner asked for more seasons than its budget holds."""


class Ledger:
    """Deals a fixed sequence of seasons, up to a budget. None is skipped, and none is dealt twice.

    Args:
        replay: Gives the draws of seasons `start` to `stop` of the sequence.
        budget: How many seasons may be spent.
        accounts: Hears how each was sold.

    Attributes:
        watched: The seasons that were looked at, and so spent without being sold.
        abandoned: How many seasons were reset before their last decision.
        misdated: Whether an environment sold another season than the one whose date it had shown.
    """

    _read_ahead, misdated = 1024, False

    def __init__(
        self, replay: Callable[[int, int], Draws], budget: int, accounts: Accounts | None = None
    ) -> None:
        self.replay, self.budget, self.accounts = replay, budget, accounts or Accounts()
        self.used = self.abandoned = 0
        self.watched: list[range] = []
        self.selling: dict[TaskSeasons, None] = {}
        # The next seasons, as far as they are drawn.
        self._queue: Draws = np.empty((0, 0))
        self._at_once = 1
        self._environments = self._last_shown_to = self._shown = 0

    @property
    def mostly_abandoned(self) -> bool:
        return 2 * self.abandoned > self.used

    def take(self, seasons: int) -> Draws:
        """Spend the next seasons."""
        if self.used + seasons > self.budget or seasons > len(self._queue):
            self.check(seasons)
            self._draw_up_to(seasons)
        draws, self._queue = self._queue[:seasons], self._queue[seasons:]
        self.used, self._shown = self.used + seasons, 0
        return draws

    def watch(self, start: int, stop: int) -> Draws:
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
        """Its number, for `expect`."""
        self._environments, self._shown = self._environments + 1, 0
        return self._environments

    def expect(self, seasons: int, environment: int) -> range:
        """The seasons that an environment can expect, at its reset. They are not spent yet.

        Environments that are reset one after another, in the order in which they were made, are taken to be
        sold side by side, so each is shown those after the last one's.
        """
        first = self._shown if environment > self._last_shown_to else 0
        self._last_shown_to, self._shown = environment, first + seasons
        return range(self.used + first, self.used + self._shown)

    def show(self, seasons: range) -> Draws:
        self._draw_up_to(seasons.stop - self.used)
        return self._queue[seasons.start - self.used : seasons.stop - self.used]

    def bring_forward(self, market: Market, shown: Draws) -> None:
        """Put first the earliest seasons that open in the conditions that were shown, if others now are."""

        def openings(draws: Draws) -> Ints:
            return np.asarray(market.condition(0, draws.T))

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

    def under_way(self) -> list[tuple[Ints, Draws, Ints]]:
        """The numbers and the draws of the seasons that are still on sale, and the decisions so far."""
        return [seasons.under_way() for seasons in self.selling]

    def _draw_up_to(self, seasons: int) -> None:
        if seasons > len(self._queue):
            start = self.used + len(self._queue)
            fresh = self.replay(start, max(self.used + seasons, min(start + self._at_once, self.budget)))
            self._queue = np.concatenate([self._queue, fresh]) if len(self._queue) else fresh
            self._at_once = min(self._read_ahead, _DRAWS_AT_ONCE // fresh.shape[1])

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """A copy of a task, or of its environment, spends the same budget."""
        return self

    def __reduce__(self) -> NoReturn:
        raise InputError("a task and its environments cannot be pickled: the copy would play for free")


class CalendarLedger(Ledger):
    """Each season is drawn from its own market, when its turn comes, and keeps its place."""

    _read_ahead = 1

    def __init__(
        self, graders: SeasonGraders, seed: np.random.SeedSequence, budget: int, accounts: Accounts
    ) -> None:
        super().__init__(self._replay, budget, accounts)
        self._graders, self._seed = graders, seed
        self._draws, self._drawn = np.empty((budget, graders.market.width), np.int32), np.zeros(budget, bool)

    def _replay(self, start: int, stop: int) -> Draws:
        """An environment that is reset after the last season is shown that one again."""
        seasons = np.minimum(np.arange(start, stop), self.budget - 1)
        for season in seasons[~self._drawn[seasons]].tolist():
            self._draws[season] = self._graders[season].market.replay(self._seed, season, season + 1)
        self._drawn[seasons] = True
        return self._draws[seasons]

    def bring_forward(self, market: Market, shown: Draws) -> None:
        """The seasons cannot change places, so one that opens in another condition is drawn again."""
        self.check(len(shown))
        wanted, due = market.condition(0, shown.T), self.show(range(self.used, self.used + len(shown)))
        for at in np.flatnonzero(market.condition(0, due.T) != wanted).tolist():
            season, given = self.used + at, (np.zeros(1, int), wanted[[at]])
            rng = np.random.default_rng([*self._seed.generate_state(4), season])
            due[at] = self._draws[season] = self._graders[season].market.draw(rng, 1, given)


class TaskSeasons(Seasons):
    """The seasons of a task's environment. Each is spent at its first step, and settled when it is over."""

    watched = one_seller = True

    def __init__(
        self, ledger: Ledger, calendars: Sequence[Calendar], shows_dates: bool, market: Market, size: int
    ) -> None:
        super().__init__(market, size)
        self.calendars, self.shows_dates = calendars, shows_dates
        self._ledger, self._number = ledger, ledger.new_environment()
        self._decisions: Any = np.full((market.control.steps, self.size), UNTAKEN, dtype=np.int32)

    def follow(self, rng: np.random.Generator) -> bool:
        return False

    def open(self, slots: Mask | None = None) -> None:
        if self in self._ledger.selling:
            self._settle(slots)
        if self.market.has_conditions or self.calendars:
            expected = self._ledger.expect(self._count(slots), self._number)
            self.numbers[slice(None) if slots is None else slots] = expected
            if self.market.has_conditions:
                self._put(slots, self._ledger.show(expected))

    def begin(self, slots: Mask | None = None) -> None:
        ledger, at = self._ledger, slice(None) if slots is None else slots
        if self.market.has_conditions:
            ledger.bring_forward(self.market, self.draws[at])
        if self.calendars:
            ledger.misdated |= bool(self.shows_dates and self.numbers[at][0] != ledger.used)
            self.numbers[at] = ledger.used + np.arange(self._count(slots))
        self._put(slots, self._ledger.take(self._count(slots)))
        self._ledger.selling[self] = None

    def record(self, step: int, decisions: int | Ints, slots: Mask | None = None) -> None:
        self._decisions[step, slice(None) if slots is None else slots] = decisions
        if step == len(self._decisions) - 1:
            self._settle(slots)

    def under_way(self, slots: Mask | None = None) -> tuple[Ints, Draws, Ints]:
        begun = self._decisions[0] != UNTAKEN
        chosen = begun if slots is None else begun & slots
        return self.numbers[chosen], self.draws[chosen], self._decisions[:, chosen]

    def _settle(self, slots: Mask | None) -> None:
        ledger, (numbers, draws, decisions) = self._ledger, self.under_way(slots)
        ledger.accounts.played(numbers, draws, decisions)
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
        twin = TaskSeasons(self._ledger, self.calendars, self.shows_dates, self.market, self.size)
        twin.draws, twin.numbers = self.draws.copy(), self.numbers.copy()
        return twin
