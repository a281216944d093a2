"""A history on the lattice, with class 1 first."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._files.table import Flags
from .._model.cabin import HALF, Cabin
from .._model.checks import Floats, Ints, positive
from .._model.problem import Arrival, Problem, cabin_of, class_order, problem_in
from .columns.season_order import days_of
from .options import BOOKINGS
from .records import Bookings, Records

_MOST_AUTOMATIC_POINTS = 10_000
_LARGEST_POINT = 2**53
_MOST_DAYS = 100_000
NO_DATES = "the seasons are not named by dates"


@dataclass(frozen=True, eq=False)
class History:
    """A row for each season, earliest first.

    Attributes:
        amounts: Demand or sales, in lattice points and not capped at capacity.
        closed: For sales, where the class sold all that it was offered. None for demand.
        days: Since 1970, if each season has a day of its own. Otherwise `undated` says why not.
        bookings: With classes as in the cabin, and amounts in lattice points.
        reading, doubts: As in `Records`.
        were_sold: Whether the rows were single bookings, all of which some capacity must have held.
    """

    cabin: Cabin
    amounts: Ints
    closed: Flags | None = None
    days: Ints | None = None
    undated: str = NO_DATES
    bookings: Bookings | None = None
    reading: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    were_sold: bool = False

    def __len__(self) -> int:
        return len(self.amounts)

    def capped(self, start: int = 0, stop: int | None = None) -> Ints:
        return np.minimum(self.amounts[start:stop], self.cabin.points)

    def first(self, seasons: int) -> "History":
        closed = None if self.closed is None else self.closed[:seasons]
        return History(self.cabin, self.amounts[:seasons], closed)

    def empirical_problem(self) -> Problem:
        tallies = (np.unique(column, return_counts=True) for column in self.amounts.T)
        return problem_of_masses(self.cabin, ((points, counts / len(self)) for points, counts in tallies))


def problem_of_masses(cabin: Cabin, masses: Iterable[tuple[Ints, Floats]]) -> Problem:
    """The problem in which each class's demand has these chances at these lattice points."""
    tables: list[dict[str, Any]] = [
        {"kind": "table", "values": cabin.to_units(points), "probabilities": chances.tolist()}
        for points, chances in masses
    ]
    return problem_in(cabin, tables)


def place_on_lattice(records: Records, capacity: float, unit: float | None, arrival: Arrival) -> History:
    step = _automatic_unit(records.amounts, positive(capacity, "capacity")) if unit is None else unit
    no_demand = [[0]] * len(records.fares)
    cabin = cabin_of(
        Problem(capacity, records.fares, no_demand, names=records.names, unit=step, arrival=arrival)
    )
    order = class_order(records.fares, arrival)
    amounts = records.amounts[:, order]
    if unit is not None and not _are_multiples(amounts, unit):
        warnings.warn(f"amounts are rounded to the nearest multiple of the unit, {unit:g}", stacklevel=2)
    closed = None
    if records.closed is not None:
        closed = records.closed[:, order] > 0
    elif records.limits is not None:
        closed = _closed_by_limits(amounts, records.limits[:, order])
    points = np.minimum(amounts, _LARGEST_POINT * cabin.unit) / cabin.unit + HALF
    if bookings := records.bookings:
        bookings = bookings._replace(
            classes=np.argsort(order)[bookings.classes], amounts=bookings.amounts / cabin.unit
        )
    return History(
        cabin,
        points.astype(np.int64),
        closed,
        *_days(records),
        bookings,
        records.reading,
        records.doubts,
        records.layout == BOOKINGS,
    )


def _days(records: Records) -> tuple[Ints | None, str]:
    if len(records.amounts) > _MOST_DAYS:
        return None, f"there are more than {_MOST_DAYS:,} seasons"
    if not (readings := days_of(records.labels)):
        return None, NO_DATES
    if len(readings) > 1:
        return None, "the dates could have the day or the month first; write them as 2024-01-31"
    if not (np.diff(readings[0]) > 0).all():
        return (
            None,
            "some seasons share a day. Keep one departure a day, as with --where on a column of their times",
        )
    return readings[0].astype(np.int64), ""


def _automatic_unit(amounts: Floats, capacity: float) -> float:
    """The coarsest of 1, 0.1, 0.01, ... that holds the amounts, as far as the lattice stays small."""
    for decimals in range(12):
        unit = float(f"1e-{decimals}")
        fine_enough = capacity / unit * 10 > _MOST_AUTOMATIC_POINTS + 0.5 or _are_multiples(amounts, unit)
        if fine_enough and capacity >= unit and _are_multiples(np.array([capacity]), unit):
            break
    return unit


def _are_multiples(amounts: Floats, unit: float) -> bool:
    steps = np.minimum(amounts, _LARGEST_POINT * unit) / unit
    return bool((np.abs(steps - np.rint(steps)) < 1e-6).all())


def _closed_by_limits(sales: Floats, limits: Floats) -> Flags:
    """A limit is what the class was offered, unless the history fits nested booking limits.

    Those never fall as the season goes on, and cap a class's sales together with all before it. They are
    believed in spite of some overbooking if the running sales stop just at them more often than pass them.
    """
    so_far = np.cumsum(sales[:, ::-1], axis=1)[:, ::-1]
    slack = 1e-9 * np.maximum(so_far, 1)
    passed = (so_far > limits + slack).any(axis=1).sum()
    stopped = ((np.abs(so_far - limits) <= slack) & (so_far > sales)).any(axis=1).sum()
    rising = (limits[:, :-1] >= limits[:, 1:]).all(axis=1).mean() > 0.9
    nested = rising and (not passed or stopped > passed)
    if nested and passed:
        warnings.warn(
            f"the limits are read as nested booking limits, though sales pass them in {passed:,} of "
            f"{len(sales):,} seasons. If that is wrong, give a closed column",
            stacklevel=2,
        )
    return np.asarray((so_far if nested else sales) >= limits - slack)
