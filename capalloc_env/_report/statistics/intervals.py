"""Estimates across seeds and scenarios, with 95% intervals that hold for a handful of seeds.

A stratum is one scenario's values, one for each seed. Every stratum weighs the same, however many seeds it
has. The scenarios are fixed, so an interval says how far other seeds could move the estimate.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ..._model.checks import Floats

Strata = Sequence[Sequence[float]]

_TAIL, _ROUNDING = 0.025, 1e-12
_MOST_RESAMPLES, _FEWEST_RESAMPLES, _CELLS = 2000, 200, 200_000


class Estimate(NamedTuple):
    """The limits are None where a scenario has one seed, or where too many runs tie to give any."""

    value: float
    low: float | None = None
    high: float | None = None

    def complement(self) -> "Estimate":
        """The estimate of 1 − x."""
        if self.low is None or self.high is None:
            return Estimate(1 - self.value)
        return Estimate(1 - self.value, 1 - self.high, 1 - self.low)


def weights_of(strata: Strata) -> Floats:
    sizes = np.array([len(stratum) for stratum in strata])
    return np.repeat(1 / (sizes * len(sizes)), sizes)


def iqm(strata: Strata, *, certain: bool = False) -> Estimate:
    """The interquartile mean ± t × its stratified bootstrap error.

    With equal seeds it is `scipy.stats.trim_mean(values, 0.25)`, as in rliable. The percentile bootstrap is
    too narrow for few seeds, in two ways. Its variance is short by (n − 1)/n, so n − 1 seeds are drawn in
    place of n (Rao and Wu). And it takes that variance as known, so Student's t replaces its percentiles.

    Runs that tie cannot show a rare miss. So where most do there is no interval, unless it is `certain`.
    """
    values = np.concatenate(strata, dtype=float)
    sizes = tuple(len(stratum) for stratum in strata)
    order, cut = np.argsort(values, kind="stable"), len(values) // 4 / len(values)
    ordered, weights = values[order], weights_of(strata)[order]
    value = float(np.clip(_trimmed_mean(ordered, weights, cut), ordered[0], ordered[-1]))
    if min(sizes) < 2:
        return Estimate(value)
    error = _trimmed_mean(ordered, _resampled_weights(sizes)[:, order], cut).std()
    most_tie = 2 * np.unique(values, return_counts=True)[1].max() > len(values)
    if most_tie or error <= _ROUNDING * abs(value) or all(min(each) == max(each) for each in strata):
        return Estimate(value, value, value) if certain else Estimate(value)
    kept = ordered[_kept_weights(weights, cut) > 1e-12]
    margin = float(special.stdtrit(_freedom(strata, kept[0], kept[-1]), 1 - _TAIL) * error)
    return Estimate(value, value - margin, value + margin)


def iqm_of_losses(strata: Strata, *, certain: bool = False) -> Estimate:
    """`iqm` for distances from the optimum, which cannot be negative and have a long upper tail.

    A loss is about a sum of squared errors, whose cube root is close to normal (Wilson and Hilferty). So the
    interval is made symmetric in the cube root.
    """
    value, low, high = iqm(strata, certain=certain)
    if low is None or high is None:
        return Estimate(value)
    # A loss from simulation may be negative, and then is mostly normal noise.
    if value <= 0 or min(map(min, strata)) < 0:
        return Estimate(value, min(value, max(low, 0.0)), max(high, 0.0))
    step = (high - value) / (3 * value)
    return Estimate(value, value * max(1 - step, 0.0) ** 3, value * (1 + step) ** 3)


def share(strata: Strata, *, certain: bool = False) -> Estimate:
    """The mean of outcomes from 0 to 1, with the Clopper–Pearson interval, or none wide if `certain`.

    A bootstrap would call three wins in three a certainty. This interval errs on the wide side.
    """
    weights = weights_of(strata)
    value = float(np.mean([np.mean(stratum) for stratum in strata]))
    if min(map(len, strata)) < 2:
        return Estimate(value)
    if certain:
        return Estimate(value, value, value)
    trials = 1 / float(weights @ weights)
    hits, misses = value * trials, (1 - value) * trials
    low = special.betaincinv(hits, misses + 1, _TAIL) if value > 0 else 0
    high = special.betaincinv(hits + 1, misses, 1 - _TAIL) if value < 1 else 1
    return Estimate(value, float(low), float(high))


def _kept_weights(weights: Floats, cut: float) -> Floats:
    return np.diff(np.clip(np.cumsum(weights, axis=-1), cut, 1 - cut), prepend=cut)


def _trimmed_mean(ordered: Floats, weights: Floats, cut: float) -> Floats:
    return np.asarray((_kept_weights(weights, cut) * ordered).sum(axis=-1) / (1 - 2 * cut))


@lru_cache(maxsize=16)
def _resampled_weights(sizes: tuple[int, ...]) -> Floats:
    """A row for each resample. The seed is fixed, so that the same results give the same report."""
    rng = np.random.default_rng(0)
    resamples = int(np.clip(_CELLS // sum(sizes), _FEWEST_RESAMPLES, _MOST_RESAMPLES))
    shares = [rng.multinomial(n - 1, np.full(n, 1 / n), resamples) / (n - 1) for n in sizes]
    return np.hstack(shares) / len(sizes)


def _freedom(strata: Strata, least: float, most: float) -> float:
    """Welch and Satterthwaite's degrees of freedom, from each stratum's winsorised variance."""
    sizes = np.array([len(stratum) for stratum in strata])
    variances = np.array([np.clip(stratum, least, most).var(ddof=1) for stratum in strata]) / sizes
    if not variances.any():
        return float(sizes.min() - 1)
    return float(1 / ((variances / variances.sum()) ** 2 / (sizes - 1)).sum())
