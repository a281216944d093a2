"""Making attempts side by side, each in a new process, so that one student's fault costs no other."""

import json
import os
import signal
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from .._harness.local import ONE_THREAD
from . import attempt
from .attempt import LAST_WORDS, ORDERS, OUTCOME, Outcome, Terms, place_in

_POLL_SECONDS, _STARTING_SECONDS = 0.02, 60
_DIED = "its process ended without a result. It may have run out of memory, or called os._exit"


def make_attempts(
    wanted: Sequence[tuple[Path, Terms]], jobs: int, progress: Callable[[int, int], object]
) -> list[Outcome]:
    outcomes = _side_by_side(dict(enumerate(wanted)), jobs, lambda done: progress(done, len(wanted)))
    # Another student's may have taken the memory, so these are tried once more, alone.
    died = {number: wanted[number] for number, outcome in outcomes.items() if outcome.message == _DIED}
    outcomes |= _side_by_side(died, 1, lambda _: None)
    return [outcomes[number] for number in range(len(wanted))]


def _side_by_side(
    wanted: dict[int, tuple[Path, Terms]], jobs: int, progress: Callable[[int], object]
) -> dict[int, Outcome]:
    waiting, running, outcomes = deque(wanted), dict[int, _Process](), dict[int, Outcome]()
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                number = waiting.popleft()
                running[number] = _Process(*wanted[number])
            time.sleep(_POLL_SECONDS)
            for number in [number for number, process in running.items() if process.is_over()]:
                outcomes[number] = running[number].outcome()
                running.pop(number).close()
            progress(len(outcomes))
    finally:
        for process in running.values():
            process.close()
    return outcomes


class _Process:
    def __init__(self, submission: Path, terms: Terms) -> None:
        self._submission, self._folder = submission, TemporaryDirectory(ignore_cleanup_errors=True)
        self._exchange = Path(self._folder.name)
        (self._exchange / ORDERS).write_text(
            json.dumps({"submission": str(submission), "terms": asdict(terms)})
        )
        (scratch := self._exchange / "scratch").mkdir()
        # The process keeps its own time. This is for one that has stopped its clock.
        self._latest = time.monotonic() + _STARTING_SECONDS + 2 * terms.time_limit * len(terms.seeds)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-B", "-m", attempt.__name__, self._exchange],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=scratch,
            env=os.environ | ONE_THREAD | {"MPLBACKEND": "Agg", "PYTHONHASHSEED": "0"},
            start_new_session=True,
        )

    def is_over(self) -> bool:
        return self._process.poll() is not None or time.monotonic() > self._latest

    def outcome(self) -> Outcome:
        try:
            outcome = Outcome(**json.loads((self._exchange / OUTCOME).read_text()))
            last_words = (self._exchange / LAST_WORDS).read_text(errors="replace")
        except (OSError, ValueError, TypeError):
            return Outcome("failed", _DIED)
        if outcome.status == "timed out" and not last_words and self._process.poll() is not None:
            return Outcome("failed", _DIED, outcome.sees)
        # Its message goes to the student, who needs no path on the teacher's computer.
        message = outcome.message.replace(f"{self._submission.parent}{os.sep}", "")
        return replace(outcome, message=place_in(self._submission, last_words, innermost=0) + message)

    def close(self) -> None:
        if sys.platform != "win32":
            with suppress(OSError):  # With any processes that the student started.
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        self._folder.cleanup()
