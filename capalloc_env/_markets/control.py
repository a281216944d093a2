"""What a seller sees and decides. It follows from the cabin alone, so a learner may know all of it.

A state is (step, condition, room). `room` is what may still be sold, in lattice points: the seats left plus
any overbooking limit. A decision is a whole number from 0 to `decisions` − 1.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .._model.cabin import Cabin, nearest_points
from .._model.checks import Floats, InputError, Ints
from .table import Plan, PolicyTable, distinct

_STAGES, _PERIODS_LISTED, _CLASSES_LISTED = 10, 4, 6

Move = tuple[int, dict[str, Any]]
"""A step that was taken: its decision, and its `info`."""


class Control(ABC):
    """A way of steering sales.

    Attributes:
        steps, conditions, seats: A season's length, the number of conditions (at least 1), and the most room.
        decisions: How many there are to choose from.
        decided_steps: The steps at which the decision counts. Any later step ignores it.
        manner, env_ids: The control's name in a sentence, and the Gymnasium ids that offer it.
        protects: Whether a decision is an amount, which a coarser or a continuous action can stand for.
        caption, stage_name: In a sentence: what `amounts` are, and where the decisions of a stage fall.
    """

    manner: ClassVar[str]
    env_ids: ClassVar[tuple[str, ...]]
    protects: ClassVar[bool]
    caption: str
    stage_name: ClassVar[str]
    steps: int
    decisions: int
    decided_steps: int

    def __init__(self, cabin: Cabin) -> None:
        self.cabin, self.seats, self.limit = cabin, cabin.seats, cabin.limit or 0
        self.conditions = len(cabin.conditions) or 1

    @property
    def shape(self) -> tuple[int, int, int]:
        """Of an array with an entry for each state."""
        return self.steps, self.conditions, self.seats + 1

    @abstractmethod
    def clock(self) -> tuple[Ints, Floats]:
        """How an observation shows each step, and then the end: a column, and the value put in it."""

    @abstractmethod
    def stages(self) -> tuple[list[str], Ints]:
        """A few named parts of the season, in order of time, and the part that each step is in."""

    @abstractmethod
    def effect(self, step: int | Ints, rooms: Ints, decisions: Ints) -> Ints:
        """The least of the decisions that would do the same as each of these."""

    @abstractmethod
    def amounts(self, decisions: Ints) -> NDArray[Any]:
        """`decisions[..., room]` as a user reads them."""

    @abstractmethod
    def spell(self, amount: float) -> str:
        """One of `amounts`, for a table."""

    @abstractmethod
    def strictness(self, excess: float) -> float:
        """How much stricter a decision is whose amount is greater by `excess`. ±1 is a lot."""

    @abstractmethod
    def place(self, step: int) -> dict[str, Any]:
        """The `class` that books at a step, and the `period`, counted from 1. One of them is None."""

    @abstractmethod
    def landmarks(self, steps: int) -> list[int]:
        """The few to list, of so many steps in order."""

    @abstractmethod
    def status(self, k: int, moves: Sequence[Move], sold: str) -> str:
        """Of class k + 1 after these moves, in a few words."""

    @abstractmethod
    def sales_of(self, step: int, info: dict[str, Any]) -> list[tuple[int, int]]:
        """What a step's `info` says was sold: the index of each class paid, and its lattice points."""

    @abstractmethod
    def plan_of_levels(self, levels: Sequence[int]) -> Plan:
        """From p_1..p_M or p_0..p_M, in lattice points."""

    @abstractmethod
    def levels_of_plan(self, decisions: NDArray[Any], floors_hold: bool) -> list[int] | None:
        """p_0..p_M that act as `decisions[step, condition, room]` do wherever they can lead, if any do."""

    @abstractmethod
    def _entries(self, decisions: NDArray[Any], chances: Floats | None) -> dict[str, Any]:
        """A plan's arrays as the fields of a `PolicyTable`."""

    @abstractmethod
    def _plan(self, entries: NDArray[Any], chances: Floats | None) -> Plan:
        """The reverse of `_entries`, for arrays with all four axes."""

    def table_of_plan(self, plan: Plan) -> PolicyTable:
        axes: Any = (
            slice(None),
            slice(None) if self.cabin.conditions else 0,
            slice(None),
            0 if plan.chances is None else slice(None),
        )
        fields = self._entries(plan.decisions[axes], None if plan.chances is None else plan.chances[axes])
        return PolicyTable(**fields, unit=self.cabin.unit, limit=self.limit)

    def plan_of_table(self, table: PolicyTable) -> Plan:
        entries, chances = table._entries, table.probabilities
        if chances is None:
            entries = entries[..., None]
        theirs = (table.protected is not None, entries.shape[:-1], table.unit, table.limit)
        shape = self.shape if self.cabin.conditions else self.shape[::2]
        if theirs != (ours := (self.protects, shape, self.cabin.unit, self.limit)):
            raise InputError(f"the policy is for {_described(*theirs)}; the problem has {_described(*ours)}")
        if not self.cabin.conditions:
            entries, chances = entries[:, None], None if chances is None else chances[:, None]
        return self._plan(entries, chances)


def spread(count: int, most: int) -> list[int]:
    """All of `range(count)`, or `most` of them evenly, from the first to the last."""
    return [round(each) for each in np.linspace(0, count - 1, min(count, most))]


def _described(protects: bool, shape: tuple[int, ...], unit: float, limit: int) -> str:
    conditions = f", {shape[1]} conditions" if len(shape) == 3 else ""
    overbooking = f" with an overbooking limit of {limit}" if limit else ""
    return (
        f"{shape[0]} {'classes' if protects else 'periods'}{conditions} and "
        f"capacity {(shape[-1] - 1) * unit - limit:g} at unit {unit:g}{overbooking}"
    )


class Protecting(Control):
    """A step for each class, class 1 last. The decision is a floor: the room that the class must leave."""

    manner = "class by class"
    env_ids = ("CapacityAllocation-v0", "CapacityAllocationContinuous-v0")
    protects = True
    stage_name = "on each class"

    def __init__(self, cabin: Cabin) -> None:
        super().__init__(cabin)
        self.steps, self.decisions = cabin.classes, self.seats + 1
        # Class 1 is offered everything, unless that could mean overbooking.
        self.decided_steps = self.steps - (cabin.limit is None)

    @property
    def caption(self) -> str:  # type: ignore[override]
        return (
            "Capacity held back from the class that is booking, in states that the optimum often meets. "
            "Holding back all that is left closes the class." + " Below zero it overbooks." * bool(self.limit)
        )

    def clock(self) -> tuple[Ints, Floats]:
        return np.append(np.arange(self.steps), 0), np.append(np.ones(self.steps), 0)

    def stages(self) -> tuple[list[str], Ints]:
        return list(self.cabin.names[::-1]), np.arange(self.steps)

    def effect(self, step: int | Ints, rooms: Ints, decisions: Ints) -> Ints:
        return np.asarray(np.minimum(decisions, rooms) * (step < self.decided_steps))

    def amounts(self, decisions: Ints) -> NDArray[Any]:
        rooms = np.arange(self.seats + 1)
        return np.asarray(np.array(self.cabin.to_units(rooms - self.limit))[np.minimum(decisions, rooms)])

    def spell(self, amount: float) -> str:
        return f"{amount:z,.8f}".rstrip("0").rstrip(".").replace("-", "−")

    def strictness(self, excess: float) -> float:
        """A quarter of the capacity is a lot."""
        return 4 * excess / self.cabin.capacity

    def place(self, step: int) -> dict[str, Any]:
        return {"class": self.cabin.names[-1 - step], "period": None}

    def landmarks(self, steps: int) -> list[int]:
        return spread(steps, _CLASSES_LISTED)

    def status(self, k: int, moves: Sequence[Move], sold: str) -> str:
        if (step := self.steps - 1 - k) != len(moves):
            return f"sold {sold}" * (step < len(moves))
        return "books next" + f", sold {sold} by buy-up" * bool(float(sold))

    def sales_of(self, step: int, info: dict[str, Any]) -> list[tuple[int, int]]:
        k = self.steps - 1 - step
        sales = [(k, round(info["sales"] / self.cabin.unit)), (k - 1, info.get("bought_up", 0))]
        return [sale for sale in sales if sale[1]]

    def plan_of_levels(self, levels: Sequence[int]) -> Plan:
        floors = np.array([level + self.limit for level in reversed(self.cabin.from_p0(levels))])
        # This is `np.broadcast_to`, which would take a tenth of the time of solving a small flight.
        decisions = np.ndarray((*self.shape, 1), floors.dtype, floors, strides=(floors.itemsize, 0, 0, 0))
        return Plan(decisions, levels=list(levels))

    def levels_of_plan(self, decisions: NDArray[Any], floors_hold: bool) -> list[int] | None:
        levels, least_room = [], self.seats
        for rows in decisions:
            rooms = np.arange(least_room, self.seats + 1)
            floors = np.minimum(rooms, rows[:, least_room:])
            if (floors != np.minimum(rooms, floors[0, -1])).any():
                return None
            levels.append(int(floors[0, -1]) - self.limit)
            least_room = floors.min() if floors_hold else min(floors.min(), self.limit)
        return levels[::-1]

    def _entries(self, decisions: NDArray[Any], chances: Floats | None) -> dict[str, Any]:
        amounts = (distinct(decisions)[::-1] - self.limit) * float(self.cabin.unit)
        return {
            "protected": np.broadcast_to(amounts, decisions.shape) if 0 in decisions.strides else amounts,
            "probabilities": None if chances is None else chances[::-1],
        }

    def _plan(self, entries: NDArray[Any], chances: Floats | None) -> Plan:
        floors = nearest_points(distinct(entries)[::-1] + self.limit, self.cabin.unit, self.seats)
        floors = floors * (np.arange(self.steps) < self.decided_steps)[:, None, None, None]
        return Plan(np.broadcast_to(floors, entries.shape), None if chances is None else chances[::-1])


class Opening(Control):
    """A step for each period. The decision is how many classes are open, counted from class 1."""

    manner = "request by request"
    env_ids = ("CapacityAllocationRequests-v0",)
    protects = False
    caption = "The last class that is open, in states that the optimum often meets."
    stage_name = "in each part of the season"

    def __init__(self, cabin: Cabin) -> None:
        super().__init__(cabin)
        assert cabin.periods
        self.steps = self.decided_steps = cabin.periods
        self.decisions = cabin.classes + 1

    def clock(self) -> tuple[Ints, Floats]:
        return np.zeros(self.steps + 1, dtype=np.int64), np.arange(self.steps + 1) / self.steps

    def stages(self) -> tuple[list[str], Ints]:
        stages = np.arange(self.steps) * min(_STAGES, self.steps) // self.steps
        ends = np.cumsum(np.bincount(stages)).tolist()
        spans = zip([0, *ends], ends, strict=False)
        return [
            f"periods {gone + 1}–{end}" if end > gone + 1 else f"period {end}" for gone, end in spans
        ], stages

    def effect(self, step: int | Ints, rooms: Ints, decisions: Ints) -> Ints:
        return np.asarray(decisions * (rooms > 0))

    def amounts(self, decisions: Ints) -> NDArray[Any]:
        return np.asarray(decisions * (np.arange(self.seats + 1) > 0))

    def spell(self, amount: float) -> str:
        return self.cabin.names[int(amount) - 1] if amount else "none"

    def strictness(self, excess: float) -> float:
        return -2 * excess / self.cabin.classes

    def place(self, step: int) -> dict[str, Any]:
        return {"class": None, "period": step + 1}

    def landmarks(self, steps: int) -> list[int]:
        return sorted({part * steps // _PERIODS_LISTED for part in range(_PERIODS_LISTED)})

    def status(self, k: int, moves: Sequence[Move], sold: str) -> str:
        return f"{'open,  ' if k < moves[-1][0] else 'closed,'} sold {sold}" if moves else ""

    def sales_of(self, step: int, info: dict[str, Any]) -> list[tuple[int, int]]:
        return [(info["bought"] - 1, 1)] if info["bought"] else []

    def plan_of_levels(self, levels: Sequence[int]) -> Plan:
        return Plan(
            np.broadcast_to(self._open_by_room(levels)[:, None], (*self.shape, 1)), levels=list(levels)
        )

    def _open_by_room(self, levels: Sequence[int]) -> Ints:
        """Class k + 1 is open while the seats left exceed every one of p_0..p_k."""
        left = np.arange(self.seats + 1) - self.limit
        return np.asarray(np.maximum.accumulate(self.cabin.from_p0(levels)).searchsorted(left))

    def levels_of_plan(self, decisions: NDArray[Any], floors_hold: bool) -> list[int] | None:
        row = decisions[-1, 0, 1:]
        levels = [int(np.count_nonzero(row <= k)) - self.limit for k in range(self.cabin.classes)]
        return levels if (distinct(decisions[..., 1:]) == self._open_by_room(levels)[1:]).all() else None

    def _entries(self, decisions: NDArray[Any], chances: Floats | None) -> dict[str, Any]:
        return {"open_classes": decisions, "probabilities": chances}

    def _plan(self, entries: NDArray[Any], chances: Floats | None) -> Plan:
        if (most := distinct(entries).max()) > self.cabin.classes:
            raise InputError(f"the policy opens {most:g} classes; the problem has {self.cabin.classes}")
        return Plan(np.broadcast_to(distinct(entries).astype(np.int16), entries.shape), chances)
