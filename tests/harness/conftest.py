import os
import signal
import subprocess
import sys

import pytest

# From its third run on, `Held` waits while the file `hold` exists, and says which process it waits in.
OWN_MODULE = """
import os, pathlib, time
import capalloc_env as ca
from helper import LEVELS

class Held(ca.Learner):
    sees = "demand"

    def learn(self, task):
        folder = pathlib.Path({folder!r})
        (folder / f"began-{{task.seed}}").touch()
        if (folder / "hold").exists() and len(list(folder.glob("began-*"))) > 2:
            (folder / f"pid-{{os.getpid()}}").touch()
            while (folder / "hold").exists():
                time.sleep(0.02)
        yield LEVELS + task.history(task.budget).mean(axis=0)[:-1]

class Fatal(ca.Learner):
    sees = "fares"

    def learn(self, task):
        os._exit(1)
"""


@pytest.fixture
def home(tmp_path):
    """A user's folder, with learners in a module that imports another."""
    (folder := tmp_path / "home").mkdir()
    (folder / "own.py").write_text(OWN_MODULE.format(folder=str(folder)))
    (folder / "helper.py").write_text("LEVELS = [0, 1]\n")
    return folder


def hear_ctrl_c():
    """A test run that a shell put in the background ignores SIGINT, and its children would inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture
def start():
    """Starts `python -m ...` as the leader of its own process group, which ends with the test."""
    started = []

    def run(*arguments, cwd):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, "-P", "-m", *map(str, arguments)]
        started.append(
            subprocess.Popen(command, cwd=cwd, start_new_session=True, preexec_fn=hear_ctrl_c, **pipes)
        )
        return started[-1]

    yield run
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, 9)
        process.communicate()
