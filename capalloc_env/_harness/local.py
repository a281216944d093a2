"""Running jobs on this machine's cores."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Future, wait

from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor, process_executor

from .job import Job
from .parcel import WORKER_DIED, pack, run_parcel, undelivered
from .results import Run
from .run import run_job

_LEAK_BYTES = 2**30
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def run_locally(jobs: list[Job], workers: int) -> Generator[Run, None, None]:
    """Runs as they finish. A job under way when a worker dies is tried once more, alone."""
    if workers == 1 or len(jobs) <= 1:
        yield from map(run_job, jobs)
        return
    waiting = deque(jobs)
    while waiting:
        for suspect in (yield from _until_a_worker_dies(waiting, min(workers, len(jobs)))):
            if (yield from _until_a_worker_dies(deque([suspect]), 1)):
                yield suspect.as_run(status="failed", reason=WORKER_DIED)


def _until_a_worker_dies(waiting: deque[Job], workers: int) -> Generator[Run, None, list[Job]]:
    """Works through `waiting`. Returns the jobs that a worker's death cut short."""
    pool = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD)
    running: dict[Future[Run], Job] = {}
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                if isinstance(parcel := pack(waiting[0]), Run):
                    yield parcel
                else:
                    running[pool.submit(run_parcel, parcel)] = waiting[0]
                waiting.popleft()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield _outcome(future, running[future])
                del running[future]
    except BrokenProcessPool:
        pass
    finally:
        pool.shutdown(kill_workers=bool(running))
    return list(running.values())


def _outcome(future: Future[Run], job: Job) -> Run:
    try:
        return future.result()
    except BrokenProcessPool:
        raise
    except Exception as error:
        return undelivered(job, error)


def _start_worker(parent: int) -> None:
    # Loky takes the loading of torch for a leak: it would restart the worker, with a warning, to load it
    # again.
    process_executor._MAX_MEMORY_LEAK_SIZE = _LEAK_BYTES
    _follow_parent(parent)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
