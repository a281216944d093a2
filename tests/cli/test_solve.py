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
