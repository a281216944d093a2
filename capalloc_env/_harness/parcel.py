"""A job on its way to a worker.

It is unpacked inside the worker's task. A learner that cannot be loaded there then fails with its own error,
and does not bring the worker down.
"""

import faulthandler
from pathlib import Path
from typing import NamedTuple

import cloudpickle

from .._learning.homes import Home, inside
from .job import Job
from .results import Run
from .run import run_job

WORKER_DIED = "its worker process died; it may have run out of memory"


class Parcel(NamedTuple):
    content: bytes
    home: Home | None
    time_limit: float | None


def pack(job: Job, time_limit: float | None) -> Parcel | Run:
    """The parcel, or a failed run that says why there is none."""
    try:
        with inside(job.home):
            return Parcel(cloudpickle.dumps(job), job.home, time_limit)
    except Exception as error:
        return undelivered(job, error)


def run_parcel(parcel: Parcel, last_words: Path | None = None) -> Run:
    """At the time limit this process ends, whatever it is doing, and writes in `last_words` where it was."""
    if not (parcel.time_limit and last_words):
        with inside(parcel.home):
            # The parcel is what this same program packed a moment ago, never a file.
            return run_job(cloudpickle.loads(parcel.content))
    with last_words.open("w") as file:
        faulthandler.dump_traceback_later(parcel.time_limit, file=file, exit=True)
        try:
            return run_parcel(parcel)
        finally:
            faulthandler.cancel_dump_traceback_later()


def overdue(job: Job, time_limit: float | None, last_words: str) -> Run:
    reason = f"it took longer than the time limit of {time_limit:g} seconds"
    return job.as_run(status="failed", reason=reason, traceback=last_words)


def undelivered(job: Job, error: Exception) -> Run:
    reason = f"it could not be sent to a worker ({type(error).__name__}: {error})"
    return job.as_run(status="failed", reason=f"{reason}; try one local job, with no time limit")
