"""The debrief of a game that has ended: skill parted from luck."""

from collections import Counter
from collections.abc import Sequence
from statistics import median

import numpy as np

from ..harness import Results
from .answers import Answers
from .game import Flight, Game, Player
from .rivals import rivals
from .student_view import Json, amount, describe

_CURVE_POINTS = 200
_LEADERS_ON_A_PHONE = 5


class Debrief:
    """Does the work once, for a whole class that asks at the same moment. Only whole flights count."""

    def __init__(self, game: Game, folders: Sequence[Results]) -> None:
        self._game, self._answers, self._rivals = game, Answers(game.problem), rivals(game, folders)
        self._players = [player for player in game.present if player.journey.flown]
        self._optimum = self._rivals[0].journey.flown
        self._longest = max((len(p.journey.flown) for p in self._players), default=len(game.demand))
        self._standings = self._rank()
        self._decisions = [self._decision(step) for step in range(len(self._answers.levels))]

    def view(self, player: Player | None) -> Json:
        """The teacher's view has every player. A player's has the leaders, and their own decisions."""
        flown = player.journey.flown if player else []
        flights = len(flown) or self._longest
        players = [
            row | {"you": other is player}
            for place, (other, row) in enumerate(self._standings)
            if player is None or other is player or place < _LEADERS_ON_A_PHONE
        ]
        return describe(self._game) | {
            "title": self._game.title,
            "expected_revenue": self._answers.expected_revenue,
            "ranked": len(self._standings),
            "players": players,
            "rivals": [
                {"name": name, "note": note} | self._score(journey.flown[:flights])
                for name, note, journey in self._rivals
            ],
            "decisions": self._decisions,
            "yours": [self._review(flight, best) for flight, best in zip(flown, self._optimum, strict=False)],
        }

    def _rank(self) -> list[tuple[Player, Json]]:
        rows = [(p, {"name": p.nickname} | self._score(p.journey.flown)) for p in self._players]
        for _, row in rows:
            row["rank"] = 1 + sum(other["loss"] < row["loss"] for _, other in rows)
        return sorted(rows, key=lambda pair: (pair[1]["rank"], -pair[1]["flights"]))

    def _score(self, flown: list[Flight]) -> Json:
        """Means for one flight, so that revenue = the optimum's expected revenue − loss + luck."""
        flights = len(flown)
        revenue = sum(flight.revenue for flight in flown) / flights
        loss = sum(sum(self._answers.losses(flight.sales)) for flight in flown) / flights
        best = sum(flight.revenue for flight in self._optimum[:flights]) / flights
        return {
            "flights": flights,
            "revenue": revenue,
            "loss": round(loss, 8),
            "luck": revenue + loss - self._answers.expected_revenue,
            "share": revenue / best if best else None,
        }

    def _review(self, flight: Flight, best: Flight) -> Json:
        return {
            "revenue": flight.revenue,
            "optimum": best.revenue,
            "protected": self._game.cabin.to_units([sale.protected for sale in flight.sales[:-1]]),
            "losses": self._answers.losses(flight.sales),
        }

    def _decision(self, step: int) -> Json:
        cabin, level, values = self._game.cabin, self._answers.levels[step], self._answers.seat_values[step]
        edge = [seat for seat in (level, level + 1) if 1 <= seat <= cabin.points]
        seats = sorted({*np.linspace(1, cabin.points, _CURVE_POINTS).astype(int).tolist(), *edge})
        last = step == len(self._answers.levels) - 1
        return {
            "level": amount(cabin, level),
            "curve": [[amount(cabin, seat), float(f"{values[seat - 1]:.6g}")] for seat in seats],
            "edge": [
                {
                    "seat": amount(cabin, seat),
                    "value": float(values[seat - 1]),
                    "chance": float(self._answers.at_least[-1][seat]) if last else None,
                    "protect": seat <= level,
                }
                for seat in edge
            ],
            "choices": [
                self._choices(flight, step) for flight in range(self._longest if self._players else 0)
            ],
        }

    def _choices(self, flight: int, step: int) -> Json:
        journeys = (player.journey for player in self._players if len(player.journey.flown) > flight)
        chosen = self._game.cabin.to_units([j.flown[flight].sales[step].protected for j in journeys])
        return {"median": median(chosen), "counts": sorted(Counter(chosen).items())}
