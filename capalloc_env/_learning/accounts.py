"""What a learner's selling has cost."""

import numpy as np

from .._envs.seasons import UNTAKEN
from .._grading.score import Grader
from .._markets.luck import Luck
from .._model.checks import Ints

_SEASONS_AT_ONCE = 1024


class Accounts:
    """Hears how each season was sold. This one keeps nothing."""

    def sold(self, luck: Luck, levels: list[int], revenue: float) -> None:
        """One season, under the protection levels p_0..p_M."""

    def played(self, luck: Luck, decisions: Ints) -> None:
        """Seasons that an environment has finished or abandoned, and their `decisions[step, season]`."""


class Regret(Accounts):
    """The optimum's revenue less the learner's, on the same customers.

    An unfinished season is charged for the decisions taken in it: the optimum sells the rest.
    """

    def __init__(self, grader: Grader) -> None:
        self._grader, self._market, self._total = grader, grader.market, 0.0
        # Seasons wait here to be settled many at once, which is far cheaper.
        self._sold: list[Luck] = []
        self._played: list[tuple[Luck, Ints]] = []
        self._waiting, self._at_once = 0, min(_SEASONS_AT_ONCE, grader.market.seasons_at_once)

    def sold(self, luck: Luck, levels: list[int], revenue: float) -> None:
        self._total -= revenue
        self._sold.append(luck)
        self._wait(1)

    def played(self, luck: Luck, decisions: Ints) -> None:
        self._played.append((luck, decisions))
        self._wait(len(luck))

    def charge(self, loss: float) -> None:
        self._total += loss

    def total(self, under_way: list[tuple[Luck, Ints]]) -> float:
        self._settle()
        return self._total + self._loss(under_way)

    def _wait(self, seasons: int) -> None:
        self._waiting += seasons
        if self._waiting >= self._at_once:
            self._settle()

    def _settle(self) -> None:
        if self._sold:
            self._total += self._best(np.concatenate(self._sold))
        self._total += self._loss(self._played)
        self._sold, self._played, self._waiting = [], [], 0

    def _best(self, luck: Luck) -> float:
        return float(self._market.revenues(self._grader.best_plan, luck).sum())

    def _loss(self, played: list[tuple[Luck, Ints]]) -> float:
        if not played:
            return 0.0
        luck, taken = np.concatenate([each for each, _ in played]), np.hstack([each for _, each in played])

        def decide(step: int, conditions: Ints, rooms: Ints) -> Ints:
            best = self._grader.best_plan.decide(step, conditions, rooms)
            return np.asarray(np.where(taken[step] == UNTAKEN, best, taken[step]))

        return self._best(luck) - float(self._market.play(decide, luck).sum())
