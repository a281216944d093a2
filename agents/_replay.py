"""A replay buffer for batches of any size. This loads torch."""

from typing import Any

import numpy as np
from stable_baselines3.common.buffers import NStepReplayBuffer


class SeasonReplay(NStepReplayBuffer):
    """Keeps whole seasons one after another, where Stable-Baselines3 keeps a column for each environment."""

    def __init__(self, model: Any) -> None:
        spaces = model.observation_space, model.action_space
        super().__init__(model.buffer_size, *spaces, model.device, n_steps=model.n_steps, gamma=model.gamma)
        self._steps: list[tuple[Any, ...]] = []

    def add(self, obs: Any, next_obs: Any, action: Any, reward: Any, done: Any, infos: Any) -> None:
        self._steps.append((obs, next_obs, action, reward, done))
        if not done.all():
            return
        end = self.pos + len(self._steps) * len(done)
        places = np.arange(self.pos, end) % self.buffer_size
        stores = self.observations, self.next_observations, self.actions, self.rewards, self.dones
        for store, steps in zip(stores, zip(*self._steps, strict=True), strict=True):
            store[places] = np.stack(steps, axis=1).reshape(len(places), *store.shape[1:])
        self.pos, self.full, self._steps = end % self.buffer_size, self.full or end >= self.buffer_size, []
