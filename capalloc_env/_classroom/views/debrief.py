"""The debrief of a round that has ended: skill parted from luck."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean, median, median_low

from ...harness import Results
from ..game.lesson import Round, Student
from ..game.playthrough import Flight, Sale
from ..game.rivals import rivals
from ..game.scores import Scorer, ranks
from .explanation import Explainer
from .student import Json, amount

_LEADERS_ON_A_PHONE = 5
_PLOTTED = ("flights", "revenue", "loss", "empty", "denied")


class Debrief:
    """Does the work once, for a whole class that asks at the same moment. Only whole flights count."""

    def __init__(self, round_: Round, students: list[Student], folders: Sequence[Results]) -> None:
        self._round, self._cabin, self._rivals = round_, round_.cabin, rivals(round_, folders)
        self._flown = {student: flown for student in students if (flown := round_.playthrough(student).flown)}
        played, self._best_flown = list(self._flown.values()), self._rivals[0].flown
        self._scorer = Scorer(round_, [*played, *(rival.flown for rival in self._rivals)])
        self._longest = max(map(len, played), default=0)
        # For each flight that anyone finished, what became of it in each student's hands.
        self._by_flight = [[flown[n] for flown in played if len(flown) > n] for n in range(self._longest)]
        self._standings, explainer = self._rank(), Explainer(round_.optimum)
        self._rival_rows: dict[int, list[Json]] = {}
        everything = [flight for flown in played for flight in flown]
        self._shared = {
            "title": round_.plan.title,
            "expected_revenue": round_.optimum.expected_revenue,
            "ranked": len(self._standings),
            "everyone": [{key: row[key] for key in _PLOTTED} for _, row in self._standings],
            "together": self._tally(everything) | {"flights": len(everything)} if played else None,
            "decisions": [
                self._decision(explainer, step) for step in range(round_.market.control.decided_steps)
            ],
            "demand": [self._class_demand(step) for step in range(self._cabin.classes)],
        }

    def view(self, student: Student | None) -> Json:
        """The teacher's view names everyone. A student's names the leaders, and has their own decisions."""
        flown = self._flown.get(student, []) if student else []
        players = [
            row | {"you": other is student}
            for place, (other, row) in enumerate(self._standings)
            if student is None or other is student or place < _LEADERS_ON_A_PHONE or row["top_earner"]
        ]
        return self._shared | {
            "players": players,
            "rivals": self._rivals_over(len(flown) or self._longest or self._round.plan.flights),
            "yours": [
                self._review(flight, best) for flight, best in zip(flown, self._best_flown, strict=False)
            ],
        }

    def _rivals_over(self, flights: int) -> list[Json]:
        if flights not in self._rival_rows:
            self._rival_rows[flights] = [
                {"name": name, "note": note, "kind": kind} | self._score(flown[:flights])
                for name, note, kind, flown in self._rivals
            ]
        return self._rival_rows[flights]

    def _rank(self) -> list[tuple[Student, Json]]:
        """More flights come first: a short run of good decisions proves less, and costs nothing to stop."""
        rows: list[Json] = [self._score(flown) | {"name": s.nickname} for s, flown in self._flown.items()]
        for row, rank in zip(rows, ranks([(-row["flights"], row["loss"]) for row in rows]), strict=True):
            row["rank"] = rank
        earner = max(rows, key=lambda row: (row["flights"], row["revenue"], -row["rank"]), default=None)
        for row in rows:
            row["top_earner"] = row is earner
        return sorted(zip(self._flown, rows, strict=True), key=lambda pair: pair[1]["rank"])

    def _score(self, flown: list[Flight]) -> Json:
        own, best = (
            self._scorer.figures(flown),
            fmean(flight.revenue for flight in self._best_flown[: len(flown)]),
        )
        return own._asdict() | self._tally(flown) | {"share": own.revenue / best if best > 0 else None}

    def _tally(self, flown: list[Flight]) -> Json:
        """Means for one flight. `bought_up` is listed under the class that turned those customers away."""
        by_step = list(zip(*(flight.sales for flight in flown), strict=True))
        sold, bought_up, no_shows, denied = (
            [fmean(getattr(sale, name) for sale in sales) * self._cabin.unit for sales in by_step]
            for name in ("sold", "bought_up", "no_shows", "denied")
        )
        empty = round(self._cabin.capacity - sum(sold + bought_up) + sum(no_shows + denied), 8)
        return {"sold": sold, "bought_up": bought_up, "empty": empty, "denied": sum(denied)}

    def _best(self, sale: Sale) -> int:
        """The best level, as far as the seats left allowed."""
        return min(self._round.optimum.level(sale.step, sale.condition, sale.left), sale.left)

    def _review(self, flight: Flight, best: Flight) -> Json:
        cabin, losses = self._cabin, self._scorer.losses(flight)
        decided = flight.sales[: len(losses)]
        return {
            "revenue": flight.revenue,
            "optimum": best.revenue,
            "protected": cabin.to_units([sale.protected for sale in decided]),
            "best": cabin.to_units([self._best(sale) for sale in decided]),
            "sold": cabin.to_units([sale.sold for sale in flight.sales]),
            "losses": losses,
        }

    def _decision(self, explainer: Explainer, step: int) -> Json:
        by_flight = [[flight.sales[step] for flight in flights] for flights in self._by_flight]
        taken = [sale for sales in by_flight for sale in sales]
        typical = median_low(
            sale.left for sale in taken or [flight.sales[step] for flight in self._best_flown]
        )
        conditions = range(len(self._cabin.conditions))
        return explainer.at(step, typical) | {
            "choices": [self._choices(sales) | {"condition": sales[0].condition} for sales in by_flight],
            "by_condition": [self._choices([s for s in taken if s.condition == c]) for c in conditions],
        }

    def _choices(self, sales: list[Sale]) -> Json:
        if not sales:
            return {}
        chosen = self._cabin.to_units([sale.protected for sale in sales])
        return {
            "median": median(chosen),
            "counts": sorted(Counter(chosen).items()),
            "best": median(self._cabin.to_units([self._best(sale) for sale in sales])),
            "loss": fmean(self._scorer.loss[sale] for sale in sales),
        }

    def _class_demand(self, step: int) -> list[Json]:
        """For each flight, how many wanted this class, and how many the students sold to it on average."""
        return [
            {
                "wanted": amount(self._cabin, flights[0].sales[step].demand),
                "sold": fmean(amount(self._cabin, flight.sales[step].sold) for flight in flights),
            }
            for flights in self._by_flight
        ]
