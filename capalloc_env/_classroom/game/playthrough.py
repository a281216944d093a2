"""A way through a round's flights. Amounts are in lattice points; steps are in the order of booking.

The market counts room, which is the seats left plus any overbooking limit. The classroom shows seats left.
"""

from typing import NamedTuple

from ..._markets.draws import SCALAR
from ..._markets.market import Market
from ..._model.cabin import Cabin, nearest_points
from ..._model.checks import InputError


class Sale(NamedTuple):
    """One class's turn to book, as the market played it. The last of a flight has the departure too."""

    step: int
    condition: int
    left: int
    protected: int
    offered: int
    sold: int
    demand: int
    bought_up: int
    no_shows: int
    denied: int
    revenue: float


class Flight(NamedTuple):
    sales: list[Sale]
    revenue: float


def checked_points(cabin: Cabin, amount: float, verb: str) -> int:
    """A level or a number of seats left, as the nearest lattice point."""
    limit = cabin.limit or 0
    if not -limit <= amount <= cabin.capacity:
        raise InputError(f"{verb} between {-limit} and {cabin.capacity:g}, not {amount:g}")
    return int(nearest_points(amount + limit, cabin.unit, cabin.seats)) - limit


class Playthrough:
    """One student's or rival's. `draws` has the market's row for each flight."""

    def __init__(self, market: Market, draws: list[list[int]]) -> None:
        self._market, self._draws = market, draws
        self.moves: list[int] = []
        self.flown: list[Flight] = []
        self.boarding: list[Sale] = []
        self.room = market.control.seats

    @property
    def finished(self) -> bool:
        return len(self.flown) == len(self._draws)

    @property
    def left(self) -> int:
        return self.room - self._market.control.limit

    @property
    def condition(self) -> int:
        """The one in force at the next decision."""
        return (
            0 if self.finished else self._market.condition(len(self.boarding), self._draws[len(self.flown)])
        )

    def protect(self, points: int) -> None:
        """Make one decision. After a flight's last, its other steps follow and it departs."""
        control = self._market.control
        self.moves.append(points)
        self._step(points)
        if len(self.boarding) == control.decided_steps:
            while len(self.boarding) < control.steps:
                self._step(0)
            self.flown.append(Flight(self.boarding, sum(sale.revenue for sale in self.boarding)))
            self.boarding, self.room = [], control.seats

    def _step(self, points: int) -> None:
        market, step, draws, left = self._market, len(self.boarding), self._draws[len(self.flown)], self.left
        self.room, info = market.step(step, self.room, points + market.control.limit, draws, SCALAR)
        amounts = (info["offered"], info["sales"], market.demand(step, draws))
        offered, sold, demand = (round(amount / market.cabin.unit) for amount in amounts)
        bought_up, no_shows, denied = (int(info.get(key, 0)) for key in ("bought_up", "no_shows", "denied"))
        self.boarding.append(
            Sale(
                step, self.condition, left, min(points, left), offered, sold, demand,
                bought_up, no_shows, denied, float(info["revenue"]),
            )
        )  # fmt: skip
