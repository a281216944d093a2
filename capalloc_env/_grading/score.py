"""The optimum, and any policy's score against it."""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from .._markets.recursion import TIE, optimal_revenue, revenue_of_choices, revenue_of_levels
from .._model.cabin import Cabin
from .._model.checks import InputError, Ints
from .._model.problem import Problem, cabin_of
from .._scenarios import ProblemLike, load_problem
from .policy import PolicyTable, choices, levels_of_table


@dataclass(frozen=True)
class Solution:
    """The optimal policy. Both lists start with class 1.

    Attributes:
        protection_levels: p_1..p_M, where p_k is held back from class k + 1 for classes 1..k.
        booking_limits: For each class k, capacity − p_{k−1}.
        expected_revenue: R*, the most that any policy can expect from one season.
    """

    protection_levels: list[float]
    booking_limits: list[float]
    expected_revenue: float


@dataclass(frozen=True)
class Score:
    """How good a policy is.

    Attributes:
        expected_revenue: R, for one season.
        revenue_ratio: R / R*, and 1 where there is nothing to earn.
        gap_closed: (R − R_accept-all) / (R* − R_accept-all), never clipped. None where accepting
            everyone is optimal.
        interval: None for an exact score. For one from `simulate`, the revenue ratio's 95% interval.
    """

    expected_revenue: float
    revenue_ratio: float
    gap_closed: float | None
    interval: tuple[float, float] | None = None


Policy = Sequence[float] | ArrayLike | PolicyTable | Solution


def solve(problem: ProblemLike) -> Solution:
    """The exact optimum, for any order of fares. Where selling and protecting tie, it sells."""
    problem = load_problem(problem)
    cabin = cabin_of(problem)
    levels, revenue = optimal_revenue(problem)
    return Solution(cabin.to_units(levels), cabin.booking_limits(levels), revenue)


def evaluate(problem: ProblemLike, policy: Policy) -> Score:
    """The exact score of protection levels (class 1 first) or of a table from `tabulate`.

    Levels are rounded to the nearest lattice point and capped at capacity.
    """
    return Grader(load_problem(problem)).grade(policy)


def levels_of(cabin: Cabin, policy: Policy) -> list[float] | None:
    """A policy's protection levels on the lattice. None for a table that no levels describe."""
    if isinstance(policy, PolicyTable):
        return levels_of_table(cabin, policy)
    return cabin.to_units(_level_points(cabin, policy))


def _level_points(cabin: Cabin, policy: Policy) -> Ints:
    return cabin.level_points(policy.protection_levels if isinstance(policy, Solution) else policy)


class Grader:
    """Scores many policies on one problem, which it solves once."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.cabin = cabin_of(problem)
        self.best_levels, self.best = optimal_revenue(problem)
        self.accept_all = revenue_of_levels(problem, [0] * len(self.best_levels))

    def grade(self, policy: Policy) -> Score:
        if isinstance(policy, PolicyTable):
            return self.score(revenue_of_choices(self.problem, choices(self.cabin, policy)))
        if callable(policy) or hasattr(policy, "predict"):
            raise InputError("a function or a model is graded as a table: pass tabulate(env, policy)")
        return self.score(revenue_of_levels(self.problem, _level_points(self.cabin, policy)))

    def score(self, revenue: float, margin: float | None = None) -> Score:
        """The score of an expected revenue that is exact, or else known to within ± `margin`."""
        gap = self.best - self.accept_all
        ratio = revenue / self.best if self.best else 1.0
        spread = margin / self.best if margin and self.best else 0.0
        return Score(
            expected_revenue=revenue,
            revenue_ratio=ratio,
            gap_closed=(revenue - self.accept_all) / gap if gap > TIE * self.best else None,
            interval=None if margin is None else (ratio - spread, ratio + spread),
        )
