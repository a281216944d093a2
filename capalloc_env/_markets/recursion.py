"""The backward recursions, in lattice points. Index 0 is class 1.

Δ_k(x) is the value of the x-th seat to classes 1..k, and W_k(x) the revenue that they bring from x seats.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy import fft

from .._model.checks import Floats, Ints
from .._model.problem import Problem

# Far above the rounding of an FFT or a long sum, and far below any difference that matters.
TIE = 1e-10
_FFT_FROM = 400
_COMMON_FLOOR_FROM = 32
_ANCHOR_SPACING = 8192


def convolve(pmf: Floats, values: Floats) -> Floats:
    """Σ_d pmf[d]·values[x − d], for each x of `values`."""
    size = len(values)
    if size < _FFT_FROM:
        return np.convolve(pmf[:size], values)[:size]
    pmf = pmf[: size - int(np.argmax(pmf[size - 1 :: -1] > 0))]
    if len(pmf) < _FFT_FROM // 4:
        return np.convolve(pmf, values)[:size]
    length = fft.next_fast_len(size + len(pmf) - 1, real=True)
    return np.asarray(fft.irfft(fft.rfft(pmf, length) * fft.rfft(values, length), length)[:size])


def add_demand(masses: Floats, pmf: Floats) -> Floats:
    """The masses of a partial sum after one more class's demand is added, capped at capacity."""
    result = np.maximum(convolve(pmf, masses), 0.0)
    result[-1] = max(masses.sum() - result[:-1].sum(), 0.0)
    return result


def add_class(margins: Floats, fare: float, pmf: Floats, level: int) -> Floats:
    """Δ_k from Δ_{k−1}, where `margins[x − 1]` is Δ(x). Seats up to the level p keep their value; above it

    Δ_k(x) = f_k·P(D_k ≥ x − p) + Σ_{d < x−p} P(D_k = d)·Δ_{k−1}(x − d)
           = f_k + Σ_{d < x−p} P(D_k = d)·(Δ_{k−1}(x − d) − f_k).
    """
    result = margins.copy()
    if level < len(margins):
        result[level:] = fare + convolve(pmf, margins[level:] - fare)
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


def optimal_revenue(problem: Problem) -> tuple[list[int], float]:
    """The optimal levels p_1..p_M and their expected revenue."""
    levels, revenue = [], 0.0
    for level, margins in optimal_margins(problem.fares, problem.pmfs):
        levels.append(level)
        revenue = float(margins.sum())
    return levels[1:], _in_money(problem, revenue)


def revenue_of_levels(problem: Problem, levels: Iterable[int]) -> float:
    margins = np.zeros(len(problem.pmfs[0]) - 1)
    for fare, pmf, level in zip(problem.fares, problem.pmfs, [0, *levels], strict=True):
        margins = add_class(margins, fare, pmf, level)
    return _in_money(problem, float(margins.sum()))


def revenue_of_choices(problem: Problem, choices: Iterable[Iterable[tuple[Floats | float, Ints]]]) -> float:
    """Expected revenue when `choices` lists each class's (probability, points protected) by seats left."""
    values = np.zeros(len(problem.pmfs[0]))
    for fare, pmf, options in zip(problem.fares, problem.pmfs, choices, strict=True):
        values = np.asarray(
            sum(chance * add_class_by_state(values, fare, pmf, held) for chance, held in options)
        )
    return _in_money(problem, float(values[-1]))


def add_class_by_state(values: Floats, fare: float, pmf: Floats, protected: Ints) -> Floats:
    """W_k from W_{k−1}, when x seats left are sold down to a floor q = min(x, protected[x]).

    With G(y) = W_{k−1}(y) − f_k·y:  W_k(x) = f_k·x + P(D_k ≥ x − q)·G(q) + Σ_{q < y ≤ x} P(D_k = x − y)·G(y).
    """
    seats = np.arange(len(values))
    floors = np.minimum(seats, protected)
    net = values - fare * seats
    sold_out = 1 - np.append(0.0, np.cumsum(pmf))[seats - floors]
    return np.asarray(fare * seats + sold_out * net[floors] + _convolve_above(pmf, net, floors))


def _convolve_above(pmf: Floats, values: Floats, floors: Ints) -> Floats:
    """Σ_{floors[x] < y ≤ x} pmf[x − y]·values[y], for each x.

    Each sum is cut at the first anchor at or above its floor. All the sums of one anchor share a convolution
    above it, which leaves a short dot product below. A common floor is an anchor, so it leaves none.
    """
    size, result = len(values), np.zeros(len(values))
    states = np.flatnonzero(floors < np.arange(size))
    common = np.flatnonzero(np.bincount(floors[states]) >= max(_COMMON_FLOOR_FROM, size // 100))
    anchors = np.union1d(common, np.arange(size, 0, -_ANCHOR_SPACING))
    cuts = anchors[anchors.searchsorted(floors[states])]
    for cut in np.unique(cuts[cuts < states]):
        sharing = states[(cuts == cut) & (cut < states)]
        result[sharing] = convolve(pmf, values[cut + 1 : sharing[-1] + 1])[sharing - cut - 1]
    backwards, parts = pmf[::-1].copy(), np.array([states, floors[states] + 1, np.minimum(cuts, states) + 1])
    for x, start, stop in zip(*parts[:, floors[states] < cuts].tolist(), strict=True):
        result[x] += values[start:stop] @ backwards[size - 1 - x + start : size - 1 - x + stop]
    return result


def _in_money(problem: Problem, total: float) -> float:
    """Revenue per lattice point as revenue. A sum that is all rounding, as with no demand, is zero."""
    noise = 1e-14 * max(problem.fares) * len(problem.pmfs[0])
    return total * problem.unit if total > noise else 0.0
