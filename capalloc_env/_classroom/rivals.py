"""Algorithms that fly the same flights as the class."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .._learning.learner import policies
from .._learning.ledger import Ledger
from .._learning.registry import make_learner
from .._learning.task import Season, Task, UnsupportedError
from .._markets.control import Protecting
from .._markets.table import PolicyTable
from .._model.checks import Floats, InputError
from ..harness import Results
from .journey import Journey
from .lesson import Round

_BUILT_IN = {
    "optimal": ("The optimum", "knows the forecast"),
    "emsr-b": ("EMSR-b", "knows the forecast"),
    "van-ryzin-mcgill": ("van Ryzin–McGill", "learns as it flies"),
    "accept-all": ("Accept everyone", "protects nothing"),
}


class Rival(NamedTuple):
    name: str
    note: str
    journey: Journey


class _WatchedTask(Task):
    """Keeps the levels under which a learner sells each flight."""

    sold_under: list[list[float]]

    def sell(self, levels: Sequence[float] | Floats) -> Season:
        self.sold_under.append(list(levels))
        return super().sell(levels)


def rivals(round_: Round, folders: Sequence[Results]) -> list[Rival]:
    found = []
    for learner, (name, note) in _BUILT_IN.items():
        with suppress(UnsupportedError):
            found.append(Rival(name, note, _fly(round_, _tables_of_learner(round_, learner))))
    return found + [rival for results in folders for rival in _trained(round_, results)]


def _tables_of_learner(round_: Round, name: str) -> list[PolicyTable]:
    learner, demand, flights = make_learner(name), np.array(round_.luck), len(round_.luck)
    ledger = Ledger(lambda start, stop: demand[start:stop], flights)
    task = _WatchedTask(round_.cabin, learner.sees, ledger, [flights], problem=round_.plan.problem)
    task.sold_under = []
    *_, final = policies(learner, task)
    control = Protecting(round_.cabin)
    listed: Sequence[object] = task.sold_under or [final] * flights
    return [
        control.table_of_plan(control.plan_of_levels(round_.cabin.level_points(levels).tolist()))
        for levels in listed
    ]


def _trained(round_: Round, results: Results) -> Iterator[Rival]:
    """Each learner's final policy on this very problem, from its lowest seed rather than its luckiest."""
    names = {name for name, problem in results.problems.items() if problem == round_.plan.problem}
    runs = [run for run in results.runs if run.problem in names and run.status == "done"]
    for run in {run.learner: run for run in sorted(runs, key=lambda run: -run.seed)}.values():
        seasons = run.final.seasons
        if seasons or run.learner not in _BUILT_IN:
            with suppress(InputError):  # A policy with memory leaves no table.
                journey = _fly(round_, [results.policy(*run.key)] * len(round_.luck))
                yield Rival(run.learner, f"trained on {seasons:,} flights" if seasons else "", journey)


def _fly(round_: Round, tables: list[PolicyTable]) -> Journey:
    """`tables` has a policy for each flight. A stochastic one makes the same choices in every debrief."""
    journey, rng = round_.new_journey(), np.random.default_rng(0)
    while not journey.finished:
        table, state = tables[len(journey.flown)], (journey.next_class, journey.left)
        held = table._entries[state]
        if table.probabilities is not None:
            held = rng.choice(held, p=table.probabilities[state])
        journey.protect(int(round_.cabin.to_points(held)))
    return journey
