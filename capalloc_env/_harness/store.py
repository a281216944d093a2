"""The results folder: a file for each run, written whole or not at all, and never changed once done."""

import json
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from pydantic import TypeAdapter, ValidationError

from .._calendars.calendar import Calendar
from .._calendars.loading import from_mapping
from .._files.whole import write_whole
from .._model.checks import InputError, describe_invalid
from .._model.problem import Problem
from .._scenarios import ALL_SCENARIOS, CALENDARS
from .fingerprint import digest
from .results import Results, Run

# Format 2 adds problems with switches, and their policies. Format 3 adds calendars, and the `losses`,
# `optima` and `levels` of their runs. Format 4 adds problems of format 4.
# A folder has the lowest format that holds it.
FORMATS = (1, 2, 3, 4)
_MARKER = "results.json"
_LOCK = ".lock"


def load_results(folder: str | PathLike[str]) -> Results:
    """The results in a folder that `bench` wrote. It may still be writing."""
    folder = Path(folder)
    if not (folder / _MARKER).is_file():
        raise InputError(f"{folder} is no results folder: it has no {_MARKER}")
    version = _read(folder / _MARKER).get("format")
    if not isinstance(version, int):
        raise InputError(f"{folder} is no results folder: its {_MARKER} is someone else's")
    if version not in FORMATS:
        raise InputError(
            f"{folder} has results format {version!r}, not one of {FORMATS}; upgrade capalloc-env"
        )
    # Runs first: a problem is written before its runs, so every run read has its problem.
    runs = [_read_run(path) for path in _files(folder / "runs")]
    problems = dict(_read_problem(path) for path in _files(folder / "problems"))
    for name in {run.problem for run in runs} - problems.keys():
        raise InputError(f"{folder / 'problems'} lacks the problem {name!r}, which its runs need")
    return collect(problems, runs, folder)


def collect(problems: dict[str, Any], runs: Iterable[Run], folder: Path | None) -> Results:
    """Results in one order, however the runs came in."""
    unique = {run.key: run for run in runs}.values()
    used = {run.problem for run in unique}
    named = (*ALL_SCENARIOS, *CALENDARS)
    order = [name for name in named if name in used] + sorted(used - set(named))
    rank = {name: position for position, name in enumerate(order)}
    ordered = sorted(unique, key=lambda run: (rank[run.problem], run.learner, run.seed))
    return Results({name: problems[name] for name in order}, ordered, folder)


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Be a folder's only writer, and mark it as ours if it is new. The lock dies with its process."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; results need a folder")
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / _MARKER).exists() and (_files(folder / "runs") or _files(folder / "problems")):
        raise InputError(f"{folder} has runs or problems but no {_MARKER}, so it is not ours; choose another")
    lock = FileLock(folder / _LOCK)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"another command is writing to {folder}; wait for it, or choose another folder"
        ) from None
    try:
        if not (folder / _MARKER).exists():
            _mark(folder, FORMATS[0])
        yield
    finally:
        lock.release()


def save_problem(folder: Path, name: str, problem: Problem | Calendar) -> None:
    content = problem.to_dict()
    if content["format"] > _read(folder / _MARKER)["format"]:
        _mark(folder, content["format"])
    _write(folder / "problems" / _file_name(name), {"name": name, "problem": content})


def save_run(folder: Path, run: Run) -> None:
    # A table may hold millions of numbers. `asdict` would copy each, and pydantic writes them the faster.
    rest = {key: value for key, value in asdict(replace(run, table=None)).items() if key != "table"}
    content = json.dumps(rest)[:-1].encode(), b', "table": ', TypeAdapter(Any).dump_json(run.table), b"}\n"
    write_whole(folder / "runs" / _file_name(*run.key), b"".join(content))


def warn_of_other_versions(earlier: Iterable[Run], present: dict[str, str]) -> None:
    changes = {
        f"{package} {version} (now {present[package]})"
        for run in earlier
        for package, version in run.versions.items()
        if present.get(package, version) != version
    }
    if changes:
        warnings.warn(f"the folder's earlier runs used {', '.join(sorted(changes))}", stacklevel=4)


def _mark(folder: Path, version: int) -> None:
    _write(folder / _MARKER, {"format": version, "about": "capalloc-env results"})


def _file_name(*key: object) -> str:
    """Readable, safe whatever the names hold, and distinct on a disk that ignores letter case."""
    parts = ("".join(c if c.isascii() and c.isalnum() else "-" for c in str(part))[:40] for part in key)
    return f"{'_'.join(part.strip('-') for part in parts)}_{digest(key)}.json"


def _files(folder: Path) -> list[Path]:
    # macOS leaves a hidden ._name beside each file that it copies to a foreign disk.
    return sorted(path for path in folder.glob("*.json") if not path.name.startswith("."))


def _write(path: Path, content: dict[str, Any]) -> None:
    write_whole(path, f"{json.dumps(content)}\n".encode())


def _read(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise _damaged(path, str(error)) from None
    if not isinstance(content, dict):
        raise _damaged(path, "it holds no JSON object")
    return content


@cache
def run_adapter() -> TypeAdapter[Run]:
    return TypeAdapter(Run)


def _read_run(path: Path) -> Run:
    try:
        return run_adapter().validate_python(_read(path))
    except ValidationError as error:
        raise _damaged(path, describe_invalid(error)) from None


def _read_problem(path: Path) -> tuple[str, Problem | Calendar]:
    content = _read(path)
    try:
        return content["name"], from_mapping(None, content["problem"], None)
    except (KeyError, InputError) as error:
        raise _damaged(path, str(error)) from None


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is damaged ({cause}). Restore it, or delete it and run bench again")
