"""What the true distributions say of the demand still to come, and policies that fit a problem's table."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from capalloc_env import PolicyTable, Problem, Task, UnsupportedError
from capalloc_env.learning import Floats


def require_class_by_class(task: Task) -> None:
    if task.periods:
        raise UnsupportedError("it sets fixed protection levels, but this problem is sold request by request")


def conditions_of(problem: Problem) -> tuple[Floats, Floats]:
    """Each condition's chance and row of scales. Without conditions there is one, which scales nothing."""
    conditions = problem.conditions or [{"probability": 1.0, "scale": [1.0] * len(problem.fares)}]
    chances = np.array([condition["probability"] for condition in conditions])
    return chances / chances.sum(), np.array([condition["scale"] for condition in conditions])


def transitions(problem: Problem) -> Floats:
    """[c, d]: the chance that condition c is followed by d."""
    chances = conditions_of(problem)[0]
    return problem.persistence * np.eye(len(chances)) + (1 - problem.persistence) * chances


def requests_by_period(problem: Problem) -> Floats:
    """[t, c, k]: the chance that a customer of class k + 1 comes in period t, if that is in condition c."""
    periods = problem.periods or 0
    curves = [np.array(curve or [1.0]) for curve in problem.booking_curves]
    shapes = np.array([np.repeat(curve / curve.mean(), periods // len(curve)) for curve in curves]).T
    means = np.array([demand.expected() for demand in problem.demands])
    return np.asarray(shapes[:, None] * conditions_of(problem)[1] * means / periods)


def still_to_come(problem: Problem, by_period: Floats) -> Floats:
    """[t, c, k]: the expected sum of these from period t on, if that is in condition c."""
    to_come, moves = by_period.copy(), transitions(problem)
    for period in reversed(range(len(to_come) - 1)):
        to_come[period] += moves @ to_come[period + 1]
    return to_come


def limit_of(problem: Problem) -> int:
    return int(problem.overbooking["limit"]) if problem.overbooking else 0


def widened(open_classes: NDArray[Any], problem: Problem) -> PolicyTable:
    """`open_classes[t, c, seats left]` as the problem's table. It may be for fewer seats, or one condition.

    Its last column is the empty cabin. Where it has run out of seats, everything is closed.
    """
    limit = limit_of(problem)
    missing = round(problem.capacity) + limit + 1 - open_classes.shape[-1]
    table = np.pad(open_classes, [(0, 0), (0, 0), (missing, 0)])
    table = np.broadcast_to(table, (len(table), len(problem.conditions) or 1, table.shape[-1]))
    return PolicyTable(open_classes=table if problem.conditions else table[:, 0], limit=limit)
