"""Real processes are stopped in the middle of a run. The result must equal that of an unbroken one."""

import json
import os
import signal
import sys
import time

import distributed
import psutil
import pytest

import capalloc_env as ca
from oracles import scores

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")

BENCH = ["capalloc_env", "bench", "--problem", "small-cabin", "--seasons", 5, "--seeds", 5, "--no-report"]
HELD = [*BENCH, "--learner", "own:Held"]


def eventually(condition):
    for _ in range(3000):
        if found := condition():
            return found
        time.sleep(0.02)
    pytest.fail("waited a minute in vain")


def held_worker(home):
    eventually(lambda: list(home.glob("out/runs/*.json")))
    return int(eventually(lambda: list(home.glob("pid-*")))[0].name.removeprefix("pid-"))


def finish(process, code=0):
    out, err = process.communicate(timeout=120)
    assert process.returncode == code, err
    return out, err


def assert_equals_an_unbroken_run(home):
    resumed = scores(ca.load_results(home / "out"))
    assert resumed == scores(ca.bench("small-cabin", f"{home}/own.py:Held", seasons=5, seeds=5))
    assert len(resumed) == 5


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("jobs", "stop", "code"),
    [
        (1, lambda pid: os.killpg(pid, signal.SIGINT), 130),
        (2, lambda pid: os.killpg(pid, signal.SIGINT), 130),
        (2, lambda pid: os.kill(pid, signal.SIGKILL), -9),
    ],
    ids=["Ctrl-C", "Ctrl-C with workers", "kill -9"],
)
def test_a_stopped_command_resumes(start, home, jobs, stop, code):
    (home / "hold").touch()
    first = start(*HELD, "--jobs", jobs, "--out", "out", cwd=home)
    worker = held_worker(home)
    finished = ca.load_results(home / "out").runs
    with pytest.raises(ca.InputError, match="another command"):
        ca.bench("small-cabin", "optimal", out=home / "out")
    stop(first.pid)
    assert "Traceback" not in finish(first, code)[1]
    eventually(lambda: is_gone(worker))

    (home / "hold").unlink()
    finish(start(*HELD, "--jobs", 1, "--out", "out", cwd=home))
    assert all(run in ca.load_results(home / "out").runs for run in finished)
    assert_equals_an_unbroken_run(home)


def test_the_run_of_a_killed_worker_is_done_again(start, home):
    (home / "hold").touch()
    command = start(*HELD, "--jobs", 2, "--out", "out", cwd=home)
    os.kill(held_worker(home), signal.SIGKILL)
    (home / "hold").unlink()
    finish(command)
    assert_equals_an_unbroken_run(home)


def test_a_learner_that_kills_its_worker_fails_alone(start, home):
    learners = ["--learner", "own:Fatal", "--learner", "sampled", "--seeds", 1]
    out, err = finish(start(*BENCH, *learners, "--jobs", 2, "--json", cwd=home), code=1)
    assert {row["learner"] for row in json.loads(out)["runs"]} == {"sampled"}
    assert "Failed: Fatal on small-cabin: its worker process died" in err


def test_a_dask_cluster_gives_the_same_scores_without_the_users_files_and_outlives_a_worker(
    start, home, tmp_path
):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    about = elsewhere / "scheduler.json"
    start("dask", "scheduler", *quiet, "--port", 0, "--scheduler-file", about, cwd=elsewhere)
    eventually(lambda: about.exists() and about.read_text().rstrip().endswith("}"))
    address = json.loads(about.read_text())["address"]
    for _ in range(2):
        start("dask", "worker", address, *quiet, "--nthreads", 1, "--no-nanny", cwd=elsewhere)
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

    learners = ["sampled", "kaplan-meier", "q-learning"]
    there, here = (
        ca.bench("small-cabin", learners, seasons=50, seeds=2, scheduler=on) for on in (address, None)
    )
    assert [run.status for run in there.runs] == ["done"] * 6
    assert scores(there) == scores(here)

    class Endless(ca.Learner):
        sees = "fares"

        def learn(self, task):
            time.sleep(600)

    limited = ca.bench("small-cabin", [Endless, "optimal"], seeds=1, scheduler=address, time_limit=2).runs
    assert [run.reason for run in limited] == ["it took longer than the time limit of 2 seconds", None]

    (home / "hold").touch()
    command = start(*HELD, "--scheduler", address, "--out", "out", cwd=home)
    os.kill(held_worker(home), signal.SIGKILL)
    (home / "hold").unlink()
    finish(command)
    assert_equals_an_unbroken_run(home)
