"""What every market answers, and what follows from those answers alone."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._model.checks import Floats, Ints
from .._model.problem import Problem, cabin_of, switches_of
from .conditions import Conditions
from .control import Control
from .departure import Departure
from .luck import MANY, ONE, Arithmetic, Luck, draw_keys
from .table import Choices, Plan

# Far above the rounding of an FFT or a long sum, and far below any difference that matters.
TIE = 1e-10
_KEYS_AT_ONCE = 65_536
_LUCK_AT_ONCE = 2**24

Info = dict[str, Any]
Decide = Callable[[int, Any, Any], Any]
"""Gives the decisions for a step, from the conditions and the rooms of many seasons."""


class Market(ABC):
    """One problem's rules. It never changes, so any number of environments can share it.

    A subclass says how customers come and buy, in four methods that must agree: `_customers` draws them,
    `sell` serves them, `worth` is the expectation of that backwards, and `advance` is the same forwards.
    Conditions and overbooking work alike in every market, and are added here.

    A season's luck is a row: the subclass's cells, then the condition at each step, then a key for no-shows.
    Methods that take `cells` are given one row as a list with `ONE`, or the transpose of many with `MANY`.

    Attributes:
        floors_hold: Whether a step never leaves less room than its decision protects.
    """

    floors_hold = True

    def __init__(self, problem: Problem, control: type[Control], customer_cells: int) -> None:
        self.problem, self.cabin, self.switches = problem, cabin_of(problem), switches_of(problem)
        self.control = control(self.cabin)
        overbooking = self.switches.overbooking
        self.departure = Departure(self.cabin, overbooking) if overbooking else None
        self.has_conditions = bool(self.cabin.conditions)
        self._customer_cells, self._last = customer_cells, self.control.steps - 1
        self.cells = customer_cells + self.has_conditions * self.control.steps + bool(overbooking)
        self._words = (self.cells + 1) // 2

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    @cached_property
    def conditions(self) -> Conditions:
        return Conditions(self.switches)

    @abstractmethod
    def _customers(self, keys: Luck, conditions: Luck | int) -> None:
        """Turn uniform keys into the subclass's cells, in place. A season is a column here."""

    @abstractmethod
    def sell(self, step: int, room: Any, decision: Any, cells: Any, on: Arithmetic) -> tuple[Any, Info]:
        """The room after one step's sales, and their `info`, which has at least `revenue`."""

    @abstractmethod
    def demand(self, step: int, cells: Any) -> Any:
        """What `feedback="demand"` shows of a step's customers."""

    @abstractmethod
    def worth(self, step: int, condition: int, values: Floats) -> Floats:
        """Q[room, decision]: the step's expected revenue, plus `values` of the room that it leaves."""

    @abstractmethod
    def advance(self, step: int, condition: int, masses: Floats, choices: Choices) -> tuple[Floats, Floats]:
        """The masses by room after a step, and the lattice points that each class expects to buy in it."""

    @abstractmethod
    def _preferred(self, step: int, condition: int, tied: NDArray[np.bool_]) -> NDArray[Any]:
        """For each room, the one to take of the decisions that tie for the best."""

    def draw(self, rng: np.random.Generator, seasons: int, given: tuple[Any, Any] | None = None) -> Luck:
        """The luck of some seasons. `given` has, for each, a step and the condition to have at it.

        A season uses a fixed count of the generator's numbers. So its i-th season is the same however the
        seasons are batched, and whatever is done with them.
        """
        # Stored by cell, which is how a vector step reads it, and drawn in pieces that stay in the cache.
        cells = np.empty((self.cells, seasons), dtype=np.int32)
        own, size = self._customer_cells, max(_KEYS_AT_ONCE // self.cells, 16)
        for start in range(0, seasons, size):
            part = slice(start, min(start + size, seasons))
            # Each key gives way to its outcome, unless that depends on the actions.
            keys = draw_keys(rng, part.stop - start, self._words)[: self.cells]
            conditions: Luck | int = 0
            if self.has_conditions:
                chain = slice(own, own + self.control.steps)
                known = None if given is None else (given[0][part], given[1][part])
                keys[chain] = conditions = self.conditions.draw(keys[chain], known)
            self._customers(keys[:own], conditions)
            cells[:, part] = keys
        return cells.T

    def replay(self, seed: np.random.SeedSequence, start: int, stop: int) -> Luck:
        """Seasons `start` to `stop` of the generator with this seed, without drawing those before."""
        return self.draw(
            np.random.Generator(np.random.PCG64(seed).advance(start * self._words)), stop - start
        )

    @property
    def seasons_at_once(self) -> int:
        """How many seasons' luck a batch may hold without taking much memory."""
        return min(max(_LUCK_AT_ONCE // self.cells, 1), 10_000)

    def condition(self, step: int, cells: Any) -> Any:
        """The condition in force at a step. An ended season keeps its last."""
        if not self.has_conditions:
            return 0
        return cells[self._customer_cells + (step if step < self._last else self._last)]

    @cached_property
    def step(self) -> Callable[[int, Any, Any, Any, Arithmetic], tuple[Any, Info]]:
        """Takes what `sell` does, and adds any departure. Without one it is `sell`, which saves a call."""
        return self._sell_and_depart if self.departure else self.sell

    def _sell_and_depart(
        self, step: int, room: Any, decision: Any, cells: Any, on: Arithmetic
    ) -> tuple[Any, Info]:
        room, info = self.sell(step, room, decision, cells, on)
        if step < self._last:
            info["no_shows"], info["denied"] = 0 * room, 0 * room
        elif self.departure:
            self.departure.settle(room, cells[-1], info, on)
        return room, info

    def blank_info(self, with_demand: bool) -> Info:
        """A step's `info` with nothing in it: the same keys and types, all zero."""
        nobody = [0] * self.cells
        info = self.step(0, self.control.seats, 0, nobody, ONE)[1]
        if with_demand:
            info["demand"] = self.demand(0, nobody)
        return {key: type(value)() for key, value in info.items()}

    def play(self, decide: Decide, luck: Luck) -> Floats:
        """The revenue of each of these seasons."""
        cells, room, revenue = luck.T, np.full(len(luck), self.control.seats), np.zeros(len(luck))
        for step in range(self.control.steps):
            room, info = self.step(step, room, decide(step, self.condition(step, cells), room), cells, MANY)
            revenue += info["revenue"]
        return revenue

    def states(self, luck: Luck, decisions: Ints) -> Iterator[tuple[int, Ints, Ints]]:
        """The step, conditions and rooms before each of `decisions[step, season]`."""
        cells, rooms = luck.T, np.full(len(luck), self.control.seats)
        for step, taken in enumerate(decisions):
            yield step, np.broadcast_to(self.condition(step, cells), len(luck)), rooms
            rooms = self.step(step, rooms, taken, cells, MANY)[0]

    def revenues(self, plan: Plan, luck: Luck) -> Floats:
        """The revenue of each of these seasons, under a plan that is not stochastic."""
        return self.play(plan.decide, luck)

    def final_values(self) -> Floats:
        """[condition, room]: what a season is still worth after its last sale."""
        cost = self.departure.denied_cost * self.departure.expected_denied if self.departure else 0.0
        return np.zeros(self.control.shape[1:]) - cost

    def backup(self, step: int, condition: int, values: Floats, choices: Choices) -> Floats:
        """The value of each room before a step, under these choices."""
        worth = self.worth(step, condition, values)
        rooms = np.arange(len(worth))[:, None]
        return np.asarray((worth[rooms, choices.decisions] * choices.chances).sum(axis=1))

    def worth_of(self, step: int, condition: int, values: Floats, rooms: Ints, decisions: Ints) -> Floats:
        """Some entries of `worth`."""
        return np.asarray(self.worth(step, condition, values)[rooms, decisions])

    def values_before(self, step: int, following: Floats, plan: Plan) -> Floats:
        """[condition, room] before a step of the plan, from the same after it."""
        expected = self.conditions.expect(following)
        return np.array([self.backup(step, c, row, plan.at(step, c)) for c, row in enumerate(expected)])

    def values_along(self, plan: Plan) -> list[Floats]:
        """[condition, room] before each step of the plan, and then at departure."""
        values = [self.final_values()]
        for step in reversed(range(self.control.steps)):
            values.append(self.values_before(step, values[-1], plan))
        return values[::-1]

    def expected_revenue(self, plan: Plan) -> float:
        values = self.final_values()
        for step in reversed(range(self.control.steps)):
            values = self.values_before(step, values, plan)
        return self._at_opening(values)

    def optimum(self) -> tuple[Plan, float]:
        """The best plan and its expected revenue, by trying every decision in every state."""
        decisions, values = np.empty(self.control.shape, dtype=np.int16), self.final_values()
        rooms, tie = np.arange(self.control.seats + 1), TIE * max(self.cabin.fares) * self.cabin.unit
        for step in reversed(range(self.control.steps)):
            values = self.conditions.expect(values)
            for condition, row in enumerate(values):
                worth = self.worth(step, condition, row)
                chosen = self._preferred(step, condition, worth >= worth.max(axis=1, keepdims=True) - tie)
                decisions[step, condition], values[condition] = chosen, worth[rooms, chosen]
        return Plan(decisions[..., None]), self._at_opening(values)

    def levels_of(self, plan: Plan) -> list[int] | None:
        """Protection levels that act as the plan does, if any do. With overbooking they start at p_0."""
        if plan.levels is not None or plan.chances is not None:
            return plan.levels
        levels = self.control.levels_of_plan(plan.decisions[..., 0], self.floors_hold)
        if levels and not levels[0] and not self.control.limit:
            return levels[1:]
        return levels if self.departure else None

    def _at_opening(self, values: Floats) -> float:
        return self._without_noise(float(self.conditions.chances @ values[:, -1]))

    def _without_noise(self, revenue: float) -> float:
        """A sum that is all rounding, as with no demand, is zero."""
        noise = 1e-14 * max(self.cabin.fares) * self.cabin.unit * (self.control.seats + 1)
        return revenue if abs(revenue) > noise else 0.0
