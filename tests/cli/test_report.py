from pathlib import Path

import pytest

import capalloc_env as ca


@pytest.fixture
def folder(tmp_path):
    learners = {"[red]": "emsr-b", "\x1b[2J": "emsr-a"}
    return ca.bench("small-cabin", learners, seeds=2, out=tmp_path / "results").folder


def test_the_same_results_give_the_same_report_from_the_command_and_from_python(capalloc, folder):
    content = capalloc("report", folder, "--json").json
    assert content == {"report": str(folder / "report/index.html"), **ca.compare(folder)}
    again = ca.report(folder, "again").parent
    files = [path.relative_to(again) for path in again.rglob("*") if path.is_file()]
    assert Path("figures/profiles.pdf") in files
    assert all((again / name).read_bytes() == (folder / "report" / name).read_bytes() for name in files)


def test_it_prints_the_leaderboard_with_names_as_plain_text(capalloc, folder):
    outcome = capalloc("report", folder, "--out", "page.html")
    assert outcome.code == 0
    assert all(text in outcome.out for text in ("[red]", r"\x1b[2J", "the true distributions", "seasons"))
    assert outcome.out.endswith("Report: page.html\n")
    assert not (folder / "report").exists()


def test_a_folder_without_results_is_refused(capalloc):
    outcome = capalloc("report", "nowhere")
    assert (outcome.code, outcome.out) == (2, "")
    assert "nowhere is no results folder" in outcome.err


@pytest.mark.parametrize("out", ["notes", "notes/report", "notes/page.html"])
def test_a_file_where_a_folder_must_go_is_refused(capalloc, folder, out):
    Path("notes").write_text("mine")
    outcome = capalloc("report", folder, "--out", out)
    assert (outcome.code, Path("notes").read_text()) == (2, "mine")
    assert "notes is a file" in outcome.err


def test_learners_are_chosen_and_renamed_as_in_python(capalloc, folder):
    content = capalloc("report", folder, "--out", "page.html", "--learner", "α=1=[red]", "--json").json
    assert content == {"report": "page.html", **ca.compare(folder, learners={"α=1": "[red]"})}
    assert [row["learner"] for row in content["leaderboard"]] == ["α=1"]
    clash = capalloc("report", folder, "--learner", "x=[red]", "--learner", "x=\x1b[2J")
    assert (clash.code, "both called 'x'" in clash.err) == (2, True)
