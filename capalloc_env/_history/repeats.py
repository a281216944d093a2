"""What it means that a season has several rows: bookings to add up, snapshots to choose among, or a slip."""

import numpy as np

from .._files.table import Column, Table
from .._files.text import listing, option
from .._model.checks import Floats, InputError, Ints
from .choices import ANY_VALUE, Choices
from .records import joint_groups
from .seasons import holds_dates
from .snapshots import are_running_totals, stage_column
from .vocabulary import suggests

BOOKINGS, SNAPSHOTS = "bookings", "snapshots"
_LARGEST_USUAL_PARTY = 3
_MOST_CROSSED_VALUES = 1000


def booking_id(table: Table) -> Column | None:
    """Ids seldom repeat. A "booking code" that does is a class."""
    ids = [column for column in table.columns if suggests(column.name, "booking id")]
    return next((column for column in ids if len(column.cells) > len(column.codes) / 4), None)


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


def explain_repeats(keys: Ints, amounts: Floats, spare: list[Column], twins: str) -> str:
    """`BOOKINGS` or `SNAPSHOTS`, where the rows that share a key plainly are; or else a question.

    Args:
        spare: The columns that have no other use.
        twins: Names two such rows.
    """
    stage = stage_column(spare)
    running = are_running_totals(keys, amounts, stage)
    if stage and running and suggests(stage.name, "snapshot"):
        return SNAPSHOTS
    # Parties are small, and come in uneven numbers.
    uneven = len(np.unique(np.bincount(keys))) > 2 and len(keys) > 2 * (keys.max() + 1)
    staged = stage is not None and (suggests(stage.name, "snapshot") or are_crossed(keys, stage))
    if uneven and not running and not staged and np.median(np.nan_to_num(amounts)) <= _LARGEST_USUAL_PARTY:
        return BOOKINGS
    ways = [
        f"{option('where', f'{column.name}={column.text(0)}')}  to keep one of "
        f"{listing(column.commonest(), 5)}"
        f"\n    or {option('where', f'{column.name}={ANY_VALUE}')}  to add them up"
        for column in spare
        if column is not stage and are_crossed(keys, column)
    ][:3]
    adding = f"--rows {BOOKINGS}  if each row holds further bookings, to be added up"
    choosing = f"--rows {SNAPSHOTS}  if each row holds the bookings so far, and only the latest counts"
    ways += [choosing, adding] if running else [adding, choosing]
    raise InputError(
        "\n  ".join([f"{twins}. Keep one, if that is a slip, or else say what they are:", *ways])
    )
