"""Choosing the results and the learners of a report, and what they are called in it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike

from .._harness.combine import combine
from .._model.checks import InputError, unknown
from ..harness import Results, load_results

Source = Results | str | PathLike[str]
Learners = str | Iterable[str] | Mapping[str, str]
Names = dict[str, str]
"""From what a learner is called in the report to its name in the results."""


def names_of(learners: Learners | None) -> Names | None:
    if learners is None:
        return None
    if isinstance(learners, Mapping):
        return {str(name): learner for name, learner in learners.items()}
    return {name: name for name in ([learners] if isinstance(learners, str) else learners)}


def parse_names(specs: list[str], results: Results) -> Names:
    """From each `[NAME=]LEARNER`. Either part may hold an equals sign of its own."""
    known, names = {run.learner for run in results.runs}, Names()
    for spec in specs:
        parts = spec.split("=")
        cut = next((at for at in range(len(parts)) if "=".join(parts[at:]) in known), len(parts) - 1)
        learner = "=".join(parts[cut:])
        name = "=".join(parts[:cut]) or learner
        if names.setdefault(name, learner) != learner:
            raise InputError(f"two learners are both called {name!r}; give them different names")
    return names


def gather(sources: Source | Iterable[Source]) -> Results:
    several = [sources] if isinstance(sources, Results | str | PathLike) else list(sources)
    if not several:
        raise InputError("at least one benchmark's results are needed")
    return combine([each if isinstance(each, Results) else load_results(each) for each in several])


def choose(results: Results, names: Names | None) -> Results:
    """The runs of some learners, renamed. None keeps them all."""
    if names is None:
        return results
    if not names or not all(name.strip() for name in names):
        raise InputError("at least one learner is needed, and each must have a name")
    known = dict.fromkeys(run.learner for run in results.runs)
    called: dict[str, str] = {}
    for name, learner in names.items():
        if learner not in known:
            raise InputError(unknown("learner in these results", learner, known))
        if called.setdefault(learner, name) != name:
            raise InputError(f"{learner!r} is chosen twice, as {called[learner]!r} and as {name!r}")
    runs = [replace(run, learner=called[run.learner]) for run in results.runs if run.learner in called]
    return replace(results, runs=runs)
