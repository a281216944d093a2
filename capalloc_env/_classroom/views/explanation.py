"""Why the best level is where it is, and where it would be at another fare."""

import numpy as np

from ..._markets import market_of
from ..._model.cabin import Cabin
from ..._model.checks import Floats, InputError, non_negative
from ..._model.problem import Problem, cabin_of
from ..game.optimum import Optimum
from ..game.playthrough import checked_points
from .student import Json, amount

_CURVE_POINTS = 200


class Explainer:
    """Explains each step by the value of a seat, as Littlewood does.

    With buy-up no such rule holds, and the best level depends on the seats left. There a step is explained by
    the worth of every level from one state, beside the level that would be best if nobody bought up.
    """

    def __init__(self, optimum: Optimum) -> None:
        market = optimum.market
        self._optimum, self._control, self._cabin = optimum, market.control, market.cabin
        self._unaware = (
            None if market.floors_hold else Optimum(market_of(market.problem.replace(buy_up=None)))
        )

    def at(self, step: int, left: int) -> Json:
        """With conditions, `cases` explains each, and the other keys the first."""
        cases = [
            self._worth_of_levels(self._unaware, step, condition, left)
            if self._unaware and step < self._cabin.classes - 1
            else self._seat_values(step, condition)
            for condition in range(self._control.conditions)
        ]
        cabin = self._cabin
        shared = {
            "fare": cabin.fares[-1 - step],
            "fare_range": _fare_range(cabin, step),
            "left": amount(cabin, left),
        }
        return shared | cases[0] | ({"cases": cases} if cabin.conditions else {})

    def _seat_values(self, step: int, condition: int) -> Json:
        """Seat 0 and those below it are bookings beyond capacity."""
        cabin, lowest = self._cabin, 1 - self._control.limit
        values = np.maximum(np.diff(self._optimum.following[step][condition]) / cabin.unit, 0)
        level = self._optimum.level(step, condition, cabin.points)
        edge = [seat for seat in (level, level + 1) if lowest <= seat <= cabin.points]
        # After the last decision one thing is at stake, so a seat's value is its chance times its price.
        stake = cabin.fares[0] if cabin.limit is None else cabin.denied_cost
        simple = stake and step == self._control.decided_steps - 1
        return {
            "level": amount(cabin, level),
            "curve": self._curve(lowest, values, [*edge, *range(lowest, 1)]),
            "edge": [
                {
                    "seat": amount(cabin, seat),
                    "value": float(values[seat - lowest]),
                    "chance": float(values[seat - lowest]) / stake if simple else None,
                    "protect": seat <= level,
                }
                for seat in edge
            ],
        }

    def _worth_of_levels(self, unaware: Optimum, step: int, condition: int, left: int) -> Json:
        limit = self._control.limit
        worth = self._optimum.worth(step, condition)[left + limit, : left + limit + 1]
        level, naive = (
            min(optimum.level(step, condition, left), left) for optimum in (self._optimum, unaware)
        )
        return {
            "level": level,
            "naive_level": naive,
            "gain": max(float(worth[level + limit] - worth[naive + limit]), 0.0),
            "curve": self._curve(-limit, worth, [level, naive]),
        }

    def _curve(self, first: int, values: Floats, needed: list[int]) -> list[list[float]]:
        spread = np.linspace(first, first + len(values) - 1, _CURVE_POINTS).astype(int).tolist()
        return [
            [amount(self._cabin, x), float(f"{values[x - first]:.6g}")] for x in sorted({*spread, *needed})
        ]


def what_if(problem: Problem, step: int, fare: float, left: float | None) -> Json:
    """The rule of a step, if the class that books in it paid `fare`."""
    cabin, control = cabin_of(problem), market_of(problem).control
    if not 0 <= step < control.decided_steps:
        raise InputError(f"a flight has no decision {step}")
    low, high = _fare_range(cabin, step)
    if not low <= non_negative(fare, "the fare") <= high:
        raise InputError(f"the fare must be between {low:g} and {high:g}, not {fare:g}")
    fares = problem.fares
    fares[-1 - step] = fare
    points = cabin.points if left is None else checked_points(cabin, left, "the seats left must be")
    return Explainer(Optimum(market_of(problem.replace(fares=fares)))).at(step, points)


def _fare_range(cabin: Cabin, step: int) -> tuple[float, float]:
    """Wide enough to see the level move, but never past another fare, which would reorder the classes."""
    fares = cabin.fares[::-1]
    fare, before, after = fares[step], fares[:step], fares[step + 1 :]
    low = max((other for other in before if other <= fare), default=0)
    return low, min((other for other in after if other >= fare), default=2 * fare)
