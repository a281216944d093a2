"""The native Stable-Baselines3 environment. Importing this module loads torch."""

from collections.abc import Sequence
from typing import Any

import gymnasium as gym
import numpy as np
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvStepReturn

from .._model.checks import whole
from .._scenarios import ProblemLike
from .batch import Batch
from .codec import Observation
from .render import RENDER_MODES, render
from .shell import Sealed, Shell
from .vector import MAX_ENVS


class CapacityAllocationVecEnv(Shell, VecEnv):
    """`num_envs` seasons at once. As SB3 requires, it resets in the step that ends a season."""

    def __init__(
        self, problem: ProblemLike | Sealed, num_envs: int, *, render_mode: str | None = None, **options: Any
    ) -> None:
        self.num_envs = whole(num_envs, "num_envs", 1, MAX_ENVS)
        self._open(problem, render_mode, **options)
        super().__init__(self.num_envs, self._codec.observation_space(), self._codec.action_space())
        self.metadata["render_modes"] = list(RENDER_MODES)
        self._batch = Batch(self._codec, self.num_envs)

    def reset(self) -> Observation:
        if self._seeds[0] is not None:
            self._follow(np.random.default_rng(self._seeds[0]))
        self._reset_seeds()
        self._batch.restart()
        return self._batch.observe()

    def step_async(self, actions: Any) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        batch = self._batch
        columns = batch.sell(self._actions, self._stream)
        rows = zip(
            columns["offered"].tolist(), columns["sales"].tolist(), columns["revenue"].tolist(), strict=True
        )
        infos: list[dict[str, Any]] = [
            {"offered": offered, "sales": sales, "revenue": revenue, "TimeLimit.truncated": False}
            for offered, sales, revenue in rows
        ]
        ended = batch.ended()
        if "demand" in columns:
            _add(infos, "demand", columns["demand"].tolist())
        if ended[0]:
            _add(infos, "terminal_observation", batch.observe())
            batch.restart()
        return (
            batch.observe(),
            (columns["revenue"] * self._codec.reward_scale).astype(np.float32),
            ended,
            infos,
        )

    def get_images(self) -> Sequence[Any]:
        return [
            render(self.render_mode, self._codec.cabin, self._batch.sold(i)) for i in range(self.num_envs)
        ]

    def render(self, mode: str | None = None) -> Any:
        return "\n".join(self.get_images()) if self.render_mode == "ansi" else super().render(mode)

    def close(self) -> None:
        """There is nothing to release."""

    # There are no sub-environments: this one object answers for each index.

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        setattr(self, attr_name, value)

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        result = getattr(self, method_name)(*args, **kwargs)
        return [result for _ in self._get_indices(indices)]

    def env_is_wrapped(
        self, wrapper_class: type[gym.Wrapper[Any, Any, Any, Any]], indices: Any = None
    ) -> list[bool]:
        return [False for _ in self._get_indices(indices)]


def _add(infos: list[dict[str, Any]], key: str, values: Any) -> None:
    for info, value in zip(infos, values, strict=True):
        info[key] = value
