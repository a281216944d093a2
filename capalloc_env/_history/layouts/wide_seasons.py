"""From the rows of a wide table to its seasons."""

import re
import warnings
from dataclasses import replace

import numpy as np

from ..._files.table import Column, Table
from ..._model.checks import Floats, InputError, Ints
from ..columns.headings import suggests
from ..columns.season_order import holds_dates, number_seasons
from ..options import BOOKINGS
from ..questions.days_of_sale import ask_about_days_of_sale
from ..questions.which_rows import ask_which_rows
from ..records import Reader, Records, numbered_as_met, one_row_each
from .repeated_rows import Rows, are_crossed, first_twins, pooled_columns, settle_repeats
from .snapshots import stage_column

_FEWEST_SUMMED = 10


def by_season(reader: Reader, records: Records, labels: list[Column], spare: list[Column]) -> Records:
    """From a row of `records` for each row of the table to one for each season, in order of time."""
    table, choices, records = reader.table, reader.choices, replace(records, labels=labels)
    if table.from_file and _ends_in_totals(labels, records.amounts):
        warnings.warn(f"row {table.rows[-1]} is the sum of those above it, and is left out", stacklevel=2)
        above = np.arange(len(table.rows) - 1)
        records = records.take(above)
        labels, spare = ([column.take(above) for column in columns] for columns in (labels, spare))
    for column in labels[:1]:
        _warn_of_odd_label(table, column)
    ask_about_days_of_sale(reader, labels, spare)
    seasons, order = number_seasons(labels, len(records.amounts), stated=bool(choices.season))
    twins = first_twins(seasons) if labels else []
    if not twins:
        return records.take(order)

    def name_twins(first: int, second: int) -> str:
        season = " ".join(column.text(first) for column in labels)
        return f"rows {table.rows[first]} and {table.rows[second]} name the same season, {season!r}"

    pooled, dated = pooled_columns(spare, choices), any(map(holds_dates, labels))
    # Labels that mostly repeat, such as years, may never have claimed to tell the seasons apart.
    if not (choices.rows or pooled or (dated and seasons.max() + 1 < 0.75 * len(seasons))):
        spare = [
            column for column in spare if are_crossed(seasons, column) or suggests(column.name, "snapshot")
        ]
    if not (choices.rows or pooled or stage_column(spare)):
        ask_which_rows(spare, seasons, labels, choices)
        if len(seasons) / 2 < seasons.max() + 1 or dated:
            warnings.warn(f"{name_twins(*twins)}. Both count", stacklevel=2)
        return records.take(order)
    seasons[order] = numbered_as_met(seasons[order])[0]
    rows = Rows(seasons, np.zeros_like(seasons), records.amounts.sum(axis=1), labels, spare, name_twins)
    kind, kept = settle_repeats(rows, choices)
    records = _added_up(reader, records.take(np.flatnonzero(kept)), seasons[kept])
    return replace(records, layout=kind or BOOKINGS, are_bookings=True)


def _added_up(reader: Reader, records: Records, seasons: Ints) -> Records:
    if (size := int(seasons.max()) + 1) == len(seasons):
        return records.take(np.argsort(seasons))
    if records.limits is not None or records.closed is not None:
        raise InputError("sales with a limit or a closed column cannot be added up over several rows")
    sums = [reader.add_up(seasons, column, size) for column in records.amounts.T]
    return replace(records, amounts=np.column_stack(sums), labels=one_row_each(records.labels, seasons))


def _warn_of_odd_label(table: Table, labels: Column) -> None:
    """A word among weeks or dates may head a summary that is not known by name."""
    wordy = labels.where(re.compile(r"\D+").fullmatch)
    if 0 < wordy.sum() < len(wordy) / 2:
        row = int(wordy.argmax())
        warnings.warn(
            f"row {table.rows[row]}, {labels.text(row)!r:.60}, counts as a season. Remove it if it is none",
            stacklevel=2,
        )


def _ends_in_totals(labels: list[Column], amounts: Floats) -> bool:
    """Totals with no label, or with one in a language that is not known."""
    above, last = amounts[:-1], amounts[-1]
    if any(re.search(r"\d", column.text(-1)) for column in labels) or len(above) < 3:
        return False
    return bool(last.sum() >= _FEWEST_SUMMED and np.allclose(np.nansum(above, axis=0), last, rtol=1e-4))
