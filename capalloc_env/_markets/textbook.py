"""The textbook market: class by class with no switch on. Its rules are `ByClass`'s; these are fast paths."""

from collections.abc import Sequence
from functools import cached_property
from operator import mul
from typing import Any

import numpy as np

from .._model.cabin import Cabin
from .._model.checks import Floats, Ints
from .._model.problem import Problem
from .by_class import ByClass
from .draws import FLOAT_BITS, Draws, Quantiles, draw_fine_uniforms
from .table import Choices, Plan
from .textbook_values import add_class, add_class_by_state, optimal_margins


class Textbook(ByClass):
    """A season's draws are just its demand, so a history of demand can stand for it."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._words = self.width

    @cached_property
    def _pmfs(self) -> list[list[Floats]]:
        return [[pmf] for pmf in self.problem.pmfs]

    @cached_property
    def _demands(self) -> Quantiles:
        return Quantiles(self.problem.pmfs, FLOAT_BITS)

    def draw(self, rng: np.random.Generator, seasons: int, given: tuple[Any, Any] | None = None) -> Draws:
        """One of `rng.random`'s numbers for each class."""
        demand = self._demands.many(
            np.arange(self.width)[:, None], draw_fine_uniforms(rng, seasons, self.width)
        )
        return demand.astype(np.int32).T

    def record(self, levels: list[int], draws: list[int]) -> tuple[list[float], list[float], float]:
        room, unit, offers, sales = self.control.seats, self.cabin.unit, draws.copy(), draws.copy()
        for k in range(self._last, -1, -1):
            offers[k] = offered = room - levels[k] if room > levels[k] else 0
            sales[k] = sold = draws[k] if draws[k] < offered else offered
            room -= sold
        revenue = float(unit * sum(map(mul, self.cabin.fares, sales)))
        return [offer * unit for offer in offers], [sale * unit for sale in sales], revenue

    def revenues(self, plan: Plan, draws: Draws) -> Floats:
        if plan.levels is None:
            return super().revenues(plan, draws)
        return revenues_under_levels(self.cabin, plan.levels, draws)

    def backup(self, step: int, condition: int, values: Floats, choices: Choices) -> Floats:
        k = self._last - step
        fare, pmf = self._fares[k], self.problem.pmfs[k]
        return np.asarray(
            sum(chances * add_class_by_state(values, fare, pmf, floors) for floors, chances in choices.each())
        )

    def worth_of(self, step: int, condition: int, values: Floats, rooms: Ints, decisions: Ints) -> Floats:
        """One sum for each, as the whole of `worth` would not fit in memory on a fine lattice."""
        k, floors = self._last - step, self.control.effect(step, rooms, decisions)
        fare, pmf = self._fares[k], self.problem.pmfs[k]
        net, sold_out = values - fare * np.arange(len(values)), 1 - np.append(0.0, np.cumsum(pmf))
        pairs, which = np.unique(rooms.astype(np.int64) * len(values) + floors, return_inverse=True)
        unsold = [pmf[: x - q] @ net[x:q:-1] for x, q in zip(*np.divmod(pairs, len(values)), strict=True)]
        return np.asarray(fare * rooms + sold_out[rooms - floors] * net[floors] + np.take(unsold, which))

    def expected_revenue(self, plan: Plan) -> float:
        if plan.levels is None:
            return super().expected_revenue(plan)
        margins = np.zeros(self.control.seats)
        for fare, pmf, level in zip(self.cabin.fares, self.problem.pmfs, [0, *plan.levels], strict=True):
            margins = add_class(margins, fare, pmf, level)
        return self._total(margins)

    def optimum(self) -> tuple[Plan, float]:
        levels, margins = [], np.zeros(0)
        for level, margins in optimal_margins(self.cabin.fares, self.problem.pmfs):  # noqa: B007
            levels.append(level)
        return self.control.plan_of_levels(levels[1:]), self._total(margins)

    def _total(self, margins: Floats) -> float:
        return self._without_noise(float(np.add.reduce(margins)) * self.cabin.unit)


def revenues_under_levels(cabin: Cabin, levels: Sequence[int] | Ints, demand: Draws) -> Floats:
    """The revenue of each row of `demand` under protection levels p_1..p_M."""
    left, revenue = np.full(len(demand), cabin.points), np.zeros(len(demand))
    for k, level in reversed(list(enumerate(cabin.from_p0(levels)))):
        sales = np.minimum(demand[:, k], np.maximum(left - level, 0))
        revenue += sales * float(cabin.fares[k] * cabin.unit)
        left -= sales
    return revenue
