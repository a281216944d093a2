"""Playing a copy of an environment from the top, while its bases record the decisions that reach them."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv

from .._envs.codec import Codec
from .._envs.seasons import UNTAKEN, Mask, Seasons
from .._markets.luck import Luck
from .._markets.market import Market
from .._model.checks import InputError, Ints
from .copies import copy_of
from .layers import all_layers, is_base, space_of
from .translation import stacked

_MOST_STEPS_FOR_ONE = 1000


class UnfairError(InputError):
    """The episodes are no fair sample of the problem's seasons. The message is a phrase about a wrapper."""


class Episodes(NamedTuple):
    """One in each slot: its season's luck, `decisions[step, slot]`, and how many steps it had at the top."""

    luck: Luck
    decisions: Ints
    lengths: Ints


class Rehearsal:
    """Sells fresh seasons of `market`, or else of the environment's own, through all its wrappers."""

    def __init__(self, env: Any, codec: Codec, market: Market | None, rng: np.random.Generator) -> None:
        self.top, self._seed = copy_of(env), int(rng.integers(2**31 - 2**20))
        self.action_space = space_of(self.top, "action_space")
        bases = list(filter(is_base, all_layers(self.top)))
        self.market = market or bases[0]._market
        self._records = [_Recorded(self.market, base._seasons.size, rng.spawn(1)[0]) for base in bases]
        for base, seasons in zip(bases, self._records, strict=True):
            base._load(codec, seasons)
        self.size, self._single = sum(each.size for each in self._records), not hasattr(self.top, "num_envs")
        self._rounds, self._resets_needed = 0, set[tuple[int, int]]()

    def play(self, choose: Callable[[Any], Any]) -> Episodes:
        """An episode in each slot. `choose` gives a batch of actions for a batch of observations."""
        seen, lengths = self._reset(), np.zeros(self.size, dtype=int)
        for step in range(1, _MOST_STEPS_FOR_ONE * self.market.control.steps):
            seen, done = self._step(choose(seen))
            if (ending := done & (lengths == 0)).any():
                if (np.concatenate([each.over for each in self._records])[ending] > 1).any():
                    break
                lengths[ending] = step
                if lengths.all():
                    return self._episodes(lengths)
        raise UnfairError("makes one episode of several seasons")

    def _reset(self) -> Any:
        for each in self._records:
            each.clear()
        seeding = {} if self._rounds else {"seed": self._seed}
        self._rounds += 1
        if self._single or isinstance(self.top, VectorEnv):
            seen = self.top.reset(**seeding)[0]
            return stacked([seen]) if self._single else seen
        if seeding:
            self.top.seed(**seeding)
        return self.top.reset()

    def _step(self, actions: Any) -> tuple[Any, Mask]:
        if self._single:
            seen, _, terminated, truncated, _ = self.top.step(actions[0])
            return stacked([seen]), np.array([terminated or truncated], dtype=bool)
        seen, _, *ends, _ = self.top.step(actions)
        done = np.any([np.asarray(each) for each in ends], axis=0)
        mode = self.top.metadata.get("autoreset_mode") if isinstance(self.top, VectorEnv) else None
        if mode is AutoresetMode.DISABLED and done.any():
            seen = self.top.reset(options={"reset_mask": done})[0]
        return seen, done

    def _episodes(self, lengths: Ints) -> Episodes:
        records = self._records
        if any(max(each.seeds.values(), default=0) > 2 for each in records):
            raise UnfairError("plays the same seasons over and over")
        if self._rounds > 1:
            self._resets_needed |= {(at, each.resets) for at, each in enumerate(records)}
        if len(self._resets_needed) > len(records):
            raise UnfairError("picks among the seasons")
        luck = np.concatenate([each.first_luck for each in records])
        return Episodes(luck, np.hstack([each.decisions for each in records]), lengths)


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

    def clear(self) -> None:
        self.first_luck = np.zeros_like(self.luck)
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
            self.first_luck[at] = np.where(first[:, None], self.luck[at], self.first_luck[at])
            self._selling[at] = True
        if step == len(self.decisions) - 1:
            self._end(slots)

    def _end(self, slots: Mask | None) -> None:
        at = slice(None) if slots is None else slots
        self.over[at] += self._selling[at]
        self._selling[at] = False
