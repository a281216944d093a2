"""Problem files, in TOML or JSON."""

import json
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import BaseModel, ConfigDict, ValidationError

from .._model.checks import InputError, describe_invalid
from .._model.problem import FORMAT_VERSION, Problem
from .text import decode, read_bytes

MAX_BYTES = 100_000_000


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, defer_build=True)


class _Class(_Strict):
    name: str | None = None
    fare: Any
    demand: Any


class _Layout(_Strict):
    """The keys alone: `Problem` checks the values, so that files and Python get the same messages."""

    format: int = FORMAT_VERSION
    description: str = ""
    capacity: Any
    unit: Any = 1
    arrival: Any = "low_to_high"
    classes: list[_Class]


def problem_from_mapping(content: Mapping[str, Any]) -> Problem:
    version = content.get("format", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(f"format {version!r} is not the known format {FORMAT_VERSION}; upgrade capalloc-env")
    try:
        layout = _Layout.model_validate(dict(content))
    except ValidationError as error:
        raise InputError(describe_invalid(error)) from None
    names = [entry.name or f"class {k}" for k, entry in enumerate(layout.classes, 1)]
    return Problem(
        layout.capacity,
        [entry.fare for entry in layout.classes],
        [entry.demand for entry in layout.classes],
        names=names if any(entry.name for entry in layout.classes) else None,
        unit=layout.unit,
        arrival=layout.arrival,
        description=layout.description,
    )


def read_problem(path: Path) -> Problem:
    content = read_bytes(path, MAX_BYTES)
    try:
        text = decode(content)
        return problem_from_mapping(
            json.loads(text) if text.lstrip().startswith("{") else tomllib.loads(text)
        )
    except (InputError, json.JSONDecodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{path}: {error}") from None


def save_problem(problem: Problem, path: str | PathLike[str]) -> None:
    """Write a problem file: JSON if the name ends in `.json`, and TOML otherwise."""
    path, content = Path(path), problem.to_dict()
    text = json.dumps(content, indent=1) + "\n" if path.suffix.lower() == ".json" else tomli_w.dumps(content)
    path.write_text(text, encoding="utf-8")
