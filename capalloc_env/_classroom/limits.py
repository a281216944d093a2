"""The classroom's limits, and the error for a request that cannot be met."""

from .._model.checks import InputError, whole
from .._model.problem import Problem, cabin_of, require_textbook

MAX_REQUEST_BYTES = 16_384
MAX_NICKNAME = 20
MAX_NAME = 60
MAX_PLAYERS = 500
MAX_LESSONS = 100
MAX_SOLO_GAMES = 500
MAX_ROUNDS = 12
MAX_MINUTES = 180
MAX_FLIGHTS = 100
MAX_DECISIONS = 500
MAX_CLASSES = 30
MAX_POINTS = 2_000


class RefusedError(Exception):
    """A sound request that cannot be met. `status` is its HTTP status."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def most_flights(problem: Problem) -> int:
    """The longest round on this problem. Raises if it makes no game at all."""
    require_textbook(problem, "the game assumes")
    cabin = cabin_of(problem)
    if not 2 <= cabin.classes <= MAX_CLASSES:
        raise InputError(f"a game needs 2 to {MAX_CLASSES} fare classes, not {cabin.classes}")
    whole(cabin.points, "a game's capacity, counted in seats or units,", 1, MAX_POINTS)
    return min(MAX_FLIGHTS, MAX_DECISIONS // (cabin.classes - 1))
