"""The native Stable-Baselines3 environment. Importing this module loads torch."""

import time
from collections.abc import Sequence
from typing import Any

import gymnasium as gym
import numpy as np
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvStepReturn

from .._model.checks import InputError
from .calendar.envs import CalendarShell
from .codec import Codec, Observation
from .render import RENDER_MODES
from .seasons import Seasons
from .shell import Shell


class CapacityAllocationVecEnv(Shell, VecEnv):
    """`num_envs` seasons at once. As SB3 requires, it resets in the step that ends a season.

    That step's info has `episode`, as SB3's `Monitor` would give it.
    """

    def __init__(
        self, problem: Any, num_envs: int, *, render_mode: str | None = None, **options: Any
    ) -> None:
        self._open(problem, num_envs, render_mode, **options)
        self.num_envs = self._batch.size
        super().__init__(self.num_envs, self._codec.observation_space(), self._codec.action_space())
        self.metadata["render_modes"] = list(RENDER_MODES)
        self._returns, self._made = np.zeros(self.num_envs), time.time()

    def reset(self) -> Observation:
        if self._seeds[0] is not None:
            self._follow(np.random.default_rng(self._seeds[0]))
        self._start(self._seeds[0] is not None, {key: each[key] for each in self._options for key in each})
        self._reset_seeds()
        self._reset_options()
        self.reset_infos = [self._blank_info.copy() for _ in range(self.num_envs)]
        self._restart()
        return self._batch.observe()

    def step_async(self, actions: Any) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        batch = self._batch
        if batch.step == self._codec.steps:
            self._restart()
        columns = batch.sell(self._actions, record=self.render_mode is not None)
        rewards, ended = columns["revenue"] * batch.reward_scale, batch.ended()
        self._returns += rewards
        infos: list[dict[str, Any]] = [{"TimeLimit.truncated": False} for _ in range(self.num_envs)]
        for key, column in columns.items():
            _add(infos, key, column.tolist())
        if ended[0]:
            clock = {"l": self._codec.steps, "t": round(time.time() - self._made, 6)}
            _add(infos, "episode", [{"r": earned, **clock} for earned in self._returns.tolist()])
            _add(infos, "terminal_observation", batch.observe())
            self._restart()
        return batch.observe(), rewards.astype(np.float32), ended, infos

    def _restart(self) -> None:
        self._batch.restart()
        self._returns[:] = 0

    def _load(self, codec: Codec, seasons: Seasons) -> None:
        super()._load(codec, seasons)
        self._batch = self._batch_of(codec, seasons)
        self._follow(np.random.default_rng())

    def get_images(self) -> Sequence[Any]:
        return self._batch.render(self.render_mode)

    def render(self, mode: str | None = None) -> Any:
        return "\n".join(self.get_images()) if self.render_mode == "ansi" else super().render(mode)

    def close(self) -> None:
        """There is nothing to release."""

    # There are no sub-environments: this one object answers for each index.

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        self._require_all(indices, "set_attr")
        setattr(self, attr_name, value)

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        self._require_all(indices, "env_method")
        result = getattr(self, method_name)(*args, **kwargs)
        return [result for _ in self._get_indices(indices)]

    def _require_all(self, indices: VecEnvIndices, what: str) -> None:
        everyone = range(self.num_envs)
        if {everyone[index] for index in self._get_indices(indices)} != set(everyone):
            raise InputError(
                f"{what} cannot act on indices {indices!r:.60} alone: one object sells for all the "
                "environments. To treat them apart, put single environments in a DummyVecEnv"
            )

    def env_is_wrapped(
        self, wrapper_class: type[gym.Wrapper[Any, Any, Any, Any]], indices: Any = None
    ) -> list[bool]:
        return [False for _ in self._get_indices(indices)]


class CapacityAllocationCalendarVecEnv(CalendarShell, CapacityAllocationVecEnv):
    """The same on calendars, with each environment on one of its own."""


def _add(infos: list[dict[str, Any]], key: str, values: Any) -> None:
    for info, value in zip(infos, values, strict=True):
        info[key] = value
