"""Numbers as people write them: 1,050.5, 1.050,5, 1 050, $1,050."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.checks import Floats, InputError

Cell = str | float
Cells = NDArray[Any]
"""An array of `Cell`. An empty cell is ""."""

_SIGN = r"(?:[A-Z]{0,2}[$¢£¤¥฿₠-₿]|[A-Z]{3}|kr\.?|Fr\.?|Rs\.?|zł|Kč|Ft|руб\.?|[円元원])"
_CURRENCY = re.compile(rf"^(-?){_SIGN} ?| ?{_SIGN}$")
_LONGEST = 60
NO_VALUE = re.compile(r"#?n/?a|nan|null|none|[-–—?]?", re.IGNORECASE)


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}([{group} '’])\d{{3}}(?:\1\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    whole = rf"(?:\d+|{thousands}|{lakhs})"
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}]\d+)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_GRAMMARS = (
    (_grammar(".", ","), str.maketrans("", "", ", '’")),
    (_grammar(",", "."), str.maketrans(",", ".", ". '’")),
)


class NumberError(InputError):
    """The cell at `index` gives no number, or more than one."""

    def __init__(self, message: str, index: int = 0) -> None:
        super().__init__(message)
        self.index = index


def readings(cell: Cell, *, money: bool = False) -> tuple[float, float]:
    """The cell's value if the decimal mark is a point, and if it is a comma. NaN where it has none."""
    if isinstance(cell, float) or cell.isdecimal():
        return float(cell), float(cell)
    if len(cell) > _LONGEST:
        return math.nan, math.nan
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")
    if money:
        text = re.sub(r"[.,][-–]$", "", _CURRENCY.sub(r"\1", text, count=1))
    point, comma = (
        float(text.translate(plain)) if grammar.fullmatch(text) else math.nan for grammar, plain in _GRAMMARS
    )
    return point, comma


def is_number(cell: Cell) -> bool:
    return not all(map(math.isnan, readings(cell, money=True)))


def read_number(text: str, *, money: bool = False, wary: bool = False) -> float:
    """One number from a problem file or the command line, where the decimal mark is usually a point.

    With `wary`, 1.050 is refused, as its point may part the thousands.
    """
    text = text.strip()
    point, comma = readings(text, money=money)
    if math.isnan(point) and math.isnan(comma):
        raise InputError(f"{text!r:.60} is not a number")
    # "€1.050" was copied from somewhere else, where the point may well part the thousands.
    if point < comma and (wary or math.isnan(readings(text)[0])):
        raise InputError(f"{text!r} could be {point:g} or {comma:g}; write it as a plain number")
    return comma if math.isnan(point) else point


@dataclass
class NumberStyle:
    """Settles cells such as 1,050, which have two readings.

    Attributes:
        stated: The decimal mark, if the user gave it.
        usual: The decimal mark that goes with the file's separator, if any does.
        witnesses: The file's other cells, which may show the mark.
    """

    stated: str | None = None
    usual: str | None = None
    witnesses: Sequence[Cells] = ()

    def read(self, cells: Cells, *, money: bool = False, signed: bool = False) -> Floats:
        """The cells' values, NaN for an empty one or an amount such as "n/a". Raises `NumberError`."""
        if (values := self._read_plain(cells)) is None:
            values = self._read_styled(cells, money)
        for index in np.flatnonzero(~(np.isfinite(values) & (signed | (values >= 0))) & (cells != "")):
            if not money and NO_VALUE.fullmatch(shown(cells[index])):
                continue
            fault = "is negative" if values[index] < 0 else "is not a number"
            if self.stated and np.isnan(values[index]) and is_number(cells[index]):
                fault += f" with {self.stated!r} as its decimal mark"
            raise NumberError(f"{shown(cells[index])!r:.60} {fault}", int(index))
        return values

    def _read_plain(self, cells: Cells) -> Floats | None:
        """The quick way, for numbers as a program writes them."""
        with suppress(ValueError):
            values = np.where(cells == "", math.nan, cells).astype(float)
            pointed = (cell for cell in cells if isinstance(cell, str) and "." in cell)
            first = next(pointed, None)
            if first is None or (self.stated or _shown_mark([first]) or _shown_mark(pointed, 1000)) == ".":
                return values
        return None

    def _read_styled(self, cells: Cells, money: bool) -> Floats:
        pairs = (readings(cell, money=money) for cell in cells)
        both: Floats = np.fromiter(pairs, np.dtype((float, 2)), len(cells))
        point, comma = both[:, 0], both[:, 1]
        values = comma if (self.stated or self._mark(cells, point, comma)) == "," else point
        return values if self.stated else np.where(np.isnan(values), np.fmax(point, comma), values)

    def _mark(self, cells: Cells, point: Floats, comma: Floats) -> str | None:
        unsure = np.flatnonzero((point < comma) | (point > comma))
        if not len(unsure):
            return None
        if mark := _shown_mark(cells[np.isnan(point) != np.isnan(comma)]) or self._witnessed:
            return mark
        # The separator's habit counts only if the rest agrees: 1.050 beside 567 is hardly a fraction.
        first, beside_whole = unsure[0], bool((point == comma).any())
        if self.usual == "." and (point[first] > comma[first] or not beside_whole):
            return "."
        if self.usual == "," and (point[first] < comma[first]) == beside_whole:
            return ","
        raise NumberError(
            f"{cells[first]!r} could be {point[first]:g} or {comma[first]:g}. "
            "Say which with --decimal point or --decimal comma",
            first,
        )

    @cached_property
    def _witnessed(self) -> str | None:
        return _shown_mark(cell for cells in self.witnesses for cell in cells[:10_000])


def shown(cell: Cell) -> str:
    """A cell as a spreadsheet displays it."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _shown_mark(cells: Iterable[Cell], most: int = 1_000_000) -> str | None:
    """The one decimal mark that the cells with a single reading agree on."""
    marks = set()
    for cell, _ in zip(cells, range(most), strict=False):
        point, comma = map(math.isnan, readings(cell, money=True))
        if point != comma:
            marks.add("," if point else ".")
    return marks.pop() if len(marks) == 1 else None
