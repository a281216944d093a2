import errno
import json
import os
import shutil
from pathlib import Path

import pytest

import capalloc_env as ca
from capalloc_env._harness import store
from oracles import scores

SAMPLE = Path(__file__).parent / "results-format-1"
PROBLEM = ca.load_problem("small-cabin")


def bench(out, learners="sampled", problem=PROBLEM, **changes):
    return ca.bench({"cabin": problem}, learners, **({"seasons": 20, "seeds": 2} | changes), out=out)


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.json")}


def test_a_folder_gives_back_what_was_run_and_its_policies_earn_their_scores(tmp_path):
    results = bench(tmp_path, ["sampled", "q-learning"])
    loaded = ca.load_results(tmp_path)
    assert loaded == results
    for run in loaded.runs:
        assert ca.evaluate(PROBLEM, loaded.policy(*run.key)).revenue_ratio == pytest.approx(
            run.final.revenue_ratio
        )


def test_more_seeds_and_learners_extend_a_folder_and_repeat_nothing(tmp_path):
    bench(tmp_path)
    before = files(tmp_path)
    extended = bench(tmp_path, ["sampled", "emsr-b"], seeds=3)
    assert before.items() < files(tmp_path).items()
    assert scores(extended) == scores(bench(None, ["sampled", "emsr-b"], seeds=3))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seasons": 30}, "budget of 20 seasons, not 30"),
        ({"learners": ca.make_learner("van-ryzin-mcgill", gain=1)}, "gain was 2.0, not 1.0"),
        ({"learners": {"van-ryzin-mcgill": "marginal-gradient"}}, "MarginalGradient"),
        ({"problem": PROBLEM.replace(capacity=9)}, "different problem"),
    ],
)
def test_a_change_is_never_mixed_in(tmp_path, change, message):
    bench(tmp_path, "van-ryzin-mcgill")
    before = files(tmp_path)
    with pytest.raises(ca.InputError, match=message):
        bench(tmp_path, **({"learners": "van-ryzin-mcgill"} | change))
    assert files(tmp_path) == before


def test_an_edited_learner_is_never_mixed_in(tmp_path):
    def typed_at_a_prompt(level):
        names = {"ca": ca, "__name__": "prompt"}
        exec(f"class Mine(ca.Learner):\n sees = 'fares'\n def learn(self, task): yield [1, {level}]", names)
        return names["Mine"]

    assert bench(tmp_path, typed_at_a_prompt(2)) == bench(tmp_path, typed_at_a_prompt(2))
    with pytest.raises(ca.InputError, match="edited"):
        bench(tmp_path, typed_at_a_prompt(3))


@pytest.mark.parametrize("writes", range(4))
def test_a_full_disk_loses_no_finished_run(tmp_path, monkeypatch, writes):
    room = iter(range(writes))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as disk, pytest.raises(OSError, match="No space"):
        disk.setattr(os, "fsync", fsync)
        bench(tmp_path)
    assert len([json.loads(content) for content in files(tmp_path).values()]) == writes
    assert scores(bench(tmp_path)) == scores(bench(None))


def test_a_second_writer_is_turned_away(tmp_path):
    with store.writing(tmp_path), pytest.raises(ca.InputError, match="another command"):
        bench(tmp_path)
    assert len(bench(tmp_path).runs) == 2


def test_names_never_become_paths(tmp_path):
    names = ["../x", "/x", "X", "x", "con", "é" * 300]
    bench(tmp_path / "out", dict.fromkeys(names, "accept-all"), seeds=1)
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert [run.learner for run in ca.load_results(tmp_path / "out").runs] == sorted(names)


@pytest.mark.parametrize(
    ("pattern", "content", "message"),
    [
        ("results.json", '{"format": 5}', "upgrade"),
        ("runs/*", '{"problem": "cab', "is damaged"),
        ("runs/*", "{}", "is damaged"),
        ("problems/*", "[]", "is damaged"),
    ],
)
def test_a_file_that_cannot_be_read_is_named(tmp_path, pattern, content, message):
    bench(tmp_path)
    next(tmp_path.glob(pattern)).write_text(content)
    with pytest.raises(ca.InputError, match=message):
        ca.load_results(tmp_path)


def test_the_sample_of_format_1_opens_whole_and_can_be_extended(tmp_path):
    results = ca.load_results(SAMPLE)
    assert results.problems["small-cabin"] == PROBLEM
    statuses = {run.learner: run.status for run in results.runs}
    assert statuses == {"broken": "failed", "declines": "skipped"} | dict.fromkeys(
        ("memory", "sampled", "stochastic", "table"), "done"
    )
    for run in results.runs:
        if run.learner in ("sampled", "stochastic", "table"):
            regraded = ca.evaluate(PROBLEM, results.policy(*run.key))
            assert regraded.revenue_ratio == pytest.approx(run.final.revenue_ratio)
    folder = shutil.copytree(SAMPLE, tmp_path / "a")
    with pytest.warns(UserWarning, match="earlier runs used .*capalloc-env 0.1.0"):
        extended = ca.bench("small-cabin", "sampled", seasons=10, seeds=2, out=folder)
    assert len(extended.runs) == len(results.runs) + 1


def test_a_seed_still_gives_the_scores_in_the_sample():
    stored = [row for row in ca.load_results(SAMPLE).records() if row["learner"] == "sampled"]
    fresh = ca.bench("small-cabin", "sampled", seasons=10, seeds=1).records()
    assert [row["regret"] for row in fresh] == pytest.approx([row["regret"] for row in stored])
    assert [row["protection_levels"] for row in fresh] == [row["protection_levels"] for row in stored]


@pytest.mark.filterwarnings("ignore:the folder's earlier runs used")
def test_a_folder_of_format_1_becomes_format_2_only_with_a_switch_and_keeps_its_runs(tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "a")
    for problem, version in (("two-class", 1), ("event", 2), ("tight", 2)):
        results = ca.bench(problem, "optimal", seeds=1, out=folder)
        assert json.loads((folder / "results.json").read_text())["format"] == version
    assert [run for run in results.runs if run.problem == "small-cabin"] == ca.load_results(SAMPLE).runs


@pytest.mark.filterwarnings("ignore:the folder's earlier runs used")
def test_the_sample_of_format_2_opens_whole_and_resumes_in_other_processes(tmp_path):
    sample = ca.load_results(SAMPLE.with_name("results-format-2"))
    for run in sample.runs:
        regraded = ca.evaluate(sample.problems[run.problem], sample.policy(*run.key))
        assert regraded.revenue_ratio == pytest.approx(run.final.revenue_ratio)
    folder = shutil.copytree(sample.folder, tmp_path / "a")
    for path in folder.glob("runs/*optimal*"):
        path.unlink()
    resumed = ca.bench(sample.problems, ["optimal", "accept-all"], seeds=1, jobs=2, out=folder)
    assert [(run.key, run.table) for run in resumed.runs] == [(run.key, run.table) for run in sample.runs]
    assert len(sample.runs) == 4
