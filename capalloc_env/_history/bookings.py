"""An export, with a row for each booking or ticket."""

import warnings

import numpy as np

from .._files.numbers import shown
from .._files.table import Column, check_size
from .._files.text import fold, option
from .._model.checks import InputError, Ints
from .choices import BOOKINGS, NO_COLUMN, SNAPSHOTS
from .class_rows import ClassRows
from .columns import booking_id, offer
from .labels import FEWEST_BOOKINGS_A_SEASON, ask_for_season, booking_labels, names_time
from .mean_fares import mean_fares
from .mixtures import ask_about_mixtures
from .records import Records, one_row_each, titles
from .seasons import seasons_in_time
from .vocabulary import role, suggests


def read_bookings(rows: ClassRows) -> Records:
    table, choices = rows.reader.table, rows.reader.choices
    labels = booking_labels(rows.spare([]), choices.season)
    for column in labels:
        rows.reader.refuse_unnamed(column, "season")
    seasons = seasons_in_time(labels, len(table.rows), stated=bool(choices.season))
    shape, spare = (int(seasons.max()) + 1, len(rows.names)), rows.spare(labels)
    check_size(*shape)
    _refuse_snapshots(rows, spare)
    if choices.amount_column is None:
        _ask_about_amount(rows, spare, seasons)
    if choices.fares.values and not choices.fares.names and len(rows.names) > 1:
        example = ",".join(f"{name}=..." for name in rows.names[:4])
        raise InputError(f"bookings come in no order, so give the fares by name: {option('fares', example)}")
    if not choices.season and shape[0] > 1 and len(seasons) / shape[0] < FEWEST_BOOKINGS_A_SEASON:
        raise ask_for_season(f"by {titles(labels)}, most seasons have one booking", rows.spare([]))
    ask_about_mixtures(spare, seasons, labels, choices)
    _warn_of_twins(rows)
    for column in spare:
        if role(column.name) in ("limit", "closed"):
            warnings.warn(f"column {column.title} is not used where rows are added up", stacklevel=2)

    named = one_row_each(labels, seasons)
    # A season in which only a class with no fare booked is still a season.
    seasons, rows = seasons[rows.classes >= 0], rows.keep(rows.classes >= 0)
    amounts = rows.reader.amounts(rows.amount) if rows.amount else np.ones(len(seasons))
    totals = rows.reader.add_up(seasons * shape[1] + rows.classes, amounts, shape[0] * shape[1])
    fares, source = mean_fares(rows, amounts, are_bookings=True)
    used = {
        "Season": titles(labels),
        "Class": rows.of_class.title,
        "Amount": f"the sum of {rows.amount.title}" if rows.amount else "1 for each row",
        "Fare": source,
    }
    if any(suggests(column.name, "length of stay") for column in spare):
        used["Length of stay"] = "not used, so each row counts in one season"
    return Records(
        rows.names, fares, totals.reshape(shape), layout=BOOKINGS, used=used, are_bookings=True, labels=named
    )


def _ask_about_amount(rows: ClassRows, spare: list[Column], seasons: Ints) -> None:
    """Counting the rows is right only if no column holds the amount under a heading that is not known."""
    amount, choices = rows.amount, rows.reader.choices
    numeric = [column for column in spare if column.name and column.holds_numbers and not names_time(column)]
    likely = [column for column in numeric if suggests(column.name, "amount", "party")]
    if amount:
        # "Sales" may be money.
        if suggests(amount.name, "party") or fold(amount.name) == "sales":
            raise _amount_question([*likely, amount])
        return
    if not any(suggests(column.name, "lodging") for column in rows.reader.table.columns):
        likely += [column for column in numeric if suggests(column.name, "adults")]
    unknown = [column for column in numeric if not (choices.conditions_on(column) or _is_known(column))]
    parties = list(filter(_may_hold_parties, unknown))
    if likely or 0 < len(parties) <= 2:
        raise _amount_question(likely or parties)
    if not (choices.rows or booking_id(rows.reader.table)):
        # Bookings come in uneven numbers, and the rows of a table of totals do not.
        _, sizes = np.unique(seasons * (len(rows.names) + 1) + rows.classes, return_counts=True)
        if len(unknown) == 1 or len(np.unique(sizes)) <= 2:
            raise _amount_question(unknown or numeric)


def _amount_question(likely: list[Column]) -> InputError:
    return InputError(
        f"which column gives the amount? Name it with --amount-column{offer('amount', likely)}\n"
        f"  --amount-column {NO_COLUMN}  (each row takes one seat or room)"
    )


def _may_hold_parties(column: Column) -> bool:
    sizes = column.commonest()[:3] if len(column.cells) < 100 else []
    return {"1", "2"} <= set(sizes) and "0" not in map(shown, column.cells)


def _is_known(column: Column) -> bool:
    return suggests(column.name, "fare", "revenue", "lead", "resource", "cancellation", "detail", "period")


def _refuse_snapshots(rows: ClassRows, spare: list[Column]) -> None:
    """Lists of bookings from several days would count a booking once for each."""
    choices, ids = rows.reader.choices, booking_id(rows.reader.table)
    if choices.rows or (ids and len(ids.cells) == len(ids.codes)):
        return
    for column in spare:
        if suggests(column.name, "snapshot") and len(column.cells) > 1:
            raise InputError(
                f"column {column.title} shows several snapshots. If a column holds the bookings so far, name "
                f"it with --amount-column, and give --rows {SNAPSHOTS}. If no booking is listed twice, give "
                f"--rows {BOOKINGS}"
            )


def _warn_of_twins(rows: ClassRows) -> None:
    """A booking may have a row for each passenger. Rows that are alike in every cell are another matter."""
    table = rows.reader.table
    if (ids := booking_id(table)) is None or len(ids.cells) == len(ids.codes):
        return
    shared = np.bincount(ids.codes)[ids.codes] > 1
    cells = np.column_stack([column.codes[shared] for column in table.columns])
    if twins := len(cells) - len(np.unique(cells.view(f"V{cells[0].nbytes}"))):
        warnings.warn(
            f"rows that repeat another, its {ids.title} too: {twins:,}. They all count", stacklevel=2
        )
