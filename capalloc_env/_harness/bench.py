"""Running a benchmark, and resuming one."""

from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from .._calendars.calendar import Calendar
from .._model.checks import InputError, non_negative, positive, warn, whole
from . import store
from .fingerprint import ignoring_own_writes, released_code
from .job import Job, versions
from .plan import plan
from .published import beside, plan_against
from .results import Results, Run

MAX_JOBS = 1024
_MOST_SECONDS = 10**6

Progress = Callable[[int, int], object]


def bench(
    problems: Any = None,
    learners: Any = None,
    *,
    suite: str = "quick",
    seasons: int | None = None,
    seeds: int | Iterable[int] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | PathLike[str] | None = None,
    progress: Progress | None = None,
    time_limit: float | None = None,
    against: str | None = None,
) -> Results:
    """Run every learner on every problem with every seed.

    Args:
        problems: What `load_problem` or `load_calendar` takes: one, a list, or a mapping from names to them.
        learners: What `make_learner` takes: one, a list, or a mapping from names to them.
        suite: "quick", "full", "hard", "requests", "choice" or "changing". It supplies whichever of problems,
            learners, seasons and seeds is None.
        seasons: Every learner's budget. On a calendar it is at most the calendar's length.
        seeds: How many seeds, counted from 0, or the seeds themselves.
        jobs: The number of local processes.
        scheduler: The address of a Dask scheduler, to use in place of local processes.
        out: A folder in which each run is saved as it finishes. Runs that it already holds are not
            repeated, and are part of the results.
        progress: Called with the number of runs finished and their total.
        time_limit: The seconds after which a run is stopped, and fails. Runs then take place in other
            processes, even with one job.
        against: "published" runs your learners on the leaderboard's seeds and budget, and adds its runs to
            the results. They are not copied to `out`.

    A learner that raises does not stop the others: look for runs whose `status` is "failed".
    """
    workers = Workers(jobs, scheduler, time_limit)
    if against is None:
        return execute(plan(problems, learners, suite, seasons, seeds), workers, out, progress)
    planned, rivals = plan_against(against, problems, learners, suite, seasons, seeds)
    return beside(execute(planned, workers, out, progress), rivals)


@dataclass(frozen=True)
class Workers:
    """Where the runs take place, and for how long each may."""

    jobs: int
    scheduler: str | None
    time_limit: float | None

    def __post_init__(self) -> None:
        whole(self.jobs, "jobs", 1, MAX_JOBS)
        if self.time_limit is not None:
            non_negative(positive(self.time_limit, "time_limit"), "time_limit", _MOST_SECONDS)

    def run(self, pending: list[Job]) -> Generator[Run, None, None]:
        # Imported here, as joblib is slow to load and `import capalloc_env` does not need it.
        from .cluster import run_on_cluster
        from .local import run_locally

        if self.scheduler and pending:
            return run_on_cluster(pending, self.scheduler, self.time_limit)
        return run_locally(pending, self.jobs, self.time_limit)


def execute(
    planned: list[Job], workers: Workers, out: str | PathLike[str] | None, progress: Progress | None
) -> Results:
    problems = {job.problem_name: job.problem for job in planned}
    if out is None:
        return store.collect(problems, _finish(planned, [], workers, None, progress), None)
    folder = Path(out)
    with store.writing(folder):
        earlier = store.load_results(folder)
        done = [run for run in earlier.runs if run.status == "done"]
        _refuse_changes(planned, earlier, done)
        store.warn_of_other_versions(done, versions())
        for name, problem in problems.items():
            if earlier.problems.get(name) != problem:
                store.save_problem(folder, name, problem)
        fresh = _finish(planned, done, workers, folder, progress)
    return store.collect(earlier.problems | problems, [*earlier.runs, *fresh], folder)


def _finish(
    planned: list[Job], done: list[Run], workers: Workers, folder: Path | None, progress: Progress | None
) -> list[Run]:
    """Do the jobs that are not done yet. Those that failed or were skipped before are tried again."""
    finished = {run.key: run for run in done}
    pending = [job for job in planned if job.key not in finished]
    report = progress or (lambda *_: None)
    report(len(planned) - len(pending), len(planned))
    fresh, learners = [], {job.learner_name: job.learner for job in pending}
    with ignoring_own_writes(learners.values()), closing(workers.run(pending)) as runs:
        for run in runs:
            if folder:
                store.save_run(folder, run)
            fresh.append(run)
            report(len(planned) - len(pending) + len(fresh), len(planned))
    asked = [*(finished[job.key] for job in planned if job.key in finished), *fresh]
    for warning in sorted({f"{run.learner}: {warning}" for run in asked for warning in run.warnings}):
        warn(warning)
    return fresh


def _refuse_changes(planned: list[Job], earlier: Results, done: list[Run]) -> None:
    """One name in one folder means one thing."""
    problems = {job.problem_name: job.problem for job in planned}
    identities = {job.learner_name: job.identity for job in planned}
    budgets = {
        (job.learner_name, _calendar(job.problem_name, problems)): job.identity["budget"] for job in planned
    }
    advice = "Choose another folder, or give it another name"
    for name in {run.problem for run in done} & problems.keys():
        if problems[name] != earlier.problems[name]:
            raise InputError(
                f"{earlier.folder} holds results for a different problem called {name!r}. {advice}"
            )
    unchecked: set[str] = set()
    old = {run.learner for run in done if run.contents is None and run.code}
    learners = {job.learner_name: job.learner for job in planned}
    released = {name: released_code(learners[name]) for name in old & learners.keys()}
    for run in done:
        budget = budgets.get((run.learner, _calendar(run.problem, earlier.problems)), run.budget)
        for field, now in (identities.get(run.learner, {}) | {"budget": budget}).items():
            if (before := getattr(run, field)) is None and field == "contents":
                unchecked |= {f"{name} of {run.learner!r}" for name in now}
            elif before != now and not (field == "code" and before and before == released.get(run.learner)):
                change = _describe_change(field, before, now)
                raise InputError(
                    f"{earlier.folder} holds results for {run.learner!r} with {change}. {advice}"
                )
    if unchecked:
        warn(f"the folder's earlier runs do not record what was inside {', '.join(sorted(unchecked))}")


def _calendar(name: str, problems: dict[str, Any]) -> str | None:
    """A learner has one budget for all plain problems, and one for each calendar."""
    return name if isinstance(problems[name], Calendar) else None


def _describe_change(field: str, before: Any, now: Any) -> str:
    if field == "contents":
        names = sorted(name.rstrip("'") for name in before | now if before.get(name) != now.get(name))
        return f"other settings or code: something inside {', '.join(names)} has been edited since"
    if field == "code":
        return "other code: its class, or something that it uses, has been edited since"
    if field == "settings":
        keys = [
            key for key in before | now if before.get(key) != now.get(key) or (key in before) != (key in now)
        ]
        return "other settings: " + ", ".join(
            f"{key} was {before.get(key)!r}, not {now.get(key)!r}" for key in keys
        )
    return (
        f"a budget of {before:,} seasons, not {now:,}"
        if field == "budget"
        else f"{field} {before}, not {now}"
    )
