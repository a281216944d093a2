"""The capacity allocation problem."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal

import numpy as np

from .adapt import as_demand, with_known_shape
from .cabin import MAX_CLASSES, Cabin, count_points, fares_fall
from .checks import Floats, InputError, as_list, non_negative, unknown
from .demand import Demand, Poisson, pmfs_of
from .fitness import check_fitness
from .scaling import Averaged, as_entry, reach, scaled, scaled_pmf
from .switches import MAX_MONEY, Switches, checked_switches

# Format 2 adds switches, 3 the key `calendar`, and 4 two more switches. A problem is saved in the lowest that
# holds it, so that older releases read all that they can.
FORMATS = (1, 2, 3, 4)
_FORMAT_OF = {"market_share": 4, "cancellations": 4}
ARRIVALS = ("low_to_high", "as_listed")
Arrival = Literal["low_to_high", "as_listed"]


class Problem:
    """One resource of fixed capacity, sold to fare classes.

    Args:
        capacity: How much there is to sell; a multiple of `unit`.
        fares: The price of one unit of capacity in each class.
        demands: For each class a SciPy distribution, a `{value: probability}` mapping, an array of
            observed values, or an entry as in a problem file. Demand is rounded to the nearest multiple
            of `unit`, and below zero it counts as zero. No more than is offered can be sold.
        names: The classes' names. The default is "class 1", "class 2", ...
        unit: The lattice step: 1 for whole seats, 0.01 for nearly continuous capacity.
        arrival: "low_to_high" lets the lowest fare book first, in whatever order the classes are
            listed. "as_listed" lets the first listed book first, whatever the fares.
        description: A line for catalogues and reports.
        buy_up: For each class, the chance that a customer whom it turns away buys the next dearer class.
        conditions: The states of the market, which the seller sees. Each is a mapping with a `name`, a
            `probability` and a `scale` of demand: one number, or one for each class.
        persistence: The chance that the condition stays after a step. Otherwise it is drawn afresh.
        overbooking: A mapping with `no_show`, the chance that a booking fails to show; `denied_cost`, for
            each passenger beyond capacity; and `limit`, the most bookings beyond capacity.
        periods: Sell request by request, over this many periods, in place of class by class.
        booking_curves: With `periods`, for each class the weights of equal phases of the season.
        market_share: With `periods`, customers choose among the open classes by the multinomial logit. This
            is the share of all customers who buy while every class is open.
        cancellations: With `periods`, a mapping with `rate`, the chance that a booking of the first period is
            cancelled before departure, and `refund`, the share of its fare that is paid back: 1 unless given.

    The last eight are the switches. With all of them off, the market is the textbook's.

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
        buy_up: Iterable[float | None] | None = None,
        conditions: Iterable[Mapping[str, Any]] | None = None,
        persistence: float = 1,
        overbooking: Mapping[str, float] | None = None,
        periods: int | None = None,
        booking_curves: Iterable[Iterable[float] | None] | None = None,
        market_share: float | None = None,
        cancellations: Mapping[str, float] | None = None,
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
        prices = [
            non_negative(fare, f"the fare of {label}", MAX_MONEY)
            for fare, label in zip(fares, labels, strict=True)
        ]
        self._listed_at = order = class_order(prices, arrival)
        self._switches = switches = checked_switches(
            labels,
            order,
            buy_up=buy_up,
            booking_curves=booking_curves,
            conditions=conditions,
            persistence=persistence,
            overbooking=overbooking,
            periods=periods,
            market_share=market_share,
            cancellations=cancellations,
        )
        self._cabin = Cabin(
            capacity=_plain(capacity),
            unit=_plain(unit),
            fares=tuple(_plain(prices[i]) for i in order),
            names=tuple(given[i] if given else f"class {k}" for k, i in enumerate(order, 1)),
            limit=switches.overbooking.limit if switches.overbooking else None,
            denied_cost=_plain(switches.overbooking.denied_cost) if switches.overbooking else 0,
            conditions=tuple(condition.name for condition in switches.conditions),
            periods=switches.periods,
            refund=switches.cancellations.refund if switches.cancellations else None,
        )
        self._demands = tuple(_checked_demand(demands[i], labels[i]) for i in order)
        self._arrival = arrival
        self._description = description
        # For each class, the demand above which more makes no difference.
        self._reaches = [self._cabin.seats] * len(order)
        if switches.conditions:
            self._demands = tuple(map(with_known_shape, self._demands))
        if switches.broken_assumptions:
            check_fitness(self._cabin, arrival, self._demands, switches)
            self._reaches = [self._reach(k) for k in range(len(order))]

    def _reach(self, k: int) -> int:
        switches, seats = self._switches, self._cabin.seats
        if switches.periods or not switches.buy_up[k]:
            return seats
        try:
            with np.errstate(all="ignore"):
                return reach(self._demands[k], switches.scales[:, k].max(), switches.buy_up[k], seats)
        except InputError as error:
            raise InputError(f"the demand of {self.names[k]!r} {error}") from None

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

    @property
    def buy_up(self) -> list[float]:
        return list(self._switches.buy_up)

    @property
    def conditions(self) -> list[dict[str, Any]]:
        """Empty if there are none. Each `scale` is a list, with a number for each class."""
        return list(self._switches.keywords()["conditions"])

    @property
    def persistence(self) -> float:
        return self._switches.persistence

    @property
    def overbooking(self) -> dict[str, Any] | None:
        entry: dict[str, Any] | None = self._switches.keywords()["overbooking"]
        return entry

    @property
    def periods(self) -> int | None:
        return self._switches.periods

    @property
    def booking_curves(self) -> list[list[float] | None]:
        """None for a class that comes evenly."""
        return list(self._switches.keywords()["booking_curves"])

    @property
    def market_share(self) -> float | None:
        return self._switches.market_share

    @property
    def cancellations(self) -> dict[str, float] | None:
        entry: dict[str, float] | None = self._switches.keywords()["cancellations"]
        return entry

    @cached_property
    def pmfs(self) -> tuple[Floats, ...]:
        """For each class, P(D = j·unit) for j = 0..capacity/unit, averaged over any conditions. Read-only."""
        with np.errstate(all="ignore"):
            pmfs = pmfs_of(self._averaged_demands(), self.unit, self._cabin.points)
        return tuple(_checked_pmfs(pmfs, self._cabin.names))

    def _averaged_demands(self) -> list[Demand]:
        switches = self._switches
        if not switches.conditions:
            return list(self._demands)
        pairs = zip(self._demands, switches.scales.T, strict=True)
        return [Averaged(demand, scales, switches.chances) for demand, scales in pairs]

    def textbook(self) -> "Problem":
        """The problem as the textbook sees it: independent demand, averaged over conditions, that all flies.

        It keeps any `periods` and booking curves, and turns every other switch off.
        """
        demands = self._averaged_demands()
        if self.periods:
            demands = [Poisson(mean=demand.expected()) for demand in demands]
        return self.replace(
            demands=demands, **dict.fromkeys(("buy_up", "conditions", "overbooking", *_FORMAT_OF))
        )

    def replace(self, **changes: Any) -> "Problem":
        """A copy with other values for any of the arguments but `arrival`. Lists put class 1 first."""
        arguments: dict[str, Any] = {
            "capacity": self.capacity,
            "unit": self.unit,
            "description": self.description,
        }
        arguments |= {"fares": self.fares, "demands": self.demands, "names": self.names}
        arguments |= self._switches.keywords()
        for key in changes.keys() - arguments.keys():
            raise InputError(unknown("key", key, arguments))
        # A list that says nothing must not fix the number of classes.
        for key in ("buy_up", "booking_curves"):
            arguments[key] = arguments[key] if any(arguments[key]) else None
        for condition in arguments["conditions"]:
            if len(set(condition["scale"])) == 1:
                condition["scale"] = condition["scale"][0]
        # A switch that is turned off takes its own setting with it.
        for switch, setting in (("conditions", "persistence"), ("periods", "booking_curves")):
            if isinstance(value := changes.get(switch, arguments[switch]), list | tuple | None) and not value:
                del arguments[setting]
        changed = Problem(**self._as_listed(arguments | changes), arrival=self.arrival)
        # A calendar's scales follow the order in which the classes were first listed.
        if changed.names == self.names and "names" not in changes:
            changed._listed_at = self._listed_at
        return changed

    def to_dict(self) -> dict[str, Any]:
        """Plain data in the layout of a problem file, which `load_problem` takes back."""
        return self._entries(self._switches.scales.T.tolist(), self._reaches)

    def _entries(self, scales: list[list[float]], reaches: list[int]) -> dict[str, Any]:
        """Each class's demand is written so as to hold under each of its `scales`, up to its reach."""
        switches = self._switches.keywords()
        classes = [
            {"name": name, "fare": fare, "demand": as_entry(demand, scales[k], self.unit, reaches[k])}
            | _those_set(buy_up=switches["buy_up"][k], booking_curve=switches["booking_curves"][k])
            for k, (name, fare, demand) in enumerate(zip(self.names, self.fares, self._demands, strict=True))
        ]
        listed = self._as_listed({"classes": classes, "conditions": switches["conditions"]})
        return {
            "format": max((_FORMAT_OF.get(key, 2) for key in self._switches.broken_assumptions), default=1),
            **_those_set(description=self.description),
            "capacity": self.capacity,
            "unit": self.unit,
            "arrival": self.arrival,
            **_those_set(
                **{key: switches[key] for key in ("periods", "market_share", "cancellations", "overbooking")}
            ),
            **({"persistence": self.persistence, **listed} if switches["conditions"] else {}),
            "classes": listed["classes"],
        }

    def _as_listed(self, class_one_first: dict[str, Any]) -> dict[str, Any]:
        """Arguments with every list by class in the order that `arrival` reads."""
        if self.arrival != "as_listed":
            return class_one_first
        listed = dict(class_one_first)
        for key in ("fares", "demands", "names", "buy_up", "booking_curves", "classes"):
            if listed.get(key) is not None:
                listed[key] = as_list(listed[key], key)[::-1]
        if listed["conditions"] is not None:
            listed["conditions"] = list(
                map(_with_scale_reversed, as_list(listed["conditions"], "conditions"))
            )
        return listed

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self._cabin)

    def __deepcopy__(self, memo: Any) -> "Problem":
        return self

    def __repr__(self) -> str:
        switches = "".join(f", {key}" for key in self._switches.broken_assumptions)
        return f"<Problem: capacity {self.capacity}, unit {self.unit}, fares {self.fares}{switches}>"


def cabin_of(problem: Problem) -> Cabin:
    return problem._cabin


def switches_of(problem: Problem) -> Switches:
    return problem._switches


def own_pmf(problem: Problem, k: int, condition: int) -> Floats:
    """The mass of class k + 1's own customers in one condition, as far as they can make a difference."""
    with np.errstate(all="ignore"):
        scale = problem._switches.scales[condition, k]
        pmf = scaled_pmf(problem._demands[k], scale, problem.unit, problem._reaches[k])
    return np.asarray(_checked_pmfs(pmf[None], problem.names[k : k + 1])[0])


def with_scales(problem: Problem, scales: Floats) -> Problem:
    """The problem with each class's demand scaled, class 1 first. A condition's own scale multiplies this."""
    if conditions := problem.conditions:
        return problem.replace(conditions=[each | {"scale": scales * each["scale"]} for each in conditions])
    demands = map(with_known_shape, problem.demands)
    return problem.replace(demands=list(map(scaled, demands, scales.tolist())))


def require_textbook(problem: Problem, who: str) -> None:
    """Refuses a problem with a switch on. `who` starts the sentence, as in "Theorem 3 assumes"."""
    if broken := problem._switches.broken_assumptions:
        causes = (f"that {assumption}, but this problem has {key}" for key, assumption in broken.items())
        raise InputError(f"{who} {'; and '.join(causes)}")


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
    return int(number) if float(number).is_integer() and number <= MAX_MONEY else float(number)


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


def _those_set(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def _with_scale_reversed(condition: Any) -> Any:
    if isinstance(condition, Mapping) and isinstance(condition.get("scale"), list | tuple | np.ndarray):
        return {**condition, "scale": list(condition["scale"])[::-1]}
    return condition


def _checked_pmfs(pmfs: Floats, names: Sequence[str]) -> Floats:
    for total, name in zip(np.add.reduce(pmfs, axis=1).tolist(), names, strict=True):
        if not abs(total - 1) < 1e-6:
            raise InputError(f"the demand of {name!r} gives no valid probabilities; check its parameters")
    pmfs.setflags(write=False)
    return pmfs


def _checked_demand(value: Any, label: str) -> Demand:
    try:
        return as_demand(value)
    except InputError as error:
        raise InputError(f"the demand of {label}: {error}") from None
