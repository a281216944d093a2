"""From a folder and the teacher's choices to a row for each student."""

from collections.abc import Callable
from pathlib import Path
from statistics import fmean
from typing import Any

from .._harness.plan import plan
from .._learning.task import VIEWS
from .._model.checks import InputError, unknown
from .attempt import Outcome, Terms
from .processes import make_attempts

SCORES = ("revenue_ratio", "gap_closed", "regret")

_LONGEST_MESSAGE = 600


def terms_of(
    problems: list[str], seasons: int | None, seeds: int | range, time_limit: float, sees: str
) -> dict[str, Terms]:
    """By problem. Whatever a learner's own default, all get the budget that `accept-all` would."""
    if sees not in VIEWS:
        raise InputError(unknown("choice of --sees", sees, VIEWS))
    jobs = plan(problems, "accept-all", "quick", seasons, seeds)
    listed = list(dict.fromkeys(job.seed for job in jobs))
    return {
        job.problem_name: Terms(job.problem.to_dict(), job.identity["budget"], listed, time_limit, sees)
        for job in jobs
        if job.seed == listed[0]
    }


def grade(
    submissions: dict[str, Path], terms: dict[str, Terms], jobs: int, progress: Callable[[int, int], object]
) -> list[dict[str, Any]]:
    wanted = [(path, each) for path in submissions.values() for each in terms.values()]
    outcomes = iter(make_attempts(wanted, jobs, progress))
    return [_row(student, {name: next(outcomes) for name in terms}) for student in submissions]


def _row(student: str, outcomes: dict[str, Outcome]) -> dict[str, Any]:
    """The scores are means over the problems, if all have them. With several, each has its own too."""
    status = next((each.status for each in outcomes.values() if each.status != "done"), "done")
    row: dict[str, Any] = {"student": student, "status": status}
    for score in SCORES:
        values = [value for each in outcomes.values() if (value := each.scores.get(score)) is not None]
        row[score] = fmean(values) if values and status == "done" else None
    row |= {"message": _message(outcomes), "sees": max(each.sees for each in outcomes.values())}
    if len(outcomes) > 1:
        row |= {
            f"{name}_{score}": each.scores.get(score) for name, each in outcomes.items() for score in SCORES
        }
    return row


def _message(outcomes: dict[str, Outcome]) -> str:
    said = {name: " ".join(each.message.split())[:_LONGEST_MESSAGE] for name, each in outcomes.items()}
    if len(alike := set(said.values())) == 1:
        return alike.pop()
    return " ".join(f"On {name}: {message.rstrip('.')}." for name, message in said.items() if message)
