"""Turning uniform numbers into outcomes, by inverting their distributions."""

from collections.abc import Callable, Iterable, Iterator
from operator import methodcaller
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.checks import Floats

Draws = NDArray[Any]
"""Whole numbers, with a row for each season: all that chance decides in it, whatever the actions."""

UNIFORM_BITS, FLOAT_BITS = 31, 53
_MOST_BUCKET_BITS = 14
_GUIDE_BITS = 18
_LONE_SEARCH = 50  # A search for one uniform takes as long as for this many in an array.


def draw_uniforms(rng: np.random.Generator, seasons: int, words: int) -> Draws:
    """Uniform whole numbers below 2^31, with a column for each season: two from each of its `words`."""
    bits, shape = rng.bit_generator, (seasons, words)
    raw: Any = (
        bits.random_raw(shape)
        if type(bits) is np.random.PCG64
        else rng.integers(2**64, size=shape, dtype=np.uint64)
    )
    uniforms: Draws = np.right_shift(raw.astype("<u8", copy=False).view("<u4").T, 1, order="C").view(np.int32)
    return uniforms


def draw_fine_uniforms(rng: np.random.Generator, seasons: int, words: int) -> Draws:
    """`rng.random`'s numbers times 2^53, with a column for each season."""
    if type(rng.bit_generator) is not np.random.PCG64:
        return np.ascontiguousarray(rng.random((seasons, words)).T * 2**FLOAT_BITS, dtype=np.int64)
    raw: Any = rng.bit_generator.random_raw((seasons, words))
    uniforms: Draws = np.right_shift(raw.T, 64 - FLOAT_BITS, order="C").view(np.int64)
    return uniforms


class Quantiles:
    """The inverse CDFs of several distributions, each known by its row. Uniforms are integers below 2^bits.

    A binary search for every uniform would be most of a vector step's cost. A guide table answers at once for
    each thin slice of them that holds a single value, and only the rest are searched. The table is made only
    once it would have paid for itself, since it is most of the memory of a flight that is seldom sold.
    """

    def __init__(self, pmfs: Iterable[Floats], bits: int = UNIFORM_BITS) -> None:
        values, ends = [], []
        for row, pmf in enumerate(pmfs):
            cdf = np.cumsum(pmf)

            bounds = np.zeros(len(cdf) + 1, dtype=np.int64)
            bounds[1:] = cdf / cdf[-1] * (1 << bits)
            support = np.flatnonzero(bounds[1:] > bounds[:-1])
            values.append(support)
            # Each row's CDF is laid on the integers from row·2^bits, so that one search serves all rows.
            ends.append(bounds[1:][support] + (row << bits))
        self._values, self._ends, self._bits = np.concatenate(values), np.concatenate(ends), bits
        # The smallest type keeps the guide in the cache.
        self._values = self._values.astype(np.min_scalar_type(-1 - self._values.max()))
        self._bucket_bits = min(max(_GUIDE_BITS - len(ends).bit_length(), 0), _MOST_BUCKET_BITS)
        self._shift = bits - self._bucket_bits
        self._slices, self._searched = len(ends) << self._bucket_bits, 0
        self._guide: Any = None

    def _guide_pays(self, uniforms: int) -> bool:
        """Counts uniforms that are about to be searched, and makes the guide once they outnumber slices."""
        self._searched += uniforms
        if self._searched < self._slices:
            return False
        edges = np.arange(self._slices + 1) << self._shift
        first, last = self._search(edges[:-1]), self._search(edges[1:] - 1)
        self._guide = np.where(first == last, first, -1)
        return True

    def one(self, row: int, uniform: int) -> int:
        place = (row << self._bits) + uniform
        if self._guide is None and not self._guide_pays(_LONE_SEARCH):
            return int(self._search(place))
        value: int = self._guide.item(place >> self._shift)
        return value if value >= 0 else int(self._search(place))

    def many(self, rows: Any, uniforms: Draws) -> Draws:
        if self._guide is None and not self._guide_pays(uniforms.size):
            return np.asarray(self._search(uniforms + np.left_shift(rows, self._bits, dtype=np.int64)))
        buckets = uniforms >> self._shift
        # In the rows' own type, which may be small, the shift could overflow.
        buckets += np.left_shift(rows, self._bucket_bits, dtype=buckets.dtype)
        values: Draws = self._guide.take(buckets, mode="wrap")  # None is out of range, so spare the check.
        unsure = (values.ravel() < 0).nonzero()[0]
        starts = buckets.take(unsure).astype(np.int64) << self._shift
        values.put(unsure, self._search(starts + (uniforms.take(unsure) & (1 << self._shift) - 1)))
        return values

    def _search(self, places: Any) -> Any:
        return self._values[self._ends.searchsorted(places, side="right")]


class Operations(NamedTuple):
    """What differs between a step of one season, on plain numbers, and of many, on arrays."""

    smaller: Callable[[Any, Any], Any]
    real: Callable[[Any], Any]
    pick: Callable[[Any, Any], Any]
    invert: Callable[[Quantiles, Any, Any], Any]


def _smaller(one: int, other: int) -> int:
    """Twice as fast as the built-in `min`."""
    return one if one < other else other


def _take(table: Any, places: Any) -> Any:
    return table.take(places, mode="wrap")  # None is out of range, so spare the check.


SCALAR = Operations(_smaller, float, np.ndarray.item, Quantiles.one)
ARRAY = Operations(np.minimum, methodcaller("astype", float), _take, Quantiles.many)


def one_more_trial(successes: Floats, chance: float) -> Floats:
    """The masses of a count after one more trial. The last entry stands for that count or more."""
    moved = successes * chance
    result = successes - moved
    result[1:] += moved[:-1]
    result[-1] += moved[-1]
    return result


def binomials(trials: int, chance: float, most: int) -> Iterator[Floats]:
    """The masses of min(Binomial(n, chance), most), for n = 0..trials."""
    masses = np.eye(1, most + 1)[0]
    for _ in range(trials + 1):
        yield masses
        masses = one_more_trial(masses, chance)
