"""A batch of long seasons, for PPO. This loads torch."""

import copy
from collections.abc import Callable, Generator
from itertools import islice
from typing import Any

import torch
from stable_baselines3.common.buffers import RolloutBuffer
from stable_baselines3.common.type_aliases import RolloutBufferSamples

_STATES_AT_ONCE = 4096


class FreshAdvantages(RolloutBuffer):
    """Computes the advantages again before each epoch, with the critic as it is by then.

    Each computation carries a late reward back by only a few periods. With one for each batch, the start of a
    long season would not learn what its sales cost at the end.
    """

    critic: Callable[[torch.Tensor], torch.Tensor]

    def compute_returns_and_advantage(self, last_values: torch.Tensor, dones: Any) -> None:
        self._ending = last_values, dones

    def get(self, batch_size: int | None = None) -> Generator[RolloutBufferSamples, None, None]:
        states = self.to_torch(self.observations).flatten(0, 1)
        with torch.no_grad():
            values = torch.cat([self.critic(some) for some in torch.split(states, _STATES_AT_ONCE)])
        self.values = values.cpu().numpy().reshape(self.rewards.shape)
        super().compute_returns_and_advantage(*self._ending)
        # `get` flattens the arrays of its buffer, and the next epoch needs them in order of time.
        return RolloutBuffer.get(copy.copy(self), batch_size)


class InParts(RolloutBuffer):
    """Hands A2C a batch of whole seasons in random parts, for a gradient step each.

    The critic learns from the rest of each season's revenue. From its own estimates, which are hundreds of
    steps deep, it would swing wildly.
    """

    parts: int

    def compute_returns_and_advantage(self, last_values: torch.Tensor, dones: Any) -> None:
        super().compute_returns_and_advantage(last_values, dones)
        self.returns = self.rewards[::-1].cumsum(axis=0)[::-1].copy()

    def get(self, batch_size: int | None = None) -> Generator[RolloutBufferSamples, None, None]:
        yield from islice(super().get(self.rewards.size // self.parts), self.parts)
