"""Several benchmarks as one. A name still means one thing."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._model.checks import InputError
from .results import Results, Run
from .store import collect


def combine(several: Sequence[Results]) -> Results:
    """The same learner's runs are pooled. Different learners of one name are told apart by their origin."""
    if len(several) == 1:
        return several[0]
    problems: dict[str, Any] = {}
    # By name, the learners that have it: where each was first met, and its runs.
    learners: dict[str, list[tuple[str, list[Run]]]] = defaultdict(list)
    for origin, results in zip(_origins(several), several, strict=True):
        for name, problem in results.problems.items():
            if problems.setdefault(name, problem) != problem:
                raise InputError(f"{origin} holds another problem called {name!r} than the results before it")
        for name in dict.fromkeys(run.learner for run in results.runs):
            runs = [run for run in results.runs if run.learner == name]
            if known := next((known for _, known in learners[name] if _is_same(known, runs)), None):
                known += runs
            else:
                learners[name].append((origin, runs))
    renamed = []
    for name, namesakes in learners.items():
        own = sum(not runs[0].published for _, runs in namesakes)
        for origin, runs in namesakes:
            keeps_name = len(namesakes) == 1 or (own == 1 and not runs[0].published)
            renamed += [replace(run, learner=name if keeps_name else f"{name} ({origin})") for run in runs]
    # Of two runs with one key the later is kept, so a finished one goes last.
    return collect(problems, sorted(renamed, key=lambda run: run.status == "done"), None)


def _origins(several: Sequence[Results]) -> list[str]:
    """A folder's own name where that is enough."""
    folders = [results.folder.resolve() for results in several if results.folder]
    short = len({folder.name for folder in folders}) == len(set(folders))

    def origin(position: int, results: Results) -> str:
        if results.folder:
            return results.folder.resolve().name if short else str(results.folder)
        return "published" if all(run.published for run in results.runs) else f"results {position}"

    return [origin(*each) for each in enumerate(several, 1)]


def _is_same(runs: list[Run], others: list[Run]) -> bool:
    """Budgets may differ between problems, as they do between suites."""
    budgets = {run.problem: run.budget for run in runs}
    one, other = runs[0], others[0]
    return (
        all(getattr(one, key) == getattr(other, key) for key in ("source", "code", "settings", "published"))
        and (None in (one.contents, other.contents) or one.contents == other.contents)
        and all(budgets.get(run.problem, run.budget) == run.budget for run in others)
    )
