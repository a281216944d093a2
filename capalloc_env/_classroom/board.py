"""What the teacher's page and the projector show during a game."""

from itertools import zip_longest
from statistics import fmean

from .game import Game, Player
from .student_view import Json, describe


def board(game: Game) -> Json:
    """The players, best first, by their mean lead over everyone who has flown the same flights.

    Revenue itself would rank the quick above the good, and tell the slow what their next flights hold.
    """
    players = game.present
    by_flight = zip_longest(*(player.journey.flown for player in players))
    means = [fmean(flight.revenue for flight in flights if flight) for flights in by_flight]
    rows = [_row(player, means) for player in players]
    rows.sort(key=lambda row: (row["lead"] is None, -(row["lead"] or 0)))
    return describe(game) | {"title": game.title, "joining": game.joining, "players": rows}


def _row(player: Player, means: list[float]) -> Json:
    leads = [flight.revenue - mean for flight, mean in zip(player.journey.flown, means, strict=False)]
    lead = round(fmean(leads), 6) if leads else None
    return {"id": player.id, "nickname": player.nickname, "flown": len(leads), "lead": lead}
