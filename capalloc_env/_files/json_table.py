"""A table as JSON, or as JSON Lines."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._model.checks import InputError
from .table import check_size

# Comments are no JSON, but people put them above it.
_BETWEEN = r"(?:[\s,]|(?://|#).*\n)*+"
_START = re.compile(_BETWEEN + r'(?:\[\s*[\[{]|\{\s*"|\[\s*\]\s*$)')
# The milliseconds since 1970 of the years 1973 to 2128.
_EARLIEST, _LATEST = 1e11, 5e12
_SHAPES = "a list of records, a record on each line, or a mapping from headings to columns"


def is_json(text: str) -> bool:
    return bool(_START.match(text))


def json_columns(text: str) -> dict[str, Any]:
    """From each heading to its cells."""
    try:
        values = list(_values(text))
        columns = _columns(values[0]) if len(values) == 1 else _of_records(values)
    except json.JSONDecodeError as error:
        raise InputError(f"its JSON is damaged in line {error.lineno}: {error.msg}") from None
    except RecursionError:
        raise InputError("its JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("its JSON holds a number with too many digits") from None
    return {name: _plain(cells) for name, cells in columns.items()}


def _values(text: str) -> Iterator[Any]:
    decoder, between, at, count = json.JSONDecoder(), re.compile(_BETWEEN), 0, 0
    while (gap := between.match(text, at)) and gap.end() < len(text):
        value, at = decoder.raw_decode(text, gap.end())
        check_size(count := count + 1, 1)
        yield value


def _columns(value: Any) -> dict[str, list[Any]]:
    """Also in the shapes that pandas writes, and where a service wraps the records in a mapping."""
    if isinstance(value, list):
        if value and all(isinstance(row, list) for row in value):
            return _of_rows(value[0], value[1:])
        return _of_records(value)
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        return _of_rows(value["columns"], value["data"])
    tables = [
        each for each in value.values() if isinstance(each, list) and each and isinstance(each[0], dict)
    ]
    if len(tables) == 1:
        return _of_records(tables[0])
    if all(isinstance(each, list) for each in value.values()) and not tables:
        return dict(value)
    if not all(isinstance(each, dict) for each in value.values()):
        raise InputError(f"its JSON is no table. Give {_SHAPES}")
    inner = list(dict.fromkeys(key for each in value.values() for key in each))
    # Headings have words in them, where rows are keyed by numbers or dates.
    if all(re.match(r"[-\d]", key) for key in value):
        return {"index": list(value)} | _of_records(list(value.values()))
    check_size(len(inner), len(value))
    index = {} if all(len(key) < 10 and key.isdecimal() for key in inner) else {"index": inner}
    return index | {name: [cells.get(key) for key in inner] for name, cells in value.items()}


def _of_rows(header: list[Any], rows: list[Any]) -> dict[str, list[Any]]:
    named = all(isinstance(name, str) for name in header) and len(set(header)) == len(header)
    if not named or not all(isinstance(row, list) and len(row) == len(header) for row in rows):
        raise InputError(
            f"its JSON needs different headings, and a cell for each in every row. Or give {_SHAPES}"
        )
    return {name: [row[at] for row in rows] for at, name in enumerate(header)}


def _of_records(records: list[Any]) -> dict[str, list[Any]]:
    """A mapping within a record gives columns such as `fare.amount`."""
    if not records or not all(isinstance(record, dict) for record in records):
        raise InputError(f"its JSON is no table. Give {_SHAPES}")
    names = dict.fromkeys(name for record in records for name in record)
    columns: dict[str, list[Any]] = {}
    check_size(len(records), len(names))
    for name in names:
        cells = [record.get(name) for record in records]
        if dict in (kinds := set(map(type, cells))) and kinds <= {dict, type(None)}:
            columns |= {f"{name}.{key}": each for key, each in _of_records([c or {} for c in cells]).items()}
        else:
            columns[name] = cells
        check_size(len(records), len(columns))
    return columns


def _plain(cells: list[Any]) -> Any:
    """JSON has no dates, and pandas writes them as milliseconds."""
    if all(_is_milliseconds(cell) or cell is None for cell in cells) and any(cells):
        return np.array([cell and int(cell) for cell in cells], "datetime64[ms]")
    return [str(cell) if isinstance(cell, list | dict) else cell for cell in cells]


def _is_milliseconds(cell: Any) -> bool:
    number = int(cell) if isinstance(cell, str) and len(cell) < 14 and cell.isdecimal() else cell
    return type(number) is int and _EARLIEST < number < _LATEST and not number % 1000
