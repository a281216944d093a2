"""The sale rule. Every environment, simulation and game sells through `sell`."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .cabin import Cabin
from .checks import Floats, Ints

_Points = TypeVar("_Points", int, Ints)


def sell(
    left: _Points, protected: Any, demand: Any, smaller: Callable[[Any, Any], Any] = min
) -> tuple[_Points, _Points]:
    """What one class is offered, (x − p)⁺, and what it buys, min(D, offered), in lattice points.

    For arrays pass `smaller=np.minimum`; the built-in is far faster on single numbers.
    """
    offered = left - smaller(left, protected)
    return offered, smaller(demand, offered)


def sell_season(points: int, levels: Sequence[int], demand: Sequence[int]) -> tuple[list[int], list[int]]:
    """The offers and sales of one season under levels p_1..p_M. All lists put class 1 first."""
    offers, sales = [0] * len(demand), [0] * len(demand)
    for k in range(len(demand) - 1, -1, -1):
        offers[k], sales[k] = sell(points, levels[k - 1] if k else 0, demand[k])
        points -= sales[k]
    return offers, sales


def season_revenues(cabin: Cabin, protect: Callable[[int, Ints], ArrayLike], demand: Ints) -> Floats:
    """The revenue of each row of `demand`, when `protect(k, left)` is held back from class k + 1."""
    left = np.full(len(demand), cabin.points)
    revenue = np.zeros(len(demand))
    for k in reversed(range(cabin.classes)):
        # A policy with memory is asked at every step, though class 1 is offered everything.
        protected = protect(k, left)
        _, sales = sell(left, protected if k else 0, demand[:, k], np.minimum)
        revenue += sales * float(cabin.fares[k] * cabin.unit)
        left -= sales
    return revenue


def revenues_under_levels(cabin: Cabin, levels: Sequence[int] | Ints, demand: Ints) -> Floats:
    """The revenue of each row of `demand` under protection levels p_1..p_M."""
    held_back = [0, *levels]
    return season_revenues(cabin, lambda k, _: held_back[k], demand)
