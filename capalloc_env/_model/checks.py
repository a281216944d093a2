"""The error for bad input, and the checks and phrases that its messages share."""

import difflib
import inspect
import math
import numbers
import warnings
from collections.abc import Collection, Iterable, Mapping
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

KEPT_WARNINGS: ContextVar[list[str] | None] = ContextVar("kept_warnings", default=None)


class InputError(ValueError):
    """Bad input. The message names the cause and, where there is one, the place."""


def warn(message: str) -> None:
    """From the first line outside this package, which is the user's own. A run keeps its own instead."""
    if (kept := KEPT_WARNINGS.get()) is not None:
        kept.append(message)
        return
    depth, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("capalloc_env."):
        depth, frame = depth + 1, frame.f_back
    warnings.warn(message, stacklevel=depth)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def non_negative(value: Any, what: str, most: float = math.inf) -> float:
    """A finite number from 0 to `most`."""
    if type(value) in (int, float) and 0 <= value < min(
        most, 1e300
    ):  # The usual case, spared the slow checks.
        return float(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Number) or isinstance(value, complex):
        raise InputError(f"{what} must be a number, not {value!r}")
    try:
        number = float(value)  # type: ignore[arg-type]
    except OverflowError:
        number = math.inf
    if not 0 <= number < math.inf:
        raise InputError(f"{what} must be finite and not negative, not {number:g}")
    if number > most:
        raise InputError(f"{what} is {number:g}; the limit is {most:g}")
    return number


def share(value: Any, what: str) -> float:
    """A number from 0 to 1, both included."""
    if isinstance(value, numbers.Real) and (value < 0 or not value <= 1):
        raise InputError(f"{what} must be from 0 to 1, not {value}")
    return non_negative(value, what)


def positive(value: Any, what: str) -> float:
    """A finite number above 0."""
    if isinstance(value, int | float | numbers.Real) and value <= 0:
        raise InputError(f"{what} must be above zero, not {value}")
    return non_negative(value, what)


def probability(value: Any, what: str) -> float:
    """A number strictly between 0 and 1."""
    if not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
        raise InputError(f"{what} must be above 0 and below 1, not {value}")
    return float(value)


def whole(value: Any, what: str, least: int, most: float = math.inf) -> int:
    """A whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number, at least {least}, not {value!r}")
    if int(value) > most:
        raise InputError(f"{what} is {int(value):,}; the limit is {most:,}")
    return int(value)


def as_list(values: Any, what: str) -> list[Any]:
    """Any iterable but a string or a mapping, as a list."""
    if type(values) is not list and (isinstance(values, str | bytes | Mapping) or not np.iterable(values)):
        raise InputError(f"{what} must be a list, not {values!r}")
    return list(values)


def fare_array(fares: Any) -> Floats:
    """One or more fares, none of them negative, as an array."""
    listed = as_list(fares, "fares")
    if not listed:
        raise InputError("fares is empty: at least one class is needed")
    return np.array([non_negative(fare, f"fare {k} of the list") for k, fare in enumerate(listed, 1)])


def sample_matrix(samples: Any, classes: int) -> Floats:
    """Demand samples as a (seasons, classes) array."""
    try:
        matrix = np.asarray(samples, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"samples must be a table of numbers: {error}") from None
    if matrix.ndim != 2 or matrix.shape[1] != classes or not len(matrix):
        raise InputError(
            f"samples must have a row for each season and {classes} columns, one for each fare; "
            f"their shape is {matrix.shape}"
        )
    if not np.isfinite(matrix).all():
        row, column = np.argwhere(~np.isfinite(matrix))[0]
        raise InputError(f"samples[{row}, {column}] is {matrix[row, column]}, not a finite number")
    return matrix


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is not one of `known`, with the likeliest slip."""
    choices = list(known)
    close = difflib.get_close_matches(str(name), choices, n=1)
    hint = f"Did you mean {close[0]!r}? " if close else ""
    return f"unknown {what} {name!r}. {hint}Known: {', '.join(choices) or 'none'}"


def check_keys(entry: Mapping[str, Any], known: Collection[str], required: Iterable[str]) -> None:
    for key in entry:
        if key not in known:
            raise InputError(unknown("key", key, known))
    for key in required:
        if key not in entry:
            raise InputError(f"{key} is missing")


def describe_invalid(error: Any) -> str:
    """One line for a pydantic ValidationError. An unknown key comes first: it explains a missing one."""
    causes = []
    for item in sorted(error.errors(), key=lambda item: item["type"] != "extra_forbidden")[:3]:
        place = " ".join(part if isinstance(part, str) else f"#{part + 1}" for part in item["loc"])
        if item["type"] == "extra_forbidden":
            causes.append(f"unknown key {item['loc'][-1]!r}")
        elif item["type"] == "missing":
            causes.append(f"{place} is missing")
        elif item["type"] == "value_error":
            causes.append(f"{place} {item['ctx']['error']}".strip())
        else:
            wanted = item["msg"].removeprefix("Input ")
            causes.append(f"{place} {wanted[0].lower()}{wanted[1:]}, not {item['input']!r:.60}".strip())
    return "; ".join(causes)
