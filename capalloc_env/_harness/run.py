"""Doing one run: hand the learner its task, and grade each policy that it gives."""

import copy
import random
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, redirect_stdout
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from .._grading.score import Grader, plan_of
from .._grading.simulate import WithMemory, estimate
from .._learning.accounts import Regret
from .._learning.homes import inside
from .._learning.learner import policies
from .._learning.ledger import BudgetError, Ledger
from .._learning.task import Task, UnsupportedError, log_spaced
from .._markets.table import Plan, PolicyTable
from .._model.checks import InputError
from .._model.problem import Problem, cabin_of, switches_of
from .fingerprint import digest
from .job import Job
from .results import Checkpoint, Run

# Playing through wrappers is slower, and measures the loss with less noise.
_SIMULATED_SEASONS = 20_000, 1000
_ONE_RUN_AT_A_TIME = threading.RLock()
_UNPAID = (
    "it spent no season, so it is not ranked with learners that did. Learn from the task's own seasons, such "
    "as those of task.make_sb3_vec_env(n), and not from an environment of your own. A fixed policy says "
    "sees = 'fares'"
)
_READ_AHEAD = (
    "it read seasons beyond its next checkpoint. A season is spent when it is read, so several checkpoints "
    "became one, and its regret is that of not learning until then. Call task.history(checkpoint) at each"
)
_ABANDONED = "it reset most of its seasons before their end, and its regret counts only the decisions taken"


def seeds_for(problem: Problem, seed: int) -> list[np.random.SeedSequence]:
    """Independent seeds for demand, for the learner, and for scoring by simulation.

    They depend on no learner, so all learners face the same seasons. They do depend on the cabin, so that
    scenarios do not share their luck, but not on the fares' scale.
    """
    cabin = cabin_of(problem)
    shape = [cabin.points, *(f"{fare / (max(cabin.fares) or 1):.6g}" for fare in cabin.fares)]
    shape += [*switches_of(problem).broken_assumptions, *cabin.conditions]
    return np.random.SeedSequence([seed, int(digest(shape), 16)]).spawn(3)


def run_job(job: Job) -> Run:
    """Never raises for the learner's sake: its error becomes the run's `reason`."""
    try:
        with inside(job.home):
            if reason := job.learner.unavailable():
                raise UnsupportedError(reason)
            # Torch can be seeded only once it is loaded, so a run that loads it starts again.
            run = _train(job) or _train(job)
    except UnsupportedError as error:
        return job.as_run(status="skipped", reason=str(error))
    except (Exception, SystemExit) as error:
        reason = f"{type(error).__name__}: {error}"
        return job.as_run(status="failed", reason=reason, traceback=traceback.format_exc())
    assert run
    return replace(run, warnings=[*run.warnings, _UNPAID]) if run._unpaid else run


def _train(job: Job) -> Run | None:
    demand_seed, learner_seed, scoring_seed = seeds_for(job.problem, job.seed)
    grader, budget, had_torch = Grader(job.problem), job.identity["budget"], "torch" in sys.modules
    market = grader.market
    ledger = Ledger(partial(market.replay, demand_seed), budget, regret := Regret(grader))
    seed = int(learner_seed.generate_state(1)[0] >> 1)
    task = Task(grader.cabin, job.learner.sees, ledger, log_spaced(budget), seed, job.problem)
    record, policy, warnings = _Record(grader, ledger, regret, scoring_seed), None, []
    with _isolated(seed), closing(policies(copy.deepcopy(job.learner), task)) as given:
        started = time.perf_counter()
        try:
            for policy in given:
                if not had_torch and "torch" in sys.modules:
                    return None
                record.add(policy, time.perf_counter() - started)
                started = time.perf_counter()
        except BudgetError as error:
            if not any(record.checkpoints):
                raise
            warnings.append(f"its score is that of its last checkpoint, as {error}")
    if not record.checkpoints:
        raise InputError("learn() gave no policy")
    warnings += [_READ_AHEAD] * record.read_ahead + [_ABANDONED] * (2 * ledger.abandoned > ledger.used)
    warnings += filter(None, [grader.doubt_of_order(policy)])
    checkpoints, table = list(record.checkpoints.values()), None
    if record.plan and checkpoints[-1].protection_levels is None:
        table = policy if isinstance(policy, PolicyTable) else market.control.table_of_plan(record.plan)
    return job.as_run(
        status="done", checkpoints=checkpoints, table=table.to_dict() if table else None, warnings=warnings
    )


class _Record:
    """The checkpoints of a run, by seasons spent."""

    def __init__(
        self, grader: Grader, ledger: Ledger, regret: Regret, scoring_seed: np.random.SeedSequence
    ) -> None:
        self._grader, self._ledger, self._regret, self._scoring_seed = grader, ledger, regret, scoring_seed
        self.checkpoints: dict[int, Checkpoint] = {}
        self.read_ahead = self._skipped_ahead = False
        self._seconds = 0.0
        # Until its first policy, a learner is taken to accept everyone.
        self.plan: Plan | None = grader.accepting
        self._levels, self._revenue = grader.accepting.levels, grader.accept_all

    def add(self, policy: Any, seconds: float) -> None:
        grader, ledger, market = self._grader, self._ledger, self._grader.market
        self.read_ahead |= self._skipped_ahead and ledger.used in self.checkpoints
        due = log_spaced(ledger.budget)
        self._skipped_ahead = any(read.start < each < read.stop for read in ledger.watched for each in due)
        while ledger.watched:
            self._regret.charge(self._loss_over(ledger.watched.pop()))
        if isinstance(policy, WithMemory):
            score = estimate(grader, policy, np.random.default_rng(self._scoring_seed), *_SIMULATED_SEASONS)
            self.plan = self._levels = None
        else:
            self.plan = plan_of(market, policy)
            score = grader.score(market.expected_revenue(self.plan))
            self._levels = market.levels_of(self.plan)
        self._seconds += seconds
        self._revenue = score.expected_revenue
        self.checkpoints[ledger.used] = Checkpoint(
            ledger.used,
            **asdict(score),
            protection_levels=None if self._levels is None else market.cabin.to_units(self._levels),
            regret=self._regret.total(ledger.under_way()),
            seconds=self._seconds,
        )

    def _loss_over(self, seasons: range) -> float:
        """What the last policy would have lost in these seasons; in expectation, if it has no levels."""
        grader, market = self._grader, self._grader.market
        if self._levels is None:
            return (grader.best - self._revenue) * len(seasons)
        loss, plan = 0.0, market.control.plan_of_levels(self._levels)
        for start in seasons[:: market.seasons_at_once]:
            luck = self._ledger.replay(start, min(start + market.seasons_at_once, seasons.stop))
            loss += float((market.revenues(grader.best_plan, luck) - market.revenues(plan, luck)).sum())
        return loss


@contextmanager
def _isolated(seed: int) -> Iterator[None]:
    """Make a run the same in any process: one thread, and the global generators seeded and then put back.

    The lock is for Dask workers with several threads, which would share those generators.
    """
    with _ONE_RUN_AT_A_TIME, threadpool_limits(1), redirect_stdout(sys.stderr), ExitStack() as undo:
        undo.callback(random.setstate, random.getstate())
        undo.callback(np.random.set_state, np.random.get_state())  # noqa: NPY002
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        if torch := sys.modules.get("torch"):
            undo.callback(torch.set_rng_state, torch.get_rng_state())
            torch.manual_seed(seed)
        yield
