"""What a learner's selling has cost."""

from collections.abc import Callable

import numpy as np

from .._envs.seasons import UNTAKEN
from .._grading.breakdown import levels_in_play, losses_of_play
from .._grading.score import Grader
from .._grading.season_graders import SeasonGraders
from .._markets.draws import Draws
from .._markets.table import Plan
from .._model.checks import Ints

_SEASONS_AT_ONCE = 1024


class Accounts:
    """Hears how each season was sold. This one keeps nothing."""

    def sold(self, number: int, draws: Draws, levels: list[int], revenue: float) -> None:
        """One season, under the protection levels p_0..p_M."""

    def played(self, numbers: Ints, draws: Draws, decisions: Ints) -> None:
        """Seasons that an environment has finished or abandoned, and their `decisions[step, season]`."""


class Regret(Accounts):
    """The optimum's revenue less the learner's, on the same customers.

    An unfinished season is charged for the decisions taken in it: the optimum sells the rest.
    """

    def __init__(self, grader: Grader) -> None:
        self._grader, self._market, self._total = grader, grader.market, 0.0
        # Seasons wait here to be settled many at once, which is far cheaper.
        self._sold: list[Draws] = []
        self._played: list[tuple[Draws, Ints]] = []
        self._waiting, self._at_once = 0, min(_SEASONS_AT_ONCE, grader.market.seasons_at_once)

    def sold(self, number: int, draws: Draws, levels: list[int], revenue: float) -> None:
        self._total -= revenue
        self._sold.append(draws)
        self._wait(1)

    def played(self, numbers: Ints, draws: Draws, decisions: Ints) -> None:
        self._played.append((draws, decisions))
        self._wait(len(draws))

    def charge(self, loss: float) -> None:
        self._total += loss

    def total(self, under_way: list[tuple[Ints, Draws, Ints]]) -> float:
        self._settle()
        return self._total + self._loss([(draws, decisions) for _, draws, decisions in under_way])

    def _wait(self, seasons: int) -> None:
        self._waiting += seasons
        if self._waiting >= self._at_once:
            self._settle()

    def _settle(self) -> None:
        if self._sold:
            self._total += self._best(np.concatenate(self._sold))
        self._total += self._loss(self._played)
        self._sold, self._played, self._waiting = [], [], 0

    def _best(self, draws: Draws) -> float:
        return float(self._market.revenues(self._grader.best_plan, draws).sum())

    def _loss(self, played: list[tuple[Draws, Ints]]) -> float:
        if not played:
            return 0.0
        draws, taken = np.concatenate([each for each, _ in played]), np.hstack([each for _, each in played])

        def decide(step: int, conditions: Ints, rooms: Ints) -> Ints:
            best = self._grader.best_plan.decide(step, conditions, rooms)
            return np.asarray(np.where(taken[step] == UNTAKEN, best, taken[step]))

        return self._best(draws) - float(self._market.play(decide, draws).sum())


class Losses(Accounts):
    """What each season of a calendar loses against its own optimum, in expectation.

    Attributes:
        losses, levels: For each season. The levels are in lattice points, from p_0 if it counts.
        finisher: Sells the rest of an unfinished season, so that leaving one early cannot flatter.
    """

    def __init__(self, graders: SeasonGraders, seasons: int) -> None:
        self._graders, self._market, control = graders, graders.market, graders.market.control
        self.losses, self.levels = np.full(seasons, np.nan), np.zeros((seasons, control.decided_steps), int)
        self.finisher = control.plan_of_levels([0] * (control.steps - 1))

    def sold(self, number: int, draws: Draws, levels: list[int], revenue: float) -> None:
        plan = self._market.control.plan_of_levels(levels if self._market.departure else levels[1:])
        self.sell(number, plan, lambda *_: draws)

    def sell(self, season: int, plan: Plan, replay: Callable[[int, int], Draws]) -> None:
        self.losses[season] = self._graders.loss(season, plan)
        self.levels[season] = levels_in_play(self._market, plan, lambda: replay(season, season + 1))

    def played(self, numbers: Ints, draws: Draws, decisions: Ints, finish: bool = True) -> None:
        control, finisher = self._market.control, self.finisher if finish else None
        for at, season in enumerate(numbers.tolist()):
            grader, taken = self._graders.solved(season), decisions[:, at : at + 1]
            (self.losses[season],) = losses_of_play(grader, draws[at : at + 1], taken, self._market, finisher)
        self.levels[numbers] = np.maximum(decisions[: control.decided_steps][::-1].T, 0) - control.limit
