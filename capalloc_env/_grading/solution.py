"""The optimum."""

from dataclasses import astuple, dataclass
from typing import Any

from .._markets import market_of
from .._markets.control import Control
from .._markets.table import Plan, PolicyTable
from .._scenarios import ProblemLike, load_problem


class _Planned:
    """The plan is kept in a slot, so that `vars` and `asdict` of a solution stay plain data."""

    __slots__ = ("_planned",)
    _planned: tuple[Control, Plan] | tuple[Control, list[int]]


@dataclass(frozen=True)
class Solution(_Planned):
    """The optimal policy. Both lists start with class 1, and are None where no levels describe the optimum.

    Attributes:
        protection_levels: p_1..p_M, where p_k is held back from class k + 1 for classes 1..k. With
            overbooking they start at p_0, and a level below zero sells beyond capacity.
        booking_limits: For each class k, capacity − p_{k−1}. The first is the most bookings to take.
        expected_revenue: R*, the most that any policy can expect from one season.
    """

    protection_levels: list[float] | None
    booking_limits: list[float] | None
    expected_revenue: float

    @property
    def policy(self) -> PolicyTable:
        """The optimum as a table, for every problem."""
        control, plan = self._planned
        return control.table_of_plan(plan if isinstance(plan, Plan) else control.plan_of_levels(plan))

    def __reduce__(self) -> tuple[Any, ...]:
        return _solution, (astuple(self), getattr(self, "_planned", None))


def _solution(fields: tuple[Any, ...], planned: Any) -> Solution:
    solution = Solution(*fields)
    if planned:
        object.__setattr__(solution, "_planned", planned)
    return solution


def solve(problem: ProblemLike) -> Solution:
    """The exact optimum, of any market. Where selling and protecting tie, it sells.

    The exception is a tie between levels that demand has under one chance in a thousand of passing. There a
    table keeps the level that it has with one seat fewer.
    """
    market = market_of(load_problem(problem))
    cabin, (plan, revenue) = market.cabin, market.optimum()
    levels = market.levels_of(plan)
    lists = (None, None) if levels is None else (cabin.to_units(levels), cabin.booking_limits(levels))
    return _solution((*lists, revenue), (market.control, plan if plan.levels is None else plan.levels))
