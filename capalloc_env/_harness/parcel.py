"""A job on its way to a worker.

It is unpacked inside the worker's task. A learner that cannot be loaded there then fails with its own error,
and does not bring the worker down.
"""

import cloudpickle

from .job import Job
from .results import Run
from .run import run_job

WORKER_DIED = "its worker process died; it may have run out of memory"


def pack(job: Job) -> bytes | Run:
    """The parcel, or a failed run that says why there is none."""
    try:
        return bytes(cloudpickle.dumps(job))
    except Exception as error:
        return undelivered(job, error)


def run_parcel(parcel: bytes) -> Run:
    # The parcel is what this same program packed a moment ago, never a file.
    return run_job(cloudpickle.loads(parcel))


def undelivered(job: Job, error: Exception) -> Run:
    cause = f"{type(error).__name__}: {error}"
    return job.as_run(
        status="failed", reason=f"it could not be sent to a worker ({cause}); try one local job"
    )
