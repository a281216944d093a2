"""Why the best level is where it is, and where it would be at another fare."""

import numpy as np

from .._model.cabin import Cabin
from .._model.checks import InputError, non_negative
from .._model.problem import Problem, cabin_of
from .answers import Answers
from .student_view import Json, amount

_CURVE_POINTS = 200


def rule(cabin: Cabin, answers: Answers, step: int) -> Json:
    level, values = answers.levels[step], answers.seat_values[step]
    edge = [seat for seat in (level, level + 1) if 1 <= seat <= cabin.points]
    seats = sorted({*np.linspace(1, cabin.points, _CURVE_POINTS).astype(int).tolist(), *edge})
    last = step == len(answers.levels) - 1
    return {
        "fare": cabin.fares[-1 - step],
        "fare_range": _fare_range(cabin, step),
        "level": amount(cabin, level),
        "curve": [[amount(cabin, seat), float(f"{values[seat - 1]:.6g}")] for seat in seats],
        "edge": [
            {
                "seat": amount(cabin, seat),
                "value": float(values[seat - 1]),
                "chance": float(answers.at_least[-1][seat]) if last else None,
                "protect": seat <= level,
            }
            for seat in edge
        ],
    }


def what_if(problem: Problem, step: int, fare: float) -> Json:
    """The rule of a step, if the class that books in it paid `fare`."""
    cabin = cabin_of(problem)
    if not 0 <= step < cabin.classes - 1:
        raise InputError(f"a flight has no decision {step}")
    low, high = _fare_range(cabin, step)
    if not low <= non_negative(fare, "the fare") <= high:
        raise InputError(f"the fare must be between {low:g} and {high:g}, not {fare:g}")
    fares = problem.fares
    fares[-1 - step] = fare
    changed = problem.replace(fares=fares)
    return rule(cabin_of(changed), Answers(changed), step)


def _fare_range(cabin: Cabin, step: int) -> tuple[float, float]:
    """Wide enough to see the level move, but never past another fare, which would reorder the classes."""
    fares = cabin.fares[::-1]
    fare, before, after = fares[step], fares[:step], fares[step + 1 :]
    low = max((other for other in before if other <= fare), default=0)
    return low, min((other for other in after if other >= fare), default=2 * fare)
