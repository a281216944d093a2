"""All that a student is told during a round. Lists are in the order of booking, and in the user's units.

It depends on no other student and on no demand that the student has yet to meet.
"""

import math
import zlib
from functools import lru_cache
from itertools import accumulate
from typing import Any

import numpy as np

from .._markets.convolution import add_demand
from .._model.cabin import Cabin
from .._model.checks import Floats
from .journey import Sale
from .lesson import Lesson, Round, Student

Json = dict[str, Any]

_MOST_BARS = 40
_QUANTILES = (0.1, 0.25, 0.5, 0.75, 0.9)


def version(lesson: Lesson, student: Student) -> str:
    """Changes whenever `student_view` does, but for the seconds that tick away."""
    round_ = lesson.rounds[lesson.current]
    rest = (lesson.name, len(lesson.rounds), round_.position, round_.clock, student.id, student.name)
    return f"{round_.status}-{len(round_.journey(student).moves)}-{zlib.crc32(repr(rest).encode()):x}"


def student_view(lesson: Lesson, student: Student) -> Json:
    round_ = lesson.rounds[lesson.current]
    journey = round_.journey(student)
    progress = {
        "version": version(lesson, student),
        "nickname": student.nickname,
        "name": student.name,
        "move": len(journey.moves),
        "left": amount(round_.cabin, journey.left),
        "boarding": [_sale(round_, sale) for sale in journey.boarding],
        "flown": [
            {"revenue": flight.revenue, "sales": [_sale(round_, sale) for sale in flight.sales]}
            for flight in journey.flown
        ],
    }
    return describe(lesson, round_) | _outlook(round_) | progress


def describe(lesson: Lesson, round_: Round) -> Json:
    """What everyone may know. The scenario's name is left out, because it would give the demand away."""
    cabin = round_.cabin
    return {
        "code": lesson.code,
        "lesson": lesson.name,
        "currency": lesson.currency,
        "solo": lesson.solo,
        "rounds": [
            {"label": lesson.label(other), "status": other.status, "practice": other.plan.practice}
            for other in lesson.rounds
        ],
        "round": round_.position,
        "status": round_.status,
        "seconds": round_.clock.seconds_left,
        "mode": round_.plan.mode,
        "flights": round_.plan.flights,
        "capacity": cabin.capacity,
        "unit": cabin.unit,
        "classes": [{"name": n, "fare": f} for n, f in zip(cabin.names, cabin.fares, strict=True)][::-1],
    }


def amount(cabin: Cabin, points: int) -> float:
    return round(points * cabin.unit, 12)


@lru_cache(maxsize=32)
def _outlook(round_: Round) -> Json:
    """Kept, or it would be much of a move's cost. `later` is the demand of all the classes still to come."""
    if round_.plan.mode == "forecast":
        pmfs = round_.plan.problem.pmfs
        return {
            "forecast": [_forecast(round_.cabin, pmf) for pmf in pmfs[::-1]],
            "later": [_forecast(round_.cabin, pmf) for pmf in accumulate(pmfs[:-1], add_demand)][::-1],
        }
    if round_.plan.mode == "demand":
        return {"history": [round_.cabin.to_units(flight[::-1]) for flight in round_.history]}
    return {}


def _sale(round_: Round, sale: Sale) -> Json:
    shown = {"protected": sale.protected, "offered": sale.offered, "sold": sale.sold}
    if round_.plan.mode != "sales":
        shown["demand"] = sale.demand
    cabin = round_.cabin
    return shown if cabin.unit == 1 else {name: amount(cabin, points) for name, points in shown.items()}


def _forecast(cabin: Cabin, pmf: Floats) -> Json:
    cdf = np.cumsum(pmf)
    top = min(int(cdf.searchsorted(0.999)) + 1, cabin.points)
    width = math.ceil((top + 1) / _MOST_BARS)
    return {
        "quantiles": cabin.to_units(cdf.searchsorted(_QUANTILES)),
        "width": amount(cabin, width),
        "chances": np.add.reduceat(pmf[: top + 1], np.arange(0, top + 1, width)).round(4).tolist(),
    }
