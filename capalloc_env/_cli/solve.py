"""`capalloc solve`."""

from dataclasses import asdict
from typing import Any

from .._grading import score, solution
from .._model.problem import Problem
from .._scenarios import load_problem
from ..harness import bench
from .terminal import JsonFlag, ProblemArgument, amount, say, say_json, say_table, tell

_HEURISTICS = ("emsr-b", "emsr-a", "ball-queyranne", "accept-all")
_KEYS = ("protection_levels", "expected_revenue", "revenue_ratio", "gap_closed")


def solve(problem: ProblemArgument, as_json: JsonFlag = False) -> None:
    """Print the optimal protection levels beside the heuristics."""
    loaded = load_problem(problem)
    best = solution.solve(loaded)
    heuristics = _heuristics(loaded)
    if as_json:
        say_json({"classes": loaded.names, "fares": loaded.fares, **asdict(best), "heuristics": heuristics})
        return
    say(f"{problem}: capacity {amount(loaded.capacity)}. {loaded.description}".rstrip())
    say("The first class books last. A level is held for its class and those above it.\n")
    policies = {"optimal": asdict(best) | asdict(score.evaluate(loaded, best))} | heuristics
    levels = [[*map(amount, policy["protection_levels"]), ""] for policy in policies.values()]
    columns = [loaded.names, map(amount, loaded.fares), map(amount, best.booking_limits or []), *levels[:-1]]
    headers = ["class", "fare", "booking\nlimit", *(f"{name}\nlevel" for name in list(policies)[:-1])]
    say_table(headers, zip(*columns, strict=True))
    say()
    say_table(
        ["policy", "expected revenue", "revenue ratio", "gap closed"], map(_score_row, policies.items())
    )


def _heuristics(problem: Problem) -> dict[str, dict[str, Any]]:
    results = bench(problem, _HEURISTICS, seeds=1)
    for run in results.runs:
        if run.status == "failed":
            tell(f"Warning: {run.learner} is left out: {run.reason}")
    records = {record["learner"]: record for record in results.records()}
    return {name: {key: records[name][key] for key in _KEYS} for name in _HEURISTICS if name in records}


def _score_row(named: tuple[str, dict[str, Any]]) -> list[str]:
    name, policy = named
    gap = "-" if policy["gap_closed"] is None else f"{policy['gap_closed']:.1%}"
    return [name, f"{policy['expected_revenue']:,.2f}", f"{policy['revenue_ratio']:.5f}", gap]
