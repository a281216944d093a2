"""From whatever the user has to a history's records."""

import warnings
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .._files.numbers import NumberStyle
from .._files.sources import MAX_BYTES, table_in_file, table_in_memory
from .._files.table import Table
from .._files.text import fold, read_bytes
from .._model.checks import InputError, unknown
from .fares import Fares, FaresLike, parse_fares
from .long import read_long
from .records import Reader, Records
from .rows import without_clutter
from .vocabulary import class_and_role, is_long_header, role
from .wide import read_wide

_MISSING = ("error", "zero", "skip")
_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ",", None: None}


def read_history(
    source: Any,
    fares: FaresLike = None,
    *,
    sheet: str | None = None,
    season: str | None = None,
    decimal: str | None = None,
    missing: str = "error",
) -> Records:
    """Records with no amount missing."""
    if missing not in _MISSING:
        raise InputError(unknown("choice for missing", missing, _MISSING))
    if decimal not in _DECIMALS:
        raise InputError(unknown("decimal mark", decimal, ["point", "comma"]))
    given = parse_fares(fares)
    read = partial(_records, fares=given, season=season, decimal=_DECIMALS[decimal], missing=missing)
    if not isinstance(source, str | PathLike):
        return read(table_in_memory(source))
    content = read_bytes(Path(source), MAX_BYTES)
    try:
        return read(table_in_file(content, sheet, partial(_is_header, given), given.names))
    except InputError as error:
        raise InputError(f"{Path(source)}: {error}") from None


def _is_header(fares: Fares, headings: list[str]) -> bool:
    names = {fold(name) for heading in headings for name in (heading, class_and_role(heading)[0])}
    return is_long_header(headings) or (bool(fares.names) and names.issuperset(map(fold, fares.names)))


def _records(table: Table, fares: Fares, season: str | None, decimal: str | None, missing: str) -> Records:
    table = without_clutter(table)
    if not len(table.rows):
        raise InputError("the history has no seasons: there are no rows of data")
    witnesses = [column.cells for column in table.columns if role(column.name) not in ("season", "class")]
    reader = Reader(table, NumberStyle(decimal, table.usual_decimal, witnesses), missing)
    is_long = is_long_header([column.name for column in table.columns if not fares.names_class(column.name)])
    return _complete((read_long if is_long else read_wide)(reader, fares, season), missing)


def _complete(records: Records, missing: str) -> Records:
    gaps = np.isnan(records.amounts)
    if not gaps.any():
        return records
    kept = ~gaps.any(axis=1) if missing == "skip" else np.ones(len(gaps), bool)
    if not kept.any():
        raise InputError("every season has an empty cell, so none is left")
    done = f"seasons left out: {(~kept).sum():,}" if missing == "skip" else "they count as zero"
    warnings.warn(f"empty or absent amounts: {gaps.sum():,}; {done}", stacklevel=2)
    return replace(
        records,
        amounts=np.nan_to_num(records.amounts[kept]),
        limits=None if records.limits is None else np.nan_to_num(records.limits[kept], nan=np.inf),
        closed=None if records.closed is None else np.nan_to_num(records.closed[kept]),
    )
