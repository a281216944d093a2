"""Long form: a row for each class in each season."""

import warnings
from dataclasses import replace

import numpy as np

from .._files.dates import is_date
from .._files.table import Column, Table, check_size
from .._files.text import listing
from .._model.checks import Floats, InputError, Ints
from .fares import Fares
from .records import EMPTY_ADVICE, Reader, Records, numbered_as_met
from .seasons import number_seasons, season_columns
from .vocabulary import role

_MOST_CLASS_NAMES = 10_000


def read_long(reader: Reader, fares: Fares, season: str | None) -> Records:
    classes, names = _classes(reader.table)
    chosen = fares.choose(names, _fares_in_column(reader, classes, names, fares))
    positions = np.full(len(names), -1)
    positions[list(chosen)] = range(len(chosen))
    kept = positions[classes] >= 0
    labels = [column.take(kept) for column in _labels(reader.table, season, len(names))]
    reader, classes = replace(reader, table=reader.table.keep(kept)), positions[classes[kept]]
    names = [names[position] for position in chosen]

    values = _values(reader)
    seasons = _seasons(labels, classes, stated=season is not None)
    rows = _row_of_each_pair(reader, seasons, classes, names, labels)
    matrices = {key: np.append(column, np.nan)[rows] for key, column in values.items()}
    return Records(names, list(chosen.values()), **matrices)


def _column(table: Table, wanted: str) -> Column | None:
    found = [column for column in table.columns if role(column.name) == wanted]
    plainest = [column for column in found if column.name.lower() == wanted] or found
    if len(plainest) > 1:
        titles = " and ".join(column.title for column in plainest[:2])
        raise InputError(f"columns {titles} could both give the {wanted}. Rename or remove one")
    return plainest[0] if plainest else None


def _classes(table: Table) -> tuple[Ints, list[str]]:
    """Each row's class, and the classes' names as first spelt."""
    column = _column(table, "class")
    assert column is not None
    if column.empty.any():
        raise table.fault(int(column.empty.argmax()), column, "the class is missing")
    classes, firsts = numbered_as_met(column.groups())
    if len(firsts) > _MOST_CLASS_NAMES:
        raise InputError(f"column {column.title} names {len(firsts):,} classes, which is too many")
    return classes, [column.text(row) for row in firsts]


def _fares_in_column(reader: Reader, classes: Ints, names: list[str], given: Fares) -> dict[int, float]:
    wanted = np.array([not given.names_class(name) for name in names])
    if (
        not wanted.any()
        or (given.values and not given.names)
        or not (column := _column(reader.table, "fare"))
    ):
        return {}
    values = reader.numbers(column, money=True)
    known = ~np.isnan(values)
    values, classes = values[known], classes[known]
    lowest, highest = np.full(len(names), np.inf), np.zeros(len(names))
    np.minimum.at(lowest, classes, values)
    np.maximum.at(highest, classes, values)
    counts = np.bincount(classes, minlength=len(names))
    means = np.bincount(classes, values, len(names)) / np.maximum(counts, 1)
    if varying := [names[k] for k in np.flatnonzero(wanted & (lowest < highest))]:
        warnings.warn(f"the fare varies for {listing(varying)}; its mean is used", stacklevel=2)
    return {int(k): float(means[k] if lowest[k] < highest[k] else lowest[k]) for k in np.flatnonzero(counts)}


def _values(reader: Reader) -> dict[str, Floats]:
    table = reader.table
    if demand := _column(table, "demand"):
        amounts = reader.amounts(demand)
        if _column(table, "sales") or not (_column(table, "closed") or _column(table, "limit")):
            return {"amounts": amounts}
        # What is headed demand but never passes its limit, or is marked closed, is sales.
        if (limit := _column(table, "limit")) and (amounts > reader.numbers(limit)).any():
            return {"amounts": amounts}
    column = _column(table, "sales") or demand or _column(table, "count")
    assert column is not None
    amounts = reader.amounts(column)
    if closed := _column(table, "closed"):
        return {"amounts": amounts, "closed": reader.closed(closed, amounts)}
    if limit := _column(table, "limit"):
        return {"amounts": amounts, "limits": reader.limits(limit, amounts)}
    if role(column.name) == "sales":
        raise InputError(
            f"sales hide the demand that was turned away, so column {column.title} needs a 'limit' or a "
            "'closed' column beside it. If no class ever closed, head it 'demand'"
        )
    return {"amounts": amounts}


def _labels(table: Table, stated: str | None, classes: int) -> list[Column]:
    spare = [column for column in table.columns if role(column.name) in (None, "season")]
    if stated is None and classes > 1:
        spare = [column for column in spare if not _numbers_the_rows(column)]
    labels = season_columns(spare, stated) or [column for column in spare[:1] if not column.empty[0]]
    return [_filled_down(column) for column in labels]


def _numbers_the_rows(column: Column) -> bool:
    """An id that differs in every row cannot name a season."""
    return len(set(column.cells)) == len(column.codes) and not is_date(column.text(0))


def _filled_down(column: Column) -> Column:
    """Merged cells and pivot tables name a season in its first row alone."""
    empty = column.empty
    return (
        column.take(np.maximum.accumulate(np.where(empty, 0, np.arange(len(empty)))))
        if empty.any()
        else column
    )


def _seasons(labels: list[Column], classes: Ints, *, stated: bool) -> Ints:
    """Each row's season, numbered in order of time. With no labels, a class's n-th row is season n."""
    if not labels:
        order, seasons = np.argsort(classes, kind="stable"), np.empty_like(classes)
        seasons[order] = np.arange(len(classes)) - np.searchsorted(classes[order], classes[order])
        return seasons
    seasons, order = number_seasons(labels, len(classes), stated=stated)
    seasons[order] = numbered_as_met(seasons[order])[0]
    return seasons


def _row_of_each_pair(
    reader: Reader, seasons: Ints, classes: Ints, names: list[str], labels: list[Column]
) -> Ints:
    """For each season and class its row, or −1 if it has none."""
    numbers, everyone = reader.table.rows, np.arange(len(seasons))
    check_size(int(seasons.max()) + 1, len(names))
    rows = np.full((seasons.max() + 1, len(names)), -1)
    np.maximum.at(rows, (seasons, classes), everyone)

    def season_at(row: int) -> str:
        return repr(" ".join(column.text(row) for column in labels)) if labels else str(seasons[row] + 1)

    for row in np.flatnonzero(rows[seasons, classes] != everyone)[:1]:
        raise InputError(
            f"rows {numbers[row]} and {numbers[rows[seasons[row], classes[row]]]} both give class "
            f"{names[classes[row]]!r} in season {season_at(row)}. Keep one, or name the column that tells "
            "the seasons apart with --season"
        )
    if reader.missing == "error":
        for season, absent in np.argwhere(rows < 0)[:1]:
            row = rows[season].max()
            raise InputError(
                f"season {season_at(row)} (row {numbers[row]}) has no row for class {names[absent]!r}. "
                f"{EMPTY_ADVICE}"
            )
    return rows
