"""Each example runs, and the ratios that it prints lie between accepting everyone and the optimum."""

import runpy
from pathlib import Path

import pytest

import capalloc_env as ca

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize(("script", "lines"), [("own_learner", 3), ("train_sb3", 2), ("vector_loop", 1)])
def test_it_closes_most_of_the_gap(script, lines, capsys):
    runpy.run_path(str(EXAMPLES / f"{script}.py"), run_name="__main__")
    ratios = [float(line.split()[-1]) for line in capsys.readouterr().out.splitlines()]
    halfway = (1 + ca.evaluate("talluri-close", [0, 0, 0]).revenue_ratio) / 2
    assert len(ratios) == lines
    assert all(halfway < ratio <= 1 for ratio in ratios)


def test_many_flights_on_a_tiny_scale(capsys):
    runpy.run_path(str(EXAMPLES / "many_flights.py"))["main"](seen=3, unseen=1, seasons=100)
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[1:]]
    ratios = {(policy, flights): float(mean) for policy, flights, mean, *_ in rows}
    accepting = ca.evaluate(ca.random_problem(3, classes=4), [0, 0, 0]).revenue_ratio
    assert ratios["accept-all", "unseen"] == round(accepting, 4) < ratios["emsr-b", "unseen"]
    assert 0 < ratios["ppo", "unseen"] < 1
