"""A problem as the teacher is shown it."""

from functools import lru_cache

from ..._model.problem import Problem, cabin_of
from ..game.limits import most_flights
from .student import Json


@lru_cache(maxsize=256)
def summary(name: str, problem: Problem) -> Json:
    """A problem as the menu shows it, and as the teacher checks it before a round."""
    return {
        "name": name,
        "description": problem.description,
        "capacity": problem.capacity,
        "unit": problem.unit,
        "fares": problem.fares[::-1],
        "names": problem.names[::-1],
        "demands": _demands(problem),
        "buy_up": problem.buy_up[::-1],
        "overbooking": problem.overbooking,
        "conditions": [condition["name"] for condition in problem.conditions],
        "most_flights": most_flights(problem),
    }


def _demands(problem: Problem) -> list[Json]:
    """Each class's kind of demand, with those of its parameters that are single numbers."""
    demands = [demand.to_dict(problem.unit, cabin_of(problem).points) for demand in problem.demands[::-1]]
    return [{key: value for key, value in d.items() if isinstance(value, str | int | float)} for d in demands]
