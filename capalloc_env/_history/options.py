"""What the user says about a history. A choice that is stated is never guessed."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._files.grid import names_in
from .._files.numbers import shown
from .._files.table import Column, Flags, Table
from .._files.text import clean, fold, listing
from .._model.checks import InputError, as_list
from .fares import Fares

WhereLike = Mapping[Any, Any] | Iterable[str] | str | None
ANY_VALUE = "*"
NO_COLUMN = "none"
BOOKINGS, SNAPSHOTS = "bookings", "snapshots"


@dataclass(frozen=True)
class Condition:
    """Rows whose `column` holds one of `values`; or, if not `equal`, none of them."""

    column: str
    equal: bool
    values: list[str]

    def __str__(self) -> str:
        return f"{self.column} {'is' if self.equal else 'is not'} {' or '.join(map(repr, self.values))}"


@dataclass(frozen=True)
class Choices:
    """As the keywords of `fit`."""

    fares: Fares
    class_column: str | None
    amount_column: str | None
    fare_column: str | None
    season: list[str]
    rows: str | None
    where: list[Condition]
    missing: str
    nights: list[str]
    booked_column: str | None
    empty_days: str | None

    @property
    def of_stays(self) -> list[str]:
        return [name for name in self.nights if fold(name) != NO_COLUMN]

    def conditions_on(self, column: Column) -> list[Condition]:
        return [condition for condition in self.where if fold(condition.column) == fold(column.name)]

    def picks_from(self, column: Column) -> bool:
        """Whether the user has said which of the column's values to take."""
        return any(condition.equal for condition in self.conditions_on(column))


def parse_where(given: WhereLike) -> list[Condition]:
    values: dict[tuple[str, bool], list[str]] = {}
    spelt: dict[str, str] = {}
    if isinstance(given, Mapping):
        for name, wanted in zip(names_in(list(given)), given.values(), strict=True):
            several = np.iterable(wanted) and not isinstance(wanted, str)
            values[name, True] = names_in(list(wanted) if several else [wanted])
    elif given is not None:
        for text in [given] if isinstance(given, str) else as_list(given, "where"):
            if not (parts := re.fullmatch(r"([^=]+?)(!=|==?)(.*)", str(text), re.DOTALL)):
                raise InputError(f"a condition is written COLUMN=VALUE or COLUMN!=VALUE, not {text!r:.60}")
            name = spelt.setdefault(fold(parts[1]), clean(parts[1]))
            values.setdefault((name, parts[2] != "!="), []).append(clean(parts[3]))
    return [Condition(name, equal, texts) for (name, equal), texts in values.items()]


def matching(table: Table, conditions: list[Condition]) -> Flags:
    kept = np.ones(len(table.rows), bool)
    for condition in conditions:
        column = table.column(condition.column)
        if condition.equal and ANY_VALUE in condition.values:
            continue
        held = [rows_with(column, value) for value in condition.values]
        for value, rows in zip(condition.values, held, strict=True):
            # A slip in != would keep, in silence, just the rows that were to go.
            if value and not rows.any():
                raise InputError(
                    f"column {column.title} never holds {value!r:.60}. It has {listing(column.commonest())}"
                )
        kept &= np.any(held, axis=0) == condition.equal
    if not kept.any():
        raise InputError(f"there is no row where {' and '.join(map(str, conditions))}")
    return kept


def rows_with(column: Column, value: str) -> Flags:
    wanted = _plain(value)
    return np.array([_plain(text) == wanted for text in names_in(column.cells.tolist())], bool)[column.codes]


def _plain(text: str) -> str:
    """One spelling for 0, 0.0 and False, and for a date with and without its midnight."""
    text = re.sub(r"(?<=\d)[ t]00:00(?::00(?:\.0+)?)?$", "", fold(text)).rstrip(".")
    if re.fullmatch(r"\d{1,15}(?:\.\d+)?(?:e[-+]\d\d)?", text):
        return shown(float(text))
    return {"false": "0", "true": "1"}.get(text, text)
