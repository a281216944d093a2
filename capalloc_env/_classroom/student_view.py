"""All that a student is told during a game. Lists are in the order of booking, and in the user's units.

It depends on no other player and on no demand that the student has yet to meet.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from .._model.cabin import Cabin
from .._model.checks import Floats
from .game import Game, Player, Sale

Json = dict[str, Any]

_MOST_BARS = 40
_QUANTILES = (0.1, 0.25, 0.5, 0.75, 0.9)


def version(game: Game, player: Player) -> str:
    """Changes whenever `student_view` does."""
    return f"{game.status}-{len(player.journey.moves)}"


def student_view(game: Game, player: Player) -> Json:
    journey, cabin = player.journey, game.cabin
    progress = {
        "version": version(game, player),
        "nickname": player.nickname,
        "move": len(journey.moves),
        "left": amount(cabin, journey.left),
        "boarding": [_sale(game, sale) for sale in journey.boarding],
        "flown": [
            {"revenue": flight.revenue, "sales": [_sale(game, sale) for sale in flight.sales]}
            for flight in journey.flown
        ],
    }
    return describe(game) | _outlook(game) | progress


def describe(game: Game) -> Json:
    """What everyone may know. The scenario's name is left out, because it would give the demand away."""
    cabin = game.cabin
    return {
        "code": game.code,
        "status": game.status,
        "solo": game.solo,
        "mode": game.mode,
        "flights": len(game.demand),
        "capacity": cabin.capacity,
        "unit": cabin.unit,
        "classes": [{"name": n, "fare": f} for n, f in zip(cabin.names, cabin.fares, strict=True)][::-1],
    }


def amount(cabin: Cabin, points: int) -> float:
    return round(points * cabin.unit, 12)


@lru_cache(maxsize=32)
def _outlook(game: Game) -> Json:
    """The same for every player and every move, and otherwise much of a move's cost."""
    if game.mode == "forecast":
        return {"forecast": [_forecast(game.cabin, pmf) for pmf in game.problem.pmfs[::-1]]}
    if game.mode == "demand":
        return {"history": [game.cabin.to_units(flight[::-1]) for flight in game.history]}
    return {}


def _sale(game: Game, sale: Sale) -> Json:
    shown = {"protected": sale.protected, "offered": sale.offered, "sold": sale.sold}
    if game.mode != "sales":
        shown["demand"] = sale.demand
    cabin = game.cabin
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
