"""Belobaba's expected marginal seat revenue heuristics."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from capalloc_env import Learner, PolicyTable, Problem, Task, load_problem
from capalloc_env.learning import TIE, Cabin, Floats, ProblemLike, add_demand, fares_fall

from ._forecast import conditions_of, limit_of, require_class_by_class, transitions, widened
from ._requests_emsr import emsr_b_openings

_FINE_POINTS = 100_000
_MOST_REFINEMENT = 101


class EmsrA(Learner):
    """Adds up Littlewood levels, class by class."""

    sees = "distributions"

    def learn(self, task: Task) -> Iterator[list[float]]:
        require_class_by_class(task)
        yield emsr_a_levels(task.problem)


class EmsrB(Learner):
    """Littlewood's rule on the later classes, pooled at their mean fare."""

    sees = "distributions"

    def learn(self, task: Task) -> Iterator[list[float] | PolicyTable]:
        if task.periods:
            yield widened(emsr_b_openings(task.problem.textbook(), lambda _: task.cabin.points), task.problem)
        else:
            yield emsr_b_levels(task.problem)


class EmsrBAdjusted(Learner):
    """EMSR-b for the condition in force, with fares adjusted for choice, on an overbooked capacity."""

    sees = "distributions"

    def learn(self, task: Task) -> Iterator[list[float] | PolicyTable]:
        problem, extra_if = task.problem, _extra_bookings(task.problem)
        if task.periods:
            yield widened(
                emsr_b_openings(problem, lambda stands: task.cabin.points + extra_if(stands)), problem
            )
            return
        extra = extra_if(1)
        levels = _adjusted_levels(problem.replace(capacity=task.capacity + extra, overbooking=None)) - extra
        if task.conditions:
            protected = np.broadcast_to(levels[..., None], (*levels.shape, task.cabin.seats + 1))
            yield PolicyTable(protected, unit=task.unit, limit=task.overbooking_limit)
        else:
            yield levels[0 if problem.overbooking else 1 :, 0].tolist()


def emsr_a_levels(problem: ProblemLike) -> list[float]:
    """p_k = Σ_{j≤k} (what Littlewood's rule protects for class j from class k + 1), rounded once."""
    problem = _independent(load_problem(problem))
    fine, fares = _refined(problem), problem.fares
    tails = [_tail(pmf) for pmf in fine.pmfs[:-1]]
    points = [sum(_littlewood(tails[j], fares[j], fares[k]) for j in range(k)) for k in range(1, len(fares))]
    return _finish(_cabin(problem), np.multiply(points, fine.unit))


def emsr_b_levels(problem: ProblemLike) -> list[float]:
    """p_k by Littlewood's rule for classes 1..k as one, at their fare weighted by mean demand.

    The pooled demand is the exact sum of the classes' own, with no normal approximation.
    """
    return list(_adjusted_levels(_independent(load_problem(problem)))[1:, 0].tolist())


def _adjusted_levels(problem: Problem) -> NDArray[Any]:
    """[k, c]: p_k in condition c, from p_0. With no switch on, these are EMSR-b's levels.

    Selling to a customer who would buy up with the chance b gains the seat's value only if that is below
    (f_{k+1} − b·f_k) / (1 − b), so this is the fare that Littlewood's rule is given.
    """
    fares, buy_up, cabin = problem.fares, problem.buy_up, _cabin(problem)
    by_condition = _in_each_condition(problem)
    fine, means = list(map(_refined, by_condition)), np.array(list(map(_means, by_condition)))
    plain, adjusted = np.zeros((2, len(fine), len(fares)))
    for k, pools in enumerate(_pooled(fine, means, transitions(problem)), 1):
        for c, (tail, mean_fare) in enumerate(pools):
            plain[c, k] = _littlewood(tail, mean_fare, fares[k])
            if buy_up[k]:
                adjusted[c, k] = _littlewood(
                    tail, mean_fare * (1 - buy_up[k]), fares[k] - buy_up[k] * fares[k - 1]
                )
    # Buy-up can close a class and leave a cheaper one open, so only the plain levels are nested.
    nested = [_finish(cabin, row * fine[0].unit) for row in plain]
    return np.maximum(nested, [cabin.to_units(cabin.to_points(row * fine[0].unit)) for row in adjusted]).T


def _pooled(
    by_condition: list[Problem], means: Floats, moves: Floats
) -> Iterator[list[tuple[Floats, float]]]:
    """For each class but the first, in each condition: the tail of its pool's demand, and the mean fare."""
    fares, to_come = np.array(by_condition[0].fares), means.copy()
    nothing = np.tile(np.eye(1, len(by_condition[0].pmfs[0])), (len(moves), 1))
    pooled, done = nothing, 0
    pooled_classes: list[int] = []
    for k, classes in enumerate(_pools(by_condition[0].fares), 1):
        if [j for j in classes if j < done] != pooled_classes:
            pooled, done = nothing, 0
        for j in range(done, k):
            if j in classes:
                pmfs = [alone.pmfs[j] for alone in by_condition]
                pooled = np.array(pmfs if j == classes[0] else list(map(add_demand, pooled, pmfs)))
            pooled = moves @ pooled
        pooled_classes, done = classes, k
        to_come[:, :k] = moves @ to_come[:, :k]
        yield [
            (_tail(masses), _mean_fare(fares[classes], row[classes]))
            for masses, row in zip(pooled, to_come, strict=True)
        ]


def _extra_bookings(problem: Problem) -> Callable[[float], int]:
    """One more is taken while the mean fare covers denied_cost·P(it shows, and the others fill the cabin).

    It is a function of the chance that a booking is not cancelled.
    """
    if not (overbooking := problem.overbooking):
        return lambda _: 0
    capacity, refund = round(problem.capacity), (problem.cancellations or {}).get("refund", 0)
    mean_fare = _mean_fare(np.array(problem.fares), _means(problem.textbook()))

    def extra(stands: float) -> int:
        shows = stands * (1 - overbooking["no_show"])
        full = special.bdtrc(capacity - 1, capacity + np.arange(limit_of(problem)), shows)
        kept = mean_fare * (1 - refund * (1 - stands))
        return int(np.count_nonzero(overbooking["denied_cost"] * shows * full < kept))

    return extra


def _independent(problem: Problem) -> Problem:
    """The classes one after another, each with its own customers, averaged over any conditions."""
    return problem.textbook().replace(periods=None)


def _in_each_condition(problem: Problem) -> list[Problem]:
    if not problem.conditions:
        return [_independent(problem)]
    scales = conditions_of(problem)[1].tolist()
    return [problem.replace(conditions=[{"probability": 1, "scale": scale}]).textbook() for scale in scales]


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
