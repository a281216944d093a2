"""Learners and their settings, as written on the command line."""

import ast
import re
from contextlib import suppress
from typing import Any

from .._learning.learner import Learner
from .._learning.registry import default_name, make_learner
from .._model.checks import InputError, unknown

_WORDS = {"true": True, "false": False, "none": None, "null": None}


def parse_learners(specs: list[str], assignments: list[str]) -> dict[str, Learner]:
    """From each `[NAME=]SOURCE` of --learner, and each `[NAME.]SETTING=VALUE` of --set."""
    sources: dict[str, str] = {}
    for spec in specs:
        name, _, source = spec.rpartition("=")
        name = name or default_name(source)
        if sources.setdefault(name, source) != source:
            raise InputError(f"two learners are both called {name!r}; name one with --learner NAME={source}")
    settings: dict[str, dict[str, Any]] = {name: {} for name in sources}
    for assignment in assignments:
        name, key, value = _split(assignment, list(sources))
        settings[name][key] = value
    return {name: make_learner(source, **settings[name]) for name, source in sources.items()}


def _split(assignment: str, names: list[str]) -> tuple[str, str, Any]:
    parts = re.fullmatch(r"(?:(.+?)\.)??(\w+)=(.*)", assignment)
    if not parts or not (parts[1] or len(names) == 1):
        raise InputError(
            f"--set takes LEARNER.SETTING=VALUE, such as ppo.learning_rate=0.001, not {assignment!r}"
        )
    name = parts[1] or names[0]
    if name not in names:
        raise InputError(f"--set {assignment}: " + unknown("learner in this command", name, names))
    return name, parts[2], _value(parts[3])


def _value(text: str) -> Any:
    with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return ast.literal_eval(text)
    return _WORDS.get(text.lower(), text)
