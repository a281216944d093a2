"""What the harness hands a learner: all that it may see, and nothing else."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from .._calendars.calendar import Calendar
from .._envs.calendar.envs import CapacityAllocationCalendarEnv, CapacityAllocationCalendarVectorEnv
from .._envs.register import make_sb3_vec_env
from .._envs.shell import Sealed
from .._envs.single import CapacityAllocationEnv
from .._envs.vector import CapacityAllocationVectorEnv
from .._markets import market_of
from .._markets.by_class import ByClass
from .._markets.market import Market
from .._model.cabin import HALF, Cabin
from .._model.checks import Floats, InputError, Ints, whole
from .._model.problem import Problem, problem_in
from .ledger import Ledger, TaskSeasons

if TYPE_CHECKING:
    from stable_baselines3.common.vec_env import VecEnv

_DRAWS_AT_ONCE = 32_768

Sees = Literal["distributions", "demand", "sales", "fares"]

VIEWS: dict[str, str] = {
    "distributions": "the true distributions",
    "demand": "uncensored demand",
    "sales": "its own sales",
    "fares": "fares and capacity",
}
"""What a learner can declare that it sees, from most to least. Each view includes those after it."""


class UnsupportedError(Exception):
    """Raised by a learner to say why it cannot run on a problem. The run is skipped, not failed."""


class Season(NamedTuple):
    """What each class was offered and bought, class 1 first. A sale at the offer hides any further demand."""

    offered: list[float]
    sales: list[float]


class Task:
    """One learner's view of one problem.

    A seller is not told the no-show rate, the buy-up, the market share, the rate of cancellations, the
    conditions' scales or the booking curves. Only the environments show the condition, and who bought up or
    failed to show.

    Attributes:
        capacity, unit, fares, names: As in `Problem`. Class 1, which books last, comes first.
        overbooking_limit, denied_cost: The most bookings beyond capacity, and the cost of each passenger
            denied. Both are 0 without overbooking.
        refund: The share of the fare that a cancelled booking gets back. 0 without cancellations, where
            `cabin.refund` is None.
        periods: The length of a season sold request by request; None class by class.
        conditions: Their names, in the order of the observation's one-hot. Empty if there are none.
        cabin: All of the above as one object, which also converts amounts to and from lattice points.
        budget: How many seasons the learner may spend. One more raises `BudgetError`.
        checkpoints: The season counts at which to yield a policy. The last is the budget.
        dates, features, feature_names: On a calendar, a `datetime.date` and a row of numbers for each season.
            Those that it lacks, and all on a plain problem, are None or empty.
        seed, rng: The learner's own randomness. It has no bearing on demand.
    """

    def __init__(
        self,
        cabin: Cabin,
        sees: Sees,
        ledger: Ledger,
        checkpoints: Sequence[int],
        seed: int = 0,
        problem: Problem | Calendar | None = None,
    ) -> None:
        self.capacity, self.unit = cabin.capacity, cabin.unit
        self.fares, self.names = list(cabin.fares), list(cabin.names)
        self.overbooking_limit, self.denied_cost = cabin.limit or 0, cabin.denied_cost
        self.refund = cabin.refund or 0
        self.periods, self.conditions = cabin.periods, list(cabin.conditions)
        self.budget, self.checkpoints = ledger.budget, list(checkpoints)
        self.seed, self.rng = seed, np.random.default_rng(seed)
        self.cabin, self._ledger, self._sees = cabin, ledger, sees
        self._views = list(VIEWS)[list(VIEWS).index(sees) :]
        self._problem = problem
        calendar = problem if isinstance(problem, Calendar) else None
        self.dates = dates[: self.budget] if calendar and (dates := calendar.dates) else None
        self.features = calendar._columns.features[: self.budget].copy() if calendar else None
        self.feature_names = calendar.feature_names if calendar else []

    @cached_property
    def _market(self) -> Market:
        if isinstance(self._problem, Calendar):
            return self._problem._market
        # Without a problem the ledger holds a history of demand, and only the textbook's rules are needed.
        return market_of(self._problem or problem_in(self.cabin, [[0]] * self.cabin.classes))

    @cached_property
    def _by_class(self) -> ByClass:
        if not isinstance(self._market, ByClass):
            raise UnsupportedError(
                "it learns fixed protection levels for classes that book one after another, "
                f"but this problem is sold {self._market.control.manner}"
            )
        return self._market

    @property
    def used(self) -> int:
        """The seasons spent so far. A season in an environment counts from its first step.

        On a calendar this is the number of the next season.
        """
        return self._ledger.used

    @property
    def problem(self) -> Problem:
        """The whole problem. Needs `sees = "distributions"`."""
        if not isinstance(self._problem, Problem) or self._sees != "distributions":
            raise self._refusal("distributions")
        return self._problem

    def history(self, seasons: int, start: int = 0) -> Floats:
        """Own demand by class in the first `seasons` seasons, capped at capacity. Needs `sees = "demand"`.

        It has a row for each season and a column for each class. Looking at a season again is free, and
        `start` skips that many rows, so a long history can be read piece by piece.
        """
        self._require("demand")
        whole(start, "start", 0, whole(seasons, "seasons", 0))
        return (
            self._by_class.history(self._ledger.watch(int(start), int(seasons))).astype(np.float64)
            * self.unit
        )

    def history_in_pieces(self, seasons: range) -> Iterator[Ints]:
        """These seasons of `history` in lattice points, in pieces that stay in the processor's cache."""
        self._require("demand")
        rows = _DRAWS_AT_ONCE // len(self.fares)
        for start in seasons[::rows]:
            yield self._by_class.history(self._ledger.watch(start, min(start + rows, seasons.stop)))

    def sell(self, levels: Sequence[float] | Floats) -> Season:
        """Spend one season selling under protection levels, as `evaluate` takes them. Needs `sees = "sales"`.

        A customer who bought up counts in the offer and the sales of the class that they paid. To overbook,
        start the levels with that of class 1.
        """
        self._require("sales")
        market, cabin, ledger = self._by_class, self.cabin, self._ledger
        # This is `Cabin.level_points` for a short list, where NumPy would take most of the season's time.
        held = [0] + [int(level / cabin.unit + HALF) for level in levels if 0 <= level <= cabin.capacity]
        if not len(held) == len(levels) + 1 == len(cabin.fares):
            held = cabin.from_p0(cabin.level_points(levels))
        draws = ledger.take(1)
        offers, sales, revenue = market.record(held, draws.tolist()[0])
        ledger.accounts.sold(ledger.used - 1, draws, held, revenue)
        return Season(offers, sales)

    def make_env(self, **options: Any) -> Any:
        """An environment that spends this task's seasons. Needs `sees = "sales"`.

        With `calendar=True` or `memory=True`, it has the observation and the options of
        `CapacityAllocationCalendar-v0`.
        """
        dated, sealed = self._sealed(options)
        return (CapacityAllocationCalendarEnv if dated else CapacityAllocationEnv)(sealed, **options)

    def make_vec(self, num_envs: int, **options: Any) -> CapacityAllocationVectorEnv:
        """Like `make_env`, as a Gymnasium vector environment. It sells the next seasons side by side."""
        dated, sealed = self._sealed(options)
        kind = CapacityAllocationCalendarVectorEnv if dated else CapacityAllocationVectorEnv
        return kind(sealed, num_envs, **options)

    def make_sb3_vec_env(self, num_envs: int, **options: Any) -> "VecEnv":
        """Like `make_vec`, as a Stable-Baselines3 `VecEnv`."""
        dated, sealed = self._sealed(options)
        options |= {"calendars": sealed} if dated else {}
        return make_sb3_vec_env(sealed, num_envs, **options)

    def _sealed(self, options: dict[str, Any]) -> tuple[bool, Sealed]:
        """Whether the calendar's observation is asked for, and the seasons. It takes out `calendar`."""
        self._require("demand" if options.get("feedback") == "demand" else "sales")
        dated = bool(options.pop("calendar", False) or "memory" in options)
        calendars = [self._problem] if isinstance(self._problem, Calendar) else []
        if dated and not calendars:
            calendars = [Calendar(self._by_class.problem, [[1] * len(self.fares)])]
        return dated, Sealed(self._market, partial(TaskSeasons, self._ledger, calendars, dated))

    def _require(self, view: Sees) -> None:
        if view not in self._views:
            raise self._refusal(view)

    def _refusal(self, view: Sees) -> InputError:
        return InputError(f"the learner declares sees = {self._sees!r}, but this needs sees = {view!r}")


def log_spaced(budget: int) -> list[int]:
    """1, 2, 5, 10, 20, 50, ... below the budget, and then the budget."""
    steps = (digit * 10**power for power in range(len(str(budget))) for digit in (1, 2, 5))
    return [*(step for step in steps if step < budget), budget]
