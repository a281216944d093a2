"""Small calendars, and answers that were worked out apart from this package."""

import json
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np

import capalloc_env as ca

KNOWN = json.loads((Path(__file__).parent / "data" / "calendars.json").read_text())
MONDAY = date(2024, 1, 1)


def days(count):
    return [MONDAY + timedelta(each) for each in range(count)]


REPLAY = ca.Calendar.replay({"date": days(9), "Y": range(9), "Q": range(12, 3, -1)}, 10, {"Y": 300, "Q": 100})


def short(problem="talluri-close", seasons=12, seed=0):
    """With scales from a half to two, dates, and a feature."""
    rng, classes = np.random.default_rng(seed), len(ca.load_problem(problem).fares)
    scales = (2 ** rng.uniform(-1, 1, (seasons, classes))).round(2)
    return ca.Calendar(problem, scales, dates=days(seasons), features={"fair": np.arange(seasons) % 3 - 1})


def losses_of(calendar, policy):
    """Each season graded as the plain problem that it is."""
    return [ca.solve(each).expected_revenue - ca.evaluate(each, policy).expected_revenue for each in calendar]


def run_of(calendar, script, sees="sales", **options):
    @dataclass
    class Scripted(ca.Learner):
        def learn(self, task):
            return script(task)

    Scripted.sees = sees
    (run,) = ca.bench(calendar, Scripted, **{"seeds": 1} | options).runs
    assert run.status == "done", run.traceback or run.reason
    return run
