"""Telling whether a learner is still the one that made some results."""

import dis
import hashlib
import inspect
import json
import math
import random
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass
from itertools import pairwise
from types import CodeType, FunctionType
from typing import Any

import gymnasium as gym
import numpy as np

from .._envs.shell import Shell
from .._learning.homes import home_of, inside, is_library

# These show all that they are, or hold only what chance and the clock put there.
_NOT_OPENED = (bytes, complex, np.random.Generator, np.random.RandomState, random.Random, gym.Env, Shell)
_LOADS, _ADDING = (
    ("LOAD_GLOBAL", "LOAD_DEREF", "LOAD_ATTR"),
    ("append", "extend", "add", "write", "info", "debug"),
)
# From a variable, and a digest of what runs in this process have left in it, to what it held before them.
_BEFORE_THE_RUNS: dict[tuple[str, str], Any] = {}


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:12]


def public_name(thing: Any) -> str:
    """Without private modules, so that moving a class inside its package does not make it another."""
    return f"{str(thing.__module__).split('._')[0]}:{thing.__qualname__}"


def fingerprint(learner: Any) -> dict[str, Any]:
    """A `Run`'s `code`, `settings` and `contents`. Stored results hold them, so they must never change."""
    return _fingerprint(learner, {})


def released_code(learner: Any) -> str:
    """`code` as version 0.2 had it, which also counted a global that only shares an attribute's name."""
    with inside(home_of(learner)):
        return digest(_ReleasedWalk(type(learner).__module__, {}).describe(type(learner)))


def variables_read(learner: Any) -> dict[str, str]:
    """Digests of the globals and class attributes that its code reads, and does not merely add to."""
    walk = _DeepWalk(type(learner).__module__, {})
    if not is_library(type(learner).__module__):
        walk.describe(type(learner))
    return {name: each for name, each in walk.digests.items() if name.rpartition(".")[2] in walk.read}


@contextmanager
def ignoring_own_writes(learners: Iterable[Any]) -> Iterator[None]:
    """What these learners write to the user's variables meanwhile, as to a log, will not count as an edit."""
    before: list[tuple[Any, dict[str, Any]]] = [(learner, {}) for learner in learners]
    for learner, variables in before:
        _fingerprint(learner, variables)
    try:
        yield
    finally:
        for learner, variables in before:
            _fingerprint(learner, after := dict[str, Any]())
            for name in variables.keys() & after.keys():
                if after[name] != variables[name]:
                    _BEFORE_THE_RUNS[name, digest(after[name])] = variables[name]


def _fingerprint(learner: Any, variables: dict[str, Any]) -> dict[str, Any]:
    kind, given = type(learner), attributes(learner)
    outside, deep = _Walk(kind.__module__, variables), _DeepWalk(kind.__module__, variables)
    with inside(home_of(learner)):
        # The package's version identifies our own learners.
        code = None if kind.__module__.split(".")[0] == "capalloc_env" else digest(outside.describe(kind))
        settings = {key: outside.data(value, key) for key, value in given.items() if not key.startswith("_")}
        if code:
            deep.describe(kind)
        for key, value in given.items():
            deep.data(value, key)
    contents = {name: each for name, each in deep.digests.items() if each != outside.digests.get(name)}
    return {"code": code, "settings": settings, "contents": contents}


def attributes(thing: Any) -> dict[str, Any]:
    """Also of a dataclass that keeps its fields in slots."""
    declared = [field.name for field in fields(thing)] if is_dataclass(thing) else []
    in_slots = {name: getattr(thing, name) for name in declared if hasattr(thing, name)}
    return in_slots | dict(getattr(thing, "__dict__", {}))


def plain(value: Any, opaque: Any = None) -> Any:
    """A value as JSON data that is the same in every process. `opaque` describes what is no plain data."""
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item, opaque) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, opaque) for item in value]
    if isinstance(value, set | frozenset):
        return sorted((plain(item, opaque) for item in value), key=repr)
    if hasattr(value, "tolist") and not (inspect.isclass(value) or is_dataclass(value)):
        return plain(value.tolist(), opaque)
    return (opaque or _outside)(value)


def _outside(value: Any) -> Any:
    if inspect.isfunction(value):
        enclosed = [repr(cell.cell_contents) for cell in value.__closure__ or ()]
        return f"{public_name(value)} {digest([_bytecode(value.__code__), _no_address(str(enclosed))])}"
    if inspect.isclass(value):
        return public_name(value)
    return plain(attributes(value)) if is_dataclass(value) else _no_address(repr(value))


class _Walk:
    """Follows names from a class through the user's own code, and stops at libraries.

    The rest of their file is left out, so that they can add a learner beside it, or ask for more seeds.
    """

    def __init__(self, home: str, variables: dict[str, Any]) -> None:
        self._home, self._variables = home, variables
        self._seen: set[int] = set()
        self.digests: dict[str, str] = {}
        self.read: set[str] = set()

    def describe(self, value: Any, name: str = "") -> Any:
        value = value.fget if isinstance(value, property) else getattr(value, "__func__", value)
        if inspect.ismodule(value):
            return value.__name__
        if callable(value):
            value = inspect.unwrap(value)
        if not (inspect.isclass(value) or inspect.isfunction(value)):
            return self.data(value, name)
        if id(value) in self._seen or not self._is_own(str(value.__module__)):
            return public_name(value)
        self._seen.add(id(value))
        if inspect.isfunction(value):
            steps = pairwise(_instructions(value.__code__))
            self.read |= {
                one.argval for one, then in steps if one.opname in _LOADS and then.argval not in _ADDING
            }
            named = {name: self.describe(each, name) for name, each in self._named_by(value)}
            defaults = self.data([value.__defaults__, value.__kwdefaults__], value.__qualname__)
            return [_bytecode(value.__code__), defaults, named]
        members = {
            name: self.describe(member, f"{value.__name__}.{name}")
            for name, member in vars(value).items()
            if inspect.isfunction(member) or not name.startswith(("__", "_abc_"))
        }
        return [members, [self.describe(base) for base in value.__bases__]]

    def data(self, value: Any, name: str) -> Any:
        """A variable's value, as it was before any run wrote to it."""
        try:
            described = plain(value, self._opaque)
        except RecursionError:  # It holds itself.
            described = public_name(type(value))
        while name in self.digests:
            name += "'"
        place = f"{type(self).__name__} {self._home} {name}"
        described = self._variables[place] = _BEFORE_THE_RUNS.get((place, digest(described)), described)
        self.digests[name] = digest(described)
        return described

    def _opaque(self, value: Any) -> Any:
        return _outside(value)

    def _globals(self, code: CodeType) -> set[str]:
        return {each.argval for each in _instructions(code) if each.opname.endswith(("_GLOBAL", "LOAD_NAME"))}

    def _is_own(self, module_name: str) -> bool:
        return module_name == self._home or not is_library(module_name)

    def _named_by(self, function: FunctionType) -> Iterator[tuple[str, Any]]:
        names, scope = sorted(_names(function.__code__)), function.__globals__
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # The variable has no value yet.
                yield name, cell.cell_contents
        for name in sorted(
            name for name in self._globals(function.__code__) & scope.keys() if name[:2] != "__"
        ):
            yield name, scope[name]
            if inspect.ismodule(module := scope[name]) and self._is_own(module.__name__):
                yield from ((f"{name}.{part}", vars(module)[part]) for part in names if part in vars(module))


class _ReleasedWalk(_Walk):
    def _globals(self, code: CodeType) -> set[str]:
        return _names(code)


class _DeepWalk(_Walk):
    """Also looks inside objects, at all that a copy of them would be given."""

    def __init__(self, home: str, variables: dict[str, Any]) -> None:
        super().__init__(home, variables)
        self._opened: dict[int, Any] = {}

    def _opaque(self, value: Any) -> Any:
        if inspect.isfunction(value) and not self._is_own(str(value.__module__)):
            return _outside(value)
        if inspect.isfunction(value) or inspect.isclass(value) or inspect.ismodule(value):
            return self.describe(value)
        if isinstance(value, _NOT_OPENED):
            return _outside(value)
        if id(value) in self._opened:
            return public_name(type(value))
        self._opened[id(value)] = value
        try:
            parts = value.__reduce_ex__(4)
            if isinstance(parts, str):
                return self.describe(value) if hasattr(value, "__wrapped__") else parts
            return plain([list(each) if isinstance(each, Iterator) else each for each in parts], self._opaque)
        except RecursionError:
            raise
        except Exception:  # It cannot be copied, like a file or a lock.
            return _outside(value)


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(inner) for inner in code.co_consts if inspect.iscode(inner)))


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _instructions(inner)


def _bytecode(code: CodeType) -> list[Any]:
    """What runs, and not the source: a notebook has none, and a file may be edited after its import."""
    constants = [_bytecode(item) if inspect.iscode(item) else plain(item) for item in code.co_consts]
    return [code.co_code.hex(), code.co_names, constants]


def _no_address(text: str) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)
