"""Playing a copy of a user's environment from the top, in any form, on seasons of our choosing."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv

from .._envs.codec import Codec
from .._envs.seasons import Mask, Seasons
from .copies import copy_of
from .layers import all_layers, is_base, space_of
from .translation import stacked

Dealer = TypeVar("Dealer", bound=Seasons)


class Playing(Generic[Dealer]):
    """Each base of the copy sells the seasons of `dealer(base, rng)`. It takes and gives batches."""

    def __init__(
        self,
        env: Any,
        codec: Codec,
        dealer: Callable[[Any, np.random.Generator], Dealer],
        rng: np.random.Generator,
    ) -> None:
        self.top, self._seeding = copy_of(env), {"seed": int(rng.integers(2**31 - 2**20))}
        self.action_space = space_of(self.top, "action_space")
        bases = list(filter(is_base, all_layers(self.top)))
        self.dealers = [dealer(base, rng.spawn(1)[0]) for base in bases]
        for base, seasons in zip(bases, self.dealers, strict=True):
            base._load(codec, seasons)
        self.size, self.single = sum(each.size for each in self.dealers), not hasattr(self.top, "num_envs")

    def reset(self) -> Any:
        seeding, self._seeding = self._seeding, {}
        if self.single or isinstance(self.top, VectorEnv):
            seen = self.top.reset(**seeding)[0]
            return stacked([seen]) if self.single else seen
        if seeding:
            self.top.seed(**seeding)
        return self.top.reset()

    def step(self, actions: Any) -> tuple[Any, Mask]:
        """The observations, and where an episode has ended."""
        if self.single:
            seen, _, terminated, truncated, _ = self.top.step(actions[0])
            return stacked([seen]), np.array([terminated or truncated], dtype=bool)
        seen, _, *ends, _ = self.top.step(actions)
        done = np.any([np.asarray(each) for each in ends], axis=0)
        mode = self.top.metadata.get("autoreset_mode") if isinstance(self.top, VectorEnv) else None
        if mode is AutoresetMode.DISABLED and done.any():
            seen = self.top.reset(options={"reset_mask": done})[0]
        return seen, done
