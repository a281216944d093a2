"""EMSR-b request by request: solved again in every period, on the demand still to come."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from capalloc_env import Problem
from capalloc_env.learning import TIE, Floats, Ints

from ._forecast import requests_to_come


def emsr_b_openings(problem: Problem, seats: int) -> NDArray[Any]:
    """[period, condition, seats left]: how many classes are open, when `seats` may be sold in all."""
    to_come, left = requests_to_come(problem), np.arange(seats + 1)
    demand = to_come.reshape(-1, len(problem.fares))
    levels, open_classes = np.zeros(len(demand), np.int64), np.zeros((len(demand), seats + 1), np.int16)
    for fare, pooled, takings in marginal_fares(problem.fares, problem.buy_up, demand):
        levels = np.maximum(levels, _poisson_littlewood(pooled, takings, fare, seats))
        open_classes += left > levels[:, None]
    return open_classes.reshape(*to_come.shape[:2], -1)


def marginal_fares(
    fares: list[float], buy_up: list[float], demand: Floats
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """For each class: Fiig's marginal fare, and the sales and takings of the classes worth more than it.

    With a classes open, a row of `demand` brings s_a sales and r_a in takings. A marginal fare is a slope of
    the concave hull of the points (s_a, r_a). Without buy-up, it is the fare.
    """
    prices, reaching = np.array(fares, dtype=float), demand.copy()
    for k in range(len(fares) - 1, 0, -1):
        reaching[:, k - 1] += buy_up[k] * reaching[:, k]
    sales = np.cumsum(demand, axis=1) + (reaching - demand)
    takings = np.cumsum(demand * prices, axis=1) + (reaching - demand) * prices
    sold, taken = np.zeros((2, len(demand)))
    for k in range(len(fares)):
        more, gain = sales[:, k:] - sold[:, None], takings[:, k:] - taken[:, None]
        # A class that adds no sales keeps its fare, unless it only lowers what the same people pay.
        slopes = np.where(gain < -TIE * taken[:, None], -np.inf, prices[k:])
        np.divide(gain, more, out=slopes, where=more > TIE * sales[:, k:])
        fare = slopes.max(axis=1)
        yield fare, sold, taken
        on_hull = slopes[:, 0] >= fare - TIE * prices[0]
        sold, taken = np.where(on_hull, sales[:, k], sold), np.where(on_hull, takings[:, k], taken)


def _poisson_littlewood(mean: Floats, takings: Floats, fare: Floats, seats: int) -> Ints:
    """The last seat x at which (takings / mean)·P(D ≥ x) exceeds the fare, by bisection."""
    high_fare = np.divide(takings, mean, out=np.zeros_like(mean), where=mean > 0)
    levels = np.zeros(len(mean), np.int64)
    for bit in reversed(range(seats.bit_length())):
        higher = levels + (1 << bit)
        levels = np.where(high_fare * (special.pdtrc(higher - 1, mean) - TIE) > fare, higher, levels)
    return np.minimum(levels, seats)
