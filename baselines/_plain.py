"""Learners that apply one formula or one solve."""

from collections.abc import Iterator, Sequence

import numpy as np

from capalloc_env import InputError, Learner, PolicyTable, Task, UnsupportedError, evaluate, solve
from capalloc_env.learning import fare_array, fares_fall, optimal_levels, positive

from ._forecast import require_class_by_class, widened


class Optimal(Learner):
    """The exact optimum, by dynamic programming."""

    sees = "distributions"

    def learn(self, task: Task) -> Iterator[list[float] | PolicyTable]:
        best = solve(task.problem)
        yield best.policy if best.protection_levels is None else best.protection_levels


class Textbook(Learner):
    """The optimum of the problem without buy-up, conditions and overbooking."""

    sees = "distributions"

    def learn(self, task: Task) -> Iterator[list[float] | PolicyTable]:
        best = solve(task.problem.textbook())
        if task.periods:
            yield widened(np.asarray(best.policy.open_classes)[:, None], task.problem)
        else:
            yield best.protection_levels or []


class BestFixed(Learner):
    """Keeps the dearest classes open all season and the rest closed, with the best number open.

    With overbooking they sell right up to the limit. Class by class and without it, class 1 is always open.
    """

    sees = "distributions"

    def learn(self, task: Task) -> Iterator[list[float]]:
        ranks = np.argsort(np.argsort(np.negative(task.fares), kind="stable"))
        # Only with overbooking does class 1 have a level, p_0.
        ranks = ranks if task.problem.overbooking else ranks[1:]
        choices = [
            np.where(ranks < count, -task.overbooking_limit, task.capacity).tolist()
            for count in range(len(task.fares), -1, -1)
        ]
        yield max(choices, key=lambda levels: evaluate(task.problem, levels).expected_revenue)


class AcceptAll(Learner):
    """First come, first served: protects nothing."""

    sees = "fares"

    def learn(self, task: Task) -> Iterator[list[float]]:
        yield [0] * (len(task.fares) - 1)


class BallQueyranne(Learner):
    """The levels with the best worst case, whatever the demand."""

    sees = "fares"

    def learn(self, task: Task) -> Iterator[list[float]]:
        require_class_by_class(task)
        if not fares_fall(task.fares):
            raise UnsupportedError("its formula needs the lowest fare to book first")
        yield ball_queyranne_levels(task.fares, task.capacity)


class EmpiricalDP(Learner):
    """The exact optimum for each class's empirical distribution."""

    sees = "demand"

    def learn(self, task: Task) -> Iterator[list[float]]:
        cabin = task.cabin
        counts = np.zeros((cabin.classes, cabin.points + 1))
        for seasons in task.checkpoints:
            for demand in task.history_in_pieces(range(task.used, seasons)):
                np.add.at(counts, (np.arange(cabin.classes), demand), 1)
            yield cabin.to_units(optimal_levels(cabin.fares, list(counts / seasons)))


def ball_queyranne_levels(fares: Sequence[float], capacity: float) -> list[float]:
    """Levels that earn at least 1/Δ of the hindsight optimum on every path. They are not rounded.

    With m classes and Δ = m − Σ_{i≥2} f_i/f_{i−1}:  p_i = (C/Δ)·(i − Σ_{j≤i} f_{j+1}/f_j).
    """
    prices = fare_array(fares)
    if not fares_fall(prices.tolist()):
        raise InputError(f"Ball–Queyranne needs fares that fall from class 1 on, not {prices.tolist()}")
    drops = 1 - np.divide(prices[1:], prices[:-1], out=np.ones(len(prices) - 1), where=prices[:-1] > 0)
    return list((positive(capacity, "capacity") * np.cumsum(drops) / (1 + drops.sum())).tolist())
