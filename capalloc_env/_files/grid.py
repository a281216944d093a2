"""Finding the table in the rows of a file: below any title, under its header."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from statistics import median_low
from typing import Any

import numpy as np

from .._model.checks import InputError
from .bulk import ManyRows
from .dates import is_date
from .numbers import NO_VALUE, Cell, is_number, shown
from .table import Column, ColumnBuilder, Table, as_cell, check_size
from .text import clean

TOP_ROWS = 200
_CELLS_AT_ONCE = 30_000  # Few enough to stay in the processor's cache.
_FEWEST_ROWS_AT_ONCE = 100

Row = Sequence[Any]
HeaderTest = Callable[[list[str]], bool]
"""Whether a row has the names that the caller looks for."""
Rest = Callable[[int], Iterator[Row]]
"""The rows below the top ones, once the table's width is known. Some may come as `ManyRows`."""


def table_of_rows(
    rows: Iterable[Row], is_header: HeaderTest, usual_decimal: str | None = None, *, rest: Rest | None = None
) -> Table:
    """With a `rest`, all is text, and `rows` are the top ones."""
    rows = iter(rows)
    top = [[as_cell(value) for value in row] for row in islice(rows, TOP_ROWS)]
    if not any(map(_filled, top)):
        raise InputError("it is empty")
    names, start = _header(top, is_header)
    check_size(0, len(names))
    more = chain(top[start:], rows, rest(len(names)) if rest else ())
    columns = _columns(names, more, start, all_text=bool(rest))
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
        if not above and _numbers_the_classes(top[data], top[data + 1 : data + 3]):
            return names_in(top[data]), data + 1
        if not above:
            return [""] * len(top[data]), data
        above = [index for index in above if not any(map(is_date, top[index]))] or above
        if data == len(top):  # With no number to show where the data starts, the fullest row heads it.
            above = [max(above, key=lambda index: _filled(top[index]))]
        # Group names above the header, and units below it, repeat themselves.
        found = max(reversed(above), key=lambda index: len(set(top[index]) - {""}))
    has_units = found + 1 < len(top) and _are_units(top[found + 1])
    return names_in(top[found]), found + 1 + has_units


def _numbers_the_classes(row: list[Cell], below: list[list[Cell]]) -> bool:
    """Whether the row is a header such as date,1,2,3: it counts from 1, and has a word above a date."""
    numbers = [shown(cell) for cell in row if is_number(cell)]
    pairs = (pair for other in below for pair in zip(names_in(row), names_in(other), strict=False))
    return numbers == [str(k + 1) for k in range(len(numbers))] and any(
        re.fullmatch(r"\D+", word) and not NO_VALUE.fullmatch(word) and re.search(r"\d", cell)
        for word, cell in pairs
    )


def _are_units(row: list[Cell]) -> bool:
    """Words such as "seats" under most headings, which a season with its amounts missing does not have."""
    texts = list(map(shown, row))
    words = [text for text in texts if not NO_VALUE.fullmatch(text)]
    return not re.search(r"\d", "".join(texts)) and (len(words) > len(row) / 2 or texts[:1] == [""])


def _columns(names: list[str], rows: Iterator[Row], skipped: int, all_text: bool) -> list[Column]:
    width, number, builders = len(names), skipped, [ColumnBuilder() for _ in names]
    # Some rows at a time, end to end. Kept as lists, they would keep the garbage collector busy.
    block: list[Any] = []
    at_once = max(_CELLS_AT_ONCE, width * _FEWEST_ROWS_AT_ONCE)

    def add_block() -> None:
        check_size(number - skipped, width)
        for position, builder in enumerate(builders):
            builder.add(block[position::width], all_text=all_text)
        block.clear()

    for row in rows:
        if type(row) is ManyRows:
            number += len(row[0].codes)
            add_block()
            for builder in builders:
                builder.add_coded(*row.pop(0))
            continue
        number += 1
        block += row if len(row) == width else _resized(row, width, number)
        if len(block) >= at_once:
            add_block()
    add_block()
    return [builders.pop(0).column(name, position) for position, name in enumerate(names, 1)]


def _resized(row: Row, width: int, number: int) -> Row:
    if any(as_cell(value) != "" for value in row[width:]):
        raise InputError(
            f"row {number} has {len(row)} cells, but the table has {width} columns. "
            "A number or a name that holds the separator needs quotes"
        )
    return [*row[:width], *[""] * (width - len(row))]
