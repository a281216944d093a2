"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain
from statistics import median_high

from .._model.checks import InputError
from .grid import TOP_ROWS, HeaderTest, table_of_rows
from .numbers import is_number
from .table import Table, check_size

# Each separator, with the decimal mark that usually goes with it. Where two fit alike, the earlier wins.
_SEPARATORS = {"\t": None, ";": ",", "|": None, ",": ".", " ": "."}
_CHARACTERS_AT_ONCE = 1_000_000


def read_delimited(text: str, is_header: HeaderTest) -> Table:
    if stated := re.match(r'"?sep=([,;:|\t])"?[ ,;\t]*(?=\n)', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        top = text[:100_000].splitlines()[:TOP_ROWS]
        # Spaces also part the numbers of "5 Jan 2024", so they yield to whatever lines up with a header.
        spaced = not any(_lines_up(top, separator) for separator in _SEPARATORS if separator != " ")
        separator = max(_SEPARATORS, key=lambda each: _fit(top, each) if spaced or each != " " else 0)
    # Counting is far quicker than reading, so a table that is plainly too large is refused at once.
    lines = text.count("\n") + 1
    check_size(lines - TOP_ROWS, 1 if separator == " " else 1 + text.count(separator) // lines)
    return table_of_rows(_rows(text, separator), is_header, _SEPARATORS.get(separator), all_text=True)


def _lines_up(lines: list[str], separator: str) -> bool:
    """Whether some line of words has as many cells as most lines, and more than one."""
    rows = list(filter(None, csv.reader(lines, delimiter=separator)))
    width = median_high(map(len, rows)) if rows else 0
    return width > 1 and any(
        len(row) == width and all(cell[:1].isalpha() for cell in row[1:]) for row in rows
    )


def _fit(lines: list[str], separator: str) -> float:
    """How much of the text falls into numbers. Splitting 12,5;33,5 at its commas leaves little."""
    rows = [
        row for row in csv.reader(lines, delimiter=separator, skipinitialspace=True) if "".join(row).strip()
    ]
    if not rows or median_high(map(len, rows)) < 2:
        return 0.5 if separator == "," else 0
    cells = (cell.strip() for row in rows if len(row) > 1 for cell in row)
    return 1 + sum(map(len, filter(is_number, cells)))


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    reader = csv.reader(chain.from_iterable(_pieces(text)), delimiter=separator, skipinitialspace=True)
    last = 0
    try:
        for row in reader:
            # A quote that never closes would swallow the rest of the file as one cell.
            if reader.line_num > last + 1 and text.endswith(row[-1]) and row[-1].count("\n") > 1:
                raise csv.Error
            last = reader.line_num
            yield row
    except csv.Error:
        raise InputError(
            f"line {last + 1} has a quote that never closes, or a cell that is too long"
        ) from None


def _pieces(text: str) -> Iterator[io.StringIO]:
    """Whole lines, some at a time: a `StringIO` takes four bytes for each character."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _CHARACTERS_AT_ONCE) + 1 or len(text)
        yield io.StringIO(text[start:stop])
        start = stop
