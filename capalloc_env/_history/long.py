"""Long form: a row for each class in each season, or for each snapshot of that."""

from typing import Any

import numpy as np

from .._files.table import Column, check_size
from .._files.text import option
from .._model.checks import Floats, InputError, Ints
from .bookings import read_bookings
from .class_rows import ClassRows, class_rows
from .columns import with_role
from .labels import long_labels
from .mean_fares import mean_fares
from .mixtures import ask_about_mixtures, warn_of_mixtures
from .records import EMPTY_ADVICE, Reader, Records, joint_groups, titles
from .repeats import BOOKINGS, SNAPSHOTS, booking_id, explain_repeats, first_twins, pooled_columns
from .seasons import seasons_in_time
from .snapshots import final_rows, stage_column
from .vocabulary import role


def read_long(reader: Reader) -> Records:
    everything, choices = class_rows(reader), reader.choices
    layout = choices.rows or (BOOKINGS if _is_export(everything) else None)
    if layout == BOOKINGS:
        return read_bookings(everything)
    if everything.amount is None:
        raise InputError("name the column of the bookings so far with --amount-column")
    priced = everything.classes >= 0
    labels = long_labels(
        everything.spare([]), choices.season, several_classes=len(everything.of_class.cells) > 1
    )
    rows, labels = everything.keep(priced), [column.take(priced) for column in labels]
    seasons, spare = _seasons(rows, labels), rows.spare(labels)
    pooled = pooled_columns(spare, choices)
    keys = joint_groups([seasons, rows.classes, *(column.groups() for column in pooled)], len(seasons))
    used = {"Season": titles(labels) or "each class's rows in turn", "Class": rows.of_class.title}

    if first_twins(keys):
        ask_about_mixtures(spare, seasons, labels, choices)
        layout = layout or explain_repeats(keys, _amounts(rows), spare, _twins(rows, keys, labels))
    else:
        warn_of_mixtures(spare, seasons, choices)
    if layout == BOOKINGS:
        return read_bookings(everything)
    if layout == SNAPSHOTS:
        stage = stage_column(spare)
        final = final_rows(keys, seasons, labels, _amounts(rows), stage)
        rows, labels = rows.keep(final), [column.take(final) for column in labels]
        keys, seasons = joint_groups([keys[final]], int(final.sum())), seasons[final]
        if first_twins(keys):
            raise InputError(
                f"{_twins(rows, keys, labels)}, in one snapshot. Keep one, or choose with --where"
            )
        used["Snapshot"] = f"the latest by {stage.title}" if stage else "the latest"
    return _records(rows, seasons, labels, pooled, layout or "long", used)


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


def _amounts(rows: ClassRows) -> Floats:
    assert rows.amount is not None
    return rows.reader.amounts(rows.amount)


def _twins(rows: ClassRows, keys: Ints, labels: list[Column]) -> str:
    first, second = first_twins(keys)
    numbers, season = rows.reader.table.rows, " ".join(column.text(first) for column in labels)
    name = rows.names[rows.classes[first]]
    return f"rows {numbers[first]} and {numbers[second]} both give class {name!r} in season {season!r}"


def _records(
    rows: ClassRows,
    seasons: Ints,
    labels: list[Column],
    pooled: list[Column],
    layout: str,
    used: dict[str, str],
) -> Records:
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
    fares, source = mean_fares(rows, values["amounts"], are_bookings=False)
    beside = f", with {evidence.title}" if evidence else f", added up over {titles(pooled)}" if pooled else ""
    used |= {"Amount": amount.title + beside, "Fare": source}
    are_bookings = role(amount.name) != "demand"
    return Records(rows.names, fares, **matrices, layout=layout, used=used, are_bookings=are_bookings)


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
