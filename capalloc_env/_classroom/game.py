"""A game and its players. Amounts are in lattice points; a step counts classes in the order of booking."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from .._model.cabin import Cabin
from .._model.problem import Problem, cabin_of
from .._model.sale import sell

Mode = Literal["forecast", "demand", "sales"]
Status = Literal["waiting", "running", "paused", "ended"]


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
        offered, sold = sell(self.left, protected, demand)
        self.boarding.append(Sale(self.left, protected, offered, sold, demand))
        self.left -= sold

    def _depart(self) -> None:
        takings = sum(f * sale.sold for f, sale in zip(self._cabin.fares[::-1], self.boarding, strict=True))
        self.flown.append(Flight(self.boarding, takings * self._cabin.unit))
        self.boarding, self.left = [], self._cabin.points


@dataclass(eq=False)
class Player:
    id: int
    nickname: str
    journey: Journey
    removed: bool = False


@dataclass(eq=False)
class Game:
    """`history` holds flights from before the game, and `players` is keyed by a digest of each one's key."""

    code: str
    title: str
    problem: Problem
    mode: Mode
    demand: list[list[int]]
    history: list[list[int]]
    solo: bool
    status: Status
    joining: bool = True
    players: dict[str, Player] = field(default_factory=dict)

    @property
    def cabin(self) -> Cabin:
        return cabin_of(self.problem)

    @property
    def present(self) -> list[Player]:
        return [player for player in self.players.values() if not player.removed]

    def new_journey(self) -> Journey:
        return Journey(self.cabin, self.demand)
