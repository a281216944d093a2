"""Doing one run: hand the learner its task, and grade each policy that it gives."""

import copy
import random
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from .._grading.score import Grader, plan_of
from .._grading.simulate import WithMemory, estimate
from .._learning.learner import policies
from .._learning.ledger import Ledger
from .._learning.task import Task, UnsupportedError, log_spaced
from .._markets.table import Plan, PolicyTable
from .._model.checks import InputError
from .._model.problem import Problem, cabin_of, switches_of
from .fingerprint import digest
from .job import Job
from .results import Checkpoint, Run

_SIMULATED_SEASONS = 20_000
_ONE_RUN_AT_A_TIME = threading.RLock()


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
        if reason := job.learner.unavailable():
            raise UnsupportedError(reason)
        checkpoints, table = _train(job)
    except UnsupportedError as error:
        return job.as_run(status="skipped", reason=str(error))
    except (Exception, SystemExit) as error:
        reason = f"{type(error).__name__}: {error}"
        return job.as_run(status="failed", reason=reason, traceback=traceback.format_exc())
    return job.as_run(status="done", checkpoints=checkpoints, table=table)


def _train(job: Job) -> tuple[list[Checkpoint], dict[str, Any] | None]:
    demand_seed, learner_seed, scoring_seed = seeds_for(job.problem, job.seed)
    grader, budget = Grader(job.problem), job.identity["budget"]
    market = grader.market
    ledger = Ledger(partial(market.replay, demand_seed), budget, partial(market.revenues, grader.best_plan))
    seed = int(learner_seed.generate_state(1)[0] >> 1)
    task = Task(grader.cabin, job.learner.sees, ledger, log_spaced(budget), seed, job.problem)
    record, policy = _Record(grader, ledger, scoring_seed), None
    with _isolated(seed):
        started = time.perf_counter()
        for policy in policies(copy.deepcopy(job.learner), task):
            record.add(policy, time.perf_counter() - started)
            started = time.perf_counter()
    if not record.checkpoints:
        raise InputError("learn() gave no policy")
    checkpoints = list(record.checkpoints.values())
    if record.plan and checkpoints[-1].protection_levels is None:
        table = policy if isinstance(policy, PolicyTable) else market.control.table_of_plan(record.plan)
        return checkpoints, table.to_dict()
    return checkpoints, None


class _Record:
    """The checkpoints of a run, by seasons spent."""

    def __init__(self, grader: Grader, ledger: Ledger, scoring_seed: np.random.SeedSequence) -> None:
        self._grader, self._ledger, self._scoring_seed = grader, ledger, scoring_seed
        self.checkpoints: dict[int, Checkpoint] = {}
        self._seconds = 0.0
        # Until its first policy, a learner is taken to accept everyone.
        self.plan: Plan | None = grader.accepting
        self._levels, self._revenue = grader.accepting.levels, grader.accept_all

    def add(self, policy: Any, seconds: float) -> None:
        grader, ledger, market = self._grader, self._ledger, self._grader.market
        while ledger.watched:
            ledger.charge(self._loss_over(ledger.watched.pop()))
        if isinstance(policy, WithMemory):
            score = estimate(grader, policy, _SIMULATED_SEASONS, np.random.default_rng(self._scoring_seed))
            self.plan = self._levels = None
        else:
            self.plan = plan_of(market, policy)
            score, self._levels = (
                grader.score(market.expected_revenue(self.plan)),
                market.levels_of(self.plan),
            )
        self._seconds += seconds
        self._revenue = score.expected_revenue
        self.checkpoints[ledger.used] = Checkpoint(
            ledger.used,
            **asdict(score),
            protection_levels=None if self._levels is None else market.cabin.to_units(self._levels),
            regret=ledger.regret,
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
    with _ONE_RUN_AT_A_TIME, threadpool_limits(1), redirect_stdout(sys.stderr):
        python_state, numpy_state = random.getstate(), np.random.get_state()  # noqa: NPY002
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        if torch := sys.modules.get("torch"):
            torch.manual_seed(seed)
        try:
            yield
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)  # noqa: NPY002
