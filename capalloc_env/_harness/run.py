"""Doing one run: hand the learner its task, and grade each policy that it gives."""

import copy
import random
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager, redirect_stdout
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from .._calendars.calendar import Calendar
from .._learning.homes import inside
from .._learning.learner import Learner, policies
from .._learning.ledger import BudgetError, Ledger
from .._learning.task import Task, UnsupportedError, log_spaced
from .._model.checks import KEPT_WARNINGS, InputError
from .._model.problem import Problem, cabin_of, switches_of
from .fingerprint import digest, variables_read
from .job import Job
from .results import Run
from .scorers import CalendarScorer, ProblemScorer, Scorer

_ONE_RUN_AT_A_TIME = threading.RLock()
PAST_BUDGET, SHARED = "its last policy is that of its last checkpoint", "it changes and reads"
_SHARING = (
    SHARED + " {}, which all runs in a process share. If it learns from that, later seeds get "
    "earlier ones' seasons for free. Keep what it learns in variables of learn()"
)
UNPAID = (
    "it spent no season, so it is not ranked with learners that did. Learn from the task's own seasons, such "
    "as those of task.make_sb3_vec_env(n), and not from an environment of your own. A fixed policy says "
    "sees = 'fares', and one that was trained beforehand says pretrained = True"
)


def seeds_for(source: Problem | Calendar, seed: int) -> list[np.random.SeedSequence]:
    """Independent seeds for demand, for the learner, and for scoring by simulation.

    They depend on no learner, so all learners face the same seasons. They do depend on the cabin, so that
    scenarios do not share their luck, but not on the fares' scale.
    """
    cabin = cabin_of(problem := source.problem if isinstance(source, Calendar) else source)
    shape = [cabin.points, *(f"{fare / (max(cabin.fares) or 1):.6g}" for fare in cabin.fares)]
    shape += [*switches_of(problem).broken_assumptions, *cabin.conditions]
    if isinstance(source, Calendar) and (source._columns.scales != 1).any():
        shape.append(source._columns.scales.tolist())
    return np.random.SeedSequence([seed, int(digest(shape), 16)]).spawn(3)


def run_job(job: Job) -> Run:
    """Never raises for the learner's sake: its error becomes the run's `reason`."""
    try:
        with inside(job.home):
            if reason := job.learner.unavailable():
                raise UnsupportedError(reason)
            # Torch can be seeded only once it is loaded, so a run that loads it starts again.
            before, run, after = (
                variables_read(job.learner),
                _train(job) or _train(job),
                variables_read(job.learner),
            )
    except UnsupportedError as error:
        return job.as_run(status="skipped", reason=str(error))
    except (Exception, SystemExit) as error:
        reason = f"{type(error).__name__}: {error}"
        return job.as_run(status="failed", reason=reason, traceback=traceback.format_exc())
    assert run
    shared = ", ".join(sorted(name for name in before if before[name] != after.get(name)))
    return replace(
        run,
        warnings=run.warnings + [UNPAID] * run._unpaid + [_SHARING.format(shared)] * bool(shared),
    )


def _train(job: Job) -> Run | None:
    demand_seed, learner_seed, scoring_seed = seeds_for(job.problem, job.seed)
    budget, sees, had_torch = job.identity["budget"], job.learner.sees, "torch" in sys.modules
    seed, warnings = int(learner_seed.generate_state(1)[0] >> 1), list[str]()
    if isinstance(job.problem, Calendar):
        scorer: Scorer = CalendarScorer(job.problem, budget, demand_seed, scoring_seed)
    else:
        scorer = ProblemScorer(job.problem, budget, demand_seed, scoring_seed)
    if isinstance(scorer, CalendarScorer) and sees == "distributions":
        given = _with_foresight(job.learner, scorer, seed, scoring_seed)
    else:
        task = Task(scorer.market.cabin, sees, scorer.ledger, scorer.checkpoints_for(sees), seed, job.problem)
        given = policies(copy.deepcopy(job.learner), task)
    with _isolated(seed, warnings), closing(given):
        started, spent_by_then = time.perf_counter(), None
        try:
            for policy in given:
                if not had_torch and "torch" in sys.modules:
                    return None
                scorer.add(policy, time.perf_counter() - started)
                started, spent_by_then = time.perf_counter(), scorer.ledger.used
        except BudgetError as error:
            if not spent_by_then:
                raise
            warnings.append(f"{PAST_BUDGET}, as {error}")
        if spent_by_then is None:
            raise InputError("learn() gave no policy")
        fields = scorer.finish()
    return job.as_run(
        status="done", **fields | {"warnings": list(dict.fromkeys(warnings + fields["warnings"]))}
    )


def _with_foresight(
    learner: Learner, scorer: CalendarScorer, seed: int, trial_seed: np.random.SeedSequence
) -> Generator[Any, None, None]:
    """A learner that sees distributions is run afresh on each season's own problem, and tries it for free."""
    calendar = scorer.graders.calendar
    dates, features = calendar.dates, calendar._columns.features
    for season in range(scorer.ledger.budget):
        market, budget = scorer.graders[season].market, learner.default_seasons
        trials = Ledger(partial(market.replay, trial_seed), budget)
        task = Task(market.cabin, learner.sees, trials, log_spaced(budget), seed + season, market.problem)
        task.dates, task.features = dates and dates[season : season + 1], features[season : season + 1].copy()
        task.feature_names = calendar.feature_names
        if not (last := deque(policies(copy.deepcopy(learner), task), maxlen=1)):
            raise InputError("learn() gave no policy")
        yield last[0]
        scorer.ledger.watch(season, season + 1)


@contextmanager
def _isolated(seed: int, warnings: list[str]) -> Iterator[None]:
    """Make a run the same in any process: one thread, and the global generators seeded and then put back.

    The lock is for Dask workers with several threads, which would share those generators.
    """
    with _ONE_RUN_AT_A_TIME, threadpool_limits(1), redirect_stdout(sys.stderr), ExitStack() as undo:
        undo.callback(KEPT_WARNINGS.reset, KEPT_WARNINGS.set(warnings))
        undo.callback(random.setstate, random.getstate())
        undo.callback(np.random.set_state, np.random.get_state())  # noqa: NPY002
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        if torch := sys.modules.get("torch"):
            undo.callback(torch.set_rng_state, torch.get_rng_state())
            torch.manual_seed(seed)
        yield
