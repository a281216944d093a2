"""Playing a copy of an environment from the top, while its bases record the decisions that reach them."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._envs.codec import Codec
from .._envs.seasons import UNTAKEN, Mask, Seasons
from .._markets.draws import Draws
from .._markets.market import Market
from .._model.checks import InputError, Ints
from .playing import Playing

_MOST_STEPS_FOR_ONE = 1000


class UnfairError(InputError):
    """The episodes are no fair sample of the problem's seasons. The message is a phrase about a wrapper."""


class Episodes(NamedTuple):
    """One in each slot: its season's draws, `decisions[step, slot]`, and how many steps it had at the top."""

    draws: Draws
    decisions: Ints
    lengths: Ints


class Rehearsal(Playing["_Recorded"]):
    """Sells fresh seasons of `market`, or else of the environment's own, through all its wrappers."""

    def __init__(self, env: Any, codec: Codec, market: Market | None, rng: np.random.Generator) -> None:
        super().__init__(
            env, codec, lambda base, rng: _Recorded(market or base._market, base._seasons.size, rng), rng
        )
        self.market = self.dealers[0].market
        self._rounds, self._resets_needed = 0, set[tuple[int, int]]()

    def play(self, choose: Callable[[Any], Any]) -> Episodes:
        """An episode in each slot. `choose` gives a batch of actions for a batch of observations."""
        for each in self.dealers:
            each.clear()
        self._rounds += 1
        seen, lengths = self.reset(), np.zeros(self.size, dtype=int)
        for step in range(1, _MOST_STEPS_FOR_ONE * self.market.control.steps):
            seen, done = self.step(choose(seen))
            if (ending := done & (lengths == 0)).any():
                if (np.concatenate([each.over for each in self.dealers])[ending] > 1).any():
                    break
                lengths[ending] = step
                if lengths.all():
                    return self._episodes(lengths)
        raise UnfairError("makes one episode of several seasons")

    def _episodes(self, lengths: Ints) -> Episodes:
        records = self.dealers
        if any(max(each.seeds.values(), default=0) > 2 for each in records):
            raise UnfairError("plays the same seasons over and over")
        if self._rounds > 1:
            self._resets_needed |= {(at, each.resets) for at, each in enumerate(records)}
        if len(self._resets_needed) > len(records):
            raise UnfairError("picks among the seasons")
        draws = np.concatenate([each.first_draws for each in records])
        return Episodes(draws, np.hstack([each.decisions for each in records]), lengths)


class _Recorded(Seasons):
    """Keeps each slot's first season since `clear`. Its own generator deals, whatever seeds it is given.

    Attributes:
        over: For each slot, how many seasons were finished or abandoned.
        resets: How many came before the first step.
    """

    watched = True

    def __init__(self, market: Market, size: int, rng: np.random.Generator) -> None:
        super().__init__(market, size)
        super().follow(rng)
        self.seeds = Counter[str]()
        self.clear()

    def clear(self) -> None:
        self.first_draws = np.zeros_like(self.draws)
        self.decisions = np.full((self.market.control.steps, self.size), UNTAKEN)
        self.over, self._selling, self.resets = np.zeros(self.size, int), np.zeros(self.size, bool), 0

    def follow(self, rng: np.random.Generator) -> bool:
        self.seeds[str(rng.bit_generator.state)] += 1
        return False

    def open(self, slots: Mask | None = None) -> None:
        super().open(slots)
        self.resets += bool((self.decisions[0] == UNTAKEN).all())
        self._end(slots)

    def record(self, step: int, decisions: int | Ints, slots: Mask | None = None) -> None:
        at = slice(None) if slots is None else slots
        first = self.over[at] == 0
        self.decisions[step, at] = np.where(first, decisions, self.decisions[step, at])
        if step == 0:
            self.first_draws[at] = np.where(first[:, None], self.draws[at], self.first_draws[at])
            self._selling[at] = True
        if step == len(self.decisions) - 1:
            self._end(slots)

    def _end(self, slots: Mask | None) -> None:
        at = slice(None) if slots is None else slots
        self.over[at] += self._selling[at]
        self._selling[at] = False
