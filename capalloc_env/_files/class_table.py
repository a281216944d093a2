"""A table of classes, as a course hands it out: each one's name, fare, mean demand and deviation."""

import math
import re
import warnings
from typing import Any

import numpy as np

from .._model.cabin import MAX_CLASSES
from .._model.checks import InputError
from .grid import names_in
from .numbers import Cells, NumberError, NumberStyle, is_number
from .sources import open_content, table_in_content, table_in_memory
from .table import Table
from .text import fold, listing

# The first that matches decides: "fare class" is a name, "average fare" a fare, and "sd of demand" an sd.
_PARTS = {
    "unknown": r"\b(?:limits?|levels?|protect\w*|cv|coefficient|total|cumulative|sold|sales|closed)\b",
    "variance": r"\bvar(?:iance)?s?\b|(?:σ|\bsigma|\bsd) ?\^?2",
    "sd": r"\b(?:s ?d|std|st[d ]*dev\w*|(?:standard)?deviations?|sigma)\b|^σ",
    "kind": r"^(?:demand )?(?:distribution|dist|kind)$",
    "name": r"^(?:(?:fare|booking|rate|market) ?)?(?:class(?:es)?|name|segment|bucket|product)"
    r"(?: name)?(?: [ijk])?$",
    "fare": r"\b(?:fares?|prices?|rates?|adr|revenue|yield)\b|^[fpr](?: ?[ijk])?$",
    "mean": r"\b(?:means?|average|avg|expected|forecast|demands?|mu|lambda)\b|^[μλ]",
}
_FOOTER = re.compile(r"(?:grand )?totals?|sum|capacity")
_MOST_LINES = MAX_CLASSES + 50


def _is_header(headings: list[str]) -> bool:
    parts = set(map(_part, headings))
    return {"fare", "mean"} <= parts


def is_class_table(table: Table) -> bool:
    """Strictly, to tell it from a history, which may also have a row of fares and a row of means."""
    if (grid := _upright(table)) is None:
        return False
    headings = names_in(grid[0].tolist())
    parts = list(map(_part, headings))
    at = _name_position(grid, parts)
    names = list(filter(None, names_in(grid[1:, at].tolist()))) if at is not None else []
    if len(grid) < 2 or len(set(names)) < len(names):
        return False
    if "name" in parts and ({"sd", "variance"} & set(parts) or _is_a_mean(headings[parts.index("mean")])):
        return True
    # Any other heading may be that of a season, or of a column of seasons.
    others = [k for k, part in enumerate(parts) if part == "unknown" and k != at and any(grid[1:, k] != "")]
    if {"sd", "variance"} & set(parts):
        return all(re.search(_PARTS["unknown"], fold(headings[k])) for k in others)
    return not others and ("name" in parts or not headings[0] or _is_a_mean(headings[parts.index("mean")]))


def holds_forecasts(headings: list[str]) -> bool:
    """Whether a table gives classes' means and deviations, and no fares."""
    parts = set(map(_part, headings))
    return {"name", "mean"} <= parts and bool({"sd", "variance"} & parts) and "fare" not in parts


def _is_a_mean(heading: str) -> bool:
    return bool(re.search(r"mean|expected|\bmu\b|^[μλ]", fold(heading)))


def read_class_table(source: Any, capacity: float | None) -> dict[str, Any]:
    """The content of a problem file, from the bytes of a CSV file or a workbook, or from a data frame."""
    if isinstance(source, bytes):
        table = table_in_content(*open_content(source, None, ()), _is_header)
    else:
        table = table_in_memory(source)
    classes = _classes(table)
    if capacity is None:
        raise InputError(
            "a table of classes needs a capacity: give solve --capacity, or load_problem capacity="
        )
    kinds = " or ".join(dict.fromkeys(fold(entry["demand"]["kind"]) for entry in classes))
    description = f"A table of classes, with {kinds.replace('poisson', 'Poisson')} demand"
    return {"capacity": capacity, "classes": classes, "description": description}


def _classes(table: Table) -> list[dict[str, Any]]:
    if (grid := _upright(table)) is None:
        raise InputError(
            f"a table of up to {MAX_CLASSES} classes needs the headings class, fare and mean, and may have "
            "sd or variance. For a history of demand, use `capalloc fit` or Calendar.replay. For a calendar, "
            "give the problem file that names its table"
        )
    headings = names_in(grid[0].tolist())
    parts = list(map(_part, headings))
    at = _name_position(grid, parts)
    lines = [line for line in grid[1:] if not _is_footer(line, parts, at)]
    if not lines:
        raise InputError("the table has no classes")
    body = np.array(lines, object)
    given = [""] * len(body) if at is None else names_in(body[:, at].tolist())
    names = [name or f"class {k}" for k, name in enumerate(given, 1)]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"class {twice!r} is listed twice. For a history of demand, use `capalloc fit`")
    _check_headings(headings, parts, body, at)
    numeric = [k for k, part in enumerate(parts) if part in ("fare", "mean", "sd", "variance")]
    style = NumberStyle(None, table.usual_decimal, [body[:, k] for k in numeric])
    values = {parts[k]: _numbers(style, body[:, k], names, headings[k], parts[k]) for k in numeric}
    sds = values.get("sd") or [math.sqrt(variance) for variance in values.get("variance", [])]
    kinds = names_in(body[:, parts.index("kind")].tolist()) if "kind" in parts else [""] * len(names)
    return [
        {
            "name": name,
            "fare": values["fare"][k],
            "demand": _demand(name, kinds[k], values["mean"][k], sds[k:]),
        }
        for k, name in enumerate(names)
    ]


def _demand(name: str, kind: str, mean: float, sds: list[float]) -> dict[str, Any]:
    """`sds` starts with this class's, and is empty if the table has none."""
    if sds and not math.isnan(sds[0]) and fold(kind) != "poisson":
        return {"kind": kind or "normal", "mean": mean, "sd": sds[0]}
    if sds and not kind:
        warnings.warn(f"class {name!r} has no deviation, so its demand is taken as Poisson", stacklevel=2)
    return {"kind": kind or "poisson", "mean": mean}


def _part(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading[:100])
    plain, whole = (
        fold(re.sub(r"[^\w^]", " ", text)) for text in (re.sub(r"\(.*\)|\[.*\]", "", spaced), spaced)
    )
    # Brackets hold a unit, as in "Demand (per fare)"; or all that matters, as in "Demand (sd)".
    for part, pattern in _PARTS.items():
        if re.search(pattern, whole if part in ("variance", "sd") else plain):
            return part
    return "unknown"


def _upright(table: Table) -> Cells | None:
    """The headings and then a line for each class, whichever way round the table is."""
    if max(len(table.rows), len(table.columns)) > _MOST_LINES:
        return None
    cells = np.array([[column.name, *column.cells[column.codes]] for column in table.columns], object)
    cells = cells[(cells != "").any(axis=1)][:, (cells != "").any(axis=0)]
    for grid in (cells.T, cells) if cells.size else ():
        if _is_header(names_in(grid[0].tolist())):
            return np.asarray(grid)
    return None


def _name_position(grid: Cells, parts: list[str]) -> int | None:
    unknown = [k for k, part in enumerate(parts) if part == "unknown"]
    worded = [k for k in unknown if k == 0 or not any(map(is_number, grid[1:, k]))]
    # A data frame writes its row numbers first, under no heading.
    worded.sort(key=lambda k: any(map(is_number, grid[1:, k])))
    return parts.index("name") if "name" in parts else next(iter(worded), None)


def _is_footer(line: Cells, parts: list[str], at: int | None) -> bool:
    """A total, or a note with no figures."""
    name = "" if at is None else fold(line[at])
    figures = [cell for cell, part in zip(line, parts, strict=True) if part in ("fare", "mean")]
    is_note = not re.fullmatch(r"\S{1,12}", name) and not any(map(is_number, figures))
    return is_note or bool(_FOOTER.fullmatch(name.rstrip(":")))


def _check_headings(headings: list[str], parts: list[str], body: Cells, at: int | None) -> None:
    for part in ("fare", "mean", "sd", "variance"):
        if parts.count(part) > 1:
            both = [heading for heading, its in zip(headings, parts, strict=True) if its == part]
            raise InputError(f"{listing(both)} could each give the {part}. Rename or remove all but one")
    unknown = [
        heading
        for k, heading in enumerate(headings)
        if parts[k] == "unknown" and k != at and (heading or k) and any(map(is_number, body[:, k]))
    ]
    if unknown and not {"sd", "variance"} & set(parts):
        raise InputError(
            f"it is not clear what {listing(unknown)} gives. Head a standard deviation 'sd' and a variance "
            "'variance'; or remove it, for Poisson demand"
        )
    if unknown:
        warnings.warn(f"not used: {listing(unknown)}", stacklevel=2)


def _numbers(style: NumberStyle, cells: Cells, names: list[str], heading: str, part: str) -> list[float]:
    try:
        values = style.read(cells, money=part == "fare")
        for index in np.flatnonzero(np.isnan(values)) if part in ("fare", "mean") else ():
            raise NumberError("it is empty", int(index))
    except NumberError as error:
        cause = re.sub("Say which with --decimal.*", "Write it as a plain number", str(error))
        raise InputError(f"class {names[error.index]!r}, {heading!r}: {cause}") from None
    return [float(value) for value in values]
