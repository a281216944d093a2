"""Learners, their settings and seeds, as written on the command line."""

import ast
import math
import re
from contextlib import suppress
from itertools import product
from typing import Annotated, Any

import typer

from .._learning.learner import Learner
from .._learning.registry import default_name, make_learner
from .._model.checks import InputError, unknown

SeedsOption = Annotated[
    str | None,
    typer.Option(metavar="N|A-B", help="How many seeds, counted from 0, or a range such as 100-109."),
]

_MOST_SWEPT = 1000
_WORDS = {"true": True, "false": False, "none": None, "null": None}


def parse_learners(specs: list[str], assignments: list[str], sweeps: list[str]) -> dict[str, Learner]:
    """From each `[NAME=]SOURCE` of --learner, and each `[NAME.]SETTING=VALUE` of --set and --sweep."""
    sources: dict[str, str] = {}
    for spec in specs:
        name, _, source = spec.rpartition("=")
        name = name or default_name(source)
        if sources.setdefault(name, source) != source:
            raise InputError(f"two learners are both called {name!r}; name one with --learner NAME={source}")
    settings: dict[str, dict[str, Any]] = {name: {} for name in sources}
    for assignment in assignments:
        name, key, text = _split("--set", assignment, list(sources))
        settings[name][key] = _value(text)
    swept: dict[str, dict[str, list[str]]] = {name: {} for name in sources}
    for sweep in sweeps:
        name, key, text = _split("--sweep", sweep, list(sources))
        if key in settings[name] or key in swept[name]:
            raise InputError(f"{name}.{key} is given twice. Put all its values in one --sweep")
        swept[name][key] = _items(text)
    return {
        " ".join([name, *(f"{key}={text}" for key, text in chosen.items())]): make_learner(
            source, **settings[name], **{key: _value(text) for key, text in chosen.items()}
        )
        for name, source in sources.items()
        for chosen in _combinations(swept[name])
    }


def parse_seeds(text: str) -> int | range:
    """A count, or a range with both its ends."""
    if ends := re.fullmatch(r"\s*([0-9]{1,30})\s*[-–]\s*([0-9]{1,30})\s*", text):
        if seeds := range(int(ends[1]), int(ends[2]) + 1):
            return seeds
    else:
        with suppress(ValueError):
            return int(text)
    raise InputError(
        f"--seeds takes a count, such as 10, or a rising range, such as 100-109, not {text!r:.60}"
    )


def _split(option: str, assignment: str, names: list[str]) -> tuple[str, str, str]:
    parts = re.fullmatch(r"(?:(.+?)\.)??(\w+)=(.*)", assignment)
    if not parts or not (parts[1] or len(names) == 1):
        example = "ppo.learning_rate=0.001" + ",0.003" * (option == "--sweep")
        raise InputError(f"{option} takes LEARNER.SETTING=VALUE, such as {example}, not {assignment!r}")
    name = parts[1] or names[0]
    if name not in names:
        raise InputError(f"{option} {assignment}: " + unknown("learner in this command", name, names))
    return name, parts[2], parts[3]


def _items(text: str) -> list[str]:
    """Split at the commas that lie outside brackets and quotes."""
    items, depth = [""], 0
    for token in re.findall(r""""[^"]*"|'[^']*'|.""", text):
        depth += (token in "([{") - (token in ")]}")
        if token == "," and not depth:
            items.append("")
        else:
            items[-1] += token
    if depth or not all(item.strip() for item in items):
        raise InputError(f"--sweep needs values between commas, such as 0.001,0.003, not {text!r:.60}")
    return list(dict.fromkeys(item.strip() for item in items))


def _combinations(values: dict[str, list[str]]) -> list[dict[str, str]]:
    if (count := math.prod(map(len, values.values()))) > _MOST_SWEPT:
        raise InputError(f"--sweep makes at most {_MOST_SWEPT:,} learners of one, not {count:,}")
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*values.values())]


def _value(text: str) -> Any:
    with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return ast.literal_eval(text)
    return _WORDS.get(text.lower(), text)
