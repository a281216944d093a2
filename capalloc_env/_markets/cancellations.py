"""Cancellations: after each period's sale, every booking held is cancelled on its own with the chance q."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from .._model.checks import Floats
from .._model.switches import Cancellations
from .draws import Operations, Quantiles, binomials

_NEGLIGIBLE = 1e-18


class Cancelling:
    """Refunds are charged in expectation at the sale (Subramanian, Stidham and Lautenbacher), so the state
    need not hold the classes of past sales.

    Attributes:
        kept: For each period, the share of a fare that a sale in it expects to keep.
    """

    def __init__(self, terms: Cancellations, periods: int, seats: int) -> None:
        log_staying = math.log1p(-terms.rate) / periods
        self._chance, self._seats = -math.expm1(log_staying), seats
        self.kept: Floats = 1 + terms.refund * np.expm1(log_staying * np.arange(periods, 0, -1))

    @cached_property
    def _chances(self) -> Floats:
        """[room, n]: the chance that n bookings are cancelled, as far as there is any."""
        most = int(
            np.count_nonzero(special.bdtrc(np.arange(self._seats), self._seats, self._chance) > _NEGLIGIBLE)
        )
        return np.array(list(binomials(self._seats, self._chance, most))[::-1])

    @cached_property
    def _counts(self) -> Quantiles:
        return Quantiles(self._chances)

    def count(self, room: Any, uniform: Any, ops: Operations) -> Any:
        return ops.invert(self._counts, room, uniform)

    def expect(self, values: Floats) -> Floats:
        """Values by the room after the cancellations, as values by the room before them."""
        span = self._chances.shape[1]
        ahead = sliding_window_view(np.append(values, np.zeros(span - 1)), span)
        return np.asarray(np.einsum("rn,rn->r", self._chances, ahead))

    def move(self, masses: Floats) -> Floats:
        """Masses by the room before the cancellations, as masses by the room after them."""
        rooms = np.arange(len(masses))[:, None] + np.arange(self._chances.shape[1])
        return np.bincount(rooms.ravel(), (masses[:, None] * self._chances).ravel())[: len(masses)].astype(
            float
        )
