"""Convolutions of demand, by FFT on a large lattice."""

import numpy as np
from scipy import fft

from .._model.checks import Floats, Ints

_FFT_FROM = 400
_COMMON_FLOOR_FROM = 32
_ANCHOR_SPACING = 8192


def convolve(pmf: Floats, values: Floats) -> Floats:
    """Σ_d pmf[d]·values[x − d], for each x of `values`."""
    size = len(values)
    if size < _FFT_FROM:
        # This is `np.convolve`, less its checks, which cost as much as the sum on a small lattice.
        return np.correlate(pmf[:size], values[::-1], "full")[:size]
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


def convolve_above(pmf: Floats, values: Floats, floors: Ints) -> Floats:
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
