"""The revenue of a history's last seasons, each under its own row of levels."""

import numpy as np

from .._history.lattice import History
from .._markets.textbook import revenues_under_levels
from .._model.checks import Floats, Ints

_ROUNDING = 1e-9


def sell_by_class(history: History, levels: Ints) -> Floats:
    changes = np.flatnonzero(np.diff(levels, axis=0).any(axis=1)) + 1
    stretches = zip(levels[[0, *changes]], np.split(history.capped(-len(levels)), changes), strict=True)
    return np.concatenate([revenues_under_levels(history.cabin, held, demand) for held, demand in stretches])


def sell_as_booked(history: History, levels: Ints) -> Floats:
    """A booking is taken whole, if it leaves the level that is held for the classes above its own."""
    assert history.bookings
    cabin, first, bookings = history.cabin, len(history) - len(levels), history.bookings
    rows = np.flatnonzero(bookings.stops > first)
    rows = rows[np.argsort(bookings.made[rows], kind="stable")]
    starts, stops, classes, amounts, prices, _ = (each[rows] for each in bookings)
    paid = (
        np.where(np.isnan(prices), np.array(cabin.fares)[classes.astype(int)], prices) * amounts * cabin.unit
    )
    held = [cabin.from_p0(each) for each in levels]
    left, revenues = [cabin.points + _ROUNDING] * len(levels), [0.0] * len(levels)
    columns = np.maximum(starts - first, 0), stops - first, classes, amounts, paid
    for start, stop, k, amount, money in zip(*(each.tolist() for each in columns), strict=True):
        for season in range(start, stop):
            if left[season] - amount >= held[season][k]:
                left[season] -= amount
                revenues[season] += money
    return np.array(revenues)
