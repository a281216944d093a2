"""The switches that lift the textbook's assumptions, and their checks."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cache, cached_property
from typing import Any, TypeVar

import numpy as np

from .checks import Floats, InputError, as_list, check_keys, non_negative, share, whole
from .demand import SUM_TOLERANCE

MAX_CONDITIONS = 20
MAX_PERIODS = 100_000
MAX_SCALE = 1e6
MAX_MONEY = 1e15
_T = TypeVar("_T")


@dataclass(frozen=True)
class Overbooking:
    no_show: float
    denied_cost: float
    limit: int


@dataclass(frozen=True)
class Cancellations:
    rate: float
    refund: float


@dataclass(frozen=True)
class Condition:
    name: str
    probability: float
    scale: tuple[float, ...]


@dataclass(frozen=True)
class Switches:
    """With all of them off, the market is the textbook's. Each tuple by class starts with class 1."""

    buy_up: tuple[float, ...]
    booking_curves: tuple[tuple[float, ...] | None, ...]
    conditions: tuple[Condition, ...] = ()
    persistence: float = 1
    overbooking: Overbooking | None = None
    periods: int | None = None
    market_share: float | None = None
    cancellations: Cancellations | None = None

    @cached_property
    def broken_assumptions(self) -> dict[str, str]:
        """For each switch that is on, what the textbook assumes in its place."""
        assumed = {
            "buy_up": (any(self.buy_up), "a customer who is turned away buys nothing"),
            "conditions": (self.conditions, "the classes' demands are independent"),
            "overbooking": (self.overbooking, "everyone shows up and no more than the capacity is sold"),
            "periods": (self.periods, "the classes book one after another"),
            "market_share": (self.market_share, "a customer whose class is closed does not choose another"),
            "cancellations": (self.cancellations, "no booking is cancelled"),
        }
        return {key: assumption for key, (on, assumption) in assumed.items() if on}

    @property
    def chances(self) -> Floats:
        """Of each condition. Without conditions there is one, which scales nothing."""
        stated = np.array([condition.probability for condition in self.conditions] or [1.0])
        return np.asarray(stated / stated.sum())

    @property
    def scales(self) -> Floats:
        """A row for each condition, and a column for each class."""
        return np.array([condition.scale for condition in self.conditions] or [(1.0,) * len(self.buy_up)])

    @property
    def phases(self) -> int:
        """The equal parts of a season within which no booking curve changes."""
        return math.lcm(*(len(curve) for curve in self.booking_curves if curve))

    def arrival_chances(self, means: Sequence[float]) -> Floats:
        """[phase, condition, class]: the chance that the class comes in one period of that phase."""
        curves = [np.divide(curve or (1.0,), max(curve or (1.0,))) for curve in self.booking_curves]
        shapes = np.array([np.repeat(curve / curve.mean(), self.phases // len(curve)) for curve in curves])
        return np.asarray(shapes.T[:, None, :] * self.scales * np.divide(means, self.periods or 1))

    def keywords(self) -> dict[str, Any]:
        """Plain data, as `Problem` takes it."""
        return {
            "buy_up": list(self.buy_up),
            "booking_curves": [None if curve is None else list(curve) for curve in self.booking_curves],
            "conditions": [asdict(each) | {"scale": list(each.scale)} for each in self.conditions],
            "persistence": self.persistence,
            "overbooking": asdict(self.overbooking) if self.overbooking else None,
            "periods": self.periods,
            "market_share": self.market_share,
            "cancellations": asdict(self.cancellations) if self.cancellations else None,
        }


def checked_switches(
    labels: list[str],
    order: list[int],
    *,
    buy_up: Any,
    booking_curves: Any,
    conditions: Any,
    persistence: Any,
    overbooking: Any,
    periods: Any,
    market_share: Any,
    cancellations: Any,
) -> Switches:
    """`labels` names the classes as listed, and `order` has the listed positions of class 1, class 2, ..."""
    by_class = periods is market_share is cancellations is booking_curves is None
    if by_class and buy_up is conditions is overbooking is None and persistence == 1:
        return _all_off(len(order))
    periods = None if periods is None else _count(periods, "periods", 1, MAX_PERIODS)
    climbs, curves = _by_class(buy_up, "buy_up", order), _by_class(booking_curves, "booking_curves", order)
    named = [labels[position] for position in order]
    switches = Switches(
        buy_up=tuple(
            0.0 if chance is None else share(chance, f"the buy_up of {label}")
            for chance, label in zip(climbs, named, strict=True)
        ),
        booking_curves=tuple(
            None if curve is None else _curve(curve, f"the booking_curve of {label}", periods)
            for curve, label in zip(curves, named, strict=True)
        ),
        conditions=() if conditions is None else _conditions(as_list(conditions, "conditions"), order),
        persistence=1 if persistence is None else share(persistence, "persistence"),
        overbooking=None if overbooking is None else _overbooking(overbooking),
        periods=periods,
        market_share=None if market_share is None else _market_share(market_share),
        cancellations=None if cancellations is None else _cancellations(cancellations),
    )
    if switches.persistence != 1 and not switches.conditions:
        raise InputError("persistence is the chance that a condition stays, so it needs conditions")
    for key in ("market_share", "cancellations"):
        if getattr(switches, key) and not periods:
            raise InputError(f"{key} is for selling request by request, so it needs periods")
    if switches.market_share and any(switches.buy_up):
        raise InputError("market_share and buy_up both say what a customer does who is turned away; give one")
    return switches


@cache
def _all_off(classes: int) -> Switches:
    return Switches((0.0,) * classes, (None,) * classes)


def _count(value: Any, what: str, least: int, most: float = math.inf) -> int:
    """A spreadsheet or a JSON writer may give 25 as 25.0."""
    return whole(int(value) if isinstance(value, float) and value.is_integer() else value, what, least, most)


def _by_class(values: Sequence[_T] | None, what: str, order: list[int]) -> list[_T | None]:
    listed = [None] * len(order) if values is None else as_list(values, what)
    if len(listed) != len(order):
        raise InputError(f"{what} needs an entry for each of the {len(order)} classes, but has {len(listed)}")
    return [listed[position] for position in order]


def _curve(curve: Any, what: str, periods: int | None) -> tuple[float, ...]:
    if periods is None:
        raise InputError(f"{what} spreads demand over the periods of a season, so it needs periods")
    weights = as_list(curve, what)
    if not weights or periods % len(weights):
        raise InputError(f"{what} has {len(weights)} weights, which does not divide periods = {periods}")
    checked = tuple(non_negative(weight, f"each weight in {what}") for weight in weights)
    if not any(checked):
        raise InputError(f"{what} has only zeros. For a class that never comes, set its mean to 0")
    return checked


def _entry(entry: Any, what: str, keys: tuple[str, ...], required: tuple[str, ...]) -> Mapping[str, Any]:
    if not isinstance(entry, Mapping):
        raise InputError(f"{what} must have the keys {', '.join(keys)}, not be {entry!r:.60}")
    try:
        check_keys(entry, keys, required)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    return entry


def _overbooking(given: Any) -> Overbooking:
    keys = ("no_show", "denied_cost", "limit")
    entry = _entry(given, "overbooking", keys, keys)
    return Overbooking(
        share(entry["no_show"], "overbooking's no_show"),
        non_negative(entry["denied_cost"], "overbooking's denied_cost", MAX_MONEY),
        _count(entry["limit"], "overbooking's limit", 0),
    )


def _market_share(given: Any) -> float:
    if not share(given, "market_share"):
        raise InputError("market_share must be above 0. For independent demand, leave it out")
    return float(given)


def _cancellations(given: Any) -> Cancellations:
    if not isinstance(given, Mapping):
        raise InputError(f"cancellations needs the key rate, as in {{rate = 0.3}}, not just {given!r:.60}")
    entry = _entry(given, "cancellations", ("rate", "refund"), ("rate",))
    if (rate := share(entry["rate"], "the rate of cancellations")) == 1:
        raise InputError("the rate of cancellations must be below 1, or no booking would outlast its period")
    return Cancellations(rate, share(entry.get("refund", 1), "the refund of cancellations"))


def _conditions(entries: list[Any], order: list[int]) -> tuple[Condition, ...]:
    whole(len(entries), "the number of conditions", 0, MAX_CONDITIONS)
    conditions = tuple(_condition(entry, position, order) for position, entry in enumerate(entries, 1))
    names = [condition.name for condition in conditions]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"conditions has the name {name!r} twice")
    total = math.fsum(condition.probability for condition in conditions)
    if conditions and abs(total - 1) > SUM_TOLERANCE:
        raise InputError(f"the probability of all conditions together is {total:.8g}, but must sum to 1")
    return conditions


def _condition(given: Any, position: int, order: list[int]) -> Condition:
    keys = ("name", "probability", "scale")
    entry = _entry(given, f"entry {position} of conditions", keys, keys[1:])
    name = entry.get("name", f"condition {position}")
    if isinstance(name, bool) or not isinstance(name, str | int) or not (name := str(name).strip()):
        raise InputError(f"the name in entry {position} of conditions must be text, not {name!r:.60}")
    what, scale = f"the scale of condition {name!r}", entry["scale"]
    listed = np.iterable(scale) and not isinstance(scale, str)
    scales = _by_class(scale, what, order) if listed else [scale] * len(order)
    return Condition(
        name,
        share(entry["probability"], f"the probability of condition {name!r}"),
        tuple(non_negative(each, what, MAX_SCALE) for each in scales),
    )
