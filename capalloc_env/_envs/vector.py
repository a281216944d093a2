"""The native NumPy vector environment."""

from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from .._model.checks import Floats, InputError, whole
from .._scenarios import ProblemLike
from .batch import Batch, Mask
from .codec import Observation
from .render import RENDER_MODES, render
from .shell import Sealed, Shell

MAX_ENVS = 2**20


class CapacityAllocationVectorEnv(Shell, VectorEnv[Observation, Any, Any]):
    """`num_envs` seasons at once, with the rules and options of `CapacityAllocationEnv`.

    It resets on the step after a season ends. That step ignores its actions and earns nothing.
    One seed gives the seasons that a single environment would face in turn, dealt out in order.
    """

    metadata = {  # noqa: RUF012
        "render_modes": list(RENDER_MODES),
        "render_fps": 2,
        "autoreset_mode": AutoresetMode.NEXT_STEP,
    }

    def __init__(
        self,
        problem: ProblemLike | Sealed = "talluri-close",
        num_envs: int = 1,
        *,
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        self.num_envs = whole(num_envs, "num_envs", 1, MAX_ENVS)
        self._open(problem, render_mode, **options)
        self.single_observation_space = self._codec.observation_space()
        self.single_action_space = self._codec.action_space()
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self._batch = Batch(self._codec, self.num_envs)
        self._everyone = np.ones(self.num_envs, dtype=bool)
        self._started = False

    def reset(
        self, *, seed: int | list[int] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        mask = (options or {}).get("reset_mask")
        if mask is not None and (np.shape(mask) != (self.num_envs,) or np.asarray(mask).dtype != bool):
            raise InputError(f"reset_mask must be a boolean array of shape ({self.num_envs},)")
        if isinstance(seed, list | tuple):
            # All seasons come from one generator, so a seed for each is mixed into one.
            seed = int(np.random.SeedSequence(seed).generate_state(1)[0])
        super().reset(seed=seed)
        self._follow(self.np_random)
        self._batch.restart(None if mask is None else np.asarray(mask))
        self._started = True
        return self._batch.observe(), {}

    def step(self, actions: Any) -> tuple[Observation, Floats, Mask, Mask, dict[str, Any]]:
        if not self._started:
            raise ResetNeeded("no season is under way: call reset()")
        batch, never = self._batch, np.zeros(self.num_envs, dtype=bool)
        if not isinstance(batch.step, int):
            booking = ~batch.ended()
            columns = batch.sell(actions, self._stream)
            columns["offered"] *= booking
            batch.restart(~booking)
        elif batch.step < self._codec.steps:
            booking, columns = self._everyone, batch.sell(actions, self._stream)
        else:
            self._codec.protect_many(actions, batch.left)
            batch.restart()
            return batch.observe(), np.zeros(self.num_envs), never.copy(), never, {}
        info: dict[str, Any] = columns | {"_" + key: booking.copy() for key in columns}
        return batch.observe(), columns["revenue"] * self._codec.reward_scale, batch.ended(), never, info

    def render(self) -> Any:
        if self.render_mode is None:
            return None
        return tuple(
            render(self.render_mode, self._codec.cabin, self._batch.sold(i)) for i in range(self.num_envs)
        )
