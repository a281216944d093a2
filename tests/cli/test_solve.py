import subprocess
import sys
from pathlib import Path

import pytest

import capalloc_env as ca
from oracles import PUBLISHED


@pytest.mark.parametrize("name", [*PUBLISHED, "out-of-order"])
def test_the_json_is_the_solution_and_no_heuristic_beats_it(capalloc, name):
    printed, best = capalloc("solve", name, "--json").json, ca.solve(name)
    assert printed["classes"] == list(ca.load_problem(name).names)
    assert ca.Solution(*(printed[key] for key in vars(best))) == best
    assert all(rival["revenue_ratio"] <= 1 + 1e-12 for rival in printed["heuristics"].values())


def test_the_table_holds_the_published_levels(capalloc):
    """Talluri and van Ryzin's EMSR-b levels are 16.7, 50.9 and 83.1."""
    rows = [line.split() for line in capalloc("solve", "talluri-close").out.splitlines()]
    assert [row[3:5] for row in rows if row[:1] in (["Y"], ["B"], ["M"])] == [
        ["17", "17"],
        ["42", "51"],
        ["73", "83"],
    ]


def test_class_names_stay_text(capalloc):
    ca.save_problem(ca.Problem(5, [2, 1], [[1], [9]], names=["[red]", "=1+1"]), "flight.toml")
    out = capalloc("solve", "flight.toml").out
    assert "[red]" in out and "=1+1" in out


@pytest.mark.parametrize("name", ["no-shows", "buy-up", "lee-hersh"])
def test_beyond_the_textbook_the_json_holds_the_optimum_and_losses_that_add_up(capalloc, name):
    printed = capalloc("solve", name, "--json").json
    policy = printed["protection_levels"] or ca.PolicyTable(**printed["policy"])
    assert ca.evaluate(name, policy).revenue_ratio == pytest.approx(1)
    assert "accept-all" in printed["heuristics"]
    for rival in printed["heuristics"].values():
        assert sum(row["loss"] for row in rival["losses"]) == pytest.approx(
            1 - rival["revenue_ratio"], abs=1e-9
        )


def test_the_text_gives_the_load_factor_and_those_denied_of_the_json(capalloc):
    figures, out = capalloc("solve", "no-shows", "--json").json["figures"], capalloc("solve", "no-shows").out
    rows = {line.split("  ")[0]: line.split("  ", 1)[1].split() for line in out.splitlines() if "  " in line}
    assert rows["Load factor"][0] == f"{figures['load_factor']:.1%}"
    assert rows["Denied"][0] == f"{figures['denied']:.3f}"
    assert f"booking limits are Y = {ca.solve('no-shows').booking_limits[0]}," in out


@pytest.mark.parametrize(
    ("name", "file", "start"), [("lee-hersh", "a.PDF", b"%PDF"), ("two-class", "a.png", b"\x89PNG")]
)
def test_a_plot_goes_to_its_file_and_leaves_the_json_alone(capalloc, name, file, start):
    assert capalloc("solve", name, "--plot", file, "--json").json == capalloc("solve", name, "--json").json
    assert Path(file).read_bytes().startswith(start)


def test_a_plot_that_cannot_be_made_is_refused_and_the_text_still_works(capalloc):
    ca.save_problem(ca.Problem(5, [2], [[1]]), "one.toml")
    ca.save_problem(ca.Problem(10_001, [2, 1], [[1], [9]]), "large.toml")
    cases = {"one.toml": "no decision", "large.toml": "too large"}
    for name, message in cases.items():
        assert message in capalloc("solve", name, "--plot", "a.png").err
        assert "revenue ratio" in capalloc("solve", name).out
    assert ".png or .pdf" in capalloc("solve", "two-class", "--plot", "one.toml").err
    assert sorted(path.name for path in Path().iterdir()) == sorted(cases)


def test_without_a_plot_matplotlib_stays_unloaded():
    code = """
import sys
from capalloc_env._cli.solve import solve
solve("lee-hersh")
assert "matplotlib" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
