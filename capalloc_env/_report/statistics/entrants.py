"""The finished runs, arranged for comparing: who ran what, and on which scenarios they can be ranked."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import Any

from ..._calendars.calendar import Calendar
from ..._grading.solution import solve
from ..._model.problem import Problem
from ...harness import Results, Run

Record = dict[str, Any]

TRACKS = ("sales", "demand", "distributions", "fares")
"""What learners may see, in the order in which they are shown. Only those in one track are rivals."""

NEARLY = 0.9
"""A learner may end a little short of its budget, as when it spends seasons in batches."""

_AGENTS = "capalloc_env.agents"
_OPTIMAL = "capalloc_env.baselines:Optimal"
_YARDSTICKS = (_OPTIMAL, "capalloc_env.baselines:AcceptAll")


@dataclass(frozen=True)
class Entrant:
    """A learner's finished runs, by scenario."""

    name: str
    by_problem: dict[str, list[Run]]

    @property
    def runs(self) -> list[Run]:
        return [run for runs in self.by_problem.values() for run in runs]

    @property
    def seasons(self) -> int:
        return max(run.final.seasons for run in self.runs)

    @property
    def is_optimum(self) -> bool:
        return self.runs[0].source == _OPTIMAL

    @property
    def is_yardstick(self) -> bool:
        """The two ends of the scale, which are nobody's rivals."""
        return self.runs[0].source in _YARDSTICKS

    @property
    def is_agent(self) -> bool:
        """Whether it is one of the built-in RL agents."""
        return self.runs[0].source.startswith(_AGENTS)

    @property
    def is_unpaid(self) -> bool:
        return any(run._unpaid for run in self.runs)

    @cached_property
    def is_fixed(self) -> bool:
        """Whether no seed could give another result: it uses no seasons, and all its seeds agree."""
        scores = self.strata(lambda run: run.final.revenue_ratio)
        learns = any(
            run.spent and run.sees != "distributions" if run.losses else run.final.seasons
            for run in self.runs
        )
        return not learns and all(min(stratum) == max(stratum) for stratum in scores)

    def on(self, problems: list[str]) -> "Entrant":
        return Entrant(self.name, {name: self.by_problem[name] for name in problems})

    def strata(self, measure: Callable[[Run], float | None]) -> list[list[float]]:
        """Each scenario's values, without the scenarios that have none."""
        measured = ([measure(run) for run in runs] for runs in self.by_problem.values())
        return [kept for values in measured if (kept := [value for value in values if value is not None])]

    def describe(self) -> Record:
        """What must stand beside any of its scores."""
        runs, seeds = self.runs, [len(runs) for runs in self.by_problem.values()]
        return {
            "learner": self.name,
            "sees": runs[0].sees,
            "budget": max(run.budget for run in runs),
            "seasons": self.seasons,
            "fewest_seasons": min(run.final.seasons for run in runs),
            "seeds": max(seeds),
            "fewest_seeds": min(seeds),
            "estimated": any(run.final.interval is not None for run in runs),
            "pretrained": runs[0].pretrained,
            "published": runs[0].published,
        }


class Field:
    """Everyone who took part.

    Attributes:
        entrants: Every learner that finished a run, with all its runs.
        problems: The scenarios with a finished run.
        calendars: Those of them that are calendars. Their scores are never pooled with plain problems'.
        on_calendars: Whether the shared scenarios are calendars, as they are if most scenarios are.
        shared: The scenarios that all ranked learners finished. Scores across scenarios use these alone.
        ranked: The learners that finished the shared scenarios, with their runs on those.
        unranked: The others, and those that were to learn from seasons but spent none, with all their runs.
        gapless: The shared scenarios on which accepting everyone is optimal.
        horizon: The seasons over which everyone's regret is compared: the most that any run spent.
    """

    def __init__(self, results: Results) -> None:
        self.results = results
        done: dict[str, dict[str, list[Run]]] = {}
        for run in results.runs:
            if run.status == "done" and run.checkpoints:
                done.setdefault(run.learner, {}).setdefault(run.problem, []).append(run)
        self.entrants = [Entrant(name, done[name]) for name in sorted(done)]
        self.problems = [name for name in results.problems if any(name in runs for runs in done.values())]
        self.calendars = [name for name in self.problems if isinstance(results.problems[name], Calendar)]
        self.optima = {
            name: solve(results.problems[name]) for name in self.problems if name not in self.calendars
        }
        self.on_calendars = len(self.calendars) > len(self.optima)
        pooled = set(self.calendars if self.on_calendars else self.optima)
        alike = [each.on([name for name in each.by_problem if name in pooled]) for each in self.entrants]
        alike = [each for each in alike if each.by_problem]
        paid = [each for each in alike if not each.is_unpaid]
        shared = _shared_problems(paid or alike)
        self.shared = [name for name in self.problems if name in shared]
        ranked = {each.name for each in paid if shared <= each.by_problem.keys()}
        self.ranked = [each.on(self.shared) for each in self.entrants if each.name in ranked]
        self.unranked = [each for each in self.entrants if each.name not in ranked]
        self.gapless = {
            run.problem for each in self.ranked for run in each.runs if run.final.gap_closed is None
        }
        self.horizon = max([1, *(each.seasons for each in alike)])

    def problem(self, name: str) -> Problem:
        """Of a calendar, that at a scale of 1."""
        source: Problem | Calendar = self.results.problems[name]
        return source.problem if isinstance(source, Calendar) else source

    def median_runs(self, problem: str) -> list[Run]:
        """Of each learner but the optimum, by final score. Of two in the middle, the worse."""
        rivals = (each for each in self.entrants if problem in each.by_problem and not each.is_optimum)
        ordered = (
            sorted(each.by_problem[problem], key=lambda run: run.final.revenue_ratio) for each in rivals
        )
        return [runs[(len(runs) - 1) // 2] for runs in ordered]

    def in_seasons(self, run: Run, revenue: float) -> float:
        """An amount as a number of seasons' optimal revenue, which compares across scenarios."""
        best = fmean(run.optima) if run.optima else self.optima[run.problem].expected_revenue
        return revenue / best if best else 0.0


def newcomers(rows: list[Record]) -> list[Record]:
    """The user's own learners, where they stand among published ones. Otherwise none."""
    own = [row for row in rows if not row["published"]]
    return own if len(own) < len(rows) else []


def _shared_problems(entrants: list[Entrant]) -> set[str]:
    """Scenarios are given up to rank one more learner, as long as more than half of them remain."""
    finished = sorted((set(each.by_problem) for each in entrants), key=len, reverse=True)
    shared = finished[0] if finished else set()
    for problems in finished:
        if 2 * len(shared & problems) > len(finished[0]):
            shared = shared & problems
    return shared
