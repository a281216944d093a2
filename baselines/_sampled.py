"""The sampling algorithm of Lee, Huh and Levi, with two repairs and for any order of fares."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from capalloc_env import InputError, Learner, Task
from capalloc_env.learning import TIE, Floats, fare_array, fares_fall, sample_matrix

Paths = NDArray[Any]
Reader = Callable[[range], Iterable[Paths]]
"""Gives some seasons' demand in pieces, so that no more than a piece need be in memory."""

_SEARCH_STEPS = 2**40


class Sampled(Learner):
    """The paper's algorithm: each level from its own share of the samples."""

    sees = "demand"
    default_seasons = 1200
    _pooled: ClassVar[bool] = False

    def learn(self, task: Task) -> Iterator[list[float]]:
        cabin, read = task.cabin, task.history_in_pieces
        for seasons in task.checkpoints:
            batches = _batches(seasons, cabin.classes - 1, self._pooled)
            # With fewer seasons than levels there is nothing to go on yet.
            levels = _levels(cabin.fares, read, batches, step=1) if all(batches) else [0.0] * len(batches)
            # The few seasons that do not divide among the levels are spent too.
            task.history(seasons, start=seasons)
            yield cabin.to_units(np.minimum(levels, cabin.points))


class SampledPooled(Sampled):
    """The paper's algorithm with every level from all the samples. Better in practice; no guarantee."""

    _pooled = True


def sampled_levels(fares: Sequence[float], samples: ArrayLike, *, pooled: bool = False) -> list[float]:
    """Protection levels from uncensored demand: a row for each season, class 1 in the first column.

    The rows are cut into M batches of equal size, and batch k gives

        p_k = inf { p ≥ 0 : P̂(D_1 > p_1, ..., D_1 + ... + D_k > p) ≤ f_{k+1} / f_1 }.

    Two repairs to the printed algorithm: p_k is at least p_{k−1}; and a path whose partial sum equals p_k
    counts with the weight that brings P̂ closest to its target, without which whole seats never converge.
    Where fares do not fall, p_k is the last seat whose mean value on the batch's paths exceeds f_{k+1}.

    Demand below zero counts as zero. With `pooled`, every level uses all the rows.
    """
    prices = fare_array(fares).tolist()
    paths = np.maximum(sample_matrix(samples, len(prices)), 0)
    batches = _batches(len(paths), len(prices) - 1, pooled)
    if not all(batches):
        raise InputError(f"{len(batches)} protection levels need at least as many samples, not {len(paths)}")
    step = 1 if (paths == np.floor(paths)).all() else paths.sum(axis=1).max() / _SEARCH_STEPS
    return _levels(prices, lambda rows: [paths[rows.start : rows.stop]], batches, step)


def _batches(seasons: int, levels: int, pooled: bool) -> list[range]:
    size = seasons // max(levels, 1)
    return [range(seasons) if pooled else range(k * size, (k + 1) * size) for k in range(levels)]


def _levels(fares: Sequence[float], read: Reader, batches: list[range], step: float) -> list[float]:
    if fares_fall(fares):
        return _by_fill_events(fares, read, batches)
    return _by_seat_values(fares, read, batches, step)


def _by_fill_events(fares: Sequence[float], read: Reader, batches: list[range]) -> list[float]:
    levels: list[float] = []
    tie_weights: list[float] = []
    for fare, batch in zip(fares[1:], batches, strict=True):
        sums, masses = _tally(_filling(paths, levels, tie_weights) for paths in read(batch))
        allowed = len(batch) * (fare / fares[0] if fare else 0.0)
        above = np.append(np.cumsum(masses[:0:-1])[::-1], 0.0)
        printed = (
            sums[np.argmax(above <= allowed * (1 + 1e-12))] if masses.sum() > allowed * (1 + 1e-12) else 0
        )
        levels.append(float(max([printed, *levels])))
        tied, shortfall = masses[sums == levels[-1]].sum(), allowed - masses[sums > levels[-1]].sum()
        tie_weights.append(float(np.clip(shortfall / tied, 0, 1)) if tied else 1.0)
    return levels


def _filling(paths: Paths, levels: list[float], tie_weights: list[float]) -> tuple[Paths, Floats]:
    """Each path's next partial sum, and the weight with which it has filled all the levels so far."""
    sums, weights = paths[:, 0], np.ones(len(paths))
    for k, (level, tie_weight) in enumerate(zip(levels, tie_weights, strict=True), 1):
        weights *= (sums > level) + tie_weight * (sums == level)
        sums = sums + paths[:, k]
    return sums, weights


def _tally(pieces: Iterable[tuple[Paths, Floats]]) -> tuple[Floats, Floats]:
    """The distinct partial sums in order, and the weight on each."""
    masses: NDArray[Any] = np.zeros(0)
    for sums, weights in pieces:
        if sums.dtype.kind == "f":  # Samples from the caller, which come in one piece.
            distinct, which = np.unique(sums, return_inverse=True)
            return distinct, np.asarray(np.bincount(which, weights), dtype=float)
        counted = np.bincount(sums, weights, minlength=len(masses))
        masses = counted + np.append(masses, np.zeros(len(counted) - len(masses)))
    return np.arange(len(masses), dtype=float), masses


def _by_seat_values(fares: Sequence[float], read: Reader, batches: list[range], step: float) -> list[float]:
    levels = [0.0]
    for fare, batch in zip(fares[1:], batches, strict=True):
        reach = max(levels) + max(paths[:, : len(levels)].sum(axis=1).max() for paths in read(batch))

        def worth_selling(steps: int, fare: float = fare, batch: range = batch) -> bool:
            value = sum(_seat_value(fares, levels, paths, steps * step) for paths in read(batch))
            return value / len(batch) <= fare + TIE * max(fares)

        levels.append(float(step * bisect_left(range(1, int(reach / step) + 2), True, key=worth_selling)))
    return levels[1:]


def _seat_value(fares: Sequence[float], levels: list[float], paths: Paths, seat: float) -> float:
    """What the `seat`-th seat would bring from classes 1..k under p_0..p_{k−1}, summed over paths."""
    position, total = np.full(len(paths), float(seat)), 0.0
    for k in reversed(range(len(levels))):
        offered = position > levels[k]
        position -= offered * paths[:, k]
        bought = offered & (position <= levels[k])
        total += fares[k] * int(np.count_nonzero(bought))
        position[bought] = 0
    return total
