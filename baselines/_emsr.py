"""Belobaba's expected marginal seat revenue heuristics."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from capalloc_env import Learner, Problem, Task, load_problem
from capalloc_env.learning import TIE, Cabin, Floats, ProblemLike, add_demand, fares_fall

_FINE_POINTS = 100_000
_MOST_REFINEMENT = 101


class EmsrA(Learner):
    """Adds up Littlewood levels, class by class."""

    sees = "distributions"

    def learn(self, task: Task) -> Iterator[list[float]]:
        yield emsr_a_levels(task.problem)


class EmsrB(Learner):
    """Littlewood's rule on the later classes, pooled at their mean fare."""

    sees = "distributions"

    def learn(self, task: Task) -> Iterator[list[float]]:
        yield emsr_b_levels(task.problem)


def emsr_a_levels(problem: ProblemLike) -> list[float]:
    """p_k = Σ_{j≤k} (what Littlewood's rule protects for class j from class k + 1), rounded once."""
    problem = load_problem(problem)
    fine, fares = _refined(problem), problem.fares
    tails = [_tail(pmf) for pmf in fine.pmfs[:-1]]
    points = [sum(_littlewood(tails[j], fares[j], fares[k]) for j in range(k)) for k in range(1, len(fares))]
    return _finish(_cabin(problem), np.multiply(points, fine.unit))


def emsr_b_levels(problem: ProblemLike) -> list[float]:
    """p_k by Littlewood's rule for classes 1..k as one, at their fare weighted by mean demand.

    The pooled demand is the exact sum of the classes' own, with no normal approximation.
    """
    problem = load_problem(problem)
    fine, fares, means = _refined(problem), np.array(problem.fares), _means(problem)
    points, pooled, pooled_classes = [], fine.pmfs[0], [0]
    for fare, classes in zip(fares[1:], _pools(problem.fares), strict=True):
        if classes[: len(pooled_classes)] != pooled_classes:
            pooled, pooled_classes = np.eye(1, len(pooled))[0], []
        for j in classes[len(pooled_classes) :]:
            pooled = add_demand(pooled, fine.pmfs[j])
        pooled_classes = classes
        points.append(_littlewood(_tail(pooled), _mean_fare(fares[classes], means[classes]), fare))
    return _finish(_cabin(problem), np.multiply(points, fine.unit))


def normal_emsr_b_levels(cabin: Cabin, means: Floats, sds: Floats) -> list[float]:
    """EMSR-b in closed form, for normal demand:  p_k = μ + σ·Φ⁻¹(1 − f_{k+1} / mean fare)."""
    fares, levels = np.array(cabin.fares), []
    for fare, classes in zip(fares[1:], _pools(cabin.fares), strict=True):
        mean_fare, sd = _mean_fare(fares[classes], means[classes]), math.hypot(*sds[classes])
        worth_protecting = mean_fare > fare * (1 + TIE)
        margin = sd * special.ndtri(1 - fare / mean_fare) if worth_protecting and sd else 0.0
        levels.append(means[classes].sum() + margin if worth_protecting else 0.0)
    return _finish(cabin, np.array(levels))


def _cabin(problem: Problem) -> Cabin:
    return Cabin(problem.capacity, problem.unit, tuple(problem.fares), tuple(problem.names))


def _pools(fares: Sequence[float]) -> list[list[int]]:
    """For each class but the first, the later classes that pay at least as much. In the usual order, all."""
    return [[j for j in range(k) if fares[j] >= fares[k]] for k in range(1, len(fares))]


def _mean_fare(fares: Floats, means: Floats) -> float:
    weights = means if means.sum() > 0 else None
    return float(np.average(fares, weights=weights)) if len(fares) else 0.0


def _means(problem: Problem) -> Floats:
    """Where a mean is infinite or undefined, that of the demand capped at capacity."""
    stated = np.array([demand.expected() for demand in problem.demands])
    capped = [pmf @ np.arange(len(pmf)) * problem.unit for pmf in problem.pmfs]
    return np.where(np.isfinite(stated), stated, capped)


def _refined(problem: Problem) -> Problem:
    """The problem on a finer lattice, so that levels are rounded once and not class by class.

    The factor is odd, so each fine cell lies within one coarse cell, and two classes give the optimum.
    """
    factor = min(_MOST_REFINEMENT, _FINE_POINTS // _cabin(problem).points) | 1
    return problem.replace(unit=problem.unit / factor) if factor > 1 else problem


def _tail(pmf: Floats) -> Floats:
    """P(D ≥ x) for x = 1, 2, ..."""
    return np.cumsum(pmf[:0:-1])[::-1]


def _littlewood(tail: Floats, high_fare: float, low_fare: float) -> int:
    return int(np.count_nonzero(high_fare * (tail - TIE) > low_fare))


def _finish(cabin: Cabin, levels: Floats) -> list[float]:
    """On the lattice, and nested where fares fall: a wide class can pull a pooled level below the last."""
    points = cabin.to_points(levels)
    return cabin.to_units(np.maximum.accumulate(points) if fares_fall(cabin.fares) else points)
