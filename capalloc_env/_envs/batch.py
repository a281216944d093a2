"""Many seasons side by side: the core of the vector environments."""

from collections import deque
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._markets.control import Move
from .._markets.luck import MANY, Luck
from .._markets.market import Info, Market
from .._markets.stream import SeasonStream
from .._model.checks import InputError, Ints, whole
from .codec import Codec, Observation
from .render import render

Mask = NDArray[np.bool_]

MAX_ENVS = 2**20
_MAX_LUCK = 2**29


class Batch:
    """The state of `size` seasons.

    Seasons are equally long, so they move in step and `step` is one integer, which is the fast case.
    Only a partial restart parts them; `step` is then an array until the next full one.

    A season is dealt at its first step, so that one which is never played is never spent. Only where it opens
    in a condition, which the seller sees, is it dealt at the restart.
    """

    def __init__(self, market: Market, codec: Codec, blank: Info, size: int) -> None:
        self.size = whole(size, "num_envs", 1, MAX_ENVS)
        if self.size * market.cells > _MAX_LUCK:
            raise InputError(
                f"{size:,} seasons of {codec.steps:,} steps would not fit in 2 GB; "
                f"the limit of num_envs for this problem is {_MAX_LUCK // market.cells:,}"
            )
        self._market, self._codec, self._steps = market, codec, codec.steps
        self.step: int | Ints = self._steps
        # Like luck, in 32 bits: NumPy compares those, and turns them into floats, several at a time.
        self._full: Any = np.full(self.size, codec.seats, dtype=np.int32)
        self.room = self._full.copy()
        self._cells: Luck = np.broadcast_to(np.int32(0), (market.cells, self.size))
        self._owns_cells = False
        self._kinds = {key: float if isinstance(zero, float) else np.int32 for key, zero in blank.items()}
        self._moves: deque[tuple[Ints, Info]] = deque(maxlen=self._steps)

    def restart(self, stream: SeasonStream, mask: Mask | None = None) -> None:
        if mask is not None and mask.all():
            mask = None
        if self._market.has_conditions:
            # A task does not deal again for a season that was never played: that would let a learner pick.
            wanted = np.ones(self.size, dtype=bool) if mask is None else mask
            self._deal(stream, wanted & (self.step != 0) if stream.budgeted else wanted)
        if mask is None:
            self.step, self.room = 0, self._full.copy()
        elif mask.any():
            self.step, self.room = np.where(mask, 0, self.step), np.where(mask, self._full, self.room)

    def redraw(self, rng: np.random.Generator) -> None:
        """Draw the rest of each season afresh, from the condition that it is in."""
        steps = np.minimum(np.broadcast_to(self.step, self.size), self._steps - 1)
        given = steps, np.broadcast_to(self._conditions(), self.size)
        self._cells, self._owns_cells = self._market.draw(rng, self.size, given).T, True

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

    def under_way(self) -> bool:
        return bool(np.any(self.step % self._steps))

    def sell(self, actions: Any, stream: SeasonStream, *, record: bool) -> Info:
        """Take a step in each season that has not ended. Returns the columns of `info`."""
        decisions, step = self._codec.decide_many(actions, self.room).astype(self.room.dtype), self.step
        if not isinstance(step, int):
            columns = self._sell_apart(step, decisions, stream)
        else:
            if step == 0:
                self._begin(stream, None)
            self.room, columns = self._step(step, self.room, decisions, self._cells)
            self.step = step + 1
        if stream.budgeted:
            stream.earn(columns["revenue"])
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

    def _step(self, step: int, room: Ints, decisions: Ints, cells: Any) -> tuple[Ints, Info]:
        room, columns = self._market.step(step, room, decisions, cells, MANY)
        if self._codec.shows_demand:
            columns["demand"] = self._market.demand(step, cells)
        return room, columns

    def _sell_apart(self, steps: Ints, decisions: Ints, stream: SeasonStream) -> Info:
        if (steps == 0).any():
            self._begin(stream, steps == 0)
        columns = self.blank_columns()
        for step in np.unique(steps[steps < self._steps]).tolist():
            some = np.flatnonzero(steps == step)
            self.room[some], parts = self._step(
                step, self.room[some], decisions[some], _Some(self._cells, some)
            )
            for key, part in parts.items():
                columns[key][some] = part
        self.step = np.minimum(steps + 1, self._steps)
        return columns

    def _conditions(self) -> Any:
        if isinstance(self.step, int) or not self._market.has_conditions:
            return self._market.condition(self.step, self._cells)  # type: ignore[arg-type]
        conditions = np.empty(self.size, dtype=np.int64)
        for step in np.unique(self.step).tolist():
            np.copyto(conditions, self._market.condition(step, self._cells), where=self.step == step)
        return conditions

    def _begin(self, stream: SeasonStream, mask: Mask | None) -> None:
        stream.check(self.size if mask is None else int(np.count_nonzero(mask)))
        if not self._market.has_conditions:
            self._deal(stream, mask)
        if stream.budgeted:
            stream.spend(self._cells.T.copy() if mask is None else self._cells.T[mask])

    def _deal(self, stream: SeasonStream, mask: Mask | None) -> None:
        if mask is None or mask.all():
            self._cells, self._owns_cells = stream.deal(self.size).T, False
        elif mask.any():
            if not self._owns_cells:
                self._cells, self._owns_cells = self._cells.copy(), True
            self._cells[:, mask] = stream.deal(int(np.count_nonzero(mask))).T


class _Some:
    """Some seasons' cells, without copying those that are not read."""

    def __init__(self, cells: Luck, seasons: Any) -> None:
        self._cells, self._seasons = cells, seasons

    def __getitem__(self, cell: int) -> Any:
        return self._cells[cell, self._seasons]
