"""A generator's seasons, dealt out in order."""

import copy
from typing import Any, Self

import numpy as np

from .draws import Draws
from .market import Market

_DRAWS_AHEAD = 8192


class SeasonStream:
    """Draws ahead, so that small requests are cheap."""

    def __init__(self, market: Market, rng: np.random.Generator) -> None:
        self._market, self._rng = market, rng
        self._block: Draws = np.empty((0, 0))
        self._next = 0

    def deal(self, seasons: int) -> Draws:
        """The next seasons. The array is shared, so it must not be written to."""
        if self._next + seasons > len(self._block):
            self._refill(seasons)
        self._next += seasons
        return self._block[self._next - seasons : self._next]

    def _refill(self, seasons: int) -> None:
        # Blocks start small and double: a user who reseeds every season pays for no more than one.
        ahead = min(2 * len(self._block), _DRAWS_AHEAD // self._market.width)
        rest = self._block[self._next :]
        fresh = self._market.draw(self._rng, max(1, ahead // seasons) * seasons - len(rest))
        self._block, self._next = np.concatenate([rest, fresh]) if len(rest) else fresh, 0

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = copy.copy(self)
        twin._rng = copy.deepcopy(self._rng, memo)
        return twin
