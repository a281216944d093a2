"""From the rows of a wide table to its seasons."""

import re
import warnings
from dataclasses import replace

import numpy as np

from .._files.table import Column, Table
from .._model.checks import Floats, InputError, Ints
from .mixtures import ask_about_mixtures
from .records import Reader, Records, joint_groups, numbered_as_met
from .repeats import BOOKINGS, SNAPSHOTS, are_crossed, explain_repeats, first_twins, pooled_columns
from .seasons import holds_dates, number_seasons
from .snapshots import final_rows, stage_column
from .vocabulary import suggests

_FEWEST_SUMMED = 10


def by_season(reader: Reader, records: Records, labels: list[Column], spare: list[Column]) -> Records:
    """From a row of `records` for each row of the table to one for each season, in order of time."""
    table, choices = reader.table, reader.choices
    if table.from_file and _ends_in_totals(labels, records.amounts):
        warnings.warn(f"row {table.rows[-1]} is the sum of those above it, and is left out", stacklevel=2)
        above = np.arange(len(table.rows) - 1)
        records = records.take(above)
        labels, spare = ([column.take(above) for column in columns] for columns in (labels, spare))
    for column in labels[:1]:
        _warn_of_odd_label(table, column)
    seasons, order = number_seasons(labels, len(records.amounts), stated=bool(choices.season))
    twins = first_twins(seasons) if labels else []
    if not twins:
        return records.take(order)

    numbers = f"rows {table.rows[twins[0]]} and {table.rows[twins[1]]}"
    cause = f"{numbers} name the same season, {labels[0].text(twins[1])!r}"
    pooled = pooled_columns(spare, choices)
    # Labels that mostly repeat, such as years, may never have claimed to tell the seasons apart.
    dated = any(map(holds_dates, labels))
    if not (choices.rows or (dated and seasons.max() + 1 < 0.75 * len(seasons))):
        spare = [
            column for column in spare if are_crossed(seasons, column) or suggests(column.name, "snapshot")
        ]
    ask_about_mixtures(spare, seasons, labels, choices)
    stage, layout = stage_column(spare), choices.rows
    keys = joint_groups([seasons, *(column.groups() for column in pooled)], len(seasons))
    totals = records.amounts.sum(axis=1)
    if layout is None and stage and first_twins(keys):
        layout = explain_repeats(keys, totals, spare, cause)
    if layout is None and not pooled:
        if len(seasons) / 2 < seasons.max() + 1 or dated:
            warnings.warn(f"{cause}. Both count", stacklevel=2)
        return records.take(order)
    seasons[order] = numbered_as_met(seasons[order])[0]
    if layout == SNAPSHOTS:
        final = final_rows(keys, seasons, labels, totals, stage)
        if first_twins(joint_groups([keys[final]], int(final.sum()))):
            raise InputError(f"{cause}, in one snapshot. Keep one, or choose with --where")
        records, seasons = records.take(np.flatnonzero(final)), seasons[final]
    return replace(_added_up(reader, records, seasons), layout=layout or BOOKINGS, are_bookings=True)


def _added_up(reader: Reader, records: Records, seasons: Ints) -> Records:
    if (size := int(seasons.max()) + 1) == len(seasons):
        return records.take(np.argsort(seasons))
    if records.limits is not None or records.closed is not None:
        raise InputError("sales with a limit or a closed column cannot be added up over several rows")
    sums = [reader.add_up(seasons, column, size) for column in records.amounts.T]
    return replace(records, amounts=np.column_stack(sums))


def _warn_of_odd_label(table: Table, labels: Column) -> None:
    """A word among weeks or dates may head a summary that is not known by name."""
    wordy = labels.where(lambda text: text and not re.search(r"\d", text))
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
