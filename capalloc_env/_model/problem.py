"""The capacity allocation problem."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Literal

import numpy as np

from .adapt import as_demand
from .cabin import MAX_CLASSES, Cabin, count_points, fares_fall
from .checks import Floats, InputError, as_list, non_negative, unknown
from .demand import Demand

FORMAT_VERSION = 1
MAX_FARE = 1e15
ARRIVALS = ("low_to_high", "as_listed")
Arrival = Literal["low_to_high", "as_listed"]


class Problem:
    """One resource of fixed capacity, sold to fare classes with independent demand.

    Args:
        capacity: How much there is to sell; a multiple of `unit`.
        fares: The price of one unit of capacity in each class.
        demands: For each class a SciPy distribution, a `{value: probability}` mapping, an array of
            observed values, or an entry as in a problem file. Demand is rounded to the nearest multiple
            of `unit`; below zero it counts as zero, and above capacity as capacity.
        names: The classes' names. The default is "class 1", "class 2", ...
        unit: The lattice step: 1 for whole seats, 0.01 for nearly continuous capacity.
        arrival: "low_to_high" lets the lowest fare book first, in whatever order the classes are
            listed. "as_listed" lets the first listed book first, whatever the fares.
        description: A line for catalogues and reports.

    A problem cannot be changed. Its `fares`, `names` and `demands`, like every result, start with
    class 1: the class that books last.
    """

    def __init__(
        self,
        capacity: float,
        fares: Iterable[float],
        demands: Iterable[Any],
        *,
        names: Iterable[str] | None = None,
        unit: float = 1,
        arrival: Arrival = "low_to_high",
        description: str = "",
    ) -> None:
        count_points(capacity, unit)
        if arrival not in ARRIVALS:
            raise InputError(unknown("arrival", arrival, ARRIVALS))
        fares, demands = as_list(fares, "fares"), as_list(demands, "demands")
        _check_counts(len(fares), len(demands))
        given = None if names is None else _checked_names(as_list(names, "names"), len(fares))
        labels = [f"class {name!r}" for name in given or []] or [
            f"listed class {k + 1}" for k in range(len(fares))
        ]
        prices = [_checked_fare(fare, label) for fare, label in zip(fares, labels, strict=True)]
        order = class_order(prices, arrival)
        self._cabin = Cabin(
            capacity=_plain(capacity),
            unit=_plain(unit),
            fares=tuple(_plain(prices[i]) for i in order),
            names=tuple(given[i] if given else f"class {k}" for k, i in enumerate(order, 1)),
        )
        self._demands = tuple(_checked_demand(demands[i], labels[i]) for i in order)
        self._arrival = arrival
        self._description = description

    @property
    def capacity(self) -> float:
        return self._cabin.capacity

    @property
    def unit(self) -> float:
        return self._cabin.unit

    @property
    def fares(self) -> list[float]:
        return list(self._cabin.fares)

    @property
    def names(self) -> list[str]:
        return list(self._cabin.names)

    @property
    def demands(self) -> list[Any]:
        """Each class's demand, in a form that another `Problem` accepts."""
        return list(self._demands)

    @property
    def arrival(self) -> Arrival:
        return self._arrival

    @property
    def description(self) -> str:
        return self._description

    @cached_property
    def pmfs(self) -> tuple[Floats, ...]:
        """For each class, P(D = j·unit) for j = 0..capacity/unit. Read-only."""
        with np.errstate(all="ignore"):
            pmfs = tuple(demand.pmf(self.unit, self._cabin.points) for demand in self._demands)
        for name, pmf in zip(self.names, pmfs, strict=True):
            if not abs(pmf.sum() - 1) < 1e-6:
                raise InputError(f"the demand of {name!r} gives no valid probabilities; check its parameters")
            pmf.flags.writeable = False
        return pmfs

    def replace(self, **changes: Any) -> "Problem":
        """A copy with other `capacity`, `unit`, `fares`, `demands` or `names`; lists put class 1 first."""
        lists = {"fares": self.fares, "demands": self.demands, "names": self.names}
        others = {"capacity": self.capacity, "unit": self.unit, "description": self.description}
        for key in changes.keys() - lists.keys() - others.keys():
            raise InputError(unknown("key", key, [*others, *lists]))
        arguments: dict[str, Any] = others | changes
        for key, values in lists.items():
            arguments[key] = self._as_listed(as_list(changes.get(key, values), key))
        return Problem(**arguments, arrival=self.arrival)

    def to_dict(self) -> dict[str, Any]:
        """Plain data in the layout of a problem file, which `load_problem` takes back."""
        classes = [
            {"name": name, "fare": fare, "demand": demand.to_dict(self.unit, self._cabin.points)}
            for name, fare, demand in zip(self.names, self.fares, self._demands, strict=True)
        ]
        return {
            "format": FORMAT_VERSION,
            **({"description": self.description} if self.description else {}),
            "capacity": self.capacity,
            "unit": self.unit,
            "arrival": self.arrival,
            "classes": self._as_listed(classes),
        }

    def _as_listed(self, class_one_first: list[Any]) -> list[Any]:
        return class_one_first[::-1] if self.arrival == "as_listed" else class_one_first

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self._cabin)

    def __repr__(self) -> str:
        return f"<Problem: capacity {self.capacity}, unit {self.unit}, fares {self.fares}>"


def cabin_of(problem: Problem) -> Cabin:
    return problem._cabin


def problem_in(cabin: Cabin, demands: Iterable[Any]) -> Problem:
    """The problem with this cabin and these demands, class 1 first."""
    in_order = fares_fall(cabin.fares)
    step = 1 if in_order else -1
    return Problem(
        cabin.capacity,
        cabin.fares[::step],
        list(demands)[::step],
        names=cabin.names[::step],
        unit=cabin.unit,
        arrival="low_to_high" if in_order else "as_listed",
    )


def class_order(fares: list[float], arrival: str) -> list[int]:
    """The listed positions of class 1, class 2, ..."""
    positions = range(len(fares))
    return list(reversed(positions)) if arrival == "as_listed" else sorted(positions, key=lambda i: -fares[i])


def _plain(number: float) -> float:
    return int(number) if float(number).is_integer() and number <= MAX_FARE else float(number)


def _check_counts(fares: int, demands: int) -> None:
    if fares != demands:
        raise InputError(f"fares and demands differ in length: {fares} fares but {demands} demands")
    if not fares:
        raise InputError("fares is empty: a problem needs at least one class")
    if fares > MAX_CLASSES:
        raise InputError(f"{fares:,} classes are too many; the limit is {MAX_CLASSES}")


def _checked_names(names: list[Any], count: int) -> list[str]:
    if len(names) != count:
        raise InputError(f"fares and names differ in length: {count} fares but {len(names)} names")
    texts = [str(name).strip() for name in names]
    if "" in texts:
        raise InputError(f"the name of listed class {texts.index('') + 1} is empty")
    name, times = Counter(texts).most_common(1)[0]
    if times > 1:
        raise InputError(f"duplicate class name {name!r}")
    return texts


def _checked_fare(fare: Any, label: str) -> float:
    price = non_negative(fare, f"the fare of {label}")
    if price > MAX_FARE:
        raise InputError(f"the fare of {label} is {price:g}; the limit is {MAX_FARE:g}")
    return price


def _checked_demand(value: Any, label: str) -> Demand:
    try:
        return as_demand(value)
    except InputError as error:
        raise InputError(f"the demand of {label}: {error}") from None
