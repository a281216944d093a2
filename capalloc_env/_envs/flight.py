"""One flight of a family, and how an observation describes it."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self
from weakref import WeakValueDictionary

import numpy as np
from gymnasium import spaces

from .._markets import market_of
from .._markets.market import Info, Market
from .._model.cabin import Cabin
from .._model.checks import Floats, InputError, Ints
from .._model.problem import Problem, cabin_of, own_pmf, switches_of
from .codec import Codec, Observation

_IN_USE: "WeakValueDictionary[tuple[int, Layout], Flight]" = WeakValueDictionary()


@dataclass(frozen=True)
class Layout:
    """What the flights of one family have in common. `shown` names the switches that are described."""

    classes: int
    conditions: int
    shown: frozenset[str]
    action_levels: int
    scale_reward: bool
    feedback: str

    def check(self, problem: Problem, name: str, model: str) -> None:
        if problem.periods:
            raise InputError(
                f"{name} is sold request by request, but a family's flights are sold class by class. "
                "Use CapacityAllocationRequests-v0 for it"
            )
        for what, own, wanted in (
            ("classes", len(problem.fares), self.classes),
            ("conditions", len(problem.conditions), self.conditions),
        ):
            if own != wanted:
                raise InputError(
                    f"a family's flights need the same number of {what}, "
                    f"but {name} has {own} and {model} has {wanted}"
                )

    def flight(self, problem: Problem) -> "Flight":
        # By identity, as comparing problems is slow. A flight keeps its problem, and so that id, alive.
        key = id(problem), self
        return _IN_USE.get(key) or _IN_USE.setdefault(key, Flight(problem, self))


class Flight:
    """A problem's market and codec. It never changes, so the environments of a vector share it."""

    def __init__(self, problem: Problem, layout: Layout) -> None:
        layout.check(problem, "this problem", "each of the family's")
        self.market = market_of(problem)
        self.codec = FlightCodec(self.market, layout)

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    @cached_property
    def blank_info(self) -> Info:
        return self.market.blank_info(self.codec.shows_demand)

    @cached_property
    def plain(self) -> dict[str, Any]:
        return self.market.problem.to_dict()


class FlightCodec(Codec):
    """Each observation is followed by the flight's description."""

    def __init__(self, market: Market, layout: Layout) -> None:
        super().__init__(
            market.control,
            action_levels=layout.action_levels,
            scale_reward=layout.scale_reward,
            feedback=layout.feedback,
        )
        self.layout, self._description = layout, _describe(market.problem, layout.shown)

    def observation_space(self) -> spaces.Space[Any]:
        return spaces.Box(0.0, 1.0, (self._width + len(self._description),), np.float32)

    def observe(self, step: int, condition: int, room: int) -> Observation:
        return np.concatenate([super().observe(step, condition, room), self._description])

    def observe_many(self, step: int | Ints, condition: int | Ints, room: Ints) -> Observation:
        states = super().observe_many(step, condition, room)
        return np.hstack([states, np.tile(self._description, (len(room), 1))])


def _describe(problem: Problem, shown: Collection[str]) -> Observation:
    """Numbers from 0 to 1 that no change of currency or of unit alters."""
    cabin, switches = cabin_of(problem), switches_of(problem)
    top_fare = max(cabin.fares) or 1
    parts: list[Any] = [np.divide(cabin.fares, top_fare)]
    for condition in range(len(switches.chances)):
        moments = [_moments(own_pmf(problem, k, condition), cabin) for k in range(cabin.classes)]
        parts += zip(*moments, strict=True)
    if "conditions" in shown:
        parts += [switches.chances, [switches.persistence]]
    if "buy_up" in shown:
        parts.append(switches.buy_up)
    if "overbooking" in shown:
        no_show = switches.overbooking.no_show if switches.overbooking else 0
        cost = cabin.denied_cost / (cabin.denied_cost + top_fare)
        parts.append([no_show, cost, (cabin.limit or 0) / cabin.seats])
    return np.concatenate(parts).clip(0, 1).astype(np.float32)


def _moments(pmf: Floats, cabin: Cabin) -> tuple[float, float]:
    """The mean and standard deviation of demand as a share of capacity, at most 1."""
    shares = np.minimum(np.arange(len(pmf)) / cabin.points, 1)
    mean = float(pmf @ shares)
    return mean, abs(float(pmf @ (shares - mean) ** 2)) ** 0.5
