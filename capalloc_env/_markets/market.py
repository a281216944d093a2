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
from .draws import ARRAY, SCALAR, Draws, Operations, draw_uniforms
from .table import Choices, Plan

# Far above the rounding of an FFT or a long sum, and far below any difference that matters.
TIE = 1e-10
_UNIFORMS_AT_ONCE = 2**18
_DRAWS_AT_ONCE = 2**24

Info = dict[str, Any]
Decide = Callable[[int, Any, Any], Any]
"""Gives the decisions for a step, from the conditions and the rooms of many seasons."""


class Market(ABC):
    """One problem's rules. It never changes, so any number of environments can share it.

    A subclass says how customers come and buy, in four methods that must agree. `_customers` draws a season's
    customers, and `sell` serves them for one step. `worth` is that step's expectation, taken backwards for
    values, and `advance` takes it forwards for the chance of each state. Conditions and overbooking work
    alike in every market, and are added here.

    A season's **draws** are all that chance decides in it, as a row of `width` whole numbers: the subclass's
    own, then the condition at each step, then a uniform for the no-shows. An outcome that depends on the
    decisions stays a uniform, and is inverted when its time comes.

    `sell` is written once, for one season and for many. For one, `draws` is its row as a list and `ops` is
    `SCALAR`. For many, `draws[i]` is an array over the seasons and `ops` is `ARRAY`.

    Attributes:
        floors_hold: Whether a step never leaves less room than its decision protects.
    """

    floors_hold = True

    def __init__(self, problem: Problem, control: type[Control], customer_draws: int) -> None:
        self.problem, self.cabin, self.switches = problem, cabin_of(problem), switches_of(problem)
        self.control = control(self.cabin)
        overbooking = self.switches.overbooking
        self.departure = Departure(self.cabin, overbooking) if overbooking else None
        self.has_conditions = bool(self.cabin.conditions)
        self._customer_draws, self._last = customer_draws, self.control.steps - 1
        self.width = customer_draws + self.has_conditions * self.control.steps + bool(overbooking)
        self._words = (self.width + 1) // 2

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    @cached_property
    def conditions(self) -> Conditions:
        return Conditions(self.switches)

    @abstractmethod
    def _customers(self, uniforms: Draws, conditions: Draws | int) -> list[Draws]:
        """The subclass's draws, in blocks of rows, from a uniform for each. A season is a column here."""

    @abstractmethod
    def sell(self, step: int, room: Any, decision: Any, draws: Any, ops: Operations) -> tuple[Any, Info]:
        """The room after one step's sales, and their `info`, which has at least `revenue`."""

    @abstractmethod
    def demand(self, step: int, draws: Any) -> Any:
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

    def draw(self, rng: np.random.Generator, seasons: int, given: tuple[Any, Any] | None = None) -> Draws:
        """The draws of some seasons. `given` has, for each, a step and the condition to have at it.

        A season uses a fixed count of the generator's numbers. So its i-th season is the same however the
        seasons are batched, and whatever is done with them.
        """
        # Stored by column, which is how a vector step reads them, and drawn in pieces that stay in the cache.
        draws = np.empty((self.width, seasons), dtype=np.int32)
        own, size = self._customer_draws, max(_UNIFORMS_AT_ONCE // self.width, 16)
        chain = slice(own, own + self.has_conditions * self.control.steps)
        for start in range(0, seasons, size):
            part = slice(start, min(start + size, seasons))
            uniforms = draw_uniforms(rng, part.stop - start, self._words)[: self.width]
            conditions: Draws | int = 0
            if self.has_conditions:
                known = None if given is None else (given[0][part], given[1][part])
                draws[chain, part] = conditions = self.conditions.draw(uniforms[chain], known)
            np.concatenate(self._customers(uniforms[:own], conditions), out=draws[:own, part])
            draws[chain.stop :, part] = uniforms[chain.stop :]
        return draws.T

    def replay(self, seed: np.random.SeedSequence, start: int, stop: int) -> Draws:
        """Seasons `start` to `stop` of the generator with this seed, without drawing those before."""
        return self.draw(
            np.random.Generator(np.random.PCG64(seed).advance(start * self._words)), stop - start
        )

    @property
    def seasons_at_once(self) -> int:
        """How many seasons' draws a batch may hold without taking much memory."""
        return min(max(_DRAWS_AT_ONCE // self.width, 1), 10_000)

    def kept(self, step: int) -> float:
        """The share of its fare that a sale at this step expects to keep, after any refund."""
        return 1.0

    def condition(self, step: int, draws: Any) -> Any:
        """The condition in force at a step. An ended season keeps its last."""
        if not self.has_conditions:
            return 0
        return draws[self._customer_draws + (step if step < self._last else self._last)]

    def path_of(self, draws: list[int]) -> list[int]:
        """One season's `condition` at each step, and at its end."""
        path = draws[self._customer_draws :][: self.control.steps]
        return path + path[-1:]

    @cached_property
    def step(self) -> Callable[[int, Any, Any, Any, Operations], tuple[Any, Info]]:
        """Takes what `sell` does, and adds any departure. Without one it is `sell`, which saves a call."""
        return self._sell_and_depart if self.departure else self.sell

    def _sell_and_depart(
        self, step: int, room: Any, decision: Any, draws: Any, ops: Operations
    ) -> tuple[Any, Info]:
        room, info = self.sell(step, room, decision, draws, ops)
        if step < self._last:
            info["no_shows"], info["denied"] = 0 * room, 0 * room
        elif self.departure:
            self.departure.settle(room, draws[-1], info, ops)
        return room, info

    def blank_info(self, with_demand: bool) -> Info:
        """A step's `info` with nothing in it: the same keys and types, all zero."""
        nobody = [0] * self.width
        info = self.step(0, self.control.seats, 0, nobody, SCALAR)[1]
        if with_demand:
            info["demand"] = self.demand(0, nobody)
        return {key: type(value)() for key, value in info.items()}

    def play(self, decide: Decide, draws: Draws) -> Floats:
        """The revenue of each of these seasons."""
        room, revenue = np.full(len(draws), self.control.seats), np.zeros(len(draws))
        for step in range(self.control.steps):
            decisions = np.asarray(decide(step, self.condition(step, draws.T), room), dtype=np.int64)
            room, info = self.step(step, room, decisions, draws.T, ARRAY)
            revenue += info["revenue"]
        return revenue

    def states(self, draws: Draws, decisions: Ints) -> Iterator[tuple[int, Ints, Ints]]:
        """The step, conditions and rooms before each of `decisions[step, season]`."""
        rooms = np.full(len(draws), self.control.seats)
        for step, taken in enumerate(decisions):
            yield step, np.broadcast_to(self.condition(step, draws.T), len(draws)), rooms
            rooms = self.step(step, rooms, taken, draws.T, ARRAY)[0]

    def revenues(self, plan: Plan, draws: Draws) -> Floats:
        """The revenue of each of these seasons, under a plan that is not stochastic."""
        return self.play(plan.decide, draws)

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
