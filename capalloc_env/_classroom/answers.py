"""The optimum of a round's problem, and the exact expected loss of any decision."""

import numpy as np

from .._markets.textbook_values import optimal_margins
from .._model.problem import Problem
from .journey import Sale


class Answers:
    """Lists have an entry for each decision of a flight, in the order of booking.

    Attributes:
        levels: The optimal protection levels, in lattice points.
        seat_values: `seat_values[step][y − 1]` is Δ(y), the value of the y-th seat to the later classes.
        at_least: `at_least[step][d]` is P(D ≥ d). It has an entry for class 1 too.
        expected_revenue: R*, for one flight.
    """

    def __init__(self, problem: Problem) -> None:
        levels, margins = zip(*optimal_margins(problem.fares, problem.pmfs), strict=True)
        self.levels: list[int] = list(levels[:0:-1])
        self.seat_values = list(margins[-2::-1])
        self.at_least = [np.cumsum(pmf[::-1])[::-1] for pmf in problem.pmfs[::-1]]
        self.expected_revenue = float(margins[-1].sum()) * problem.unit
        self._fares, self._unit = problem.fares[::-1], problem.unit
        self._known: dict[tuple[int, int, int], float] = {}

    def losses(self, sales: list[Sale]) -> list[float]:
        """The loss of each decision among one flight's sales."""
        decided = sales[: len(self.levels)]
        return [self.loss(step, sale.left, sale.protected) for step, sale in enumerate(decided)]

    def loss(self, step: int, left: int, protected: int) -> float:
        """V*(x) − Q*(x, p): what a decision gives up in expectation, if the later ones are optimal.

        Seat y, if on offer, sells with probability P(D > x − y) and gains f − Δ(y). So the loss is
        Σ P(D > x − y)·|f − Δ(y)| over the seats between p and the optimal level. For any policy, the
        expected sum of a flight's losses is R* − R.
        """
        key = (step, left, protected)
        if key not in self._known:
            low, high = sorted((min(protected, left), min(self.levels[step], left)))
            chances = self.at_least[step][left - np.arange(low, high)]
            stakes = np.abs(self._fares[step] - self.seat_values[step][low:high])
            self._known[key] = float(chances @ stakes) * self._unit
        return self._known[key]
