"""Whether a table has its classes in its rows, or a column for each."""

import numpy as np

from ..._files.table import Column, Flags, Table
from ..._model.checks import Ints
from ..columns.headings import class_and_role, is_long_header, role, suggests
from ..columns.roles import booking_id, holding_the_fares_names, text_columns
from ..columns.season_columns import (
    by_day_unless_departures,
    dates_of_travel,
    names_time,
    numbers_the_rows,
    table_labels,
)
from ..columns.season_order import holds_dates
from ..options import Choices
from ..records import joint_groups
from .repeated_rows import are_crossed


def looks_long(table: Table, choices: Choices) -> bool:
    """By what the user says; failing that, by the headings; and failing those, by the rows."""
    fares, names = choices.fares, [column.name for column in table.columns]
    if choices.class_column or choices.amount_column or choices.fare_column or choices.of_stays:
        return True
    if is_long_header([name for name in names if not fares.names_class(name)]):
        return True
    if any(fares.names_class(name) or fares.names_class(class_and_role(name)[0]) for name in names):
        return False
    if fare_rows(table).sum() == 1:
        return False

    numeric = [column.name for column in table.columns if column.holds_numbers]
    if "fare" in map(role, numeric) or booking_id(table) or holding_the_fares_names(table, choices):
        return True
    # A wide table may have a class called "Net rate", but hardly beside room nights or room types.
    has_fare, has_amount = (any(suggests(name, kind) for name in numeric) for kind in ("fare", "amount"))
    has_class = any(suggests(column.name, "class") for column in text_columns(table))
    if (has_fare and has_amount) or (has_class and (has_fare or has_amount) and not fares.values):
        return True

    labels = table_labels(table.columns, choices.season) or table.columns[:1]
    dated = any(holds_dates(column) or suggests(column.name, "date") for column in labels)
    if dated and not choices.season:
        labels = [column for column in labels if not numbers_the_rows(column)]
    if has_class and (has_fare or has_amount):
        return bool(_seasons(table, list(map(by_day_unless_departures, labels))).max() + 1 < len(table.rows))
    rivals = [] if choices.season else [[date] for date in dates_of_travel(table.columns)[1:]]
    return any(_divides_the_seasons(table, each, dated) for each in (labels, *rivals))


def fare_rows(table: Table) -> Flags:
    """The rows of a wide table that are labelled as fares."""
    marked = np.zeros(len(table.rows), bool)
    for column in table.columns:
        if column is table.columns[0] or role(column.name) == "season":
            marked |= column.where(lambda text: text[:1] in "fFpPrRaA" and role(text) == "fare")
    return marked


def _seasons(table: Table, labels: list[Column]) -> Ints:
    return joint_groups([column.groups() for column in labels], len(table.rows))


def _divides_the_seasons(table: Table, labels: list[Column], dated: bool) -> bool:
    """Whether some column takes several values within a season, as a column of classes would."""
    seasons, texts = _seasons(table, labels), text_columns(table)
    for column in table.columns if 2 <= seasons.max() < len(seasons) - 1 else ():
        if column in labels or names_time(column) or suggests(column.name, "resource", "snapshot", "lead"):
            continue
        if (dated or column in texts) and are_crossed(seasons, column):
            return True
        if dated and column in texts:
            pairs = joint_groups([seasons, column.groups()], len(seasons))
            if pairs.max() + 1 >= 1.25 * (seasons.max() + 1):
                return True
    return False
