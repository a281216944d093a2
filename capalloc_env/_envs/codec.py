"""How states become observations, and actions become decisions."""

import math
from functools import cached_property
from typing import Any, Self

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from .._markets.control import Control
from .._model.cabin import MAX_POINTS
from .._model.checks import InputError, Ints, unknown, whole

Observation = NDArray[np.float32]
_FEEDBACKS = ("sales", "demand")
_MOST_LISTED = 10_000
_MOST_TABLED = 500_000
_WHOLE = (int, np.integer)


class Codec:
    """An environment's options, spaces and encodings. It never changes, and knows no distribution."""

    def __init__(
        self,
        control: Control,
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
        if not control.protects and (continuous or action_levels is not None):
            raise InputError(
                f"{'continuous' if continuous else 'action_levels'} does not apply to a problem sold "
                f"{control.manner}, where the action is how many classes are open: use {control.env_ids[0]}"
            )
        self.control, self.cabin, self.steps, self.seats = (
            control,
            control.cabin,
            control.steps,
            control.seats,
        )
        self.continuous = continuous
        self.shows_demand = feedback == "demand"
        full_cabin = self.cabin.capacity * float(np.mean(self.cabin.fares))
        self.reward_scale = 1 / full_cabin if scale_reward and full_cabin else 1.0

        self._every_decision = action_levels is None
        self._actions = (
            control.decisions
            if action_levels is None
            else whole(action_levels, "action_levels", 2, MAX_POINTS)
        )
        self.grid = np.floor(np.linspace(0, control.decisions - 1, self._actions) + 0.5).astype(np.int64)
        self._clock_columns, self._clock_values = control.clock()
        first_condition, conditions = int(self._clock_columns.max()) + 1, len(self.cabin.conditions)
        self._width = first_condition + conditions + 1
        self._rows: Any = None

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def observation_space(self) -> spaces.Space[Any]:
        return spaces.Box(0.0, 1.0, (self._width,), np.float32)

    def action_space(self) -> spaces.Space[Any]:
        return spaces.Box(-1.0, 1.0, (1,), np.float32) if self.continuous else spaces.Discrete(self._actions)

    def observe(self, step: int, condition: int, room: int) -> Observation:
        observation: Observation = (self._rows or self._make_rows())[condition][step].copy()
        observation[-1] = room / self.seats
        return observation

    def _make_rows(self) -> list[Any]:
        """For each condition, each step's observation. A list is faster to index, but takes more memory."""
        steps = np.arange(self.steps + 1)
        tables = (self._compose(steps, c, 0 * steps) for c in range(self.control.conditions))
        rows = self._rows = [list(table) if self.steps <= _MOST_LISTED else table for table in tables]
        return rows

    def observe_many(self, step: int | Ints, condition: int | Ints, room: Ints) -> Observation:
        if not isinstance(step, int) or self._table is None:
            return self._compose(step, condition, room)
        states = condition * (self.seats + 1) + room if self.cabin.conditions else room
        observations: Observation = self._table[step].take(states, axis=0, mode="wrap")
        return observations

    @cached_property
    def _table(self) -> Observation | None:
        """[step, condition × room]: all observations, if few and of a width that NumPy copies fast."""
        shape = (self.steps + 1, *self.control.shape[1:])
        if self._width not in (2, 4, 8) or math.prod(shape) * self._width > _MOST_TABLED:
            return None
        return self._compose(*np.indices(shape).reshape(3, -1)).reshape(self.steps + 1, -1, self._width)

    def _compose(self, step: int | Ints, condition: int | Ints, room: Ints) -> Observation:
        observations = np.zeros((len(room), self._width), dtype=np.float32)
        for each, column in enumerate(range(self._width - 1 - len(self.cabin.conditions), self._width - 1)):
            # As bytes, since NumPy turns booleans into floats with a branch for each.
            observations[:, column] = np.equal(condition, each).view(np.uint8)
        rows = slice(None) if isinstance(step, int) else np.arange(len(room))
        observations[rows, self._clock_columns[step]] = self._clock_values[step]
        np.divide(room.astype(np.float32), self.seats, out=observations[:, -1])
        return observations

    def decide(self, action: Any, room: int) -> int:
        """The decision that one action stands for."""
        if not self.continuous and isinstance(action, _WHOLE) and 0 <= (index := int(action)) < self._actions:
            return index if self._every_decision else self.grid.item(index)
        array = self._numbers(action, (1,) if self.continuous else ())
        if self.continuous and -1 <= (share := array.item()) <= 1:
            return int((share + 1) / 2 * room + 0.5)
        return int(self.decide_many(array[None], np.array([room]))[0])

    def decide_many(self, actions: Any, room: Ints) -> Ints:
        """The decision that each of a batch of actions stands for."""
        if self.continuous:
            shares = self._numbers(actions, (len(room), 1))[:, 0].astype(float)
            if not np.isfinite(shares).all():
                raise InputError("an action is NaN or infinite; it must be a number from -1 to 1")
            return np.asarray((shares.clip(-1, 1) + 1) / 2 * room + 0.5, dtype=np.int64)
        array = self._numbers(actions, (len(room),))
        if array.dtype != np.int64:
            if not ((array >= 0) & (array < self._actions) & (array == np.floor(array))).all():
                raise self._illegal(array)
            array = array.astype(np.int64)
        # Seen as unsigned, a negative action is huge: one pass checks both ends.
        if np.maximum.reduce(array.view(np.uint64)) >= self._actions:
            raise self._illegal(array)
        return array if self._every_decision else self.grid.take(array)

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
