"""What a seller would remember of past seasons."""

import numpy as np
from numpy.typing import NDArray

from ..._model.checks import Ints

NO_WEEKDAY = 7
_RECENT, _LONG = 8, 9
# How far a season moves each average: that of its weekday, the recent one and the long one.
_RATES = np.array([1 / 5, 1 / 5, 1 / 32], np.float32)

Singles = NDArray[np.float32]


class Memory:
    """For each of some sellers, averages of `width` figures: on each weekday, of late, and over many seasons.

    An average starts as the plain mean, and forgets exponentially once it has enough seasons.
    """

    def __init__(self, sellers: int, width: int) -> None:
        self._averages = np.zeros((sellers, _LONG + 1, width), np.float32)
        self._counts = np.zeros((sellers, _LONG + 1), np.float32)

    def forget(self, sellers: Ints) -> None:
        self._averages[sellers] = self._counts[sellers] = 0

    def add(self, sellers: Ints, weekdays: Ints, figures: Singles) -> None:
        """One season for each of these sellers, who must differ."""
        places = self._places(sellers, weekdays)
        self._counts[places] = counts = self._counts[places] + 1
        averages = self._averages[places]
        averages += np.maximum(1 / counts, _RATES)[..., None] * (figures[:, None] - averages)
        self._averages[places] = averages

    def recall(self, sellers: Ints, weekdays: Ints) -> Singles:
        """A row for each: the recent, long and weekday's averages, and then 1 / (1 + the seasons seen).

        A weekday that has not come yet has the long averages.
        """
        places = self._places(sellers, np.where(self._counts[sellers, weekdays] > 0, weekdays, _LONG))
        averages = self._averages[places][:, [1, 2, 0]].reshape(len(sellers), -1)
        return np.column_stack([averages.clip(0, 1), 1 / (1 + self._counts[sellers, _LONG])])

    @staticmethod
    def _places(sellers: Ints, weekdays: Ints) -> tuple[Ints, Ints]:
        return sellers[:, None], np.column_stack(np.broadcast_arrays(weekdays, _RECENT, _LONG))
