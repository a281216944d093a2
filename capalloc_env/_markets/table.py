"""Policies as tables: the public one in the user's units, and the plan that the markets follow."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.checks import Floats, InputError


@dataclass(frozen=True, eq=False)
class PolicyTable:
    """What a policy does in every state. `tabulate` and `solve` make one, and `evaluate` grades it.

    Attributes:
        protected: Class by class, `protected[k, j]` is the capacity held back from class k + 1 with
            j·unit − limit left. Row 0 is class 1, which without overbooking is offered everything whatever
            the row says. With conditions it is `protected[k, c, j]`, for condition c.
        probabilities: A stochastic policy's table has one more axis, with an entry for each of its choices.
            These are their chances, in the same shape.
        unit: The lattice step.
        limit: The most bookings beyond capacity, with overbooking.
        open_classes: Request by request, in place of `protected`: `open_classes[t, j]`, or `[t, c, j]`, is
            how many classes are open after t periods.
    """

    protected: Floats | None = None
    probabilities: Floats | None = None
    unit: float = 1
    limit: int = 0
    open_classes: NDArray[Any] | None = None

    def __post_init__(self) -> None:
        if (self.protected is None) == (self.open_classes is None):
            raise InputError("a policy table has either `protected` or `open_classes`")
        if self.open_classes is None:
            object.__setattr__(self, "protected", np.asarray(self.protected, dtype=float))
            if not (distinct(self._entries) >= -self.limit).all():
                least = f"below −limit = {-self.limit}" if self.limit else "negative"
                raise InputError(f"a policy table has amounts that are not {least} or NaN")
        else:
            object.__setattr__(self, "open_classes", np.asarray(self.open_classes))
            counts = distinct(self._entries)
            if counts.dtype.kind not in "iuf" or not ((counts >= 0) & (counts == counts // 1)).all():
                raise InputError("open_classes must hold whole numbers that are not negative")
        if self._entries.ndim - (self.probabilities is not None) not in (2, 3):
            raise InputError("a policy table has a row for each class or period, and a column for each seat")
        if self.probabilities is not None:
            chances = np.asarray(self.probabilities, dtype=float)
            totals = chances.sum(axis=-1, keepdims=True)
            if chances.shape != self._entries.shape or not ((chances >= 0) & (abs(totals - 1) < 1e-4)).all():
                raise InputError("action probabilities must not be negative or NaN, and must sum to 1")
            object.__setattr__(self, "probabilities", chances / totals)

    @property
    def _entries(self) -> NDArray[Any]:
        return np.asarray(self.open_classes if self.protected is None else self.protected)

    def to_dict(self) -> dict[str, Any]:
        """Plain lists, which `PolicyTable(**data)` takes back."""
        return {
            "open_classes" if self.protected is None else "protected": self._entries.round(10).tolist(),
            "probabilities": None if self.probabilities is None else self.probabilities.tolist(),
            "unit": self.unit,
        } | ({"limit": self.limit} if self.limit else {})


def distinct(array: NDArray[Any]) -> NDArray[Any]:
    """An array without the repeats of broadcasting, which a large table of levels is mostly made of."""
    return array[tuple(slice(None) if stride else slice(1) for stride in array.strides)]


class Choices(NamedTuple):
    """A policy at one step in one condition: `decisions[room, i]` is taken with `chances[room, i]`."""

    decisions: NDArray[Any]
    chances: Floats

    def each(self) -> "zip[tuple[NDArray[Any], Floats]]":
        return zip(self.decisions.T, self.chances.T, strict=True)


class Plan(NamedTuple):
    """A policy in a market's own terms.

    Attributes:
        decisions: [step, condition, room, choice].
        chances: Of each choice, in the same shape. None where there is just one.
        levels: The protection levels, in lattice points, if the plan was made from some.
    """

    decisions: NDArray[Any]
    chances: Floats | None = None
    levels: list[int] | None = None

    def at(self, step: int, condition: int) -> Choices:
        decisions = self.decisions[step, condition]
        chances = np.ones(decisions.shape) if self.chances is None else self.chances[step, condition]
        return Choices(decisions, chances)

    def decide(self, step: int, condition: Any, room: Any, rng: np.random.Generator | None = None) -> Any:
        """The decision in one state or in each of many. A stochastic plan needs `rng`."""
        if self.chances is None:
            return self.decisions[step, condition, room, 0]
        assert rng is not None
        below = np.cumsum(self.chances[step, condition, room], axis=-1)[..., :-1]
        return self.decisions[step, condition, room, (below <= rng.random((*np.shape(room), 1))).sum(axis=-1)]
