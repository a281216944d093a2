"""A way through a round's flights. Amounts are in lattice points; steps are in the order of booking."""

from typing import NamedTuple

from .._model.cabin import Cabin


class Sale(NamedTuple):
    """One class's turn to book."""

    left: int
    protected: int
    offered: int
    sold: int
    demand: int


class Flight(NamedTuple):
    sales: list[Sale]
    revenue: float


class Journey:
    """One player's or rival's way through a game's flights. `demand` has class 1 in the first column."""

    def __init__(self, cabin: Cabin, demand: list[list[int]]) -> None:
        self._cabin, self._demand = cabin, demand
        self.moves: list[int] = []
        self.flown: list[Flight] = []
        self.boarding: list[Sale] = []
        self.left = cabin.points

    @property
    def finished(self) -> bool:
        return len(self.flown) == len(self._demand)

    @property
    def next_class(self) -> int:
        """The index of the class that books next, where class 1 is 0."""
        return self._cabin.classes - 1 - len(self.boarding)

    def protect(self, points: int) -> None:
        """Make one decision. After a flight's last, class 1 is offered all that is left and it departs."""
        self.moves.append(points)
        self._sell(min(points, self.left))
        if self.next_class == 0:
            self._sell(0)
            self._depart()

    def _sell(self, protected: int) -> None:
        demand = self._demand[len(self.flown)][self.next_class]
        offered = self.left - protected
        sold = min(demand, offered)
        self.boarding.append(Sale(self.left, protected, offered, sold, demand))
        self.left -= sold

    def _depart(self) -> None:
        takings = sum(f * sale.sold for f, sale in zip(self._cabin.fares[::-1], self.boarding, strict=True))
        self.flown.append(Flight(self.boarding, takings * self._cabin.unit))
        self.boarding, self.left = [], self._cabin.points
