"""Finding the table in the rows of a file: below any title, under its header."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, repeat, zip_longest
from statistics import median_low
from typing import Any

import numpy as np

from .._model.checks import InputError
from .numbers import Cell, is_number, shown
from .table import Column, Table, as_cell, check_size, encode
from .text import clean

TOP_ROWS = 200
_CELLS_AT_ONCE = 100_000
_NO_VALUE = re.compile(r"n/?a|nan|null|none|#.*[!?a]|\?+", re.IGNORECASE)

Row = Sequence[Any]
HeaderTest = Callable[[list[str]], bool]
"""Whether a row has the names that the caller looks for."""


def table_of_rows(rows: Iterable[Row], is_header: HeaderTest, usual_decimal: str | None = None) -> Table:
    rows = iter(rows)
    top = [[as_cell(value) for value in row] for row in islice(rows, TOP_ROWS)]
    if not any(map(_filled, top)):
        raise InputError("it is empty")
    names, start = _header(top, is_header)
    columns = _columns(names, chain(top[start:], rows), start)
    return Table(columns, np.arange(len(columns[0].codes)) + start + 1, usual_decimal)


def names_in(row: Row) -> list[str]:
    return [clean(shown(as_cell(value))) for value in row]


def _filled(row: Sequence[Cell]) -> int:
    return sum(cell != "" for cell in row)


def _header(top: list[list[Cell]], is_header: HeaderTest) -> tuple[list[str], int]:
    """The columns' names, which are empty if the table has none, and the index of the first row of data."""
    found = next((index for index, row in enumerate(top) if is_header(names_in(row))), None)
    if found is None:
        width = median_low(filter(None, map(_filled, top)))
        wide = [index for index, row in enumerate(top) if _filled(row) >= max(width - 1, min(width, 2))]
        data = next((index for index in wide if any(map(is_number, top[index]))), len(top))
        above = [index for index in wide if index < data]
        if not above:
            return [""] * len(top[data]), data
        # Group names above the header, and units below it, repeat themselves.
        found = max(reversed(above), key=lambda index: len(set(top[index]) - {""}))
    has_units = found + 1 < len(top) and all(map(_could_be_unit, top[found + 1]))
    return names_in(top[found]), found + 1 + has_units


def _could_be_unit(cell: Cell) -> bool:
    return isinstance(cell, str) and not re.search(r"\d", cell) and not _NO_VALUE.fullmatch(cell)


def _columns(names: list[str], rows: Iterator[Row], skipped: int) -> list[Column]:
    """Encodes the rows a block at a time, so that they are never all in memory as Python lists."""
    check_size(0, len(names))
    blocks, done = [[encode([])] for _ in names], 0
    while block := list(islice(rows, _CELLS_AT_ONCE // len(names))):
        if max(map(len, block)) > len(names):
            block = [
                _trimmed(row, len(names), number) for number, row in enumerate(block, skipped + done + 1)
            ]
        done += len(block)
        check_size(done, len(names))
        by_column = chain(zip_longest(*block, fillvalue=""), repeat(("",) * len(block)))
        for parts, values in zip(blocks, by_column, strict=False):
            parts.append(encode(values))
    return [_joined(name, position, blocks.pop(0)) for position, name in enumerate(names, 1)]


def _trimmed(row: Row, width: int, number: int) -> Row:
    if any(as_cell(value) != "" for value in row[width:]):
        raise InputError(
            f"row {number} has {len(row)} cells, but the table has {width} columns. "
            "A number or a name that holds the separator needs quotes"
        )
    return row[:width]


def _joined(name: str, position: int, parts: list[tuple[Any, Any]]) -> Column:
    starts = np.cumsum([0, *(len(cells) for cells, _ in parts)]).tolist()
    codes = np.concatenate([codes + start for (_, codes), start in zip(parts, starts, strict=False)])
    return Column(name, position, np.concatenate([cells for cells, _ in parts]), codes)
