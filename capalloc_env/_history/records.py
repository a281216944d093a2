"""What a table says of each class, before the fares choose among the classes."""

import warnings
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from .._files.numbers import NO_VALUE, NumberError, NumberStyle, shown
from .._files.table import Column, Flags, Table
from .._files.text import fold, option
from .._model.checks import Floats, Ints
from .options import Choices

YES = dict.fromkeys(["1", "1.0", "true", "t", "yes", "y", "x", "closed", "sold out", "wahr", "ja"], 1.0)
NO = dict.fromkeys(["0", "0.0", "false", "f", "no", "n", "open", "falsch", "nein"], 0.0)
EMPTY_ADVICE = "Fill it in, or choose --missing zero or --missing skip"


class Bookings(NamedTuple):
    """Single bookings, each of which takes its amount in the seasons from `starts` to before `stops`.

    `prices` are for one unit in one season, and NaN if not known. `made` rises with the time of booking.
    """

    starts: Ints
    stops: Ints
    classes: Ints
    amounts: Floats
    prices: Floats
    made: Floats


@dataclass(frozen=True, eq=False)
class Records:
    """A row for each season in order of time, and a column for each class. NaN marks a missing amount.

    Attributes:
        amounts: Demand; or sales, if there are `limits` or `closed`.
        closed: 1 where the class sold all that it was offered, and otherwise 0.
        labels: The columns that name the seasons, with a row for each.
        used: For the season, the class and so on, the words that say which column gave it.
        are_bookings: Whether the amounts are bookings, which a limit may have cut off unseen.
        reading: The sentences that tell the user all this.
        doubts: Signs that the table may have been misread, each with the option that settles it.
        bookings: Where the rows are bookings that say when they were made.
    """

    names: list[str]
    fares: list[float]
    amounts: Floats
    limits: Floats | None = None
    closed: Floats | None = None
    layout: str = "wide"
    used: dict[str, str] = field(default_factory=dict)
    are_bookings: bool = False
    reading: list[str] = field(default_factory=list)
    labels: list[Column] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    bookings: Bookings | None = None

    def take(self, rows: Ints) -> "Records":
        limits, closed = (None if matrix is None else matrix[rows] for matrix in (self.limits, self.closed))
        labels = [column.take(rows) for column in self.labels]
        if bookings := self.bookings:
            bookings = bookings._replace(
                starts=rows.searchsorted(bookings.starts), stops=rows.searchsorted(bookings.stops)
            )
        return replace(
            self, amounts=self.amounts[rows], limits=limits, closed=closed, labels=labels, bookings=bookings
        )


@dataclass(frozen=True)
class Reader:
    """Turns a table's columns into numbers, or names the cell that is at fault.

    Attributes:
        unfiltered: The table before `where` chose its rows.
        remarks, doubts: Gathered on the way, for `Records.reading` and `Records.doubts`.
    """

    table: Table
    unfiltered: Table
    style: NumberStyle
    choices: Choices
    remarks: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def note_empty_days(self, cause: str) -> None:
        if self.choices.empty_days is None:
            self.doubts.append(
                f"{cause}. They are left out. If they were on sale, count them with --empty-days zero; if "
                "not, give --empty-days skip"
            )
        else:
            done = "count as seasons with no demand" if self.choices.empty_days == "zero" else "are left out"
            self.remarks.append(f"{cause}. They {done}.")

    def numbers(self, column: Column, *, money: bool = False) -> Floats:
        """NaN for an empty cell."""
        try:
            return self.style.read(column.cells, money=money)[column.codes]
        except NumberError as error:
            raise self.table.fault(int(np.argmax(column.codes == error.index)), column, error) from None

    def numbers_if_any(self, column: Column) -> Floats | None:
        """Of a column that is only being looked at."""
        with suppress(NumberError):
            if column.holds_numbers:
                cells = np.array(
                    ["" if NO_VALUE.fullmatch(shown(cell)) else cell for cell in column.cells], object
                )
                return self.style.read(cells, money=True, signed=True)[column.codes]
        return None

    def amounts(self, column: Column) -> Floats:
        values = self.numbers(column)
        if self.choices.missing == "error":
            self._refuse_empty(column, values, EMPTY_ADVICE)
        return values

    def limits(self, column: Column, sales: Floats) -> Floats:
        values = self.numbers(column)
        self._refuse_empty(column, np.where(np.isnan(sales), 0, values), "Without a limit, give the capacity")
        for row in _first(sales > values):
            raise self.table.fault(row, column, f"{values[row]:g} is below the sales, {sales[row]:g}")
        return values

    def closed(self, column: Column, sales: Floats) -> Floats:
        meanings = YES | NO | {"": np.nan}
        values = np.array([meanings.get(fold(shown(cell)), -1) for cell in column.cells])[column.codes]
        for row in _first(values < 0):
            raise self.table.fault(row, column, f"{column.text(row)!r:.60} is neither yes nor no, 1 nor 0")
        if (values == 1).any() and not (values == 0).any() and np.isnan(values).any():
            warnings.warn(f"the empty cells of column {column.title} count as not closed", stacklevel=2)
            return np.where(values == 1, 1.0, 0.0)
        self._refuse_empty(column, np.where(np.isnan(sales), 0, values), "Write yes or no")
        return values

    def refuse_unnamed(self, column: Column, what: str, among: Flags | bool = True) -> None:
        """A class may be called NA, but a date may not."""
        unnamed = column.where(NO_VALUE.fullmatch) if what == "season" else column.empty
        for row in _first(unnamed & among):
            condition = option("where", f"{column.name}!={column.text(row)}")
            advice = f"Fill it in, or leave such rows out with {condition}"
            raise self.table.fault(row, column, f"the {what} is missing. {advice}")

    def to_be_added(self, amounts: Floats) -> Floats:
        """An empty amount that counts as zero must not take the rest of its sum along."""
        if self.choices.missing == "zero" and (empty := np.isnan(amounts).sum()):
            warnings.warn(f"empty amounts: {empty:,}; they count as zero", stacklevel=2)
            return np.nan_to_num(amounts)
        return amounts

    def add_up(self, groups: Ints, amounts: Floats, size: int) -> Floats:
        return np.bincount(groups, self.to_be_added(amounts), size).astype(float)

    def _refuse_empty(self, column: Column, values: Floats, advice: str) -> None:
        for row in _first(np.isnan(values)):
            cause = f"{column.text(row)!r} is not a number" if column.text(row) else "the cell is empty"
            raise self.table.fault(row, column, f"{cause}. {advice}")


def _first(flags: Flags) -> list[int]:
    return [int(flags.argmax())] if flags.any() else []


def sample_of(rows: int) -> Ints:
    """Enough rows to test a column for sense, spread over the table."""
    return np.arange(0, rows, rows // 5000 + 1)


def titles(columns: list[Column]) -> str:
    return ", ".join(column.title for column in columns)


def one_row_each(labels: list[Column], seasons: Ints) -> list[Column]:
    """From a row for each row of the table, whose `seasons` are numbered, to one for each season."""
    rows = np.zeros(int(seasons.max()) + 1, np.int64)
    rows[seasons] = np.arange(len(seasons))
    return [column.take(rows) for column in labels]


def joint_groups(groupings: list[Any], rows: int) -> Ints:
    """A number for each row, in order of first appearance, the same where all the groupings agree."""
    joint = np.zeros(rows, np.int64)
    for position, grouping in enumerate(groupings):
        groups, firsts = numbered_as_met(grouping)
        joint = numbered_as_met(joint * len(firsts) + groups)[0] if position else groups
    return joint


def numbered_as_met(values: Floats | Ints) -> tuple[Ints, Ints]:
    """Each row's group, numbered in order of first appearance; and each group's first row."""
    _, firsts, groups = np.unique(values, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return np.argsort(order)[groups], firsts[order]
