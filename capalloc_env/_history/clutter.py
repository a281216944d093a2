"""Setting aside the rows that are no seasons: empty ones, totals, repeated headers and footnotes."""

import re

import numpy as np

from .._files.dates import is_date
from .._files.table import Column, Flags, Table
from .vocabulary import STATISTIC, TOTAL, TOTAL_OF_SOMETHING, role, suggests

_MOST_FOOTNOTES = 50


def without_clutter(table: Table) -> Table:
    filled = np.count_nonzero([~column.empty for column in table.columns], axis=0)
    clutter = ((filled == 0) & table.from_file) | _repeated_headers(table)
    for position, column in enumerate(table.columns):
        if role(column.name) == "season" or _looks_dated(column):
            clutter |= _summaries(column)
        elif role(column.name) == "class" or suggests(column.name, "resource"):
            clutter |= column.where(TOTAL.fullmatch)
        elif position == 0 and any(map(_looks_dated, table.columns)):
            # Beside a date, the first column may hold ids or names, and a guest may be called Max.
            gaps = filled < np.median(filled)
            clutter[gaps] |= _summaries(column.take(gaps))
            clutter |= column.where(TOTAL.fullmatch)
        elif position == 0:
            clutter |= _summaries(column)
    for row in np.flatnonzero(filled)[: -_MOST_FOOTNOTES - 1 : -1]:
        if not clutter[row] and not (filled[row] == 1 < len(table.columns) and _is_note(table, row)):
            break
        clutter[row] = True
    return table.keep(~clutter)


def _looks_dated(column: Column) -> bool:
    return any(map(is_date, column.cells[:3]))


def _summaries(labels: Column) -> Flags:
    worded = labels.where(lambda text: text[:1].isalpha() or text[-1:].isalpha())
    found = np.zeros(len(worded), bool)
    words = labels.take(worded)
    # "Average" on many rows is a label, perhaps of the weather. On one row it is a statistic.
    once = np.bincount(words.codes)[words.codes] == 1
    found[worded] = words.where(TOTAL_OF_SOMETHING.search) | (words.where(STATISTIC.fullmatch) & once)
    return found


def _repeated_headers(table: Table) -> Flags:
    """As when files were joined end to end."""
    named = [column for column in table.columns if re.search(r"[^\W\d]", column.name)]
    rows = np.full(len(table.rows), bool(named))
    for column in sorted(named, key=lambda column: len(column.cells)):
        if rows.any():
            rows[rows] = column.take(rows).where(column.name.__eq__)
    return rows


def _is_note(table: Table, row: int) -> bool:
    text = table.columns[0].text(row)
    return bool(re.search(r"[^\W\d]{2}.*[ :]|^[#*]", text[:200])) and not is_date(text)
