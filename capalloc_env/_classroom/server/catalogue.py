"""The problems that a round can be played on. A browser picks among them by name, and never names a file."""

import tomllib
import warnings
from collections.abc import Sequence
from pathlib import Path

from ..._model.checks import InputError, unknown
from ..._model.problem import Problem
from ..._scenarios import ALL_SCENARIOS, HARD, SCENARIOS, load_problem
from ...harness import load_results
from ..game.lesson import RoundPlan
from ..game.limits import most_flights
from .requests import NewRound

READY_LESSONS = tomllib.loads(Path(__file__).with_name("ready_lessons.toml").read_text("utf-8"))["lessons"]


class Catalogue:
    """The scenarios are open to solo players. Problems from the command line are the teacher's alone."""

    def __init__(self, sources: Sequence[str] = (), folders: Sequence[Path] = ()) -> None:
        self.results = [load_results(folder) for folder in folders]
        self._public = {name: load_problem(name) for name in dict.fromkeys(("two-class", *SCENARIOS, *HARD))}
        self._own: dict[str, Problem] = {}
        for source in sources:
            self._add(Path(source).name, load_problem(source))
        for name, problem in (entry for results in self.results for entry in results.problems.items()):
            try:
                self._add(name, problem)
            except InputError as error:
                warnings.warn(f"left out {error}", stacklevel=1)

    def problems(self, teacher: bool) -> dict[str, Problem]:
        return self._own | self._public if teacher else self._public

    def problem(self, name: str, teacher: bool) -> Problem:
        problems = self.problems(teacher)
        if name not in problems:
            if name in ALL_SCENARIOS:
                _require_playable(name, load_problem(name))
            raise InputError(unknown("scenario", name, problems))
        return problems[name]

    def plan(self, chosen: NewRound, teacher: bool) -> RoundPlan:
        if chosen.figures:
            title, problem = "Your own figures", chosen.figures.problem()
        else:
            title, problem = chosen.scenario, self.problem(chosen.scenario, teacher)
        return RoundPlan(title, problem, chosen.mode, chosen.flights, chosen.minutes)

    def _add(self, name: str, problem: Problem) -> None:
        _require_playable(name, problem)
        known = self.problems(teacher=True)
        if problem not in known.values():
            self._own[f"{name} ({len(self._own) + 1})" if name in known else name] = problem


def _require_playable(name: str, problem: Problem) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"{name}: a round repeats one flight, so it cannot be a calendar")
    try:
        most_flights(problem)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
