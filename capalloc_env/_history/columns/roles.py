"""In a table that has its classes in its rows, which columns give the class, the amount and the fare."""

from typing import NamedTuple

from ..._files.numbers import is_number
from ..._files.table import Column, Table
from ..._files.text import fold, listing, option
from ..._model.checks import InputError
from ..options import NO_COLUMN, Choices
from .headings import role, suggests
from .season_columns import names_time

_MOST_OFFERED = 6


class Columns(NamedTuple):
    """With no `amount`, each row counts as one."""

    of_class: Column
    amount: Column | None
    fare: Column | None


def find_columns(table: Table, choices: Choices) -> Columns:
    amount, fare = _stated(table, choices.amount_column), _stated(table, choices.fare_column)
    of_class = table.column(choices.class_column) if choices.class_column else _class(table, choices)
    spare = [column for column in table.columns if column not in (of_class, amount, fare)]
    spare = [column for column in spare if fold(column.name) not in map(fold, choices.of_stays)]
    if choices.amount_column is None:
        amount = _amount(spare)
    if choices.fare_column is None:
        fare = _fare(spare, of_class, choices)
    return Columns(of_class, amount, fare)


def booking_id(table: Table) -> Column | None:
    """Ids seldom repeat. A "booking code" that does is a class."""
    ids = [column for column in table.columns if suggests(column.name, "booking id")]
    return next((column for column in ids if len(column.cells) > len(column.codes) / 4), None)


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
    named = holding_the_fares_names(table, choices)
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
    texts = sorted(text_columns(table), key=lambda column: len(column.cells) == 1)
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


def text_columns(table: Table) -> list[Column]:
    """The columns of words that recur, as the names of classes would."""
    return [
        column
        for column in table.columns
        if not (column.holds_numbers or names_time(column) or suggests(column.name, "resource"))
        and len(set(column.cells)) < len(column.codes)
        and column.empty.mean() < 0.1
    ]


def holding_the_fares_names(table: Table, choices: Choices) -> list[Column]:
    names = set(map(fold, choices.fares.names))
    return [
        column
        for column in (text_columns(table) if names else [])
        if names <= set(map(fold, column.cells[:10_000]))
    ]
