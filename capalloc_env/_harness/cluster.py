"""Running jobs on a Dask cluster. Jobs go out and runs come back over the wire; workers touch no disk."""

import sys
import warnings
from collections.abc import Generator
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from .._grading.replica import is_library
from .._model.checks import InputError
from .job import Job
from .parcel import WORKER_DIED, pack, run_parcel, undelivered
from .results import Run

_CONNECT_SECONDS = 10


def run_on_cluster(jobs: list[Job], address: str) -> Generator[Run, None, None]:
    """Runs as they finish.

    Dask moves the jobs of a worker that dies to the others, and after a few deaths gives up on them all,
    also on those that only waited there. Each of these is then tried again, alone.
    """
    try:
        import distributed
    except ModuleNotFoundError:
        raise InputError('a scheduler needs Dask: run pip install "dask[distributed]"') from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            warnings.warn(f"the scheduler at {address} has no workers yet; waiting for some", stacklevel=1)
        parcels = []
        for job, parcel in zip(jobs, _pack(jobs), strict=True):
            if isinstance(parcel, Run):
                yield parcel
            else:
                parcels.append((job, parcel))
        for job, parcel in (yield from _run_together(dask, client, address, parcels)):
            if (yield from _run_together(dask, client, address, [(job, parcel)])):
                yield job.as_run(status="failed", reason=WORKER_DIED)


def _run_together(
    dask: Any, client: Any, address: str, parcels: list[tuple[Job, bytes]]
) -> Generator[Run, None, list[tuple[Job, bytes]]]:
    """Returns the jobs that Dask gave up on, because their workers kept dying."""
    sent = {client.submit(run_parcel, parcel, pure=False): (job, parcel) for job, parcel in parcels}
    suspects = []
    for future in dask.as_completed(list(sent), loop=client.loop):
        job, parcel = sent.pop(future)
        try:
            run = future.result()
        except dask.KilledWorker:
            suspects.append((job, parcel))
            continue
        except Exception as error:
            if future.status != "error":
                raise ConnectionError(f"lost the Dask scheduler at {address}") from error
            run = undelivered(job, error)
        yield run
    return suspects


def _pack(jobs: list[Job]) -> list[bytes | Run]:
    """Each job with the user's own modules inside it, since workers cannot import those."""
    own = [module for module in list(sys.modules.values()) if _is_users_own(module, jobs)]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        return [pack(job) for job in jobs]
    finally:
        for module in set(own):
            cloudpickle.unregister_pickle_by_value(module)


def _is_users_own(module: ModuleType, jobs: list[Job]) -> bool:
    """Whether it is a learner's module or lies in the current folder, and is not installed."""
    fields = getattr(module, "__dict__", {})
    name, file = fields.get("__name__", ""), fields.get("__file__")
    if not file or sys.modules.get(name) is not module or name == "__main__" or is_library(name):
        return False
    return Path(file).is_relative_to(Path.cwd()) or any(type(job.learner).__module__ == name for job in jobs)
