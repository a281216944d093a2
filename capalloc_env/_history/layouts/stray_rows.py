"""Setting aside the rows that are no seasons: empty ones, totals, repeated headers and footnotes."""

import re
from operator import itemgetter

import numpy as np

from ..._files.dates import is_date
from ..._files.table import Column, Flags, Table
from ..columns.headings import STATISTIC, TOTAL, TOTAL_OF_SOMETHING, role, suggests

_MOST_FOOTNOTES = 50


def without_stray_rows(table: Table) -> Table:
    filled = np.count_nonzero([~column.empty for column in table.columns], axis=0)
    stray = ((filled == 0) & table.from_file) | _repeated_headers(table)
    for position, column in enumerate(table.columns):
        if role(column.name) == "season" or _looks_dated(column):
            stray |= _summaries(column)
        elif role(column.name) == "class" or suggests(column.name, "resource"):
            stray |= column.where(TOTAL.fullmatch)
        elif position == 0 and any(map(_looks_dated, table.columns)):
            # Beside a date, the first column may hold ids or names, and a guest may be called Max.
            gaps = filled < np.median(filled)
            stray[gaps] |= _summaries(column.take(gaps))
            stray |= _totals(column)
        elif position == 0:
            stray |= _summaries(column)
    for row in np.flatnonzero(filled)[: -_MOST_FOOTNOTES - 1 : -1]:
        if not stray[row] and not (filled[row] == 1 < len(table.columns) and _is_note(table, row)):
            break
        stray[row] = True
    return table.keep(~stray)


def _looks_dated(column: Column) -> bool:
    return any(map(is_date, column.cells[:3]))


def _letters_at(column: Column, *places: int) -> set[str]:
    """A quick look at what may be a million ids, or times of booking."""
    texts = list(filter(None, map(str, column.cells.tolist())))
    return set().union(*(map(itemgetter(place), texts) for place in places))


def _totals(ids: Column) -> Flags:
    all_numbered = all(map(str.isdigit, _letters_at(ids, -1)))
    return np.zeros(len(ids.codes), bool) if all_numbered else ids.where(TOTAL.fullmatch)


def _summaries(labels: Column) -> Flags:
    if not any(map(str.isalpha, _letters_at(labels, 0, -1))):
        return np.zeros(len(labels.codes), bool)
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
