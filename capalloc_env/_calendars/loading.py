"""Calendars by name, and their files: a problem file that names a table beside it."""

import json
from collections.abc import Mapping
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any

from .._files.problem_file import as_file, keyword, problem_from_mapping, read_problem
from .._files.sources import table_in_memory
from .._files.whole import write_whole
from .._model.checks import InputError
from .._model.problem import Problem
from .._scenarios import CALENDARS, ProblemLike, is_a_name, load_problem, names_a_calendar
from .calendar import Calendar
from .generator import random_calendar
from .table import read_columns, read_table, table_as_csv

CalendarLike = Calendar | str | PathLike[str] | Mapping[str, Any]


def load_calendar(source: CalendarLike, *, capacity: float | None = None) -> Calendar:
    """A scenario by name, `random-calendar-<seed>`, a calendar's file, or a mapping laid out like one.

    `capacity` takes the place of its own.
    """
    if not isinstance(loaded := load_either(source, capacity), Calendar):
        raise InputError(
            f"{source!r:.80} is a problem, and no calendar. Calendar(problem, scales) makes one, and the "
            f"named ones are {', '.join(CALENDARS)} and random-calendar-<seed>"
        )
    return loaded


def load_either(source: CalendarLike | ProblemLike, capacity: float | None = None) -> Calendar | Problem:
    if isinstance(source, str) and names_a_calendar(source):
        source = _scenario(source) if source in CALENDARS else random_calendar(int(source.rpartition("-")[2]))
    if isinstance(source, Calendar):
        if capacity is None:
            return source
        return Calendar._of(source.problem.replace(capacity=capacity), source._columns)
    if isinstance(source, Mapping):
        return from_mapping(Path(), source, capacity)
    if isinstance(source, PathLike) or (isinstance(source, str) and not is_a_name(source)):
        return read_problem(Path(source), capacity, partial(from_mapping, Path(source).parent))
    return load_problem(source, capacity=capacity)


def save_calendar(calendar: Calendar, path: str | PathLike[str]) -> None:
    """Write a problem file, and its table beside it: `mine-calendar.csv` for `mine.toml`."""
    if not isinstance(calendar, Calendar):
        raise InputError(f"save_calendar takes a Calendar, not {calendar!r:.60}")
    path, content = Path(path), calendar.to_dict()
    # Not `mine.csv`, which may well be the history that the calendar was made from.
    table = path.with_name(f"{path.name.removesuffix('.toml')}-calendar.csv")
    if table.exists() and not (path.is_file() and _names(path.read_text("utf-8", "replace"), table.name)):
        raise InputError(
            f"{table} is in the way of the table of {path.name}. Move it, or choose another name"
        )
    write_whole(table, table_as_csv(content["calendar"]))
    write_whole(path, as_file(content | {"calendar": table.name}, path))


def _names(text: str, file: str) -> bool:
    return file in text or json.dumps(file) in text


def from_mapping(folder: Path | None, content: Any, capacity: float | None) -> Calendar | Problem:
    """A table that is named is looked for in `folder`. Without one, it must be part of the content."""
    keys = {keyword(key): key for key in content} if isinstance(content, Mapping) else {}
    if "calendar" not in keys:
        return problem_from_mapping(content, capacity)
    rest = dict(content)
    table = rest.pop(keys["calendar"])
    problem = problem_from_mapping(rest, capacity)
    if folder and isinstance(table, str | PathLike):
        path = folder / (table.strip().replace("\\", "/") if isinstance(table, str) else table)
        return Calendar._of(problem, read_table(path, problem.names))
    if not hasattr(table, "items"):
        raise InputError(f'calendar must name a table, as in calendar = "nights.csv", not be {table!r:.60}')
    return Calendar._of(problem, read_columns(table_in_memory(table), problem.names))


@cache
def _scenario(name: str) -> Calendar:
    return load_calendar(Path(__file__).with_name("scenarios") / f"{name}.toml")
