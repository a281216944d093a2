"""Several folders in one report, and tuning. One benchmark of everything is the expected value."""

import pytest

import capalloc_env as ca

SMALL = ["bench", "--problem", "small-cabin", "--seasons", 20, "--jobs", 1, "--no-report"]


def board(results):
    return [row | {"seconds": None} for row in ca.compare(results)["leaderboard"]]


def test_folders_that_overlap_report_as_one_benchmark(capalloc):
    capalloc(*SMALL, "--learner", "sampled", "--learner", "emsr-b", "--seeds", 3, "--out", "a")
    capalloc(*SMALL, "--learner", "sampled", "--learner", "emsr-b", "--seeds", "2-4", "--out", "b")
    whole = board(ca.bench("small-cabin", ["sampled", "emsr-b"], seasons=20, seeds=5))
    assert board(["a", "b", "a"]) == whole
    found = capalloc("report", "a", "b", "--json", "--out", "both.html").json
    assert [row | {"seconds": None} for row in found["leaderboard"]] == whole


def test_different_learners_of_one_name_are_not_pooled(tmp_path):
    folders = [tmp_path / "short", tmp_path / "long"]
    for folder, seasons in zip(folders, (5, 50), strict=True):
        ca.bench("small-cabin", "sampled", seasons=seasons, seeds=1, out=folder)
    assert {row["learner"]: row["seasons"] for row in board(folders)} == {
        "sampled (short)": 5,
        "sampled (long)": 50,
    }
    with pytest.raises(ca.InputError, match="results 2 holds another problem called 'small-cabin'"):
        ca.compare([folders[0], ca.bench({"small-cabin": "two-class"}, "emsr-b", seeds=1)])


def test_a_sweep_is_a_grid_of_learners_whose_settings_are_columns(capalloc):
    sweeps = ["--sweep", "q-learning.exploration=0.1, 0.5", "--sweep", "action_levels=3,5"]
    capalloc(*SMALL, "--learner", "q-learning", *sweeps, "--seeds", "100-101", "--out", "grid")
    frame = ca.load_results("grid").to_frame(final=True).set_index(["exploration", "action_levels", "seed"])
    assert sorted(frame.index) == [(a, b, seed) for a in (0.1, 0.5) for b in (3, 5) for seed in (100, 101)]
    learner = ca.make_learner("q-learning", exploration=0.5, action_levels=3)
    assert (
        frame.regret[0.5, 3, 101]
        == ca.bench("small-cabin", learner, seasons=20, seeds=[101]).runs[0].final.regret
    )


def test_a_sweep_keeps_a_list_whole(capalloc):
    capalloc(
        *SMALL,
        "--learner",
        "ppo",
        "--sweep",
        "net_arch=[4,4],[8]",
        "--seeds",
        1,
        "--seasons",
        1,
        "--out",
        "o",
    )
    assert [run.settings["net_arch"] for run in ca.load_results("o").runs] == [[4, 4], [8]]


def test_seeds_for_tuning_get_a_folder_of_their_own(capalloc):
    runs = [
        capalloc(*SMALL, "--learner", "emsr-b", "--seeds", seeds, "--json").json["runs"]
        for seeds in ("7-8", 1)
    ]
    assert [[row["seed"] for row in rows] for rows in runs] == [[7, 8], [0]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--seeds", "9-3"], "a rising range"),
        (["--seeds", "1,2"], "a rising range"),
        (["--seeds", f"0-{10**20}"], "the number of seeds must be from 1 to"),
        (["--sweep", "exploration=0.1,,0.2"], "values between commas"),
        (["--sweep", "exploration=0.1,7"], "exploration"),
        (["--sweep", "exploration=0.1,0.2", "--set", "exploration=0.3"], "given twice"),
        (["--sweep", "ppo.blur=0,1"], "learner in this command"),
    ],
)
def test_a_bad_sweep_or_range_is_named(capalloc, options, message):
    outcome = capalloc(*SMALL, "--learner", "q-learning", *options)
    assert (outcome.code, message in outcome.err) == (2, True)
