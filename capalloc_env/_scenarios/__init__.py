"""The named scenarios, shipped as problem files. A name fixes its content for good."""

import os
import re
from collections.abc import Mapping
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from .._files.class_table import read_class_table
from .._files.problem_file import NO_PROBLEM, problem_from_mapping, read_problem
from .._model.checks import InputError, unknown
from .._model.problem import Problem
from .generator import random_choice_problem, random_hard_problem, random_problem, random_requests_problem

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
CHOICE = ("ten-fares", "logit", "cancellations", "logit-and-cancellations")
ALL_SCENARIOS = (*SCENARIOS, *HARD, *REQUESTS, "gallego-requests", *CHOICE)
CALENDARS = ("weekly", "events", "drift", "shock", "all-change", "city-hotel")
_GENERATORS = {
    "random": random_problem,
    "random-hard": random_hard_problem,
    "random-requests": random_requests_problem,
    "random-choice": random_choice_problem,
}
_SEEDED = re.compile(rf"({'|'.join(_GENERATORS)})-([0-9]{{1,18}})")


def load_problem(source: ProblemLike, *, capacity: float | None = None) -> Problem:
    """A scenario by name, a TOML or JSON file, a mapping laid out like such a file, or a table of classes.

    `random-<seed>`, `random-hard-<seed>`, `random-requests-<seed>` and `random-choice-<seed>` are random.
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
        if hasattr(source, "feature_names"):
            raise InputError(f"a problem is needed here. {NO_PROBLEM}")
        raise InputError(
            f"a problem is a Problem, a scenario's name, a path or a mapping, not {source!r:.60}"
        )
    if not (isinstance(source, str) and is_a_name(source)):
        return read_problem(Path(source), capacity, problem_from_mapping)
    if source in ALL_SCENARIOS:
        return load_problem(_scenario(source), capacity=capacity)
    if seeded := _SEEDED.fullmatch(source):
        return load_problem(_GENERATORS[seeded[1]](int(seeded[2])), capacity=capacity)
    if names_a_calendar(source):
        raise InputError(f"a problem is needed here, not {source!r}. {NO_PROBLEM}")
    seeded_names = (f"{kind}-<seed>" for kind in (*_GENERATORS, "random-calendar"))
    raise InputError(unknown("scenario", source, [*ALL_SCENARIOS, *CALENDARS, *seeded_names]))


def is_a_name(text: str) -> bool:
    """And not a path. A user's file called "event" was a problem before the scenario was, and stays one."""
    if text in SCENARIOS or _SEEDED.fullmatch(text):
        return True
    return bool(re.fullmatch(r"[\w -]{0,200}", text)) and not os.path.isfile(text)  # noqa: PTH113


def names_a_calendar(name: str) -> bool:
    """Unless a user's file has that name."""
    known = name in CALENDARS or re.fullmatch(r"random-calendar-[0-9]{1,18}", name)
    return bool(known) and is_a_name(name)


@cache
def _scenario(name: str) -> Problem:
    return read_problem(Path(__file__).with_name(f"{name}.toml"), None, problem_from_mapping)
