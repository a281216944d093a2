"""EMSR-b request by request: solved again in every period, on the demand still to come."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from capalloc_env import Problem
from capalloc_env.learning import TIE, Floats, Ints

from ._forecast import limit_of, requests_by_period, still_to_come


def emsr_b_openings(problem: Problem, most_bookings: Callable[[float], int]) -> NDArray[Any]:
    """[period, condition, room]: how many classes are open.

    `most_bookings(p)` may be held, if each stands until departure with the chance p. With cancellations,
    bookings and demand count only as far as they are expected to stand.
    """
    (standing, worth), seats = _through_cancellations(problem), most_bookings(1)
    chances, which = np.unique(standing, return_inverse=True)
    most_held = np.array(list(map(most_bookings, chances)))[which]
    requests = requests_by_period(problem) * standing[:, None, None]
    sales, takings = (np.concatenate(still_to_come(problem, each)) for each in _offers(problem, requests))
    moments = np.arange(len(standing)).repeat(requests.shape[1])
    held = np.arange(round(problem.capacity) + limit_of(problem), -1, -1)
    levels, open_classes = np.zeros(len(sales), np.int64), np.zeros((len(sales), len(held)), np.int16)
    for fare, pooled, taken in marginal_fares(problem.fares, sales, takings):
        levels = np.maximum(levels, _poisson_littlewood(pooled, taken, fare * worth[moments], seats))
        open_classes += held + 1 <= ((seats - levels) / standing[moments])[:, None]
    open_classes[held >= most_held[moments, None]] = 0
    return open_classes.reshape(*requests.shape[:2], -1)


def _through_cancellations(problem: Problem) -> tuple[Floats, Floats]:
    """By period: the chance that a booking stands, and what it earns for that, against later ones."""
    terms, periods = problem.cancellations or {"rate": 0, "refund": 0}, problem.periods or 0
    to_go = np.arange(periods, 0, -1)
    standing = (1 - terms["rate"]) ** (to_go / periods)
    kept = 1 - terms["refund"] * (1 - standing)
    return standing, kept / standing * np.cumsum(standing[::-1])[::-1] / np.cumsum(kept[::-1])[::-1]


def _offers(problem: Problem, demand: Floats) -> tuple[Floats, Floats]:
    """[t, c, a − 1]: the sales s_a and the takings r_a of each period, with a classes open."""
    prices, reaching, share = np.array(problem.fares, dtype=float), demand.copy(), problem.market_share or 0
    for k in range(len(prices) - 1, 0, -1):
        reaching[..., k - 1] += problem.buy_up[k] * reaching[..., k]
    sales = np.cumsum(demand, axis=-1) + (reaching - demand)
    takings = np.cumsum(demand * prices, axis=-1) + (reaching - demand) * prices
    if share:
        rivals = (1 - share) * sales[..., -1:] + share * sales
        gains = sales[..., -1:] / np.where(rivals > 0, rivals, 1)
        sales, takings = sales * gains, takings * gains
    return sales, takings


def marginal_fares(
    fares: list[float], sales: Floats, takings: Floats
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """For each class: Fiig's marginal fare, and the sales and takings of the classes worth more than it.

    A marginal fare is a slope of the concave hull of the points (s_a, r_a). With independent demand, it is
    the fare.
    """
    prices = np.array(fares, dtype=float)
    sold, taken = np.zeros((2, len(sales)))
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
