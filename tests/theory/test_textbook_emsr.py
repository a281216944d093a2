from pathlib import Path

import pytest
from scipy import stats

import capalloc_env as ca
from capalloc_env._theory.textbook_emsr import textbook_emsr

HOMEWORK = "fare,1200,1000,800,600,400,200\nmean,31.2,10.9,14.8,19.9,26.9,36.3\nsd,11.2,6.6,7.7,8.9,10.4,12"


def test_the_published_levels():
    """Talluri and van Ryzin's example with close fares, printed there to one decimal."""
    levels = textbook_emsr(ca.load_problem("talluri-close"))
    assert levels["emsr-a"] == pytest.approx([16.7, 38.7, 55.6], abs=0.11)
    assert levels["emsr-b"] == pytest.approx([16.7, 50.9, 83.1], abs=0.11)


def test_with_two_classes_both_are_littlewoods_rule():
    littlewood = [pytest.approx(stats.norm(50, 18).isf(70 / 100))]
    problem = ca.Problem(10, [100, 70], [stats.norm(50, 18), stats.poisson(9)])
    assert textbook_emsr(problem) == {"emsr-a": littlewood, "emsr-b": littlewood}


def test_there_is_no_formula_outside_its_assumptions():
    normal = [stats.norm(5, 2)] * 2
    others = [ca.Problem(9, fares, normal) for fares in ([2, 2], [2, 0])]
    others += [ca.Problem(9, [2], normal[:1]), *map(ca.load_problem, ("gallego-poisson", "buy-up"))]
    assert list(map(textbook_emsr, others)) == [None] * 5


def test_solve_shows_the_books_answer_beside_the_exact_one(capalloc):
    Path("homework.csv").write_text(HOMEWORK)
    command = ("solve", "homework.csv", "--capacity", 150)
    printed = capalloc(*command, "--json").json
    assert list(map(round, formula := printed["closed_form_levels"]["emsr-b"])) == [20, 35, 54, 80, 117]
    assert printed["heuristics"]["emsr-b"]["protection_levels"] == [20, 36, 54, 80, 118]
    out = capalloc(*command).out
    assert f"{formula[1]:.2f}" in out and "below zero as zero" in out
