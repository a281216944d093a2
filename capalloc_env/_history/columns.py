"""Whether a table has its classes in its rows; and if so, which column gives the class, amount and fare."""

from typing import NamedTuple

import numpy as np

from .._files.numbers import is_number
from .._files.table import Column, Flags, Table
from .._files.text import fold, listing, option
from .._model.checks import InputError
from .choices import NO_COLUMN, Choices
from .labels import names_time
from .records import joint_groups
from .repeats import are_crossed, booking_id
from .seasons import holds_dates
from .vocabulary import class_and_role, is_long_header, role, suggests

_MOST_OFFERED = 6


class Columns(NamedTuple):
    """With no `amount`, each row counts as one."""

    of_class: Column
    amount: Column | None
    fare: Column | None


def looks_long(table: Table, choices: Choices) -> bool:
    fares = choices.fares
    if choices.class_column or choices.amount_column or choices.fare_column:
        return True
    names = [column.name for column in table.columns]
    if is_long_header([name for name in names if not fares.names_class(name)]):
        return True
    if any(fares.names_class(name) or fares.names_class(class_and_role(name)[0]) for name in names):
        return False
    if fare_rows(table).sum() == 1:
        return False
    numeric = [column.name for column in table.columns if column.holds_numbers]
    if "fare" in map(role, numeric) or booking_id(table) or _holding_the_fares_names(table, choices):
        return True
    # A wide table may have a class called "Net rate", but hardly beside room nights or room types.
    has_fare, has_amount = (any(suggests(name, kind) for name in numeric) for kind in ("fare", "amount"))
    has_class = any(suggests(column.name, "class") for column in _texts(table))
    if has_fare + has_amount + has_class > 1:
        return True
    return any(_divides_the_seasons(table, labels) for labels in _likely_labels(table, choices))


def fare_rows(table: Table) -> Flags:
    """The rows of a wide table that are labelled as fares."""
    marked = np.zeros(len(table.rows), bool)
    for column in table.columns:
        if column is table.columns[0] or role(column.name) == "season":
            marked |= column.where(lambda text: text[:1] in "fFpPrRaA" and role(text) == "fare")
    return marked


def find_columns(table: Table, choices: Choices) -> Columns:
    amount, fare = _stated(table, choices.amount_column), _stated(table, choices.fare_column)
    of_class = table.column(choices.class_column) if choices.class_column else _class(table, choices)
    spare = [column for column in table.columns if column not in (of_class, amount, fare)]
    if choices.amount_column is None:
        amount = _amount(spare)
    if choices.fare_column is None:
        fare = _fare(spare, of_class, choices)
    return Columns(of_class, amount, fare)


def with_role(columns: list[Column], wanted: str) -> list[Column]:
    """Those whose heading is a word for the role. Its own name goes before the others."""
    found = [column for column in columns if role(column.name) == wanted]
    return [column for column in found if column.name.lower() == wanted] or found


def offer(kind: str, columns: list[Column]) -> str:
    """The options that would choose each of the columns, with a taste of what it holds."""
    return "".join(
        f"\n  {option(f'{kind}-column', column.name)}  ({listing(column.commonest(), 3)})"
        for column in columns[:_MOST_OFFERED]
    )


def _stated(table: Table, name: str | None) -> Column | None:
    return None if name is None or fold(name) == NO_COLUMN else table.column(name)


def _class(table: Table, choices: Choices) -> Column:
    named = _holding_the_fares_names(table, choices)
    headed = with_role(table.columns, "class")
    likely = [
        column
        for column in table.columns
        if suggests(column.name, "class")
        and column is not booking_id(table)
        and (not column.holds_numbers or fold(column.name).endswith("class"))
    ]
    found = [column for column in headed if column in named] or named or headed or likely
    if len(found) == 1:
        return found[0]
    texts = sorted(_texts(table), key=lambda column: len(column.cells) == 1)
    texts = texts or [
        column for column in table.columns if len(column.cells) <= 10 and not names_time(column)
    ]
    wide = "" if found else "\nIf instead each class has a column, give --fares with those columns' names"
    raise InputError(
        f"which column gives the class? Name it with --class-column{offer('class', found or texts)}{wide}"
    )


def _amount(spare: list[Column]) -> Column | None:
    demand, sales, counts = (with_role(spare, wanted) for wanted in ("demand", "sales", "count"))
    likely = [column for column in spare if suggests(column.name, "amount") and column.holds_numbers]
    return _only("amount", demand or sales or counts or likely)


def _fare(spare: list[Column], of_class: Column, choices: Choices) -> Column | None:
    fares = choices.fares
    if fares.values and (not fares.names or all(map(fares.names_class, of_class.commonest()))):
        return None
    # "Fare" may also head the names of tariffs.
    found = with_role([column for column in spare if any(map(is_number, column.cells[:20]))], "fare")
    for kind in () if fares.values else ("fare", "revenue"):
        found = found or [column for column in spare if suggests(column.name, kind) and column.holds_numbers]
    return _only("fare", found)


def _only(kind: str, columns: list[Column]) -> Column | None:
    if len(columns) > 1:
        raise InputError(f"which column gives the {kind}? Choose one of{offer(kind, columns)}")
    return columns[0] if columns else None


def _texts(table: Table) -> list[Column]:
    """The columns of words that recur, as the names of classes would."""
    return [
        column
        for column in table.columns
        if not (column.holds_numbers or names_time(column) or suggests(column.name, "resource"))
        and len(set(column.cells)) < len(column.codes)
        and column.empty.mean() < 0.1
    ]


def _holding_the_fares_names(table: Table, choices: Choices) -> list[Column]:
    names = set(map(fold, choices.fares.names))
    return [
        column
        for column in (_texts(table) if names else [])
        if names <= set(map(fold, column.cells[:10_000]))
    ]


def _likely_labels(table: Table, choices: Choices) -> list[list[Column]]:
    """Each set of columns that may name the seasons."""
    if choices.season:
        return [[table.column(name) for name in choices.season]]
    times = list(filter(names_time, table.columns))
    times = [column for column in times if not suggests(column.name, "other date")] or times
    dates = [column for column in times if holds_dates(column) and not suggests(column.name, "period")]
    others = [column for column in times if column not in dates and len(column.cells) < len(column.codes)]
    return [[date, *others] for date in dates if len(date.cells) > 1] or [times or table.columns[:1]]


def _divides_the_seasons(table: Table, labels: list[Column]) -> bool:
    """Whether some column takes several values within a season, as a column of classes would."""
    seasons = joint_groups([column.groups() for column in labels], len(table.rows))
    dated = any(holds_dates(column) or suggests(column.name, "date") for column in labels)
    texts = _texts(table)
    for column in table.columns if seasons.max() >= 2 else ():
        if column in labels or names_time(column) or suggests(column.name, "resource", "snapshot", "lead"):
            continue
        if (dated or column in texts) and are_crossed(seasons, column):
            return True
        if dated and column in texts:
            pairs = joint_groups([seasons, column.groups()], len(seasons))
            if pairs.max() + 1 >= 1.25 * (seasons.max() + 1):
                return True
    return False
