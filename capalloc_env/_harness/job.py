"""One run to be done, and what identifies it."""

import platform
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from typing import Any

from .._calendars.calendar import Calendar
from .._learning.homes import Home, home_of
from .._learning.learner import Learner
from .._model.problem import Problem
from .fingerprint import fingerprint, public_name
from .results import Run

_PACKAGES = ("capalloc-env", "numpy", "scipy", "gymnasium", "stable-baselines3", "torch")


@dataclass(frozen=True)
class Job:
    problem_name: str
    problem: Problem | Calendar
    learner_name: str
    learner: Learner
    identity: dict[str, Any]
    seed: int

    @property
    def home(self) -> Home | None:
        return home_of(self.learner)

    @property
    def key(self) -> tuple[str, str, int]:
        return self.problem_name, self.learner_name, self.seed

    def as_run(self, **outcome: Any) -> Run:
        return Run(
            self.problem_name,
            self.learner_name,
            self.seed,
            **self.identity,
            **outcome,
            pretrained=bool(self.learner.pretrained),
            versions=versions(),
        )


def identify(learner: Learner, budget: int) -> dict[str, Any]:
    """The fields of a `Run` that must agree among all runs of one learner. A calendar has its own budget."""
    return {
        "sees": learner.sees,
        "budget": budget,
        "source": public_name(type(learner)),
        **fingerprint(learner),
    }


@cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found
