"""Problem files, in TOML or JSON."""

import json
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import tomli_w

from .._model.checks import InputError, check_keys
from .._model.problem import FORMATS, Problem
from .archive import GZIP
from .class_table import read_class_table
from .numbers import is_number, read_number, shown
from .text import decode, fold, read_bytes
from .workbook import is_workbook

Built = TypeVar("Built")

MAX_BYTES = 100_000_000
NO_PROBLEM = (
    "A calendar is a run of problems: load it with load_calendar, and calendar[t] is one season's. "
    "Its environment is CapacityAllocationCalendar-v0, or make_sb3_vec_env(calendars=...)"
)
_SWITCHES = ("conditions", "persistence", "overbooking", "periods", "market_share", "cancellations")
_KEYS = ("format", "description", "capacity", "unit", "arrival", *_SWITCHES, "classes")
_CLASS_KEYS = ("name", "fare", "demand", "buy_up", "booking_curve")
_SHARES = (
    "buy_up",
    "booking_curve",
    "no_show",
    "persistence",
    "probability",
    "probabilities",
    "market_share",
    "rate",
    "refund",
)
# What a word processor or a web page puts in place of spaces and quotes.
_TYPOGRAPHY = str.maketrans("\xa0\u202f\u3000“”„‘’", '   """\'\'', "\u200b\ufeff")


def problem_from_mapping(content: Mapping[str, Any], capacity: float | None = None) -> Problem:
    """Checks the keys. `Problem` checks the values, so that files and Python get the same messages."""
    if not isinstance(content, Mapping):
        raise InputError(f"a problem is one object with capacity and classes, not {content!r:.60}")
    content = _with_plain_keys(content.items()) | ({} if capacity is None else {"capacity": capacity})
    if "calendar" in content:
        raise InputError(f"it has the key calendar. {NO_PROBLEM}")
    version = _number(content.get("format", FORMATS[0]), "format")
    if version not in FORMATS:
        raise InputError(
            f"format {version!r} is not one of the known formats {FORMATS}; upgrade capalloc-env"
        )
    _check_keys(content, _KEYS, required=("capacity", "classes"))
    if not isinstance(content["classes"], list | tuple) or not content["classes"]:
        raise InputError("classes must be a list of at least one class; in TOML, start each with [[classes]]")
    classes = [_class(entry, position) for position, entry in enumerate(content["classes"], 1)]
    names, fares, demands, buy_up, curves = zip(*classes, strict=True)
    return Problem(
        _number(content["capacity"], "capacity"),
        fares,
        demands,
        names=[name or f"class {k}" for k, name in enumerate(names, 1)] if any(names) else None,
        unit=_number(content.get("unit", 1), "unit"),
        arrival=keyword(content.get("arrival", "low_to_high")),
        description=_text(content.get("description"), "description"),
        buy_up=buy_up,
        booking_curves=curves,
        **{key: _switch(content[key], key) for key in _SWITCHES if key in content},
    )


def read_problem(
    path: Path,
    capacity: float | None,
    build: Callable[[Any, float | None], Built],
) -> Built:
    """What `build` makes of a problem file, or a table of classes. `capacity` replaces the file's."""
    content = read_bytes(path, MAX_BYTES)
    try:
        if _is_table(path, content):
            return build(read_class_table(content, capacity), None)
        return build(_parse(decode(content)), capacity)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    except RecursionError:
        raise InputError(f"{path}: it is nested too deeply") from None


def save_problem(problem: Problem, path: str | PathLike[str]) -> None:
    """Write a problem file: JSON if the name ends in `.json`, and TOML otherwise."""
    Path(path).write_bytes(as_file(problem.to_dict(), Path(path)))


def as_file(content: dict[str, Any], path: Path) -> bytes:
    text = json.dumps(content, indent=1) + "\n" if path.suffix.lower() == ".json" else tomli_w.dumps(content)
    return text.encode()


def keyword(value: Any) -> Any:
    """Spells "Negative binomial" as negative_binomial. Whatever is not text is left for its own check."""
    return re.sub(r"(?<=[a-z])[ -](?=[a-z])", "_", fold(value)) if isinstance(value, str) else value


def _is_table(path: Path, content: bytes) -> bool:
    """A problem file may be called anything. Its braces, double brackets or key `classes` show what it is."""
    if path.suffix.lower() in (".toml", ".json"):
        return False
    packed = is_workbook(content) or content.startswith(GZIP)
    return packed or not re.search(rb"(?i)\{|\[\[|classes *=", content.replace(b"\0", b""))


def _parse(text: str) -> Any:
    try:
        return _parse_strictly(text)
    except (json.JSONDecodeError, tomllib.TOMLDecodeError) as error:
        is_json = isinstance(error, json.JSONDecodeError)
        if (retyped := _retyped(text, is_json)) != text:
            with suppress(json.JSONDecodeError, tomllib.TOMLDecodeError):
                return _parse_strictly(retyped)
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        raise InputError(
            f"not valid {'JSON' if is_json else 'TOML'}: {error}: {line.strip()!r:.80}"
        ) from None


def _retyped(text: str, is_json: bool) -> str:
    """Without typographic spaces and quotes, and without the comments and last commas that JSON forbids."""
    text = text.translate(_TYPOGRAPHY)
    for extra in (r"//.*", r",(?=\s*[]}])") if is_json else ():
        text = re.sub(rf'("(?:[^"\\\n]|\\.)*+"?)|{extra}', r"\1", text)
    return text


def _parse_strictly(text: str) -> Any:
    if re.match(r"\s*(?:[{/]|\[\s*\{)", text):
        return json.loads(text, object_pairs_hook=_with_plain_keys)
    return tomllib.loads(text)


def _with_plain_keys(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    content = {}
    for key, value in pairs:
        if keyword(key) in content:
            raise InputError(f"duplicate key {key!r}")
        content[keyword(key)] = value
    return content


def _check_keys(content: Mapping[str, Any], known: tuple[str, ...], required: tuple[str, ...]) -> None:
    for key in content:
        if key not in known and key in (*_KEYS, *_CLASS_KEYS, "calendar"):
            raise InputError(
                f"{key} belongs {'in a class' if key in _CLASS_KEYS else 'above the first class'}"
            )
    check_keys(content, known, required)


def _class(entry: Any, position: int) -> tuple[Any, ...]:
    name = ""
    try:
        if not isinstance(entry, Mapping):
            raise InputError(f"must have a fare and a demand, not be {entry!r:.60}")
        entry = _with_plain_keys(entry.items())
        name = _text(entry.get("name"), "name").strip()
        _check_keys(entry, _CLASS_KEYS, required=("fare", "demand"))
        fare = _number(entry["fare"], "fare", money=True)
        return name, fare, *(_tidied(entry.get(key), key) for key in _CLASS_KEYS[2:])
    except InputError as error:
        raise InputError(f"{f'class {name!r}' if name else f'listed class {position}'}: {error}") from None


def _switch(value: Any, key: str) -> Any:
    """In TOML, a key typed below [overbooking] or [[conditions]] falls into that table."""
    if value is None and key == "persistence":
        raise InputError("persistence must be a number from 0 to 1, not null. Leave it out for 1")
    value = _tidied(value, key)
    for entry in value if isinstance(value, list) else [value]:
        if isinstance(entry, Mapping) and (
            strays := [each for each in entry if each in (*_KEYS, "calendar")]
        ):
            raise InputError(f"{strays[0]} belongs at the top of the file, not in {key}")
    return value


def _tidied(value: Any, key: Any) -> Any:
    """A demand or a switch with its keys and kinds in their plain form, and its numbers as numbers."""
    if isinstance(value, Mapping):
        return {key: _tidied(part, key) for key, part in _with_plain_keys(value.items()).items()}
    if isinstance(value, list):
        return [part if isinstance(part, int | float) else _tidied(part, key) for part in value]
    if key == "kind":
        return keyword(value)
    if key == "name":
        return value
    if key == "denied_cost":
        return _number(value, key, money=True)
    if key in _SHARES and isinstance(value, str) and (percent := re.fullmatch(r" *([\d.,]+)\s?% *", value)):
        return float(Decimal(str(_number(percent[1], key))) / 100)
    # The entry's own check names a value that is no number.
    return _number(value, key) if isinstance(value, str) and is_number(value) else value


def _number(value: Any, key: str, *, money: bool = False) -> Any:
    try:
        return read_number(value, money=money, wary=True) if isinstance(value, str) else value
    except InputError as error:
        raise InputError(f"{key} {error}") from None


def _text(value: Any, key: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | None):
        raise InputError(f"{key} must be text, not {value!r:.60}")
    return shown(value) if isinstance(value, float) else "" if value is None else str(value)
