"""Matching the fares that the user gives to the classes of the history."""

import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from .._files.grid import names_in
from .._files.numbers import read_number
from .._files.text import clean, fold, listing
from .._model.cabin import MAX_CLASSES
from .._model.checks import InputError, as_list, non_negative, unknown

FaresLike = Mapping[Any, float | str] | Iterable[float | str] | str | None


@dataclass(frozen=True)
class Fares:
    """The fares as given: by name, in the order of the history's classes (no `names`), or not at all."""

    names: list[str]
    values: list[float]

    def names_class(self, name: str) -> bool:
        return fold(name) in map(fold, self.names)

    def choose(self, classes: list[str], in_file: Mapping[int, float]) -> dict[int, float]:
        """The fare of each class that has one, by its position in `classes`, in the order listed."""
        chosen = self._by_name(classes) if self.names else self._by_position(classes)
        if not chosen.keys() >= in_file.keys():
            chosen = dict(sorted({**in_file, **chosen}.items()))
        if not chosen:
            example = ",".join(f"{name}=..." for name in classes[:4])
            raise InputError(f"it gives no fares. Add a fare row or column, or give --fares {example!r}")
        if len(chosen) > MAX_CLASSES:
            raise InputError(f"{len(chosen):,} classes are too many; the limit is {MAX_CLASSES}")
        if left_out := [name for position, name in enumerate(classes) if position not in chosen]:
            warnings.warn(f"left out for want of a fare: {listing(left_out)}", stacklevel=2)
        return chosen

    def _by_name(self, classes: list[str]) -> dict[int, float]:
        keys, chosen = list(map(fold, classes)), {}
        for name, fare in zip(self.names, self.values, strict=True):
            if fold(name) not in keys:
                raise InputError("the fares name an " + unknown("class", name, classes[:MAX_CLASSES]))
            chosen[keys.index(fold(name))] = fare
        return chosen

    def _by_position(self, classes: list[str]) -> dict[int, float]:
        if self.values and len(self.values) != len(classes):
            raise InputError(
                f"there are {len(self.values)} fares but {len(classes)} classes: {listing(classes)}. "
                "Give the fares by name, as in Y=1050,M=567"
            )
        return dict(enumerate(self.values))


def parse_fares(given: FaresLike) -> Fares:
    if given is None:
        return Fares([], [])
    if isinstance(given, str):
        names, values = _split(given)
    elif hasattr(given, "items"):
        names, values = names_in([key for key, _ in given.items()]), [fare for _, fare in given.items()]
    else:
        names, values = [], as_list(given, "fares")
    keys = list(map(fold, names))
    for name, key in zip(names, keys, strict=True):
        if keys.count(key) > 1:
            raise InputError(f"the fares name class {name!r} twice")
    labels = [f"class {name!r}" for name in names] or [f"listed class {k + 1}" for k in range(len(values))]
    labelled = list(zip(values, labels, strict=True))
    # Beside a fare in the hundreds, 1.050 is hardly a fraction.
    wary = max((_fare(*each, wary=False) for each in labelled), default=0) >= 100
    return Fares(names, [_fare(*each, wary=wary) for each in labelled])


def _split(text: str) -> tuple[list[str], list[Any]]:
    """The names and fares of "Y=1,050,M=567" or "1050,567". A comma may be inside a fare or a name."""
    text = text.strip().rstrip(",;")
    if "=" not in text:
        return [], text.split(";" if ";" in text else ",")
    first, *middles, last = text.split("=")
    names, values = [first], []
    for middle in middles:
        parts = re.fullmatch(r"(.*?);(.*)" if ";" in middle else r"([^,]*(?:,\d[^,]*(?=,))*),(.*)", middle)
        if not parts:
            raise InputError(f"fares are written as Y=1050,M=567, not {text!r:.80}")
        values.append(parts[1])
        names.append(parts[2])
    return list(map(clean, names)), [*values, last]


def _fare(value: Any, label: str, *, wary: bool) -> float:
    try:
        number = read_number(value, money=True, wary=wary) if isinstance(value, str) else value
    except InputError as error:
        raise InputError(f"the fare of {label}: {error}") from None
    return non_negative(number, f"the fare of {label}")
