"""The demand draw. Every season that anyone faces comes from `Market.draw`."""

import numpy as np

from .checks import Floats, Ints
from .problem import Problem, cabin_of

_BUCKET_BITS = 13
_UNIFORM_BITS = 53
_READ_AHEAD_CELLS = 8192


class Market:
    """Draws seasons of independent demand, by inverting each class's CDF.

    A season uses exactly one uniform number for each class. So the i-th season of a generator is the
    same however the seasons are batched, and whatever is done with them.

    A binary search for every number would be most of a vector step's cost. A guide table answers at
    once for each thin slice of [0, 1) that holds a single value, and only the rest are searched.
    """

    def __init__(self, problem: Problem) -> None:
        self.cabin = cabin_of(problem)
        supports = [np.flatnonzero(pmf) for pmf in problem.pmfs]
        # Class k's CDF is laid on the integers from k·2^53, so that one search serves all classes.
        self._values = np.concatenate(supports)
        self._ends = np.concatenate(
            [
                _integer_cdf(problem.pmfs[k][support]) + (k << _UNIFORM_BITS)
                for k, support in enumerate(supports)
            ]
        )
        edges = np.arange((self.cabin.classes << _BUCKET_BITS) + 1) << (_UNIFORM_BITS - _BUCKET_BITS)
        first, last = self._invert(edges[:-1]), self._invert(edges[1:] - 1)
        self._guide = np.where(first == last, first, -1)
        self._offsets = np.arange(self.cabin.classes) << _BUCKET_BITS

    def draw(self, rng: np.random.Generator, seasons: int) -> Ints:
        """Demand in lattice points: a row for each season, class 1 in the first column."""
        uniforms = rng.random((seasons, self.cabin.classes))
        buckets = (uniforms * (1 << _BUCKET_BITS)).astype(np.int64)
        buckets += self._offsets
        demand: Ints = self._guide.take(buckets)
        unsure = np.flatnonzero(demand < 0)
        keys = (uniforms.take(unsure) * (1 << _UNIFORM_BITS)).astype(np.int64)
        demand.put(unsure, self._invert(keys + (unsure % self.cabin.classes << _UNIFORM_BITS)))
        return demand

    def replay(self, seed: np.random.SeedSequence, start: int, stop: int) -> Ints:
        """Seasons `start` to `stop` of the generator with this seed, without drawing those before."""
        bits = np.random.PCG64(seed).advance(start * self.cabin.classes)
        return self.draw(np.random.Generator(bits), stop - start)

    def _invert(self, keys: Ints) -> Ints:
        return self._values[self._ends.searchsorted(keys, side="right")]


def _integer_cdf(masses: Floats) -> Ints:
    cdf = np.cumsum(masses)
    return np.asarray(cdf / cdf[-1] * (1 << _UNIFORM_BITS), dtype=np.int64)


class SeasonStream:
    """Hands out a generator's seasons in order, drawing ahead so that small requests are cheap."""

    def __init__(self, market: Market, rng: np.random.Generator) -> None:
        self.rng = rng
        self._market = market
        self._block = np.empty((0, market.cabin.classes), dtype=np.int64)
        self._next = 0

    def take(self, seasons: int) -> Ints:
        if self._next + seasons > len(self._block):
            self._refill(seasons)
        self._next += seasons
        return self._block[self._next - seasons : self._next]

    def earn(self, revenue: float | Floats) -> None:
        """Told of each sale's revenue, so that the harness's stream can keep accounts."""

    def _refill(self, seasons: int) -> None:
        # Blocks start small and double: a user who reseeds every season pays for no more than one.
        ahead = min(2 * len(self._block), _READ_AHEAD_CELLS // self._market.cabin.classes)
        rest = self._block[self._next :]
        fresh = self._market.draw(self.rng, max(1, ahead // seasons) * seasons - len(rest))
        self._block, self._next = np.concatenate([rest, fresh]) if len(rest) else fresh, 0
