"""Many seasons side by side: the core of the vector environments."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.checks import Floats, Ints
from .._model.market import SeasonStream
from .._model.sale import sell
from .codec import Codec, Observation

Mask = NDArray[np.bool_]


class Batch:
    """The state of `size` seasons.

    Seasons are equally long, so they move in step and `step` is one integer, which is the fast case.
    Only a partial restart parts them; `step` is then an array until the next full one.
    """

    def __init__(self, codec: Codec, size: int) -> None:
        self._codec, self._size = codec, size
        # The extra step is the ended season, where nobody comes.
        self._fares = np.append(codec.point_fares, 0.0)
        self._demand = np.zeros((codec.steps + 1, size), dtype=np.int64)
        self._sold = np.zeros_like(self._demand)
        self.restart()

    def restart(self, mask: Mask | None = None) -> None:
        if mask is None or mask.all():
            self.step: int | Ints = 0
            self.left = np.full(self._size, self._codec.points)
        elif mask.any():
            self.step = np.where(mask, 0, self.step)
            self.left = np.where(mask, self._codec.points, self.left)

    def observe(self) -> Observation:
        return self._codec.observe_many(self.step, self.left)

    def ended(self) -> Mask:
        if isinstance(self.step, int):
            return (
                ~np.zeros(self._size, bool) if self.step == self._codec.steps else np.zeros(self._size, bool)
            )
        return np.asarray(self.step == self._codec.steps)

    def sold(self, index: int) -> list[int]:
        """One season's sales so far, in the order of booking."""
        return list(self._sold[: np.broadcast_to(self.step, self._size)[index], index].tolist())

    def sell(self, actions: Any, stream: SeasonStream) -> dict[str, Floats]:
        """Let the next class book in each season under way. Returns the columns of `info`."""
        codec, step = self._codec, self.step
        protected: Any = codec.protect_many(actions, self.left)
        cells: Any = step
        if isinstance(step, int):
            if step == 0:
                self._demand[:-1] = stream.take(self._size).T[::-1]
            protected = protected if step < codec.steps - 1 else 0
            self.step = step + 1
        else:
            if starting := np.count_nonzero(step == 0):
                self._demand[:-1, step == 0] = stream.take(int(starting)).T[::-1]
            protected = np.where(step < codec.steps - 1, protected, 0)
            self.step = np.minimum(step + 1, codec.steps)
            cells = (step, np.arange(self._size))
        demand = self._demand[cells]
        offered, sales = sell(self.left, protected, demand, np.minimum)
        self.left -= sales
        self._sold[cells] = sales
        columns = {
            "offered": offered * codec.unit,
            "sales": sales * codec.unit,
            "revenue": sales * self._fares[step],
        }
        stream.earn(columns["revenue"])
        if codec.shows_demand:
            columns["demand"] = demand * codec.unit
        return columns
