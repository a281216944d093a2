"""Rows that may not belong in one history: those of other routes or hotels, and cancelled bookings."""

import re
import warnings
from collections.abc import Iterator

import numpy as np

from ..._files.numbers import NO_VALUE, shown
from ..._files.table import Column, Flags
from ..._files.text import fold, listing, option
from ..._model.checks import InputError, Ints
from ..columns.headings import suggests
from ..columns.season_columns import season_options
from ..columns.season_order import holds_dates
from ..options import ANY_VALUE, Choices, rows_with
from ..records import NO, YES, joint_groups

_CANCELLED = re.compile(
    r"(?:cancell?ed|no[- ]?show|refunded|voided)\b.*|cancell?ation|cancel|void|cxl|cnl|canx"
)
_MOST_STATES = 30
_MOST_TIMES = 48


def ask_which_rows(spare: list[Column], seasons: Ints, labels: list[Column], choices: Choices) -> None:
    """All the questions at once. Each suggestion supposes that those before it are taken."""
    kept = np.ones(len(seasons), bool)
    questions = [*_resources(spare, seasons, labels, choices, kept), *_cancellations(spare, choices, kept)]
    if questions:
        raise InputError("\n  ".join(["say which rows make up the history:", *questions]))


def warn_of_other_rows(spare: list[Column], seasons: Ints, choices: Choices) -> None:
    """Where each season has its row, such columns may be mere remarks."""
    for column in spare:
        if choices.conditions_on(column) or len(column.cells) < 2:
            continue
        if suggests(column.name, "cancellation") or _cancelled_values(column):
            _warn_unused(column)
        elif _is_resource(column) and _are_several(column, seasons):
            warnings.warn(
                f"the seasons of {listing(column.commonest(), 3)} are fitted together. "
                f"To keep one, give {_where(column, '=', column.commonest()[0])}",
                stacklevel=2,
            )


def _resources(
    spare: list[Column], seasons: Ints, labels: list[Column], choices: Choices, kept: Flags
) -> Iterator[str]:
    for whole in spare:
        if not _is_resource(whole) or choices.picks_from(whole):
            continue
        if _are_several(column := whole.take(kept), seasons[kept]):
            values = column.commonest()
            kept &= rows_with(whole, values[0])
            yield (
                f"{_where(column, '=', values[0])}  to keep one of {listing(values, 5)}"
                f"\n    or {_where(column, '=', ANY_VALUE)}  if they share the capacity"
                f"\n    or {season_options([*labels, column])}  if each has its own"
            )


def _is_resource(column: Column) -> bool:
    # A few times of day are a timetable. Many are the times of booking.
    timetable = fold(column.name) == "time" and len(column.cells) <= min(_MOST_TIMES, len(column.codes) / 3)
    return (timetable or suggests(column.name, "resource")) and not holds_dates(column)


def _are_several(column: Column, seasons: Ints) -> bool:
    """A number that each season has to itself, such as a flight's id, names no further resource."""
    values = column.groups()
    distinct, pairs = len(np.unique(values)), joint_groups([seasons, values], len(values)).max() + 1
    return distinct > 1 and not distinct == pairs == len(np.unique(seasons))


def _cancellations(spare: list[Column], choices: Choices, kept: Flags) -> Iterator[str]:
    # A flag goes first, because it often settles what a column of states would ask again.
    for whole in sorted(spare, key=lambda column: not suggests(column.name, "cancellation")):
        headed = suggests(whole.name, "cancellation")
        if choices.conditions_on(whole) or not (headed or len(whole.cells) <= _MOST_STATES):
            continue
        column = whole.take(kept)
        if gone := _cancelled_values(column):
            advice = " ".join(_where(column, "!=", text) for text in gone)
        elif suggests(column.name, "status") and len(column.cells) > 1 and len(column.text(0)) < 3:
            _warn_unused(column)  # Codes, whose meaning is not known.
            continue
        elif not headed or not (gone := _marks(column)):
            continue
        elif column.holds_numbers and not set(gone) <= YES.keys():  # Counts, and no flags.
            _warn_unused(column)
            continue
        else:
            others = [text for text in column.commonest() if text not in gone] or [""]
            advice = " ".join(_where(column, "=", text) for text in others)
        cancelled = kept & np.isin([shown(cell) for cell in whole.cells], gone)[whole.codes]
        kept &= ~cancelled
        yield (
            f"{advice}  to leave out the {cancelled.sum():,} rows that are cancelled"
            f"\n    or {_where(column, '=', ANY_VALUE)}  to count them"
        )


def _cancelled_values(column: Column) -> list[str]:
    if len(column.cells) > _MOST_STATES or suggests(column.name, "terms"):
        return []
    return list(dict.fromkeys(text for text in map(shown, column.cells) if _CANCELLED.fullmatch(fold(text))))


def _marks(column: Column) -> list[str]:
    """The cells that mark a row as cancelled: a yes, a date or a reason."""
    texts = map(shown, column.cells)
    return [text for text in texts if fold(text) not in NO and not NO_VALUE.fullmatch(text)]


def _warn_unused(column: Column) -> None:
    warnings.warn(f"column {column.title} is not used, so cancelled bookings may count", stacklevel=2)


def _where(column: Column, relation: str, value: str) -> str:
    return option("where", f"{column.name}{relation}{value}")
