"""Telling whether a learner is still the one that made some results."""

import hashlib
import inspect
import json
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from types import CodeType, FunctionType
from typing import Any

from .._grading.replica import is_library


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:12]


def public_name(thing: Any) -> str:
    """Without private modules, so that moving a class inside its package does not make it another."""
    return f"{str(thing.__module__).split('._')[0]}:{thing.__qualname__}"


def code_digest(kind: type) -> str | None:
    """Covers a learner's class, and those of the user's constants, functions and classes that it names.

    The rest of their file is left out, so that they can add a learner beside it, or ask for more seeds.
    Our own learners have no digest: the package's version identifies them.
    """
    if kind.__module__.split(".")[0] == "capalloc_env":
        return None
    return digest(_Walk(kind.__module__).describe(kind))


def attributes(thing: Any) -> dict[str, Any]:
    """Also of a dataclass that keeps its fields in slots."""
    declared = [field.name for field in fields(thing)] if is_dataclass(thing) else []
    in_slots = {name: getattr(thing, name) for name in declared if hasattr(thing, name)}
    return in_slots | dict(getattr(thing, "__dict__", {}))


def plain(value: Any) -> Any:
    """A value as JSON data that is the same in every process."""
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value), key=repr)
    if inspect.isfunction(value):
        enclosed = [repr(cell.cell_contents) for cell in value.__closure__ or ()]
        return f"{public_name(value)} {digest([_bytecode(value.__code__), _no_address(str(enclosed))])}"
    if inspect.isclass(value):
        return public_name(value)
    if is_dataclass(value):
        return plain(attributes(value))
    return plain(value.tolist()) if hasattr(value, "tolist") else _no_address(repr(value))


class _Walk:
    """Follows names from a class through the user's own code, and stops at libraries."""

    def __init__(self, home: str) -> None:
        self._home = home
        self._seen: set[int] = set()

    def describe(self, value: Any) -> Any:
        value = value.fget if isinstance(value, property) else getattr(value, "__func__", value)
        if inspect.ismodule(value):
            return value.__name__
        if callable(value):
            value = inspect.unwrap(value)
        if not (inspect.isclass(value) or inspect.isfunction(value)):
            try:
                return plain(value)
            except RecursionError:  # It holds itself.
                return public_name(type(value))
        if id(value) in self._seen or not self._is_own(str(value.__module__)):
            return public_name(value)
        self._seen.add(id(value))
        if inspect.isfunction(value):
            named = {name: self.describe(each) for name, each in self._named_by(value)}
            return [_bytecode(value.__code__), plain([value.__defaults__, value.__kwdefaults__]), named]
        members = {
            name: self.describe(member)
            for name, member in vars(value).items()
            if inspect.isfunction(member) or not name.startswith(("__", "_abc_"))
        }
        return [members, [self.describe(base) for base in value.__bases__]]

    def _is_own(self, module_name: str) -> bool:
        return module_name == self._home or not is_library(module_name)

    def _named_by(self, function: FunctionType) -> Iterator[tuple[str, Any]]:
        names, scope = sorted(_names(function.__code__)), function.__globals__
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # The variable has no value yet.
                yield name, cell.cell_contents
        for name in (name for name in names if name in scope and not name.startswith("__")):
            yield name, scope[name]
            if inspect.ismodule(module := scope[name]) and self._is_own(module.__name__):
                yield from ((f"{name}.{part}", vars(module)[part]) for part in names if part in vars(module))


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(inner) for inner in code.co_consts if inspect.iscode(inner)))


def _bytecode(code: CodeType) -> list[Any]:
    """What runs, and not the source: a notebook has none, and a file may be edited after its import."""
    constants = [_bytecode(item) if inspect.iscode(item) else plain(item) for item in code.co_consts]
    return [code.co_code.hex(), code.co_names, constants]


def _no_address(text: str) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)
