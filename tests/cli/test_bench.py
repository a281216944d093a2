import importlib.util
import sys
from pathlib import Path

import pytest

import capalloc_env as ca

SMALL = ["bench", "--problem", "small-cabin", "--seeds", 2, "--seasons", 20, "--jobs", 1, "--no-report"]
HOSTILE = ["<script>", "=1+1", "a_b & 50%", "[red]", "../x"]
OWN_MODULE = """
import capalloc_env as ca

class Mine(ca.Learner):
    sees = "fares"

    def learn(self, task):
        yield {}
"""


def test_the_json_has_an_exactly_graded_row_for_each_checkpoint(capalloc):
    rows = capalloc(*SMALL, "--learner", "sampled", "--json").json["runs"]
    assert [(row["seed"], row["seasons"]) for row in rows] == [
        (s, n) for s in (0, 1) for n in (1, 2, 5, 10, 20)
    ]
    for row in rows:
        score = ca.evaluate(row["problem"], row["protection_levels"])
        assert (row["revenue_ratio"], row["gap_closed"]) == (score.revenue_ratio, score.gap_closed)


def test_the_table_says_what_each_learner_reached_spent_and_saw(capalloc):
    lines = capalloc(*SMALL, "--learner", "accept-all", "--learner", "optimal").out.splitlines()
    floor = f"{ca.evaluate('small-cabin', [0, 0]).revenue_ratio:.5f}"
    assert [" ".join(line.split()) for line in lines[4:6]] == [
        "optimal 1.00000 100.0% 0 2 the true distributions",
        f"accept-all {floor} 0.0% 0 2 fares and capacity",
    ]


def test_it_ends_with_a_report_but_spares_a_file_of_the_users(capalloc):
    command = [*SMALL, "--learner", "sampled", "--seasons", 2, "--report", "--out", "out"]
    page = Path("out", "report", "index.html")
    assert f"Report: {page}" in capalloc(*command).err
    assert "sampled" in page.read_text("utf-8")
    page.write_text("my notes")
    again = capalloc(*command)
    assert (again.code, page.read_text()) == (0, "my notes")
    assert "no report was written" in again.err


def test_the_same_command_finds_its_folder_and_a_changed_one_gets_another(capalloc):
    command = [*SMALL, "--learner", "van-ryzin-mcgill", "--json"]
    first = capalloc(*command).json
    again = capalloc(*command)
    assert again.json == first
    assert "2 of the 2 runs were already in" in again.err
    assert capalloc(*command, "--set", "gain=1").json["folder"] != first["folder"]


def test_one_learner_can_run_under_two_names_with_two_settings(capalloc):
    learners = ["--learner", "slow=van-ryzin-mcgill", "--learner", "van-ryzin-mcgill"]
    assert capalloc(*SMALL, *learners, "--set", "slow.gain=0.5", "--out", "out").code == 0
    gains = {run.learner: run.settings["gain"] for run in ca.load_results("out").runs}
    assert gains == {"slow": 0.5, "van-ryzin-mcgill": 2.0}


def test_a_failure_sets_the_exit_code_and_is_tried_again_once_mended(capalloc, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    command = [*SMALL, "--learner", "mended:Mine", "--learner", "optimal", "--out", "out"]
    Path("mended.py").write_text(OWN_MODULE.format("print('noise') or 1 / 0"))
    failed = capalloc(*command)
    assert failed.code == 1
    assert "Failed: Mine on small-cabin: ZeroDivisionError" in failed.err
    assert "optimal" in failed.out and "noise" not in failed.out
    Path("mended.py").write_text(OWN_MODULE.format("[1, 2]"))
    del sys.modules["mended"]
    assert capalloc(*command, "--json").json["unfinished"] == []


def test_without_the_rl_extra_the_rest_runs_and_it_says_how_to_get_ppo(capalloc, monkeypatch):
    monkeypatch.setitem(sys.modules, "stable_baselines3", None)
    assert importlib.util.find_spec("stable_baselines3") is None
    outcome = capalloc(*SMALL)
    assert outcome.code == 0
    assert "van-ryzin-mcgill" in outcome.out
    assert "Skipped: ppo" in outcome.err and "pip install stable-baselines3" in outcome.err


def test_names_stay_text(capalloc):
    learners = [part for name in [*HOSTILE, "\x1b[2J"] for part in ("--learner", f"{name}=optimal")]
    out = capalloc(*SMALL, *learners).out
    assert all(name in out for name in HOSTILE)
    assert "\x1b" not in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--problem", "taluri-close"], "'talluri-close'"),
        (["--learner", "pop"], "'pop'"),
        (["--seasons", 0], "seasons"),
        (["--set", "gain=1"], "LEARNER.SETTING=VALUE"),
        (["--set", "pop.gain=1"], "'pop'"),
        (["--scheduler", "nonsense://"], "cannot reach a Dask scheduler"),
    ],
)
def test_bad_input_exits_2_with_one_message(capalloc, arguments, message):
    outcome = capalloc(*SMALL, *arguments)
    assert (outcome.code, outcome.out, outcome.err.count("Error")) == (2, "", 1)
    assert message in outcome.err
