"""Running jobs on a Dask cluster. Jobs go out and runs come back over the wire; workers touch no disk."""

import subprocess
import sys
import warnings
from collections.abc import Generator
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any

import cloudpickle

from .._learning.homes import inside, is_library
from .._model.checks import InputError
from .job import Job
from .parcel import WORKER_DIED, Parcel, overdue, pack, run_parcel, undelivered
from .results import Run

_CONNECT_SECONDS = 10


def run_on_cluster(jobs: list[Job], address: str, time_limit: float | None) -> Generator[Run, None, None]:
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
        parcels, modules = [], dict[str, set[ModuleType]]()
        for job in jobs:
            if isinstance(parcel := _pack(job, time_limit, modules), Run):
                yield parcel
            else:
                parcels.append((job, parcel))
        for job, parcel in (yield from _run_together(dask, client, address, parcels)):
            if (yield from _run_together(dask, client, address, [(job, parcel)])):
                yield job.as_run(status="failed", reason=WORKER_DIED)


def _run_together(
    dask: Any, client: Any, address: str, parcels: list[tuple[Job, Parcel]]
) -> Generator[Run, None, list[tuple[Job, Parcel]]]:
    """Returns the jobs that Dask gave up on, because their workers kept dying."""
    sent = {client.submit(_run, *parcel, pure=False): (job, parcel) for job, parcel in parcels}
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
        if isinstance(run, str):
            run = (
                overdue(job, parcel.time_limit, run)
                if run
                else job.as_run(status="failed", reason=WORKER_DIED)
            )
        yield run
    return suspects


def _run(*fields: Any) -> Run | str:
    """With a time limit, in a process of its own: the run, or else the last words of that process."""
    if not (parcel := Parcel(*fields)).time_limit:
        return run_parcel(parcel)
    # A Dask worker may start no pool of processes.
    with TemporaryDirectory() as folder:
        result, last_words = Path(folder, "run"), Path(folder, "last-words")
        given = cloudpickle.dumps((parcel, result, last_words))
        subprocess.run([sys.executable, "-P", "-m", __name__], input=given, check=False)
        # That process was started a moment ago by this one.
        finished: Run | None = cloudpickle.loads(result.read_bytes()) if result.exists() else None
        return finished or (last_words.read_text() if last_words.exists() else "")


def _pack(job: Job, time_limit: float | None, modules: dict[str, set[ModuleType]]) -> Parcel | Run:
    """With the user's own modules inside it, since workers cannot import those. `modules` keeps them."""
    with inside(job.home), ExitStack() as undo:
        if job.learner_name not in modules:
            modules[job.learner_name] = {
                each for each in list(sys.modules.values()) if _is_users_own(each, job)
            }
        for module in modules[job.learner_name]:
            cloudpickle.register_pickle_by_value(module)
            undo.callback(cloudpickle.unregister_pickle_by_value, module)
        return pack(job, time_limit)


def _is_users_own(module: ModuleType, job: Job) -> bool:
    """Whether it is the learner's module, or lies in its folder or the current one, and is not installed."""
    fields = getattr(module, "__dict__", {})
    name, file = fields.get("__name__", ""), fields.get("__file__")
    if not file or sys.modules.get(name) is not module or name == "__main__" or is_library(name):
        return False
    folders = [Path.cwd(), *([job.home.folder] if job.home else [])]
    return any(map(Path(file).is_relative_to, folders)) or type(job.learner).__module__ == name


if __name__ == "__main__":
    parcel, result, last_words = cloudpickle.loads(sys.stdin.buffer.read())
    result.write_bytes(cloudpickle.dumps(run_parcel(parcel, last_words)))
