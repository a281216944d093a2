"""A table of cells that remembers where each came from."""

import numbers
from array import array
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import compress, count, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.checks import InputError, Ints, unknown
from .numbers import Cell, Cells, is_number, shown
from .text import clean, fold

MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 50_000_000

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds `cells[codes[i]]`. A history repeats few values, so each is stored and parsed once."""

    name: str
    position: int
    cells: Cells
    codes: NDArray[np.int32]

    @property
    def title(self) -> str:
        return repr(self.name) if self.name else str(self.position)

    @property
    def empty(self) -> Flags:
        return np.asarray(self.cells == "")[self.codes]

    @property
    def holds_numbers(self) -> bool:
        cells = [cell for cell in self.cells[:20] if cell != ""]
        return sum(map(is_number, cells)) * 2 >= len(cells) > 0

    def commonest(self) -> list[str]:
        """The different texts, from the most frequent down."""
        order = np.argsort(-np.bincount(self.codes, minlength=len(self.cells)), kind="stable")
        return list(dict.fromkeys(clean(shown(cell)) for cell in self.cells[order]))

    def text(self, row: int) -> str:
        return clean(shown(self.cells[self.codes[row]]))

    def where(self, test: Callable[[str], object]) -> Flags:
        """The rows whose cell is text that passes the test."""
        cells = self.cells.tolist()
        if float in set(map(type, cells)):
            return np.array([isinstance(cell, str) and bool(test(cell)) for cell in cells], bool)[self.codes]
        return np.fromiter(map(bool, map(test, cells)), bool, len(cells))[self.codes]

    def groups(self) -> Ints:
        """A number for each row, shared by cells that differ only in letter case, spacing or a full stop."""
        seen: dict[str, int] = defaultdict(count().__next__)
        return np.array([seen[fold(shown(cell)).rstrip(".")] for cell in self.cells], np.int64)[self.codes]

    def take(self, rows: Flags | Ints) -> "Column":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.cells)) > 0
        return replace(self, cells=self.cells[used], codes=(np.cumsum(used, dtype=np.int32) - 1)[codes])


@dataclass(frozen=True, eq=False)
class Table:
    """The columns under a header.

    Attributes:
        rows: Each row's number, as the user's editor shows it.
        usual_decimal: The decimal mark that goes with the file's separator, if any does.
    """

    columns: list[Column]
    rows: Ints
    usual_decimal: str | None = None
    from_file: bool = True

    def keep(self, rows: Flags) -> "Table":
        if rows.all():
            return self
        return replace(self, columns=[column.take(rows) for column in self.columns], rows=self.rows[rows])

    def column(self, name: str) -> Column:
        """The column that the user names."""
        found = [column for column in self.columns if fold(column.name) == fold(name)]
        if len(found) > 1:
            raise InputError(f"columns {found[0].position} and {found[1].position} are both headed {name!r}")
        if not found:
            raise InputError(unknown("column", name, [column.name for column in self.columns[:100]]))
        return found[0]

    def fault(self, row: int, column: Column, cause: object) -> InputError:
        return InputError(f"row {self.rows[row]}, column {column.title}: {cause}")


def check_size(rows: int, columns: int) -> None:
    limits = (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    )
    for size, limit, what in limits:
        if size > limit:
            raise InputError(f"the table has too many {what}; the limit is {limit:,}")


class ColumnBuilder:
    """Collects a column, some rows at a time."""

    def __init__(self) -> None:
        self._seen: dict[Any, int] = defaultdict(count().__next__)
        self._codes = array("I")  # Filled faster than one of signed numbers.
        # Texts that come after those in `_seen`. A million ids are entered there only if more rows follow.
        self._later: list[str] = []

    def add(self, values: Sequence[Any], *, all_text: bool = False) -> None:
        if not all_text and bool in set(map(type, values)):  # Or True would pass for the 1 that it equals.
            values = [str(value) if isinstance(value, bool) else value for value in values]
        if values and self._later:
            deque(map(self._seen.__getitem__, self._later), maxlen=0)
            self._later = []
        self._codes.fromlist(list(map(self._seen.__getitem__, values)))

    def add_coded(self, texts: list[str], codes: NDArray[np.int32]) -> None:
        """Once only. Row i holds `texts[codes[i]]`, and no two texts are alike."""
        own = np.fromiter(map(self._seen.get, texts, repeat(-1)), np.int64, len(texts))
        self._later = list(compress(texts, (is_new := own < 0).tolist()))
        own[is_new] = len(self._seen) + np.arange(len(self._later))
        self._codes.frombytes(own.astype(self._codes.typecode).take(codes).tobytes())

    def column(self, name: str, position: int) -> Column:
        cells = [value.strip() if type(value) is str else as_cell(value) for value in self._seen]
        cells += map(str.strip, self._later)
        return Column(name, position, np.array(cells, object), np.array(self._codes, np.int32))


def as_cell(value: Any) -> Cell:
    if isinstance(value, float | numbers.Real | Decimal) and not isinstance(value, bool):
        try:
            return float(value) if value == value else ""
        except OverflowError:
            return np.inf
    text = str(value).strip()
    return "" if not isinstance(value, str) and text in ("None", "<NA>", "NaT") else text
