"""The published runs, and comparing with them. A run made afresh is the expected value."""

import json
import runpy
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import pytest

import capalloc_env as ca
from capalloc_env._harness.job import identify
from capalloc_env._harness.plan import SUITES
from capalloc_env._harness.published import PUBLISHED, unpack

ROOT = Path(__file__).parents[2]
BUY_UP = ["bench", "--problem", "buy-up", "--seeds", "1-1", "--jobs", 1, "--against", "published"]


@pytest.fixture(scope="module")
def script():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT / "benchmarks")
        return runpy.run_path(ROOT / "benchmarks/leaderboard.py")


def scores(run):
    return [
        value for point in run.checkpoints for value in (point.seasons, point.revenue_ratio, point.regret)
    ]


@pytest.mark.parametrize("suite", PUBLISHED)
def test_every_learner_is_published_with_todays_settings_on_five_seeds(suite):
    runs = ca.published(suite).runs
    learners = {*SUITES[suite].learners, "ppo-anytime", "a2c-anytime", "dqn-anytime"}
    wanted = {
        (name, learner, seed) for name in SUITES[suite].problems for learner in learners for seed in range(5)
    }
    assert {run.key for run in runs} == wanted
    today = {name: identify(ca.make_learner(name), 1)["settings"] for name in learners}
    assert all(run.settings == today[run.learner] and run.status != "failed" for run in runs)


def test_they_take_under_three_megabytes():
    sizes = [
        len(each.read_bytes())
        for each in files("capalloc_env._harness.published").iterdir()
        if each.is_file()
    ]
    assert len(PUBLISHED) < len(sizes) and sum(sizes) < 3_000_000


@pytest.mark.parametrize(
    ("suite", "problem", "learners"),
    [
        ("full", "small-cabin", ["sampled", "van-ryzin-mcgill", "emsr-b"]),
        ("hard", "everything", ["empirical-dp", "emsr-b-adjusted"]),
        ("requests", "lee-hersh", ["fitted-dp", "textbook"]),
        ("choice", "logit", ["emsr-b"]),
        ("changing", "weekly", ["van-ryzin-mcgill-tracking"]),
    ],
)
def test_cheap_runs_still_give_the_published_checkpoints(suite, problem, learners):
    published = {run.key: run for run in ca.published(suite).runs}
    for run in ca.bench(problem, learners, suite=suite, seeds=[3]).runs:
        assert scores(run) == pytest.approx(scores(published[run.key]), rel=1e-7, abs=1e-6)
        assert (run.losses or []) == pytest.approx(published[run.key].losses or [], rel=1e-4, abs=1e-6)


def test_the_leaderboards_page_is_made_from_them(script):
    """Of two suites. `.ci/run` checks the whole page, which takes longer."""
    page = (ROOT / "docs/leaderboard.md").read_text("utf-8")
    for suite in ("choice", "changing"):
        assert script["section"](suite, *script["compared"](suite)) in page


def test_only_standard_runs_are_taken_in(script, tmp_path):
    results = ca.bench(None, "accept-all", suite="hard", seeds=5, out=tmp_path / "hard")
    script["take_in"](tmp_path, tmp_path)
    assert [*map(scores, unpack((tmp_path / "hard.json.xz").read_bytes()).runs)] == [
        *map(scores, results.runs)
    ]
    with pytest.raises(ca.InputError, match="no finished run of accept-all on buy-up with seed 0"):
        script["standard_runs"]("hard", replace(results, runs=results.runs[1:]))
    with pytest.raises(ca.InputError, match="the suite's own problem, budget and settings"):
        script["standard_runs"](
            "hard", replace(results, runs=[replace(run, budget=5) for run in results.runs])
        )


def test_a_built_in_learner_equals_its_published_row_and_only_it_is_stored(capalloc):
    found = capalloc(*BUY_UP, "--learner", "sampled", "--json", "--no-report", "--out", "mine").json
    own, theirs = (
        [
            (row["seasons"], row["regret"])
            for row in found["runs"]
            if (row["learner"], row["published"]) == key
        ]
        for key in (("sampled", False), ("sampled (published)", True))
    )
    assert own and own == [pytest.approx(each) for each in theirs]
    assert {(row["problem"], row["seed"]) for row in found["runs"]} == {("buy-up", 1)}
    assert [run.key for run in ca.load_results("mine").runs] == [("buy-up", "sampled", 1)]
    said = capalloc("report", "mine", "--against", "published", "--out", "page.html").out
    assert "sampled (yours)" in said and "fitted-dp" in said


def test_python_takes_the_published_seeds_and_budget():
    results = ca.bench(iter(["lee-hersh"]), {"mine": "emsr-b"}, against="published")
    assert [(run.seed, run.budget) for run in results.runs if not run.published] == [
        (n, 5000) for n in range(5)
    ]
    json.dumps(ca.compare(results), allow_nan=False)
    with pytest.raises(ca.InputError, match="is of a published run"):
        results.policy("lee-hersh", "ppo")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "choose a suite whose runs are published"),
        ({"suite": "hard", "learners": None}, "name the learner"),
        ({"suite": "hard", "seasons": 1000}, "a budget of 20,000 seasons, not 1,000"),
        ({"suite": "hard", "seeds": 6}, "with seed 5, only with seeds 0 to 4"),
        ({"suite": "hard", "against": "publish"}, "must be 'published'"),
        ({"problems": ["buy-up", "random-1"]}, "no runs are published on random-1"),
        ({"problems": ["buy-up", "lee-hersh"]}, "Run one at a time"),
        ({"problems": {"buy-up": "two-class"}}, "is not the scenario of that name"),
    ],
)
def test_what_cannot_be_paired_is_refused_before_it_runs(arguments, message):
    with pytest.raises(ca.InputError, match=message):
        ca.bench(**{"learners": "emsr-b", "against": "published"} | arguments)
