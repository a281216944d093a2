"""The protection levels that learners ended with, beside the optimal ones."""

import numpy as np

from .._grading.policy import PolicyTable, choices
from .._model.checks import Ints
from .._model.market import Market
from .._model.problem import Problem, cabin_of
from .._model.sale import season_revenues
from ..harness import Run
from .field import Field, Record

_SEASONS = 1001


def final_levels(field: Field, problem: str) -> list[Record]:
    """A record for each learner and level, from the learner's median run. Policies with memory have none."""
    names, best = field.results.problems[problem].names, field.optima[problem].protection_levels
    records = []
    for entrant in field.entrants:
        runs = sorted(entrant.by_problem.get(problem, []), key=lambda run: run.final.revenue_ratio)
        if entrant.is_optimum or not runs:
            continue
        if (levels := _levels_of(field, run := runs[(len(runs) - 1) // 2])) is None:
            continue
        about = {"problem": problem, "learner": run.learner, "seed": run.seed}
        records += [
            about | {"class": name, "level": level, "optimal": optimal, "typical": run.table is not None}
            for name, level, optimal in zip(names[:-1], levels, best, strict=True)
        ]
    return records


def _levels_of(field: Field, run: Run) -> list[float] | None:
    if run.table is None:
        return run.final.protection_levels
    return typical_levels(field.results.problems[run.problem], PolicyTable(**run.table))


def typical_levels(problem: Problem, table: PolicyTable) -> list[float]:
    """The median of what a table holds back from each class, over the states that it runs into."""
    cabin, rng = cabin_of(problem), np.random.default_rng(0)
    options, medians = list(choices(cabin, table)), {}

    def protect(k: int, left: Ints) -> Ints:
        chances = np.cumsum([np.broadcast_to(chance, cabin.points + 1)[left] for chance, _ in options[k]], 0)
        chosen = (chances[:-1] <= rng.random(len(left))).sum(axis=0)
        held: Ints = np.minimum(np.array([points for _, points in options[k]])[chosen, left], left)
        medians[k] = np.median(held)
        return held

    season_revenues(cabin, protect, Market(problem).draw(rng, _SEASONS))
    return cabin.to_units([medians[k] for k in range(1, cabin.classes)])
