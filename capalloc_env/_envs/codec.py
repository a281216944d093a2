"""How states become observations, and actions become capacity to protect."""

from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from .._model.cabin import MAX_POINTS, Cabin
from .._model.checks import InputError, Ints, unknown, whole

Observation = NDArray[np.float32]
_FEEDBACKS = ("sales", "demand")
_WHOLE = (int, np.integer)


class Codec:
    """An environment's options, spaces and encodings. Step 0 is the first class to book."""

    def __init__(
        self,
        cabin: Cabin,
        *,
        continuous: bool = False,
        action_levels: int | None = None,
        scale_reward: bool = False,
        feedback: str = "sales",
    ) -> None:
        if feedback not in _FEEDBACKS:
            raise InputError(unknown("feedback", feedback, _FEEDBACKS))
        if continuous and action_levels is not None:
            raise InputError("action_levels applies to CapacityAllocation-v0 only, not to continuous actions")
        self.cabin = cabin
        self.continuous = continuous
        self.shows_demand = feedback == "demand"
        self.points, self.steps, self.unit = cabin.points, cabin.classes, float(cabin.unit)
        self.point_fares = [fare * self.unit for fare in reversed(cabin.fares)]
        full_cabin = cabin.capacity * float(np.mean(cabin.fares))
        self.reward_scale = 1 / full_cabin if scale_reward and full_cabin else 1.0

        actions = (
            self.points + 1 if action_levels is None else whole(action_levels, "action_levels", 2, MAX_POINTS)
        )
        self.grid = np.floor(np.linspace(0, self.points, actions) + 0.5).astype(np.int64)
        self._actions, self._every_point = actions, action_levels is None
        self._one_hots = np.eye(self.steps + 1, dtype=np.float32)
        self._one_hots[-1] = 0
        self._rows = list(self._one_hots)  # A list is faster to index, one step at a time.

    def observation_space(self) -> spaces.Space[Any]:
        return spaces.Box(0.0, 1.0, (self.steps + 1,), np.float32)

    def action_space(self) -> spaces.Space[Any]:
        return spaces.Box(-1.0, 1.0, (1,), np.float32) if self.continuous else spaces.Discrete(self._actions)

    def observe(self, step: int, left: int) -> Observation:
        observation: Observation = self._rows[step].copy()
        observation[-1] = left / self.points
        return observation

    def observe_many(self, step: int | Ints, left: Ints) -> Observation:
        if isinstance(step, int):
            observations = np.zeros((len(left), self.steps + 1), dtype=np.float32)
            observations[:, step] = 1
        else:
            observations = self._one_hots[step]
        observations[:, -1] = left / self.points
        return observations

    def protect(self, action: Any, left: int) -> int:
        """The lattice points that one action protects."""
        if not self.continuous and isinstance(action, _WHOLE) and 0 <= (index := int(action)) < self._actions:
            return index if self._every_point else self.grid.item(index)
        array = self._numbers(action, (1,) if self.continuous else ())
        if self.continuous and -1 <= (share := array.item()) <= 1:
            return int((share + 1) / 2 * left + 0.5)
        return int(self.protect_many(array[None], np.array([left]))[0])

    def protect_many(self, actions: Any, left: Ints) -> Ints:
        """The lattice points that each of a batch of actions protects."""
        if self.continuous:
            shares = self._numbers(actions, (len(left), 1))[:, 0].astype(float)
            if not np.isfinite(shares).all():
                raise InputError("an action is NaN or infinite; it must be a number from -1 to 1")
            return np.asarray((shares.clip(-1, 1) + 1) / 2 * left + 0.5, dtype=np.int64)
        array = self._numbers(actions, (len(left),))
        if array.dtype != np.int64:
            if not ((array >= 0) & (array < self._actions) & (array == np.floor(array))).all():
                raise self._illegal(array)
            array = array.astype(np.int64)
        # Seen as unsigned, a negative action is huge: one pass checks both ends.
        if np.maximum.reduce(array.view(np.uint64)) >= self._actions:
            raise self._illegal(array)
        return array if self._every_point else self.grid.take(array)

    def _numbers(self, actions: Any, shape: tuple[int, ...]) -> NDArray[Any]:
        array = np.asarray(actions)
        if array.dtype.kind not in "iuf":
            raise InputError(f"an action must be a number, not {actions!r:.60}")
        if array.shape != shape:
            raise InputError(f"the action has shape {array.shape}, but must have shape {shape}")
        return array

    def _illegal(self, actions: NDArray[Any]) -> InputError:
        bad = actions[~np.isin(actions, np.arange(self._actions))][0]
        return InputError(f"the action must be a whole number from 0 to {self._actions - 1}, not {bad}")
