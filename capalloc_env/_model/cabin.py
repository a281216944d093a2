"""What everyone knows of a problem, and the lattice that it lives on."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .checks import Floats, InputError, Ints, positive

MAX_CLASSES = 200
MAX_POINTS = 2_000_000

# Halves round up, also where a quotient such as 0.15 / 0.1 falls just short of one.
HALF = 0.5 + 1e-9


def nearest_points(amounts: ArrayLike, unit: float, points: int) -> Ints:
    """Amounts in the user's units as the nearest lattice points, from 0 to `points`."""
    return np.asarray(np.clip(np.asarray(amounts, dtype=float) / unit + HALF, 0, points), dtype=np.int64)


def count_points(capacity: float, unit: float) -> int:
    """The number of lattice steps in the capacity."""
    steps = positive(capacity, "capacity") / positive(unit, "unit")
    if steps > MAX_POINTS + 0.5:
        raise InputError(
            f"capacity {capacity:g} at unit {unit:g} makes {steps:,.0f} lattice points; "
            f"the limit is {MAX_POINTS:,}. Use a larger unit"
        )
    if round(steps) == 0 or abs(steps - round(steps)) > 1e-6:
        raise InputError(
            f"capacity {capacity} is not a multiple of unit {unit}. Choose a unit that divides it"
        )
    return round(steps)


@dataclass(frozen=True)
class Cabin:
    """What a seller knows, without the demand. Class 1, which books last, comes first.

    Attributes:
        limit: The most bookings beyond capacity. None without overbooking.
        conditions: Their names.
        refund: The share of the fare that a cancelled booking gets back. None without cancellations.
    """

    capacity: float
    unit: float
    fares: tuple[float, ...]
    names: tuple[str, ...]
    limit: int | None = None
    denied_cost: float = 0
    conditions: tuple[str, ...] = ()
    periods: int | None = None
    refund: float | None = None

    @property
    def points(self) -> int:
        """The capacity, counted in steps of `unit`."""
        return round(self.capacity / self.unit)

    @property
    def seats(self) -> int:
        """The lattice points that may be sold, overbooking included."""
        return self.points + (self.limit or 0)

    @property
    def classes(self) -> int:
        """How many fare classes there are."""
        return len(self.fares)

    def to_points(self, amounts: ArrayLike) -> Ints:
        """Amounts as the nearest whole numbers of `unit`, capped at capacity."""
        return nearest_points(amounts, self.unit, self.points)

    def to_units(self, points: ArrayLike) -> list[float]:
        """Lattice points as plain numbers: integers on whole seats, and 0.3 for 0.30000000000000004."""
        listed = np.asarray(points).ravel().tolist()
        if float(self.unit).is_integer():
            unit = int(self.unit)
            return [int(point) * unit for point in listed]
        return [float(f"{point * self.unit:.12g}") for point in listed]

    def level_points(self, levels: Any) -> Ints:
        """Checked protection levels as lattice points: p_1..p_M, or with overbooking also p_0..p_M."""
        try:
            amounts: Floats = np.asarray(levels, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"protection levels must be a list of numbers, not {levels!r:.80}") from None
        if self.limit is not None and amounts.shape == (self.classes,):
            if not (amounts >= -self.limit).all():
                raise InputError(
                    f"protection levels must not be NaN or below −limit = {-self.limit}: {amounts.tolist()}"
                )
            return nearest_points(amounts + self.limit, 1, self.seats) - self.limit
        to_overbook = "" if self.limit is None else f". To overbook, give {self.classes} with p_0 first"
        if amounts.shape != (self.classes - 1,):
            raise InputError(
                f"{self.classes} classes need a list of {self.classes - 1} protection levels, "
                f"not {levels!r:.80}{to_overbook}"
            )
        if not (amounts >= 0).all():
            raise InputError(
                f"protection levels must not be negative or NaN: {amounts.tolist()}{to_overbook}"
            )
        return self.to_points(amounts)

    def from_p0(self, level_points: Sequence[int] | Ints) -> list[int]:
        """p_0..p_M. Where p_0 is not given, it is 0."""
        return [0] * (self.classes - len(level_points)) + [int(level) for level in level_points]

    def booking_limits(self, level_points: Sequence[int] | Ints) -> list[float]:
        """For each class, the most that it and the classes before it may buy together."""
        points = self.points
        return self.to_units([points - level for level in self.from_p0(level_points)])


def fares_fall(fares: Sequence[float]) -> bool:
    """Whether no class pays more than one that books after it: f_1 ≥ f_2 ≥ ..."""
    return all(later >= earlier for later, earlier in pairwise(fares))
