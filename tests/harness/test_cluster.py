import os
from logging import CRITICAL

import pytest

import capalloc_env as ca

distributed = pytest.importorskip("distributed")


def test_a_learner_that_kills_its_worker_fails_alone():
    class Fatal(ca.Learner):
        sees = "fares"

        def learn(self, task):
            os._exit(1)

    # With one worker, the healthy runs are sure to be waiting where it dies. One death is made enough.
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": CRITICAL}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, scheduler_kwargs={"allowed_failures": 0}, **loopback
    ) as cluster:
        learners = {"fatal": Fatal, "sampled": "sampled", "emsr-b": "emsr-b"}
        there = ca.bench("small-cabin", learners, seasons=5, seeds=1, scheduler=cluster.scheduler_address)
    assert {run.learner: run.status for run in there.runs} == {
        "fatal": "failed",
        "sampled": "done",
        "emsr-b": "done",
    }
    assert "its worker process died" in next(run.reason for run in there.runs if run.learner == "fatal")
