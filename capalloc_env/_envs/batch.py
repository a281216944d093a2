"""Many seasons side by side: the core of the vector environments."""

from collections import deque
from functools import cached_property
from typing import Any

import numpy as np

from .._markets.control import Move
from .._markets.draws import ARRAY, Draws
from .._markets.market import Info, Market
from .._model.checks import Ints
from .codec import Codec, Observation
from .render import render
from .seasons import Mask, Seasons


class Batch:
    """The state of `size` seasons.

    Seasons are equally long, so they move in step and `step` is one integer, which is the fast case.
    Only a partial restart parts them; `step` is then an array until the next full one.
    """

    def __init__(self, seasons: Seasons, codec: Codec) -> None:
        self._seasons, self._market, self.size = seasons, seasons.market, seasons.size
        self._codec, self._steps = codec, codec.steps
        self.step: int | Ints = self._steps
        # Like draws, in 32 bits: NumPy compares those, and turns them into floats, several at a time.
        self._full: Any = np.full(self.size, codec.seats, dtype=np.int32)
        self.room = self._full.copy()
        self.reward_scale: Any = codec.reward_scale
        self._kinds: dict[str, Any] = {}
        self._learn_keys(self._market)
        self._moves: deque[tuple[Ints, Info]] = deque(maxlen=self._steps)

    def _learn_keys(self, market: Market) -> None:
        blank = market.blank_info(self._codec.shows_demand)
        self._kinds |= {key: float if isinstance(zero, float) else np.int32 for key, zero in blank.items()}

    def restart(self, mask: Mask | None = None) -> None:
        if mask is None or mask.all():
            self._seasons.open()
            self.step, self.room = 0, self._full.copy()
        elif mask.any():
            self._seasons.open(mask)
            self.step, self.room = np.where(mask, 0, self.step), np.where(mask, self._full, self.room)

    def redraw(self, rng: np.random.Generator) -> None:
        steps = np.minimum(np.broadcast_to(self.step, self.size), self._steps - 1)
        self._seasons.redraw(rng, steps, np.broadcast_to(self._conditions(), self.size))

    def observe(self) -> Observation:
        if isinstance(self.step, int) and self.step == 0 and not self._market.has_conditions:
            return self._opening.copy()
        return self._codec.observe_many(self.step, self._conditions(), self.room)

    @cached_property
    def _opening(self) -> Observation:
        return self._codec.observe_many(0, 0, self._full)

    def ended(self) -> Mask:
        if not isinstance(self.step, int):
            return np.asarray(self.step == self._steps)
        never = np.zeros(self.size, dtype=bool)
        return ~never if self.step == self._steps else never

    def sell(self, actions: Any, *, record: bool) -> Info:
        """Take a step in each season that has not ended. Returns the columns of `info`."""
        decisions, step = self._decide(actions).astype(self.room.dtype), self.step
        if not isinstance(step, int):
            columns = self._sell_apart(step, decisions)
        else:
            if step == 0:
                self._seasons.begin()
            self.room, columns = self._step(step, self.room, decisions, self._seasons.draws.T)
            self._seasons.record(step, decisions)
            self.step = step + 1
        if record:
            self._moves.append((decisions, {key: column.copy() for key, column in columns.items()}))
        return columns

    def blank_columns(self) -> Info:
        return {key: np.zeros(self.size, kind) for key, kind in self._kinds.items()}

    def render(self, mode: str | None) -> list[Any]:
        steps, conditions = (
            np.broadcast_to(part, self.size).tolist() for part in (self.step, self._conditions())
        )
        return [
            render(mode, self._codec.control, self._moves_of(i, steps[i]), conditions[i])
            for i in range(self.size)
        ]

    def _moves_of(self, index: int, steps: int) -> list[Move]:
        return [
            (int(decisions[index]), {key: column[index].item() for key, column in columns.items()})
            for decisions, columns in list(self._moves)[max(len(self._moves) - steps, 0) :]
        ]

    def _decide(self, actions: Any) -> Ints:
        return self._codec.decide_many(actions, self.room)

    def _step(self, step: int, room: Ints, decisions: Ints, draws: Any) -> tuple[Ints, Info]:
        room, columns = self._market.step(step, room, decisions, draws, ARRAY)
        if self._codec.shows_demand:
            columns["demand"] = self._market.demand(step, draws)
        return room, columns

    def _sell_apart(self, steps: Ints, decisions: Ints) -> Info:
        if (steps == 0).any():
            self._seasons.begin(steps == 0)
        columns = self.blank_columns()
        for step in np.unique(steps[steps < self._steps]).tolist():
            some = np.flatnonzero(slots := steps == step)
            draws = _Some(self._seasons.draws.T, some)
            self.room[some], parts = self._step(step, self.room[some], decisions[some], draws)
            self._seasons.record(step, decisions[some], slots)
            for key, part in parts.items():
                columns[key][some] = part
        self.step = np.minimum(steps + 1, self._steps)
        return columns

    def _conditions(self) -> Any:
        draws = self._seasons.draws.T
        if isinstance(self.step, int) or not self._market.has_conditions:
            return self._market.condition(self.step, draws)  # type: ignore[arg-type]
        conditions = np.empty(self.size, dtype=np.int64)
        for step in np.unique(self.step).tolist():
            np.copyto(conditions, self._market.condition(step, draws), where=self.step == step)
        return conditions


class _Some:
    """Some seasons' draws, without copying those that are not read."""

    def __init__(self, draws: Draws, seasons: Any) -> None:
        self._draws, self._seasons = draws, seasons

    def __getitem__(self, draw: int) -> Any:
        return self._draws[draw, self._seasons]
