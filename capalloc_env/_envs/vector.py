"""The native NumPy vector environment."""

from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from .._markets.market import Info
from .._model.checks import Floats, InputError, whole
from .._scenarios import ProblemLike
from .codec import Codec, Observation
from .render import RENDER_MODES
from .seasons import Mask, Seasons
from .shell import Sealed, Shell

_AUTORESET_MODES = (AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP)


class CapacityAllocationVectorEnv(Shell, VectorEnv[Observation, Any, Any]):
    """`num_envs` seasons at once, with the rules and options of `CapacityAllocationEnv`.

    One seed gives the seasons that a single environment would face in turn, dealt out in order. A list of
    seeds, one for each environment, is mixed into one seed.

    Args:
        autoreset_mode: With `AutoresetMode.NEXT_STEP`, it resets on the step after a season ends, which
            ignores its actions and earns nothing. With `SAME_STEP`, it resets in the step that ends the
            season, and that step's own observations and info are in `info["final_obs"]` and
            `info["final_info"]`.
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
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        **options: Any,
    ) -> None:
        if not any(autoreset_mode in (mode, mode.value) for mode in _AUTORESET_MODES):
            raise InputError(
                f"autoreset_mode must be AutoresetMode.NEXT_STEP or SAME_STEP, not {autoreset_mode!r}"
            )
        self.metadata = self.metadata | {"autoreset_mode": AutoresetMode(autoreset_mode)}
        self._same_step = AutoresetMode(autoreset_mode) is AutoresetMode.SAME_STEP
        self._open(problem, num_envs, render_mode, **options)
        self.num_envs = self._batch.size
        self.single_observation_space = self._codec.observation_space()
        self.single_action_space = self._codec.action_space()
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self._everyone = np.ones(self.num_envs, dtype=bool)
        self._started = False

    def reset(
        self, *, seed: int | list[int] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, Info]:
        mask = (options or {}).get("reset_mask")
        if mask is not None and (np.shape(mask) != (self.num_envs,) or np.asarray(mask).dtype != bool):
            raise InputError(f"reset_mask must be a boolean array of shape ({self.num_envs},)")
        super().reset(seed=self._one_seed(seed))
        self._follow(self.np_random)
        self._start(seed is not None, options)
        mask = np.asarray(mask) if self._started and mask is not None else self._everyone
        self._batch.restart(mask)
        self._started = True
        return self._batch.observe(), self._info_of_reset(mask)

    def step(self, actions: Any) -> tuple[Observation, Floats, Mask, Mask, Info]:
        if not self._started:
            raise ResetNeeded("no season is under way: call reset()")
        batch, never = self._batch, np.zeros(self.num_envs, dtype=bool)
        if self._np_random is not self._followed and self._follow(self.np_random):
            batch.redraw(self.np_random)
        in_step = isinstance(batch.step, int)
        if in_step and batch.step == self._codec.steps:
            self._codec.decide_many(actions, batch.room)
            batch.restart()
            return (
                batch.observe(),
                np.zeros(self.num_envs),
                never.copy(),
                never,
                self._info_of_reset(self._everyone),
            )
        waiting = None if in_step else batch.ended()
        columns, scale = batch.sell(actions, record=self.render_mode is not None), batch.reward_scale
        if waiting is not None:
            batch.restart(waiting)
        observations, ended = batch.observe(), batch.ended()
        rewards = columns["revenue"] * scale
        if self._same_step and (batch.step == self._codec.steps if in_step else ended.any()):
            info = self._restart_at_once(observations, columns, ended)
            return batch.observe(), rewards, ended, never, info
        return observations, rewards, ended, never, _masked(columns, self._everyone)

    def render(self) -> Any:
        return None if self.render_mode is None else tuple(self._batch.render(self.render_mode))

    def _restart_at_once(self, observations: Observation, columns: Info, ended: Mask) -> Info:
        """As in Gymnasium's own vectorisers, the ended seasons' info moves to `final_info`."""
        if in_step := isinstance(self._batch.step, int):
            info, final = self._info_of_reset(ended), columns
        else:
            info = _masked({key: column * ~ended for key, column in columns.items()}, self._everyone)
            final = {key: column * ended for key, column in columns.items()}
        self._batch.restart(None if in_step else ended)
        return info | _masked({"final_obs": observations, "final_info": _masked(final, ended)}, ended)

    def _info_of_reset(self, mask: Mask) -> Info:
        return _masked(self._batch.blank_columns(), mask)

    def _one_seed(self, seed: Any) -> int | None:
        if seed is None or not np.iterable(seed):
            return None if seed is None else whole(seed, "seed", 0)
        if len(seeds := list(seed)) != self.num_envs or None in seeds:
            raise InputError(
                f"a list of seeds needs a whole number for each of the {self.num_envs} environments, not "
                f"{seeds!r:.60}. They share one generator, so they are seeded together or not at all"
            )
        return int(
            np.random.SeedSequence([whole(each, "each seed", 0) for each in seeds]).generate_state(1)[0]
        )

    def _load(self, codec: Codec, seasons: Seasons) -> None:
        super()._load(codec, seasons)
        self._batch = self._batch_of(codec, seasons)


def _masked(columns: Info, mask: Mask) -> Info:
    """Gymnasium marks with `_key` the environments that have a value for `key`."""
    marks = mask.copy()
    return columns | {"_" + key: marks for key in columns}
