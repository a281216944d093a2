"""When an environment is dealt its seasons."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._calendars.calendar import Calendar
from .._markets.draws import Draws
from .._markets.market import Market
from .._markets.stream import SeasonStream
from .._model.checks import InputError, Ints, whole

Mask = NDArray[np.bool_]

MAX_ENVS = 2**20
UNTAKEN = -1
"""In a record of decisions, a step that has not been taken."""
_MAX_DRAWS = 2**29


class Seasons:
    """The seasons on sale in one environment: one in each of `size` slots. `slots=None` means all of them.

    A season is dealt at its first step, so that a reset alone uses none up. Only where it opens in a
    condition, which the seller sees, is it dealt at the reset.

    Attributes:
        draws: A row for each slot. It may be shared, so it must not be written to.
        watched: Whether `record` is to hear of each decision.
        calendars, which, numbers: If it deals calendars: for each slot, which of them, and the season in it.
        one_seller: Whether the slots hold successive seasons of one seller, and not each a seller's own.
    """

    watched = one_seller = False
    calendars: Sequence[Calendar] = ()

    def __init__(self, market: Market, size: int) -> None:
        self.market, self.size = market, whole(size, "num_envs", 1, MAX_ENVS)
        if self.size * market.width > _MAX_DRAWS:
            raise InputError(
                f"{size:,} seasons of {market.control.steps:,} steps would not fit in 2 GB; "
                f"the limit of num_envs for this problem is {_MAX_DRAWS // market.width:,}"
            )
        self.draws: Draws = np.broadcast_to(np.int32(0), (self.size, market.width))
        self.which, self.numbers = np.zeros((2, self.size), np.int64)
        self._own_draws: Draws | None = None
        self._stream: SeasonStream

    def follow(self, rng: np.random.Generator) -> bool:
        """Deal the seasons of this generator from now on. Says whether it will."""
        self._stream = SeasonStream(self.market, rng)
        return True

    def start_over(self, calendar: Calendar | None = None) -> None:
        """If it deals calendars, start one at the next reset."""

    def open(self, slots: Mask | None = None) -> None:
        """At a reset."""
        if self.market.has_conditions:
            self._put(slots, self._stream.deal(self._count(slots)))

    def begin(self, slots: Mask | None = None) -> None:
        """At a first step."""
        if self.market.has_conditions:
            return
        if slots is None:
            self.draws = self._stream.deal(self.size)
        else:
            self._put(slots, self._stream.deal(self._count(slots)))

    def record(self, step: int, decisions: int | Ints, slots: Mask | None = None) -> None:
        """At each step, if it is `watched`."""

    def redraw(self, rng: np.random.Generator, steps: Ints, conditions: Ints) -> None:
        """Draw the rest of each season afresh, from the step and the condition that it is in."""
        self.draws = self.market.draw(rng, self.size, (steps, conditions))

    def _count(self, slots: Mask | None) -> int:
        return self.size if slots is None else int(np.count_nonzero(slots))

    def _put(self, slots: Mask | None, draws: Draws) -> None:
        if slots is None:
            self.draws = draws
            return
        if self.draws is not self._own_draws:
            self.draws = self._own_draws = self.draws.copy(order="F")
        self.draws[slots] = draws
