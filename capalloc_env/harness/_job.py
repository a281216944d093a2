"""One run to be done, and what identifies it."""

import hashlib
import inspect
import json
import math
import platform
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, is_dataclass
from functools import cache
from importlib import metadata
from typing import Any

from .._learning.learner import Learner
from .._model.problem import Problem
from ._results import Run

_PACKAGES = ("capalloc-env", "numpy", "scipy", "gymnasium", "stable-baselines3", "torch")


@dataclass(frozen=True)
class Job:
    problem_name: str
    problem: Problem
    learner_name: str
    learner: Learner
    identity: dict[str, Any]
    seed: int

    @property
    def key(self) -> tuple[str, str, int]:
        return self.problem_name, self.learner_name, self.seed

    def as_run(self, **outcome: Any) -> Run:
        return Run(
            self.problem_name, self.learner_name, self.seed, **self.identity, **outcome, versions=versions()
        )


def identify(learner: Learner, budget: int) -> dict[str, Any]:
    """The fields of a `Run` that must agree among all runs of one learner."""
    kind = type(learner)
    return {
        "sees": learner.sees,
        "budget": budget,
        "source": _public_name(kind),
        "code": _code_digest(kind),
        "settings": settings_of(learner),
    }


def settings_of(learner: Learner) -> dict[str, Any]:
    return {key: _plain(value) for key, value in vars(learner).items() if not key.startswith("_")}


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:12]


@cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


def _public_name(thing: Any) -> str:
    """Without private modules, so that moving a class inside its package does not make it another."""
    return f"{str(thing.__module__).split('._')[0]}:{thing.__qualname__}"


def _code_digest(kind: type) -> str | None:
    """Tells that a user has edited their learner. Ours are identified by the package's version."""
    own = [
        base
        for base in kind.__mro__
        if base.__module__.split(".")[0] not in ("capalloc_env", "abc", "builtins")
    ]
    try:
        return digest([inspect.getsource(base) for base in own]) if own else None
    except (OSError, TypeError):
        # A class typed into a notebook or a prompt has no file, but its methods have bytecode.
        members = [member for base in own for member in vars(base).values() if inspect.isfunction(member)]
        return digest([_bytecode(member.__code__) for member in members])


def _bytecode(code: Any) -> list[Any]:
    constants = [_bytecode(item) if inspect.iscode(item) else _plain(item) for item in code.co_consts]
    return [code.co_code.hex(), code.co_names, constants]


def _plain(value: Any) -> Any:
    """A setting as JSON data that is the same in every process."""
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(map(_plain, value), key=repr)
    if inspect.isfunction(value):
        enclosed = [repr(cell.cell_contents) for cell in value.__closure__ or ()]
        return f"{_public_name(value)} {digest([_bytecode(value.__code__), _no_address(str(enclosed))])}"
    if inspect.isclass(value):
        return _public_name(value)
    if is_dataclass(value):
        return _plain(vars(value))
    return _plain(value.tolist()) if hasattr(value, "tolist") else _no_address(repr(value))


def _no_address(text: str) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)
