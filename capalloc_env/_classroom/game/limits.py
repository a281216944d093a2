"""The classroom's limits, and the error for a request that cannot be met."""

from ..._markets import market_of
from ..._model.checks import InputError, whole
from ..._model.problem import Problem, cabin_of

MAX_REQUEST_BYTES = 16_384
MAX_LIST_BYTES = 1_000_000
MAX_NICKNAME = 20
MAX_NAME = 60
MAX_EMAIL = 254
MAX_PLAYERS = 500
MAX_LESSONS = 100
MAX_SOLO_GAMES = 500
MAX_ROUNDS = 12
MAX_MINUTES = 180
MAX_HOMEWORK_DAYS = 366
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
    cabin, control = cabin_of(problem), market_of(problem).control
    if not control.protects:
        raise InputError(
            f"a game has a decision for each class, but this problem is sold {control.manner}, "
            f"which takes {control.steps:,} decisions a flight"
        )
    if not 2 <= cabin.classes <= MAX_CLASSES:
        raise InputError(f"a game needs 2 to {MAX_CLASSES} fare classes, not {cabin.classes}")
    whole(cabin.seats, "a game's capacity, counted in seats or units with any overbooking,", 1, MAX_POINTS)
    return min(MAX_FLIGHTS, MAX_DECISIONS // control.decided_steps)
