"""The protection levels that learners ended with on a textbook problem, beside the optimal ones."""

import numpy as np

from ..._markets import market_of
from ..._markets.table import PolicyTable
from ..._model.checks import Ints
from ..._model.problem import Problem
from ...harness import Run
from ..statistics.entrants import Field, Record
from .behaviour import policy_of

_SEASONS = 1001


def final_levels(field: Field, problem: str) -> list[Record]:
    """A record for each learner and level, from the learner's median run. Policies with memory have none."""
    names, best = field.results.problems[problem].names, field.optima[problem].protection_levels or []
    records = []
    for run in field.median_runs(problem):
        if (levels := _levels_of(field, run)) is None:
            continue
        about = {"problem": problem, "learner": run.learner, "seed": run.seed}
        records += [
            about | {"class": name, "level": level, "optimal": optimal, "typical": run.table is not None}
            for name, level, optimal in zip(names[:-1], levels, best, strict=True)
        ]
    return records


def _levels_of(field: Field, run: Run) -> list[float] | None:
    if isinstance(policy := policy_of(run), PolicyTable):
        return typical_levels(field.results.problems[run.problem], policy)
    return policy


def typical_levels(problem: Problem, table: PolicyTable) -> list[float]:
    """The median of what a table holds back from each class, over the states that it runs into."""
    market, rng = market_of(problem), np.random.default_rng(0)
    plan, medians = market.control.plan_of_table(table), []

    def decide(step: int, condition: Ints, room: Ints) -> Ints:
        held: Ints = np.minimum(plan.decide(step, condition, room, rng), room)
        medians.append(np.median(held))
        return held

    market.play(decide, market.draw(rng, _SEASONS))
    return market.cabin.to_units(medians[-2::-1])
