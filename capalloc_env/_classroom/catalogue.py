"""The problems that a game can be played on. A browser picks among them by name, and never names a file."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from .._model.checks import InputError, unknown
from .._model.problem import Problem
from .._scenarios import SCENARIOS, load_problem
from ..harness import load_results
from .limits import most_flights
from .student_view import Json


class Catalogue:
    """The scenarios are open to solo players. Problems from the command line are the teacher's alone."""

    def __init__(self, sources: Sequence[str] = (), folders: Sequence[Path] = ()) -> None:
        self.results = [load_results(folder) for folder in folders]
        self._public = {name: load_problem(name) for name in dict.fromkeys(("two-class", *SCENARIOS))}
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
            raise InputError(unknown("scenario", name, problems))
        return problems[name]

    def entry(self, name: str, problem: Problem) -> Json:
        """A line of the menu."""
        return {
            "name": name,
            "description": problem.description,
            "capacity": problem.capacity,
            "fares": problem.fares[::-1],
            "most_flights": most_flights(problem),
        }

    def _add(self, name: str, problem: Problem) -> None:
        try:
            most_flights(problem)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        known = self.problems(teacher=True)
        if problem not in known.values():
            self._own[f"{name} ({len(self._own) + 1})" if name in known else name] = problem
