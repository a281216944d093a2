"""The named scenarios, shipped as problem files. A name fixes its content for good."""

import re
from collections.abc import Mapping
from functools import cache
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from .._files.problem_file import problem_from_mapping, read_problem
from .._model.checks import InputError, unknown
from .._model.problem import Problem
from .generator import random_problem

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


def load_problem(source: ProblemLike) -> Problem:
    """A scenario by name, `random-<seed>`, a TOML or JSON file, or a mapping laid out like such a file."""
    if isinstance(source, Problem):
        return source
    if isinstance(source, Mapping):
        return problem_from_mapping(source)
    if not isinstance(source, str | PathLike):
        raise InputError(
            f"a problem is a Problem, a scenario's name, a path or a mapping, not {source!r:.60}"
        )
    name = fspath(source)
    if isinstance(source, str):
        if name in SCENARIOS:
            return _scenario(name)
        if seed := re.fullmatch(r"random-([0-9]{1,18})", name):
            return random_problem(int(seed[1]))
        if re.fullmatch(r"[\w -]{0,200}", name) and not Path(name).is_file():
            raise InputError(unknown("scenario", name, [*SCENARIOS, "random-<seed>"]))
    return read_problem(Path(name))


@cache
def _scenario(name: str) -> Problem:
    return read_problem(Path(__file__).with_name(f"{name}.toml"))
