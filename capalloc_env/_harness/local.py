"""Running jobs on this machine's cores."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor, process_executor

from .job import Job
from .parcel import WORKER_DIED, Parcel, overdue, pack, run_parcel, undelivered
from .results import Run
from .run import run_job

_LEAK_BYTES = 2**30
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def run_locally(jobs: list[Job], workers: int, time_limit: float | None) -> Generator[Run, None, None]:
    """Runs as they finish. Only another process can be stopped, so a time limit always takes one."""
    if not time_limit and (workers == 1 or len(jobs) <= 1):
        yield from map(run_job, jobs)
        return
    died = yield from _in_workers(jobs, workers, time_limit)
    # They may have run out of memory beside others, so they are tried once more, alone.
    for job in (yield from _in_workers(died, 1, time_limit)):
        yield job.as_run(status="failed", reason=WORKER_DIED)


def _in_workers(jobs: list[Job], count: int, time_limit: float | None) -> Generator[Run, None, list[Job]]:
    """Returns the jobs whose worker died."""
    waiting, died, running = deque(jobs), [], dict[Future[Run], tuple[_Worker, Job]]()
    with ExitStack() as stop:
        idle = [stop.enter_context(closing(_Worker())) for _ in range(min(count, len(jobs)))]
        while waiting or running:
            while waiting and idle:
                if isinstance(parcel := pack(job := waiting.popleft(), time_limit), Run):
                    yield parcel
                else:
                    worker = idle.pop()
                    running[worker.start(parcel)] = worker, job
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                worker, job = running.pop(future)
                idle.append(worker)
                try:
                    run = future.result()
                except BrokenProcessPool:
                    if not (last_words := worker.bury()):
                        died.append(job)
                        continue
                    run = overdue(job, time_limit, last_words)
                except Exception as error:
                    run = undelivered(job, error)
                yield run
    return died


class _Worker:
    """One process in a pool of its own, so that its death takes no other's run with it."""

    def __init__(self) -> None:
        self._pool: Any = None
        self._folder = TemporaryDirectory()
        self._last_words = Path(self._folder.name, "last-words")

    def start(self, parcel: Parcel) -> "Future[Run]":
        if not self._pool:
            self._pool = ProcessPoolExecutor(
                1, initializer=_start_worker, initargs=(os.getpid(),), env=ONE_THREAD
            )
        future: Future[Run] = self._pool.submit(run_parcel, parcel, self._last_words)
        self._future = future
        return future

    def bury(self) -> str:
        """After its death: where it was at the time limit, if that was the cause."""
        self._pool.shutdown()
        self._pool, words = None, self._last_words.read_text() if self._last_words.exists() else ""
        self._last_words.unlink(missing_ok=True)
        return words

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=not self._future.done())
        self._folder.cleanup()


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
