"""Any policy's score against the optimum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._markets import market_of
from .._markets.market import TIE, Market
from .._markets.table import Plan, PolicyTable
from .._model.cabin import fares_fall
from .._model.checks import Floats, InputError
from .._model.problem import Problem
from .solution import Solution

_CLEARLY_BETTER = 1e-4


@dataclass(frozen=True)
class Score:
    """How good a policy is.

    Attributes:
        expected_revenue: R, for one season; on a calendar, the mean over its seasons. With overbooking it is
            net of the cost of passengers denied.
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


def plan_of(market: Market, policy: Any) -> Plan:
    if isinstance(policy, Solution):
        policy = policy.policy if policy.protection_levels is None else policy.protection_levels
    if isinstance(policy, PolicyTable):
        return market.control.plan_of_table(policy)
    if callable(policy) or hasattr(policy, "predict"):
        raise InputError("a function or a model is graded as a table: pass tabulate(env, policy)")
    if hasattr(policy, "act") and hasattr(policy, "env"):
        raise InputError("a policy with memory has no exact score: pass it to simulate()")
    if isinstance(policy, Mapping):
        raise InputError("a saved table is graded as a PolicyTable: pass PolicyTable(**table)")
    if getattr(policy, "ndim", 0) > 1:
        raise InputError(
            f"an array of shape {policy.shape} is no list of protection levels. "
            "For a table, pass PolicyTable(protected=...) or PolicyTable(open_classes=...)"
        )
    if policy is None:
        raise InputError("the policy is None. Where no levels describe the optimum, solve(...).policy does")
    return market.control.plan_of_levels(market.cabin.level_points(policy).tolist())


def levels_of(market: Market, policy: Policy) -> list[float] | None:
    """A policy's protection levels on the lattice. None for a table that no levels describe."""
    levels = market.levels_of(plan_of(market, policy))
    return None if levels is None else market.cabin.to_units(levels)


class Grader:
    """Scores many policies on one problem, which it solves once."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.market = problem, market_of(problem)
        self.cabin = self.market.cabin
        self.accepting = self.market.control.plan_of_levels([0] * (self.cabin.classes - 1))

    @cached_property
    def _optimum(self) -> tuple[Plan, float]:
        return self.market.optimum()

    @property
    def best_plan(self) -> Plan:
        return self._optimum[0]

    @property
    def best(self) -> float:
        return self._optimum[1]

    @cached_property
    def accept_all(self) -> float:
        return self.market.expected_revenue(self.accepting)

    @cached_property
    def best_values(self) -> list[Floats]:
        return self.market.values_along(self.best_plan)

    def grade(self, policy: Policy) -> Score:
        return self.score(self.market.expected_revenue(plan_of(self.market, policy)))

    def doubt_of_order(self, policy: Any) -> str | None:
        """A warning for levels that seem to be in the order of booking: they fall, and do better reversed."""
        levels: Any = np.ravel(policy).astype(float) if isinstance(policy, Sequence | np.ndarray) else []
        if len(set(levels)) < 2 or (np.diff(levels) > 0).any() or not fares_fall(self.cabin.fares):
            return None
        given, turned = self.grade(levels).revenue_ratio, self.grade(levels[::-1]).revenue_ratio
        if turned < given + _CLEARLY_BETTER:
            return None
        return (
            "the protection levels fall, as if listed in the order of booking. They are read from class 1, "
            "the dearest, and so they rise. They were graded as given, but do better in reverse"
        )

    def score(self, revenue: float, margin: float | None = None) -> Score:
        return score_of(revenue, self.best, self.accept_all, margin)


def score_of(revenue: float, best: float, accept_all: float, margin: float | None) -> Score:
    """The score of an expected revenue that is exact, or else known to within ± `margin`."""
    if revenue < 0 and not best:
        raise InputError(f"the policy loses {-revenue:g} where nothing can be earned, so it has no ratio")
    ratio = revenue / best if best else 1.0
    spread = margin / best if margin and best else 0.0
    return Score(
        expected_revenue=revenue,
        revenue_ratio=ratio,
        gap_closed=(revenue - accept_all) / (best - accept_all) if best - accept_all > TIE * best else None,
        interval=None if margin is None else (ratio - spread, ratio + spread),
    )
