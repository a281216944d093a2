"""Wide form: a row for each season, and a column for each class."""

import re
import warnings
from dataclasses import replace
from itertools import dropwhile
from typing import Any

import numpy as np

from ..._files.numbers import NumberError, is_number
from ..._files.table import Column, Table
from ..._files.text import fold, listing
from ..._model.checks import InputError
from ..columns.headings import class_and_role, role, suggests
from ..columns.season_columns import table_labels
from ..fares import Fares
from ..options import Choices
from ..records import Reader, Records, titles
from .detect import fare_rows
from .wide_seasons import by_season

_Class = dict[str, Column]
"""A class's columns, by role: "amount", and perhaps "limit" or "closed"."""


def read_wide(reader: Reader) -> Records:
    choices, fares = reader.choices, reader.choices.fares
    _refuse_sideways(reader.table, fares)
    table, fare_cells = _take_fare_row(_with_headings(reader.table, fares))
    reader = replace(reader, table=table)
    priced = [
        column
        for column, cell in zip(table.columns, fare_cells, strict=True)
        if fares.names_class(column.name) or (is_number(cell) and role(column.name) != "total")
    ]
    labels = table_labels([column for column in table.columns if column not in priced], choices.season)
    others = [column for column in table.columns if column not in labels]
    _warn_of_unheaded(others)
    classes = _classes(
        [column for column in others if column in priced or _may_be_class(column, choices)], fares
    )
    in_file = _fares_in_row(reader, list(classes.values()), dict(zip(table.columns, fare_cells, strict=True)))
    chosen = fares.choose(list(classes), in_file)
    names = [list(classes)[position] for position in chosen]
    matrices = _matrices(reader, {name: classes[name] for name in names})
    used = {
        "Season": titles(labels) or "each row",
        "Classes": listing([column.name for name in names for column in classes[name].values()]),
        "Fare": "as given" if len(fares.values) == len(names) else "the fare row",
    }
    records = Records(names, list(chosen.values()), **matrices, used=used)
    spare = [column for column in others if not any(column in classes[name].values() for name in names)]
    return by_season(reader, records, labels, spare)


def _with_headings(table: Table, fares: Fares) -> Table:
    """Names the columns of an array, or of a file with no header, after the fares or else by number."""
    if any(column.name for column in table.columns):
        return table
    counts = [column for column in table.columns if column.holds_numbers]
    if fares.names and len(fares.names) != len(counts):
        raise InputError(
            f"it has no header, and {len(counts)} columns of numbers for {len(fares.names)} fares"
        )
    if table.from_file and (fares.names or fares.values):
        warnings.warn(
            "the file has no header, so its columns are taken in the order of the fares", stacklevel=2
        )
    names = dict(zip(counts, fares.names or [f"class {k + 1}" for k in range(len(counts))], strict=True))
    return replace(table, columns=[replace(column, name=names.get(column, "")) for column in table.columns])


def _take_fare_row(table: Table) -> tuple[Table, list[str | float]]:
    """The table without its fare row, and that row's cells."""
    marked = fare_rows(table)
    if not marked.any():
        return table, [""] * len(table.columns)
    first, *others = np.flatnonzero(marked)
    if others:
        raise InputError(f"rows {table.rows[first]} and {table.rows[others[0]]} both give fares")
    if marked.all():
        raise InputError("it has fares but no seasons")
    return table.keep(~marked), [column.cells[column.codes[first]] for column in table.columns]


def _fares_in_row(reader: Reader, classes: list[_Class], row: dict[Column, str | float]) -> dict[int, float]:
    columns = [parts["amount"] for parts in classes]
    try:
        values = reader.style.read(np.array([row[column] for column in columns], object), money=True)
    except NumberError as error:
        raise InputError(f"the fare row, column {columns[error.index].title}: {error}") from None
    return {position: float(fare) for position, fare in enumerate(values) if not np.isnan(fare)}


def _warn_of_unheaded(columns: list[Column]) -> None:
    """Those before the first heading are row numbers, as data frames write them."""
    for column in dropwhile(lambda column: not column.name, columns):
        if not column.name and column.holds_numbers:
            warnings.warn(
                f"column {column.position} has numbers but no heading, and is left out", stacklevel=2
            )


def _may_be_class(column: Column, choices: Choices) -> bool:
    name, part = class_and_role(column.name)
    if role(column.name) in ("limit", "closed"):
        raise InputError(
            f"column {column.title} belongs to no class. In wide form, head it as in "
            f"'Y {role(column.name)}'; in long form, head the classes' column 'class'"
        )
    if choices.fares.names_class(name) or part == "closed":
        return True
    if choices.picks_from(column) or (suggests(column.name, "lead") and not re.search(r"\d", column.name)):
        return False
    return bool(name) and role(name) not in ("total", "season") and column.holds_numbers


def _classes(columns: list[Column], fares: Fares) -> dict[str, _Class]:
    spelt: dict[str, str] = {}
    found: dict[str, _Class] = {}
    for column in columns:
        name, part = (column.name, "count") if fares.names_class(column.name) else class_and_role(column.name)
        parts = found.setdefault(spelt.setdefault(fold(name), name), {})
        if (twin := parts.setdefault(part, column)) is not column:
            raise InputError(f"columns {twin.position} and {column.position} are both headed {column.title}")
    classes = {name: _by_role(parts) for name, parts in found.items() if parts.keys() - {"limit", "closed"}}
    if not classes:
        raise InputError("it has no column of numbers that could be a class's demand")
    return classes


def _by_role(parts: _Class) -> _Class:
    if "demand" in parts:
        return {"amount": parts["demand"]}
    amount = parts.get("sales") or parts["count"]
    for evidence in ("closed", "limit"):
        if evidence in parts:
            return {"amount": amount, evidence: parts[evidence]}
    return {"amount": amount, "uncovered": amount} if "sales" in parts else {"amount": amount}


def _refuse_sideways(table: Table, fares: Fares) -> None:
    if fares.names and not any(fares.names_class(column.name) for column in table.columns):
        for column in table.columns:
            if any(isinstance(cell, str) and fares.names_class(cell) for cell in column.cells[:200]):
                raise InputError(
                    f"the classes are in the rows of column {column.title}. Give each class a column, or use "
                    "long form, with the headings season, class and demand"
                )


def _matrices(reader: Reader, classes: dict[str, _Class]) -> dict[str, Any]:
    amounts = [reader.amounts(parts["amount"]) for parts in classes.values()]
    matrices = {"amounts": np.column_stack(amounts)}
    if all(len(parts) == 1 for parts in classes.values()):
        return matrices
    evidence = "closed" if any("closed" in parts for parts in classes.values()) else "limit"
    read = reader.closed if evidence == "closed" else reader.limits
    for name, parts in classes.items():
        if evidence not in parts:
            raise InputError(
                f"sales hide the demand that was turned away, so class {name!r} needs a column "
                f"'{name} {evidence}'. If no class ever closed, head each column with its class alone"
            )
    columns = [read(parts[evidence], sales) for parts, sales in zip(classes.values(), amounts, strict=True)]
    return matrices | {"closed" if evidence == "closed" else "limits": np.column_stack(columns)}
