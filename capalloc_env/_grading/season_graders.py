"""Grading on a calendar: each season by its own problem, and the sum of what they lose."""

import numpy as np

from .._calendars.calendar import Calendar
from .._markets.market import TIE
from .._markets.table import Plan
from .._model.checks import Floats
from .score import Grader, Score, score_of

_MOST_KEPT, _STATES_KEPT = 64, 200_000


class SeasonGraders:
    """`graders[t]` grades season t. Only the latest few are kept, so a long calendar takes no more memory."""

    def __init__(self, calendar: Calendar) -> None:
        self.calendar, self.market = calendar, calendar._market
        self._kept: dict[int, Grader] = {}
        self._most = max(min(_MOST_KEPT, _STATES_KEPT // int(np.prod(self.market.control.shape))), 2)
        # For each season that has been graded: the optimum's revenue, and that of accepting everyone.
        self._yardsticks = np.full((len(calendar), 2), np.nan)

    def __getitem__(self, season: int) -> Grader:
        if season not in self._kept:
            if len(self._kept) == self._most:
                del self._kept[next(iter(self._kept))]
            self._kept[season] = Grader(self.calendar[season])
        return self._kept[season]

    def solved(self, season: int) -> Grader:
        grader = self[season]
        self._yardsticks[season] = grader.best, grader.accept_all
        return grader

    def loss(self, season: int, plan: Plan) -> float:
        """The season's optimal expected revenue, less the plan's."""
        grader = self.solved(season)
        loss = grader.best - grader.market.expected_revenue(plan)
        return loss if abs(loss) > TIE * grader.best else 0.0

    def optima(self, seasons: int) -> Floats:
        return self._yardsticks[:seasons, 0]

    def accepting(self, seasons: int) -> Floats:
        return self._yardsticks[:seasons, 1]

    def score(self, losses: Floats, margin: float | None = None) -> Score:
        """Of the first seasons, which lost these amounts. `margin` is that of their mean."""
        best, accept_all = self._yardsticks[: len(losses)].mean(axis=0).tolist()
        return score_of(best - float(losses.mean()), best, accept_all, margin)
