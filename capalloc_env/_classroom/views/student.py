"""All that a student is told during a round. Lists are in the order of booking, and in the user's units.

It depends on no other student and on no luck that the student has yet to meet.
"""

import zlib
from functools import lru_cache
from typing import Any

from ..._markets.market import Market
from ..._model.cabin import Cabin
from ..._model.problem import own_pmf
from ..game.lesson import Lesson, Round, Student
from ..game.playthrough import Sale
from .demand import outlook

Json = dict[str, Any]


def version(lesson: Lesson, student: Student, round_: Round) -> str:
    """Changes whenever `student_view` does, but for the seconds that tick away."""
    stage = (lesson.name, lesson.deadline, len(lesson.rounds), round_.position, round_.clock)
    checksum = zlib.crc32(repr((stage, (student.id, student.name))).encode())
    return f"{round_.status}-{len(round_.playthrough(student).moves)}-{checksum:x}"


def student_view(lesson: Lesson, student: Student, round_: Round) -> Json:
    play, fields = round_.playthrough(student), ["protected", "offered", "sold", *extras(round_.market)]
    if round_.plan.mode != "sales":
        fields.append("demand")
    progress = {
        "version": version(lesson, student, round_),
        "nickname": student.nickname,
        "name": student.name,
        "listed": bool(student.link_key),
        "move": len(play.moves),
        "left": amount(round_.cabin, play.left),
        "condition": play.condition,
        "boarding": _sales(round_.cabin, play.boarding, fields),
        "flown": [{"revenue": f.revenue, "sales": _sales(round_.cabin, f.sales, fields)} for f in play.flown],
    }
    return describe(lesson, round_) | outlook(round_, play.condition) | progress


def describe(lesson: Lesson, round_: Round, in_debrief: bool = False) -> Json:
    """What everyone may know. The scenario's name is left out, because it would give the demand away."""
    # Homework can open again after its deadline, until a student asks for the debrief.
    revealed = round_.revealed and (in_debrief or not lesson.homework)
    return {
        "code": lesson.code,
        "lesson": lesson.name,
        "currency": lesson.currency,
        "solo": lesson.solo,
        "deadline": lesson.deadline,
        "rounds": [
            {"label": lesson.label(other), "status": other.status, "practice": other.plan.practice}
            for other in lesson.rounds
        ],
        "round": round_.position,
        "status": round_.status,
        "seconds": round_.clock.seconds_left,
        "mode": round_.plan.mode,
        "flights": round_.plan.flights,
    } | terms(round_.market, with_odds=round_.plan.mode == "forecast" or revealed)


@lru_cache(maxsize=64)
def terms(market: Market, with_odds: bool) -> Json:
    """The flight on sale. A class's demand is counted up to its `most`. The odds are part of a forecast."""
    cabin, problem = market.cabin, market.problem
    odds = {
        "no_show": market.departure and market.departure.no_show,
        "buy_up": problem.buy_up[::-1],
        "conditions": market.conditions.chances.tolist(),
        "persistence": problem.persistence,
    }
    return {
        "capacity": cabin.capacity,
        "unit": cabin.unit,
        "classes": [
            {"name": name, "fare": fare, "most": amount(cabin, len(own_pmf(problem, k, 0)) - 1)}
            for k, (name, fare) in enumerate(zip(cabin.names, cabin.fares, strict=True))
        ][::-1],
        "steps": market.control.decided_steps,
        "overbooking": market.departure and {"limit": cabin.limit, "denied_cost": cabin.denied_cost},
        "buy_up": any(problem.buy_up),
        "conditions": cabin.conditions,
        "odds": odds if with_odds else None,
    }


@lru_cache(maxsize=64)
def extras(market: Market) -> list[str]:
    """The fields of a sale that only some markets have."""
    reported = [*market.blank_info(with_demand=False), *(["condition"] if market.has_conditions else [])]
    return [name for name in ("condition", "bought_up", "no_shows", "denied") if name in reported]


def amount(cabin: Cabin, points: int) -> float:
    return round(points * cabin.unit, 12)


def _sales(cabin: Cabin, sales: list[Sale], fields: list[str]) -> list[Json]:
    shown = [{name: getattr(sale, name) for name in fields} for sale in sales]
    if cabin.unit == 1:
        return shown
    return [{k: v if k == "condition" else amount(cabin, v) for k, v in sale.items()} for sale in shown]
