"""Scoring a run. On a problem each policy is graded; on a calendar, what was lost on the way."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from .._calendars.calendar import Calendar
from .._grading.passes import play_passes
from .._grading.score import Grader, plan_of
from .._grading.season_graders import SeasonGraders
from .._grading.simulate import WithMemory, estimate
from .._learning.accounts import Losses, Regret
from .._learning.ledger import CalendarLedger, Ledger
from .._learning.task import Sees, log_spaced
from .._markets.market import Market
from .._markets.table import Plan, PolicyTable
from .._model.problem import Problem
from .results import Checkpoint

# Playing through wrappers is slower, and measures the loss with less noise.
_SIMULATED_SEASONS = 20_000, 1000
_READ_AHEAD = (
    "it read seasons beyond its next checkpoint. A season is spent when it is read, so several checkpoints "
    "became one, and its regret is that of not learning until then. Call task.history(checkpoint) at each"
)
_READ_AT_ONCE = (
    "it read most of the calendar at once. A season is spent when it is read, and is sold by the policy "
    "given before that. Call task.history(checkpoint) at each of task.checkpoints, and yield a policy"
)
_OVERRULED = (
    "it gave several policies with no season spent between them, and only the last of those sold any. To "
    "change policy for each season, spend that season: with task.sell, or with task.history"
)
_MISDATED = (
    "some environments were not stepped in the order of their resets, so they sold other seasons than those "
    "whose dates and conditions they had shown"
)
_ABANDONED = "it reset most of its seasons before their end, and "


class Scorer(ABC):
    """Hears of each policy that a learner gives. `ledger` deals its seasons."""

    ledger: Ledger
    market: Market

    def __init__(self, scoring_seed: np.random.SeedSequence) -> None:
        self._scoring_seed, self._seconds = scoring_seed, 0.0
        # Until its first policy, a learner is taken to accept everyone.
        self._plan: Plan | None = self.market.control.plan_of_levels([0] * (self.market.cabin.classes - 1))
        self._policy: Any = None

    def checkpoints_for(self, sees: Sees) -> list[int]:
        """When the learner is asked for a policy."""
        return log_spaced(self.ledger.budget)

    def add(self, policy: Any, seconds: float) -> None:
        self._settle_watched()
        self._policy, self._seconds = policy, self._seconds + seconds
        self._plan = None if isinstance(policy, WithMemory) else plan_of(self.market, policy)
        self._note()

    @abstractmethod
    def _settle_watched(self) -> None:
        """The seasons that were only looked at are sold by the policy given before."""

    @abstractmethod
    def _note(self) -> None:
        """Of the policy that was just given."""

    @abstractmethod
    def finish(self) -> dict[str, Any]:
        """The fields of the `Run`."""

    def _levels(self) -> list[float] | None:
        levels = self.market.levels_of(self._plan) if self._plan else None
        return None if levels is None else self.market.cabin.to_units(levels)

    def _fields(self, checkpoints: list[Checkpoint], doubts: dict[str | None, bool]) -> dict[str, Any]:
        table = None
        if self._plan and checkpoints[-1].protection_levels is None:
            given = isinstance(self._policy, PolicyTable)
            table = (self._policy if given else self.market.control.table_of_plan(self._plan)).to_dict()
        warnings = [doubt for doubt, holds in doubts.items() if doubt and holds]
        return {"checkpoints": checkpoints, "table": table, "warnings": warnings, "spent": self.ledger.used}


class ProblemScorer(Scorer):
    def __init__(self, problem: Problem, budget: int, *seeds: np.random.SeedSequence) -> None:
        self._grader = grader = Grader(problem)
        self.market, self._regret = grader.market, Regret(grader)
        self.ledger = Ledger(partial(self.market.replay, seeds[0]), budget, self._regret)
        super().__init__(seeds[1])
        self._checkpoints: dict[int, Checkpoint] = {}
        self._revenue, self._read_ahead, self._skipped_ahead = grader.accept_all, False, False

    def _settle_watched(self) -> None:
        ledger, due = self.ledger, log_spaced(self.ledger.budget)
        self._read_ahead |= self._skipped_ahead and ledger.used in self._checkpoints
        self._skipped_ahead = any(read.start < each < read.stop for read in ledger.watched for each in due)
        while ledger.watched:
            self._regret.charge(self._loss_over(ledger.watched.pop()))

    def _note(self) -> None:
        grader, ledger = self._grader, self.ledger
        if self._plan:
            score = grader.score(self.market.expected_revenue(self._plan))
        else:
            score = estimate(
                grader, self._policy, np.random.default_rng(self._scoring_seed), *_SIMULATED_SEASONS
            )
        self._revenue, regret = score.expected_revenue, self._regret.total(ledger.under_way())
        self._checkpoints[ledger.used] = Checkpoint(
            ledger.used,
            **asdict(score),
            protection_levels=self._levels(),
            regret=regret,
            seconds=self._seconds,
        )

    def finish(self) -> dict[str, Any]:
        doubts = {
            _READ_AHEAD: self._read_ahead,
            f"{_ABANDONED}its regret counts only the decisions taken": self.ledger.mostly_abandoned,
            self._grader.doubt_of_order(self._policy): True,
        }
        return self._fields(list(self._checkpoints.values()), doubts)

    def _loss_over(self, seasons: range) -> float:
        """What the last policy would have lost in these seasons; in expectation, if it has no levels."""
        grader, market = self._grader, self.market
        if (levels := market.levels_of(self._plan) if self._plan else None) is None:
            return (grader.best - self._revenue) * len(seasons)
        loss, plan = 0.0, market.control.plan_of_levels(levels)
        for start in seasons[:: market.seasons_at_once]:
            draws = self.ledger.replay(start, min(start + market.seasons_at_once, seasons.stop))
            loss += float((market.revenues(grader.best_plan, draws) - market.revenues(plan, draws)).sum())
        return loss


class CalendarScorer(Scorer):
    ledger: CalendarLedger

    def __init__(self, calendar: Calendar, budget: int, *seeds: np.random.SeedSequence) -> None:
        self.graders = SeasonGraders(calendar)
        self.market, self._losses = self.graders.market, Losses(self.graders, budget)
        self.ledger = CalendarLedger(self.graders, seeds[0], budget, self._losses)
        super().__init__(seeds[1])
        self._rng, self._longest_read, self._overruled = np.random.default_rng(self._scoring_seed), 0, 0
        # By the seasons spent: the levels of the policy given then, and the seconds so far.
        self._given: dict[int, tuple[list[float] | None, float]] = {}

    def checkpoints_for(self, sees: Sees) -> list[int]:
        return list(range(1, self.ledger.budget + 1)) if sees == "demand" else super().checkpoints_for(sees)

    def _settle_watched(self) -> None:
        while self.ledger.watched:
            self._longest_read = max(self._longest_read, len(self.ledger.watched[0]))
            self._sell(self.ledger.watched.pop(0))

    def _note(self) -> None:
        self._losses.finisher = self._plan or self._losses.finisher
        levels = self._levels()
        self._overruled += self._given.get(self.ledger.used, [levels])[0] != levels
        self._given[self.ledger.used] = levels, self._seconds

    def finish(self) -> dict[str, Any]:
        ledger, losses = self.ledger, self._losses
        self._settle_watched()
        for seasons in ledger.under_way():
            losses.played(*seasons)
        self._sell(range(ledger.used, ledger.budget))
        doubts = {
            _READ_AT_ONCE: 2 * self._longest_read > ledger.budget > 2,
            _OVERRULED: self._overruled > 1,
            _MISDATED: ledger.misdated,
            f"{_ABANDONED}its last policy sold the rest of each": ledger.mostly_abandoned,
            self.graders[ledger.budget - 1].doubt_of_order(self._policy): True,
        }
        return self._fields(list(map(self._checkpoint, log_spaced(ledger.budget))), doubts) | {
            "losses": losses.losses.tolist(),
            "optima": self.graders.optima(ledger.budget).tolist(),
            "levels": [self.market.cabin.to_units(levels) for levels in losses.levels],
        }

    def _checkpoint(self, seasons: int) -> Checkpoint:
        counts, losses = list(self._given), self._losses.losses[:seasons]
        levels, seconds = (
            self._given[counts[at - 1]] if (at := bisect_right(counts, seasons)) else (None, 0.0)
        )
        score, regret = self.graders.score(losses), float(losses.sum())
        return Checkpoint(seasons, **asdict(score), protection_levels=levels, regret=regret, seconds=seconds)

    def _sell(self, seasons: range) -> None:
        """By the last policy."""
        if self._plan:
            for season in seasons:
                self._losses.sell(season, self._plan, self.ledger.replay)
        elif seasons:
            env, act = self._policy.env, self._policy.act
            draws, decisions = play_passes(self.graders.calendar, seasons, env, act, 1, self._rng, False)
            self._losses.played(np.array(seasons), draws[:, 0], decisions[:, :, 0].T, finish=False)
