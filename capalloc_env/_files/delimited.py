"""CSV and its relatives."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from statistics import median_high

from .._model.checks import InputError
from .bulk import Splitter
from .grid import TOP_ROWS, HeaderTest, Row, table_of_rows
from .numbers import is_number
from .table import Table, check_size

# Each separator, with the decimal mark that usually goes with it. Where two fit alike, the earlier wins.
_SEPARATORS = {"\t": None, ";": ",", "|": None, ",": ".", " ": "."}
_CHARACTERS_AT_ONCE = 2_000_000


def read_delimited(text: str, is_header: HeaderTest) -> Table:
    if stated := re.match(r'"?sep=([,;:|\t])"?[ ,;\t]*(?=\n)', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        top = text[:100_000].splitlines()[:TOP_ROWS]
        # Spaces also part the numbers of "5 Jan 2024", so they yield to whatever lines up with a header.
        spaced = not any(_lines_up(top, separator) for separator in _SEPARATORS if separator != " ")
        separator = max(_SEPARATORS, key=lambda each: _fit(top, each) if spaced or each != " " else 0)
    # Counting is far quicker than reading, so a table that is plainly too large is refused at once.
    count = text.count("\n") + 1
    check_size(count - TOP_ROWS, 1 if separator == " " else 1 + text.count(separator) // count)
    lines = _Lines(text, separator)
    return table_of_rows(
        islice(lines.rows(), TOP_ROWS), is_header, _SEPARATORS.get(separator), rest=lines.rest
    )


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


class _Lines:
    """The text, and how much of it has been read."""

    def __init__(self, text: str, separator: str) -> None:
        self._text, self._separator, self._at = text, separator, 0

    def rows(self) -> Iterator[list[str]]:
        text, start = self._text, self._at
        try:
            for row in csv.reader(self._one_by_one(), delimiter=self._separator, skipinitialspace=True):
                # A quote that never closes would swallow the rest of the file as one cell.
                if self._at == len(text) and row and text.endswith(row[-1]) and row[-1].count("\n") > 1:
                    raise csv.Error
                start = self._at
                yield row
        except csv.Error:
            line = text.count("\n", 0, start) + 1
            raise InputError(
                f"line {line} has a quote that never closes, or a cell that is too long"
            ) from None

    def rest(self, width: int) -> Iterator[Row]:
        """Many at a time, for as long as they are regular."""
        text, splitter, start = self._text, Splitter(self._separator, width), self._at
        while self._separator != " " and width > 1 and start < len(text):
            stop = text.find("\n", start + _CHARACTERS_AT_ONCE) + 1 or len(text)
            if not splitter.take(text[start:stop]):
                break
            start = stop
        if many := splitter.rows():
            self._at = start
            yield many
        yield from self.rows()

    def _one_by_one(self) -> Iterator[str]:
        text = self._text
        while (start := self._at) < len(text):
            self._at = text.find("\n", start) + 1 or len(text)
            yield text[start : self._at]
