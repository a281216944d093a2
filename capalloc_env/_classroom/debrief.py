"""The debrief of a round that has ended: skill parted from luck."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean, median

from ..harness import Results
from .journey import Flight
from .lesson import Round, Student
from .rivals import rivals
from .rule import rule
from .scores import ranks, score
from .student_view import Json, amount

_LEADERS_ON_A_PHONE = 5


class Debrief:
    """Does the work once, for a whole class that asks at the same moment. Only whole flights count."""

    def __init__(self, round_: Round, flown: dict[Student, list[Flight]], folders: Sequence[Results]) -> None:
        self._round, self._answers, self._rivals = round_, round_.answers, rivals(round_, folders)
        self._flown = {student: flights for student, flights in flown.items() if flights}
        self._optimum = self._rivals[0].journey.flown
        self._longest = max(map(len, self._flown.values()), default=round_.plan.flights)
        self._standings = self._rank()
        self._decisions = [self._decision(step) for step in range(len(self._answers.levels))]
        self._demand = [self._class_demand(step) for step in range(round_.cabin.classes)]

    def view(self, student: Student | None) -> Json:
        """The teacher's view names everyone. A student's names the leaders, and has their own decisions."""
        flown = self._flown.get(student, []) if student else []
        flights = len(flown) or self._longest
        players = [
            row | {"you": other is student}
            for place, (other, row) in enumerate(self._standings)
            if student is None or other is student or place < _LEADERS_ON_A_PHONE or row["top_earner"]
        ]
        return {
            "title": self._round.plan.title,
            "expected_revenue": self._answers.expected_revenue,
            "ranked": len(self._standings),
            "players": players,
            "everyone": [[row["loss"], row["revenue"], row["flights"]] for _, row in self._standings],
            "rivals": [
                {"name": name, "note": note} | self._score(journey.flown[:flights])
                for name, note, journey in self._rivals
            ],
            "decisions": self._decisions,
            "demand": self._demand,
            "yours": [self._review(flight, best) for flight, best in zip(flown, self._optimum, strict=False)],
        }

    def _rank(self) -> list[tuple[Student, Json]]:
        """More flights come first: a short run of good decisions proves less, and costs nothing to stop."""
        rows: list[Json] = [
            self._score(flown) | {"name": student.nickname} for student, flown in self._flown.items()
        ]
        on_skill = ranks([(-row["flights"], row["loss"]) for row in rows])
        on_revenue = ranks([(-row["flights"], -row["revenue"]) for row in rows])
        for row, rank in zip(rows, on_skill, strict=True):
            row |= {"rank": rank, "top_earner": False}
        if rows:
            rows[min(range(len(rows)), key=lambda i: (on_revenue[i], on_skill[i]))]["top_earner"] = True
        return sorted(zip(self._flown, rows, strict=True), key=lambda pair: pair[1]["rank"])

    def _score(self, flown: list[Flight]) -> Json:
        own, best = score(self._answers, flown), fmean(f.revenue for f in self._optimum[: len(flown)])
        return own._asdict() | {"share": own.revenue / best if best > 0 else None}

    def _review(self, flight: Flight, best: Flight) -> Json:
        cabin = self._round.cabin
        return {
            "revenue": flight.revenue,
            "optimum": best.revenue,
            "protected": cabin.to_units([sale.protected for sale in flight.sales[:-1]]),
            "best": cabin.to_units(self._answers.levels),
            "sold": cabin.to_units([sale.sold for sale in flight.sales]),
            "losses": self._answers.losses(flight.sales),
        }

    def _by_flight(self) -> list[list[Flight]]:
        """For each flight that anyone finished, what became of it in each student's hands."""
        journeys = self._flown.values()
        return [[f[n] for f in journeys if len(f) > n] for n in range(self._longest if journeys else 0)]

    def _decision(self, step: int) -> Json:
        cabin, choices = self._round.cabin, []
        for flights in self._by_flight():
            chosen = cabin.to_units([flight.sales[step].protected for flight in flights])
            choices.append({"median": median(chosen), "counts": sorted(Counter(chosen).items())})
        return rule(cabin, self._answers, step) | {"choices": choices}

    def _class_demand(self, step: int) -> list[Json]:
        """For each flight, how many wanted this class, and how many the students sold to it on average."""
        cabin = self._round.cabin
        return [
            {
                "wanted": amount(cabin, flights[0].sales[step].demand),
                "sold": fmean(amount(cabin, flight.sales[step].sold) for flight in flights),
            }
            for flights in self._by_flight()
        ]
