"""A table from a file, a data frame, a mapping of columns or an array."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._model.checks import InputError
from .archive import unpacked
from .delimited import read_delimited
from .grid import HeaderTest, names_in
from .json_table import is_json, json_columns
from .parquet import is_parquet, parquet_frame
from .table import Column, ColumnBuilder, Table, check_size
from .text import decode
from .workbook import is_workbook, read_workbook

MAX_BYTES = 500_000_000


def open_content(content: bytes, sheet: str | None, names: Collection[str]) -> tuple[str | bytes, str | None]:
    """A file's text, or else its bytes and sheet, whatever it is called. `names` are expected in it."""
    content, sheet = unpacked(content, sheet)
    if is_workbook(content):
        return content, sheet
    if sheet is not None:
        raise InputError(f"it is not a workbook, so it has no sheet {sheet!r}")
    return content if is_parquet(content) else decode(content, names), None


def table_in_content(content: str | bytes, sheet: str | None, is_header: HeaderTest) -> Table:
    if isinstance(content, str):
        return _of_records(json_columns(content)) if is_json(content) else read_delimited(content, is_header)
    return (
        _of_records(parquet_frame(content))
        if is_parquet(content)
        else read_workbook(content, sheet, is_header)
    )


def _of_records(data: Any) -> Table:
    """In a file they are numbered from 1."""
    table = table_in_memory(data)
    return replace(table, rows=table.rows + 1)


def table_in_memory(data: Any) -> Table:
    """Rows are numbered from 0, as Python counts them."""
    named = _named_columns(data)
    if not named:
        raise InputError("the history has no columns")
    lengths = {name: _length(name, values) for name, values in named}
    if len(set(lengths.values())) > 1:
        raise InputError(f"the columns differ in length: {lengths}")
    rows = len(named[0][1])
    check_size(rows, len(named))
    columns = [_column(name, position, values) for position, (name, values) in enumerate(named)]
    return Table(columns, np.arange(rows), usual_decimal=".", from_file=False)


def _named_columns(data: Any) -> list[tuple[str, Any]]:
    if hasattr(data, "columns") and hasattr(data, "iloc"):
        return _pandas_columns(data)
    if isinstance(data, list | tuple) and data and all(isinstance(row, Mapping) for row in data):
        keys = dict.fromkeys(key for row in data for key in row)
        data = {key: [row.get(key) for row in data] for key in keys}
    if isinstance(data, Mapping):
        return list(zip(names_in(list(data)), data.values(), strict=True))
    # Arrow tables, Polars frames and NumPy's structured arrays.
    for names in (getattr(data, "column_names", None), getattr(data, "columns", None), _fields(data)):
        if names is not None:
            return [(name, data[key]) for name, key in zip(names_in(names), names, strict=True)]
    matrix = _unmasked(data) if isinstance(data, np.ndarray) else np.array(data, dtype=object)
    if matrix.ndim != 2:
        raise InputError(
            "a history is a path, a data frame, a mapping of columns, or an array with a row for each season "
            f"and a column for each class, not {data!r:.60}"
        )
    check_size(*matrix.shape)
    return [("", column) for column in matrix.T]


def _fields(data: Any) -> Any:
    return getattr(getattr(data, "dtype", None), "names", None)


def _pandas_columns(frame: Any) -> list[tuple[str, Any]]:
    index = frame.index
    if any(index.names) or index.dtype.kind not in "iu":
        names = [name or "index" for name in index.names]
        levels = [(str(name), index.get_level_values(level)) for level, name in enumerate(names)]
    else:
        levels = []
    return levels + [(name, frame.iloc[:, j]) for j, name in enumerate(names_in(frame.columns))]


def _length(name: str, values: Any) -> int:
    if isinstance(values, str | Mapping | set) or not hasattr(values, "__len__"):
        raise InputError(f"column {name!r} must be a list of values, not {values!r:.60}")
    return len(values)


def _unmasked(values: Any) -> Any:
    return np.where(values.mask, None, values.data) if np.ma.is_masked(values) else np.asarray(values)


def _local_times(values: Any) -> Any:
    """They have the right day. But where the clocks go back they repeat, and only UTC keeps them apart."""
    utc, local = (
        each.to_numpy("datetime64[ms]") for each in (values, getattr(values, "dt", values).tz_localize(None))
    )
    in_order = local[np.unique(utc, return_index=True)[1]]
    return utc if (in_order[1:] <= in_order[:-1]).any() else local


def _column(name: str, position: int, values: Any) -> Column:
    if getattr(getattr(values, "dtype", None), "tz", None):  # Otherwise pandas makes an object of each date.
        values = _local_times(values)
    array = _unmasked(values) if hasattr(values, "__array__") else np.fromiter(values, object, len(values))
    if array.ndim == 1 and array.dtype.kind in "iufM":
        distinct, codes = np.unique(array, return_inverse=True)
        cells = distinct.astype(str if array.dtype.kind == "M" else float).astype(object)
        cells[np.isnan(distinct)] = ""
        return Column(name, position, cells, codes.astype(np.int32))
    try:
        builder = ColumnBuilder()
        builder.add(array.tolist())
        return builder.column(name, position)
    except TypeError:
        raise InputError(f"column {name or position!r} must hold one number or name in each row") from None
