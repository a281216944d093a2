"""Splitting many regular lines of CSV at once, so that Python meets only the cells that differ.

A cell's bytes are held as a row of 64-bit words, padded with zeros.
"""

import re
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._model.checks import Ints

Words = NDArray[np.uint64]
Codes = NDArray[np.int32]

_LONGEST_CELL = 256
_WELL_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_LOW_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Coded(NamedTuple):
    """Row i holds `texts[codes[i]]`. The texts differ, and are in order of appearance."""

    texts: list[str]
    codes: Codes


class ManyRows(list[Coded]):
    """Column by column."""


class Splitter:
    """Gathers lines as `csv.reader` would read them, a piece of text at a time."""

    def __init__(self, separator: str, width: int) -> None:
        self._separator, self._width, self._is_bare = separator, width, True
        # For each column and piece: the different cells, and each row's place among them.
        self._pieces: list[list[tuple[Words, Codes]]] = [[] for _ in range(width)]

    def take(self, text: str) -> bool:
        """Whole lines, unless one has another number of cells, or a very long one, or the quotes are odd."""
        content = text.removesuffix("\n").encode(errors="surrogatepass") + b"\n"
        letters = np.frombuffer(content + bytes(_LONGEST_CELL + 8), np.uint8)
        breaks = (line_ends := letters == ord("\n")) | (letters == ord(self._separator))
        if quotes := '"' in text and text.count('"'):
            breaks &= ~np.bitwise_xor.accumulate(letters == ord('"'))
        ends, width = np.flatnonzero(breaks), self._width
        if "\0" in text or quotes % 2 or len(ends) % width:
            return False
        if not np.array_equal(ends[width - 1 :: width], np.flatnonzero(line_ends & breaks)):
            return False
        starts = np.append(0, ends[:-1] + 1).reshape(-1, width)
        lengths = ends.reshape(-1, width) - starts
        if (longests := lengths.max(axis=0)).max() > _LONGEST_CELL:
            return False
        self._is_bare &= not (quotes or (letters.take(starts) == ord(" ")).any())
        # The eight bytes from each letter on, as one number.
        eights: Words = np.ndarray(len(letters) - 7, "<u8", letters, strides=(1,))

        def word(starts: Ints, lengths: Ints) -> Words:
            return eights[starts] & _LOW_BYTES.take(lengths, mode="clip")

        by_column = self._pieces, word(starts, lengths).T, starts.T, lengths.T, longests
        for pieces, first, start, length, longest in zip(*by_column, strict=True):
            more = (word(start + at, length - at) for at in range(8, longest, 8))
            pieces.append(_distinct(np.column_stack([first, *more])))
        return True

    def rows(self) -> ManyRows | None:
        """All that were taken. None if there are none, or if a quote was not around a whole cell."""
        columns = ManyRows()
        while self._pieces and (pieces := self._pieces.pop(0)):
            firsts = np.cumsum([0, *(len(words) for words, _ in pieces)])
            joined = np.zeros((firsts[-1], max(words.shape[1] for words, _ in pieces)), np.uint64)
            for first, (words, _) in zip(firsts, pieces, strict=False):
                joined[first : first + len(words), : words.shape[1]] = words
            words, places = _distinct(joined)
            codes = np.concatenate(
                [places[first:].take(own) for first, (_, own) in zip(firsts, pieces, strict=False)]
            )
            column = Coded(_texts(words), codes)
            if (plain := column if self._is_bare else _unquoted(column)) is None:
                return None
            columns.append(plain)
        return columns or None


def _distinct(words: Words) -> tuple[Words, Codes]:
    """The different rows in order of appearance, and each row's place among them. Sorting would be slower."""
    digests, rows = np.zeros(len(words), np.uint64), np.arange(len(words))
    for word in words.T:
        digests = _mixed(digests + word)
    first, left, own = rows.copy(), rows, words
    # Each round settles the rows that equal the earliest in their slot of a hash table.
    while len(left):
        bits = len(left).bit_length()
        slots, earliest = (digests >> np.uint64(64 - bits)).view(np.int64), np.full(2**bits, len(rows))
        np.minimum.at(earliest, slots, left)
        first[left] = found = earliest.take(slots)
        differ = np.flatnonzero(reduce(np.bitwise_or, (words.take(found, axis=0) ^ own).T))
        left, own, digests = left[differ], own[differ], _mixed(digests[differ])
    is_first = first == rows
    return words.compress(is_first, axis=0), (np.cumsum(is_first, dtype=np.int32) - 1).take(first)


def _mixed(digests: Words) -> Words:
    return (digests ^ digests >> np.uint64(29)) * _MIXER


def _texts(words: Words) -> list[str]:
    cells = words.astype("<u8", copy=False).view(f"S{words[0].nbytes}").ravel().tolist()
    return b"\0".join(cells).decode(errors="surrogatepass").split("\0")


def _unquoted(column: Coded) -> Coded | None:
    places: dict[str, int] = {}
    codes = []
    for cell in column.texts:
        if '"' in (text := cell.lstrip(" ")):
            if not (inside := _WELL_QUOTED.fullmatch(text)):
                return None
            text = inside[1].replace('""', '"')
        codes.append(places.setdefault(text, len(places)))
    return Coded(list(places), np.array(codes, np.int32)[column.codes])
