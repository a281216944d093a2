"""Departure, with overbooking: who fails to show, and who is denied a seat."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from .._model.cabin import Cabin
from .._model.checks import Floats
from .._model.switches import Overbooking
from .draws import Operations, Quantiles, binomials


class Departure:
    def __init__(self, cabin: Cabin, overbooking: Overbooking) -> None:
        self.no_show, self.denied_cost = overbooking.no_show, overbooking.denied_cost
        self._capacity, self._seats = cabin.points, cabin.seats

    def settle(self, room: Any, uniform: Any, info: dict[str, Any], ops: Operations) -> None:
        """Add the flight's departure to the last step's `info`."""
        bookings = self._seats - room
        no_shows = ops.invert(self._no_shows, bookings, uniform)
        shows = bookings - no_shows
        denied = shows - ops.smaller(shows, self._capacity)
        info.update(
            no_shows=bookings - shows, denied=denied, revenue=info["revenue"] - self.denied_cost * denied
        )

    @property
    def expected_denied(self) -> Floats:
        """E[(bookings − no-shows − capacity)⁺], by the room at departure."""
        return _expected_denied(self._capacity, self._seats, self.no_show)

    @cached_property
    def _no_shows(self) -> Quantiles:
        return Quantiles(binomials(self._seats, self.no_show, self._seats))


@lru_cache(maxsize=64)  # All seasons of a calendar have the same.
def _expected_denied(capacity: int, seats: int, no_show: float) -> Floats:
    absent = np.arange(seats + 1)
    by_bookings = [
        masses @ np.maximum(bookings - absent - capacity, 0)
        for bookings, masses in enumerate(binomials(seats, no_show, seats))
    ]
    return np.array(by_bookings[::-1])
