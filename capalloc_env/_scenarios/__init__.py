"""The named scenarios, shipped as problem files. A name fixes its content for good."""

import os
import re
from collections.abc import Mapping
from functools import cache
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from .._files.class_table import read_class_table
from .._files.problem_file import problem_from_mapping, read_problem
from .._model.checks import InputError, unknown
from .._model.problem import Problem
from .generator import random_hard_problem, random_problem, random_requests_problem

ProblemLike = Problem | str | PathLike[str] | Mapping[str, Any]

PUBLISHED = (
    "talluri-close",
    "talluri-spread",
    "ryzin-mcgill",
    "gallego-poisson",
    "brumelle-mcgill",
    "two-class",
)
SCENARIOS = (
    *PUBLISHED,
    "small-cabin",
    "heavy-tails",
    "two-humps",
    "many-classes",
    "out-of-order",
    "cargo",
    "tight",
    "loose",
)
HARD = ("buy-up", "busy-or-quiet", "event", "no-shows", "everything")
REQUESTS = ("lee-hersh", "booking-curves", "fenceless", "everything-by-request")
ALL_SCENARIOS = (*SCENARIOS, *HARD, *REQUESTS, "gallego-requests")
_GENERATORS = {
    "random": random_problem,
    "random-hard": random_hard_problem,
    "random-requests": random_requests_problem,
}


def load_problem(source: ProblemLike, *, capacity: float | None = None) -> Problem:
    """A scenario by name, a TOML or JSON file, a mapping laid out like such a file, or a table of classes.

    The names `random-<seed>`, `random-hard-<seed>` and `random-requests-<seed>` give seeded random problems.
    A table, in a CSV or xlsx file or a data frame, gives each class's name, fare, mean and perhaps sd. It
    needs `capacity`, which takes the place of any other problem's own.
    """
    if isinstance(source, Problem):
        return source if capacity is None else source.replace(capacity=capacity)
    if isinstance(source, Mapping):
        return problem_from_mapping(source, capacity)
    if hasattr(source, "columns"):
        return problem_from_mapping(read_class_table(source, capacity))
    if not isinstance(source, str | PathLike):
        raise InputError(
            f"a problem is a Problem, a scenario's name, a path or a mapping, not {source!r:.60}"
        )
    name = fspath(source)
    if isinstance(source, str):
        # A user's file called "event" was a problem before the scenario was, and stays one.
        if name in (SCENARIOS if os.path.isfile(name) else ALL_SCENARIOS):  # noqa: PTH113
            return load_problem(_scenario(name), capacity=capacity)
        if (seeded := re.fullmatch(r"(.+)-([0-9]{1,18})", name)) and seeded[1] in _GENERATORS:
            return load_problem(_GENERATORS[seeded[1]](int(seeded[2])), capacity=capacity)
        if re.fullmatch(r"[\w -]{0,200}", name) and not Path(name).is_file():
            raise InputError(
                unknown("scenario", name, [*ALL_SCENARIOS, *(f"{kind}-<seed>" for kind in _GENERATORS)])
            )
    return read_problem(Path(name), capacity)


@cache
def _scenario(name: str) -> Problem:
    return read_problem(Path(__file__).with_name(f"{name}.toml"))
