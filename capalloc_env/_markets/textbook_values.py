"""The textbook market's backward recursions, in lattice points. Index 0 is class 1.

Δ_k(x) is the value of the x-th seat to classes 1..k, and W_k(x) the revenue that they bring from x seats.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from .._model.checks import Floats, Ints
from .convolution import convolve, convolve_above
from .market import TIE


def add_class(margins: Floats, fare: float, pmf: Floats, level: int) -> Floats:
    """Δ_k from Δ_{k−1}, where `margins[x − 1]` is Δ(x). Seats up to the level p keep their value; above it

    Δ_k(x) = f_k·P(D_k ≥ x − p) + Σ_{d < x−p} P(D_k = d)·Δ_{k−1}(x − d)
           = f_k + Σ_{d < x−p} P(D_k = d)·(Δ_{k−1}(x − d) − f_k).
    """
    result = margins.copy()
    if level < len(margins):
        np.add(convolve(pmf, margins[level:] - fare), fare, out=result[level:])
    return result


def optimal_margins(fares: Sequence[float], pmfs: Sequence[Floats]) -> Iterator[tuple[int, Floats]]:
    """(p_{k−1}, Δ_k) of the optimum, for k = 1..M+1. Where selling and protecting tie, it sells."""
    margins = np.zeros(len(pmfs[0]) - 1)
    tie = TIE * max(fares)
    for fare, pmf in zip(fares, pmfs, strict=True):
        level = int(np.count_nonzero(margins > fare + tie))
        margins = add_class(margins, fare, pmf, level)
        yield level, margins


def optimal_levels(fares: Sequence[float], pmfs: Sequence[Floats]) -> list[int]:
    """p_1..p_M of the optimum."""
    return [level for level, _ in optimal_margins(fares, pmfs)][1:]


def add_class_by_state(values: Floats, fare: float, pmf: Floats, protected: Ints) -> Floats:
    """W_k from W_{k−1}, when x seats left are sold down to a floor q = min(x, protected[x]).

    With G(y) = W_{k−1}(y) − f_k·y:  W_k(x) = f_k·x + P(D_k ≥ x − q)·G(q) + Σ_{q < y ≤ x} P(D_k = x − y)·G(y).
    """
    seats = np.arange(len(values))
    floors = np.minimum(seats, protected)
    net = values - fare * seats
    sold_out = 1 - np.append(0.0, np.cumsum(pmf))[seats - floors]
    return np.asarray(fare * seats + sold_out * net[floors] + convolve_above(pmf, net, floors))
