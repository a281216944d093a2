"""Policies as plain tables: what is protected in every state."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._model.cabin import Cabin
from .._model.checks import Floats, InputError, Ints


@dataclass(frozen=True, eq=False)
class PolicyTable:
    """What a policy protects in every state. `tabulate` makes one, and `evaluate` grades it.

    Attributes:
        protected: `protected[k, j]` is the capacity held back from class k + 1 with j·unit left.
            Row 0 is class 1, which is offered everything whatever the row says. A stochastic policy
            has a third axis, with an entry for each of its choices.
        probabilities: For a stochastic policy, the chance of each choice, shaped like `protected`.
        unit: The lattice step.
    """

    protected: Floats
    probabilities: Floats | None = None
    unit: float = 1

    def __post_init__(self) -> None:
        protected = np.asarray(self.protected, dtype=float)
        object.__setattr__(self, "protected", protected)
        if protected.ndim != (2 if self.probabilities is None else 3) or not (protected >= 0).all():
            raise InputError(
                "a policy table has a row for each class, of amounts that are not negative or NaN"
            )
        if self.probabilities is not None:
            chances = np.asarray(self.probabilities, dtype=float)
            totals = chances.sum(axis=-1, keepdims=True)
            if chances.shape != protected.shape or not ((chances >= 0) & (abs(totals - 1) < 1e-4)).all():
                raise InputError("action probabilities must not be negative or NaN, and must sum to 1")
            object.__setattr__(self, "probabilities", chances / totals)

    def to_dict(self) -> dict[str, Any]:
        """Plain lists, which `PolicyTable(**data)` takes back."""
        chances = None if self.probabilities is None else self.probabilities.tolist()
        return {"protected": self.protected.round(10).tolist(), "probabilities": chances, "unit": self.unit}


def table_of_levels(cabin: Cabin, levels: Any) -> PolicyTable:
    column = np.append(0, cabin.level_points(levels))[:, None] * float(cabin.unit)
    return PolicyTable(np.broadcast_to(column, (cabin.classes, cabin.points + 1)), unit=cabin.unit)


def choices(cabin: Cabin, table: PolicyTable) -> Iterator[list[tuple[Floats | float, Ints]]]:
    """For each class, the policy's (probability, points protected), both by seats left."""
    if table.protected.shape[:2] != (cabin.classes, cabin.points + 1) or table.unit != cabin.unit:
        classes, states = table.protected.shape[:2]
        raise InputError(
            f"the policy is for {classes} classes and capacity {(states - 1) * table.unit:g} at unit "
            f"{table.unit:g}; the problem has {cabin.classes}, {cabin.capacity:g} and {cabin.unit:g}"
        )
    yield [(1.0, np.zeros(cabin.points + 1, dtype=np.int64))]
    for k in range(1, cabin.classes):
        points = cabin.to_points(table.protected[k])
        if table.probabilities is None:
            yield [(1.0, points)]
        else:
            yield list(zip(table.probabilities[k].T, points.T, strict=True))


def levels_of_table(cabin: Cabin, table: PolicyTable) -> list[float] | None:
    """The protection levels that act as the table does in every state that it can reach, if any do."""
    if table.probabilities is not None:
        return None
    levels: list[int] = []
    fewest_left = cabin.points
    for row in table.protected[:0:-1]:
        seats = np.arange(fewest_left, cabin.points + 1)
        floors = np.minimum(seats, cabin.to_points(row[fewest_left:]))
        if (floors != np.minimum(seats, floors[-1])).any():
            return None
        levels.insert(0, floors[-1])
        fewest_left = floors.min()
    return cabin.to_units(levels)
