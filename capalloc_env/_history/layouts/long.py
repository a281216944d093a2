"""Long form: a row for each class in each season, or for each snapshot of that."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._files.table import Column, check_size
from ..._files.text import option
from ..._model.checks import Floats, InputError, Ints
from ..columns.headings import role
from ..columns.roles import booking_id, with_role
from ..columns.season_columns import long_labels
from ..columns.season_order import seasons_in_time
from ..options import BOOKINGS, SNAPSHOTS
from ..questions.days_of_sale import ask_about_days_of_sale
from ..questions.prices import doubt_price
from ..questions.which_rows import warn_of_other_rows
from ..records import EMPTY_ADVICE, Reader, Records, one_row_each, titles
from .bookings import read_bookings
from .class_rows import ClassRows, class_rows
from .mean_fares import mean_fares
from .repeated_rows import Rows, pooled_columns, settle_repeats
from .snapshots import stage_column


def read_long(reader: Reader) -> Records:
    everything, choices = class_rows(reader), reader.choices
    if choices.rows == BOOKINGS or choices.of_stays or (choices.rows is None and _is_export(everything)):
        return read_bookings(everything)
    if everything.amount is None:
        raise InputError("name the column of the bookings so far with --amount-column")
    priced, several = everything.classes >= 0, len(everything.of_class.cells) > 1
    labels = long_labels(everything.spare([]), choices.season, several_classes=several)
    rows, labels = everything.keep(priced), [column.take(priced) for column in labels]
    assert rows.amount is not None
    seasons, spare, amounts = _seasons(rows, labels), rows.spare(labels), rows.reader.amounts(rows.amount)

    ask_about_days_of_sale(rows.reader, labels, spare)
    name_twins = partial(_name_twins, rows, labels)
    kind, kept = settle_repeats(Rows(seasons, rows.classes, amounts, labels, spare, name_twins), choices)
    if kind == BOOKINGS:
        return read_bookings(everything)
    used = {"Season": titles(labels) or "each class's rows in turn", "Class": rows.of_class.title}
    if kind == SNAPSHOTS:
        used["Snapshot"] = f"the latest by {stage.title}" if (stage := stage_column(spare)) else "the latest"
    else:
        warn_of_other_rows(spare, seasons, choices)
    labels, pooled = [column.take(kept) for column in labels], pooled_columns(spare, choices)
    records = _tally(rows.keep(kept), seasons[kept], labels, pooled)
    return replace(records, layout=kind or "long", used=used | records.used)


def _is_export(rows: ClassRows) -> bool:
    """Where this does not show it, rows that repeat a season and class still may."""
    roles = {role(column.name) for column in rows.reader.table.columns}
    return rows.amount is None or bool(
        booking_id(rows.reader.table) and roles.isdisjoint({"demand", "limit", "closed"})
    )


def _seasons(rows: ClassRows, labels: list[Column]) -> Ints:
    """Each row's season, numbered in order of time. With no labels, a class's n-th row is season n."""
    classes = rows.classes
    if labels:
        return seasons_in_time(labels, len(classes), stated=bool(rows.reader.choices.season))
    order, seasons = np.argsort(classes, kind="stable"), np.empty_like(classes)
    seasons[order] = np.arange(len(classes)) - np.searchsorted(classes[order], classes[order])
    return seasons


def _name_twins(rows: ClassRows, labels: list[Column], first: int, second: int) -> str:
    numbers, season = rows.reader.table.rows, " ".join(column.text(first) for column in labels)
    name = rows.names[rows.classes[first]]
    return f"rows {numbers[first]} and {numbers[second]} both give class {name!r} in season {season!r}"


def _tally(rows: ClassRows, seasons: Ints, labels: list[Column], pooled: list[Column]) -> Records:
    assert rows.amount is not None
    shape = (int(seasons.max()) + 1, len(rows.names))
    check_size(*shape)
    cells, size = seasons * shape[1] + rows.classes, shape[0] * shape[1]
    absent = (np.bincount(cells, minlength=size) == 0).reshape(shape)
    if absent.any() and rows.reader.choices.missing == "error":
        raise _absence(rows, seasons, labels, *np.argwhere(absent)[0])
    values, evidence = _values(rows, amount := rows.amount)
    if pooled and evidence:
        raise InputError(f"sales with their {evidence.title} cannot be added up. Keep one {titles(pooled)}")
    add_up = rows.reader.add_up if pooled else np.bincount
    matrices: dict[str, Any] = {
        key: np.where(absent, np.nan, add_up(cells, column, size).reshape(shape))
        for key, column in values.items()
    }
    fares, source, _ = mean_fares(rows, values["amounts"], are_bookings=False)
    doubt_price(rows, rows.spare(labels), fares, values["amounts"], np.ones(len(seasons)))
    beside = f", with {evidence.title}" if evidence else f", added up over {titles(pooled)}" if pooled else ""
    used = {"Amount": amount.title + beside, "Fare": source}
    are_bookings = role(amount.name) != "demand"
    named = one_row_each(labels, seasons)
    return Records(rows.names, fares, **matrices, used=used, are_bookings=are_bookings, labels=named)


def _absence(rows: ClassRows, seasons: Ints, labels: list[Column], season: int, absent: int) -> InputError:
    row = int(np.argmax(seasons == season))
    name = repr(" ".join(column.text(row) for column in labels)) if labels else season + 1
    cause = f"season {name} (row {rows.reader.table.rows[row]}) has no row for class {rows.names[absent]!r}"
    if labels and len(seasons) < 1.25 * (seasons.max() + 1) > 10:
        # Zeros would hide that the labels are finer than the seasons.
        return InputError(
            f"by {titles(labels)}, most seasons have one row, and {cause}. If each row is a booking, give "
            f"--rows {BOOKINGS}. Otherwise name the column of the seasons with --season"
        )
    return InputError(f"{cause}. {EMPTY_ADVICE}")


def _values(rows: ClassRows, amount: Column) -> tuple[dict[str, Floats], Column | None]:
    """The values for `Records`, and the column that shows them to be sales."""
    reader, spare = rows.reader, rows.spare([])
    closed, limit, sales = (_beside(spare, wanted) for wanted in ("closed", "limit", "sales"))
    amounts = reader.amounts(amount)
    # What is headed demand but never passes its limit, or is marked closed, is sales.
    if role(amount.name) == "demand" and (sales or (limit and (amounts > reader.numbers(limit)).any())):
        return {"amounts": amounts}, None
    if closed:
        return {"amounts": amounts, "closed": reader.closed(closed, amounts)}, closed
    if limit:
        return {"amounts": amounts, "limits": reader.limits(limit, amounts)}, limit
    if role(amount.name) == "sales" and reader.choices.amount_column is None:
        raise InputError(
            f"sales hide the demand that was turned away, so column {amount.title} needs a 'limit' or a "
            f"'closed' column beside it. If no class ever closed, give {option('amount-column', amount.name)}"
        )
    return {"amounts": amounts}, None


def _beside(spare: list[Column], wanted: str) -> Column | None:
    found = with_role(spare, wanted)
    if len(found) > 1 and wanted != "sales":
        raise InputError(f"columns {titles(found[:2])} could both give the {wanted}. Rename or remove one")
    return found[0] if found else None
