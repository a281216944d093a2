"""Algorithms that fly the same flights as the class."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

import numpy as np

from ..._grading.score import plan_of
from ..._learning.learner import policies
from ..._learning.ledger import Ledger
from ..._learning.registry import make_learner
from ..._learning.task import Season, Task, UnsupportedError
from ..._markets.table import Plan
from ..._model.checks import Floats, InputError
from ...harness import Results
from .lesson import Round
from .playthrough import Flight

_EMSR = {"emsr-b": ("EMSR-b", "knows the forecast")}
_BUILT_IN = {
    "van-ryzin-mcgill": ("van Ryzin–McGill", "learns as it flies"),
    "accept-all": ("Accept everyone", "protects nothing"),
}
_IGNORED = {"buy_up": "buy-up", "conditions": "the news", "overbooking": "no-shows"}


class Rival(NamedTuple):
    name: str
    note: str
    kind: Literal["optimum", "textbook", "rule", "trained"]
    flown: list[Flight]


class _WatchedTask(Task):
    """Keeps the levels under which a learner sells each flight."""

    sold_under: list[list[float]]

    def sell(self, levels: Sequence[float] | Floats) -> Season:
        self.sold_under.append(list(levels))
        return super().sell(levels)


def rivals(round_: Round, folders: Sequence[Results]) -> list[Rival]:
    """The optimum comes first."""
    found = [Rival("The optimum", "knows the forecast", "optimum", _fly(round_, [round_.optimum.plan]))]
    ignored = ", ".join(_IGNORED[switch] for switch in round_.market.switches.broken_assumptions)
    # Beyond the textbook's market, EMSR-b would be much the same as the textbook.
    classic = {"textbook": ("The textbook", f"ignores {ignored}")} if ignored else _EMSR
    for learner, (name, note) in (classic | _BUILT_IN).items():
        with suppress(UnsupportedError):
            flown = _fly(round_, _plans_of_learner(round_, learner))
            found.append(Rival(name, note, "textbook" if learner == "textbook" else "rule", flown))
    return found + [rival for results in folders for rival in _trained(round_, results)]


def _plans_of_learner(round_: Round, name: str) -> list[Plan]:
    learner, draws, flights = make_learner(name), np.array(round_.draws), round_.plan.flights
    ledger = Ledger(lambda start, stop: draws[start:stop], flights)
    task = _WatchedTask(round_.cabin, learner.sees, ledger, [flights], problem=round_.plan.problem)
    task.sold_under = []
    *_, final = policies(learner, task)
    return [plan_of(round_.market, levels) for levels in task.sold_under] or [plan_of(round_.market, final)]


def _trained(round_: Round, results: Results) -> Iterator[Rival]:
    """Each learner's final policy on this very problem, from its lowest seed rather than its luckiest."""
    names = {name for name, problem in results.problems.items() if problem == round_.plan.problem}
    runs = [run for run in results.runs if run.problem in names and run.status == "done"]
    for run in {run.learner: run for run in sorted(runs, key=lambda run: -run.seed)}.values():
        seasons = run.final.seasons
        if seasons or run.learner not in (*_EMSR, *_BUILT_IN, "optimal", "textbook"):
            with suppress(InputError):  # A policy with memory leaves no table.
                flown = _fly(round_, [plan_of(round_.market, results.policy(*run.key))])
                note = f"trained on {seasons:,} flights" if seasons else ""
                yield Rival(run.learner, note, "trained" if seasons else "rule", flown)


def _fly(round_: Round, plans: list[Plan]) -> list[Flight]:
    """`plans` has one for each flight, or one for all. A stochastic plan chooses alike in every debrief."""
    play, rng = round_.new_playthrough(), np.random.default_rng(0)
    while not play.finished:
        plan = plans[len(play.flown) % len(plans)]
        decision = plan.decide(len(play.boarding), play.condition, play.room, rng)
        play.protect(int(decision) - round_.market.control.limit)
    return play.flown
