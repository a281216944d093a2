"""Dates that were still on sale when the bookings were exported."""

import numpy as np

from ..._model.checks import Floats, count
from ..options import NO_COLUMN
from ..records import Reader

# A date is unfinished if it can expect this share of its bookings yet. A few bookings prove nothing.
_STILL_TO_COME, _FEWEST_MISSING = 0.05, 10


def finished_seasons(reader: Reader, seasons: Floats, days: Floats, made: Floats) -> int:
    """How many of the `seasons` were over by the last booking. `days` and `made` are the bookings'."""
    exported = np.floor(made.max())
    leads = np.sort((days - np.floor(made))[days <= exported])
    if not len(leads):
        return len(seasons)
    # Earlier dates show what share of the bookings comes later than these can have had any.
    to_come = np.searchsorted(leads, seasons - exported) / len(leads)
    finished = int((to_come <= _STILL_TO_COME).sum())
    if not finished or to_come.sum() * len(leads) / max((seasons <= exported).sum(), 1) < _FEWEST_MISSING:
        return len(seasons)
    if unfinished := len(seasons) - finished:
        reader.remarks.append(
            f"Left out: the last {count(unfinished, 'season')}, still on sale at the last booking, on "
            f"{np.datetime64(int(exported), 'D')}. To keep them, give --booked-column {NO_COLUMN}."
        )
    return finished
