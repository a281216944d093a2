"""What it means that a season has several rows: bookings to add up, snapshots to choose among, or a slip."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._files.table import Column, Flags
from ..._files.text import listing, option
from ..._model.checks import Floats, InputError, Ints
from ..columns.headings import suggests
from ..columns.season_columns import season_options
from ..columns.season_order import holds_dates
from ..options import ANY_VALUE, BOOKINGS, SNAPSHOTS, Choices
from ..questions.which_rows import ask_which_rows
from ..records import joint_groups
from .snapshots import are_running_totals, final_rows, stage_column

_LARGEST_USUAL_PARTY = 3
_MOST_CROSSED_VALUES = 1000


class Rows(NamedTuple):
    """The rows of a wide or a long table.

    Attributes:
        seasons: Numbered in order of time.
        classes: All 0 in a wide table.
        spare: The columns that have no other use.
        name_twins: Says, for a message, that two rows are for the same season.
    """

    seasons: Ints
    classes: Ints
    amounts: Floats
    labels: list[Column]
    spare: list[Column]
    name_twins: Callable[[int, int], str]


def settle_repeats(rows: Rows, choices: Choices) -> tuple[str | None, Flags]:
    """What the rows are, if they repeat or the user says; and those that count. In doubt, it asks."""
    pooled = pooled_columns(rows.spare, choices)
    groupings = [rows.seasons, rows.classes, *(column.groups() for column in pooled)]
    keys, kind = joint_groups(groupings, len(rows.seasons)), choices.rows
    stage = stage_column(rows.spare)
    if first_twins(keys):
        ask_which_rows(rows.spare, rows.seasons, rows.labels, choices)
        kind = kind or _kind(rows, keys, stage)
    if kind != SNAPSHOTS:
        return kind, np.ones(len(keys), bool)
    final = final_rows(keys, rows.seasons, rows.labels, rows.amounts, stage)
    if twins := first_twins(joint_groups([keys[final]], int(final.sum()))):
        cause = f"{rows.name_twins(*np.flatnonzero(final)[twins])}, in one snapshot"
        raise InputError(
            "\n  ".join([f"{cause}. Keep one, or choose with --where", *_ways(rows, keys, stage)])
        )
    return kind, final


def pooled_columns(spare: list[Column], choices: Choices) -> list[Column]:
    """Those of which the user took several values, whose rows are therefore to be added up."""
    return [
        column
        for column in spare
        if choices.picks_from(column) and len(column.cells) > 1
        if not (holds_dates(column) or suggests(column.name, "snapshot", "lead"))
    ]


def are_crossed(keys: Ints, column: Column) -> bool:
    """Whether most keys have a row for each of the column's values, and none has two."""
    if not 1 < len(column.cells) <= _MOST_CROSSED_VALUES:
        return False
    values = column.groups()
    full = len(keys) >= 0.6 * (keys.max() + 1) * len(np.unique(values)) and keys.max() + 1 < len(keys)
    return bool(full and joint_groups([keys, values], len(keys)).max() + 1 == len(keys))


def first_twins(keys: Ints) -> list[int]:
    """Two rows with the same key, or no rows. The keys are numbered as met."""
    again = np.flatnonzero(keys != np.arange(len(keys)))[:1].tolist()
    return [int(keys[again[0]]), again[0]] if again else []


def _kind(rows: Rows, keys: Ints, stage: Column | None) -> str:
    """`BOOKINGS` or `SNAPSHOTS`, where the rows that share a key plainly are; or else a question."""
    running, ways = are_running_totals(keys, rows.amounts, stage), _ways(rows, keys, stage)
    if stage and running and suggests(stage.name, "snapshot"):
        return SNAPSHOTS
    # Parties are small, and come in uneven numbers.
    uneven = len(np.unique(np.bincount(keys))) > 2 and len(keys) > 2 * (keys.max() + 1)
    small = np.median(np.nan_to_num(rows.amounts)) <= _LARGEST_USUAL_PARTY
    staged = stage is not None and (suggests(stage.name, "snapshot") or are_crossed(keys, stage))
    if uneven and small and not (running or staged or ways):
        return BOOKINGS
    adding = f"--rows {BOOKINGS}  if each row holds further bookings, to be added up"
    choosing = f"--rows {SNAPSHOTS}  if each row holds the bookings so far, and only the latest counts"
    ways += [choosing, adding] if running else [adding, choosing]
    if stage and holds_dates(stage):
        ways.append(f"{season_options([*rows.labels, stage])}  if each row is a season of its own")
    cause = rows.name_twins(*first_twins(keys))
    raise InputError(
        "\n  ".join([f"{cause}. Keep one, if that is a slip, or else say what they are:", *ways])
    )


def _ways(rows: Rows, keys: Ints, stage: Column | None) -> list[str]:
    """The options for each column, such as a route under an unknown heading, that explains the repeats."""
    groupings = [keys, joint_groups([keys, stage.groups()], len(keys))] if stage else [keys]
    return [
        f"{option('where', f'{column.name}={column.text(0)}')}  to keep one of "
        f"{listing(column.commonest(), 5)}"
        f"\n    or {option('where', f'{column.name}={ANY_VALUE}')}  to add them up"
        f"\n    or {season_options([*rows.labels, column])}  if each has its own capacity"
        for column in rows.spare
        if column is not stage and any(are_crossed(groups, column) for groups in groupings)
    ][:3]
