"""A table whose rows each belong to one class, and the columns that say what of it."""

from dataclasses import dataclass, replace

import numpy as np

from ..._files.numbers import NO_VALUE
from ..._files.table import Column, Flags
from ..._files.text import option
from ..._model.checks import InputError, Ints
from ..columns.headings import TOTAL
from ..columns.roles import find_columns
from ..options import matching
from ..records import Reader, numbered_as_met

_MOST_CLASS_NAMES = 10_000


@dataclass(frozen=True, eq=False)
class ClassRows:
    """With no `amount`, each row counts as one.

    Attributes:
        names: The classes that have a fare, as first spelt.
        given_fares: NaN where the fare is to come from the `fare` column.
        classes: Each row's place in `names`, or −1 if its class has no fare or is not wanted.
    """

    reader: Reader
    of_class: Column
    amount: Column | None
    fare: Column | None
    names: list[str]
    given_fares: list[float]
    classes: Ints

    def spare(self, labels: list[Column]) -> list[Column]:
        """The columns that have no use so far."""
        used = {column.position for column in (self.of_class, self.amount, self.fare, *labels) if column}
        return [column for column in self.reader.table.columns if column.position not in used]

    def keep(self, rows: Flags) -> "ClassRows":
        table = self.reader.table.keep(rows)
        now = {column.position: column for column in table.columns}
        return replace(
            self,
            reader=replace(self.reader, table=table),
            of_class=now[self.of_class.position],
            amount=self.amount and now[self.amount.position],
            fare=self.fare and now[self.fare.position],
            classes=self.classes[rows],
        )


def class_rows(reader: Reader) -> ClassRows:
    table, choices = reader.table, reader.choices
    of_class, amount, fare = find_columns(table, choices)
    totals = of_class.where(TOTAL.fullmatch)
    wanted = matching(table, choices.conditions_on(of_class)) & ~totals
    reader.refuse_unnamed(of_class, "class", wanted)
    if not wanted.any():
        raise InputError("the history has no seasons: there are no rows of data")
    classes, firsts = numbered_as_met(of_class.groups()[wanted])
    if len(firsts) > _MOST_CLASS_NAMES:
        raise InputError(f"column {of_class.title} names {len(firsts):,} classes, which is too many")
    names = [of_class.text(row) for row in np.flatnonzero(wanted)[firsts]]
    priced = np.unique(classes[_hold_fares(fare)[wanted]]).tolist() if fare else []
    if not (priced or choices.fares.values):
        example = option("fares", ",".join(f"{name}=..." for name in names[:4]))
        raise InputError(f"it gives no fares. Name their column with --fare-column, or give {example}")
    chosen = choices.fares.choose(names, dict.fromkeys(priced, np.nan))
    places, of_row = np.full(len(names), -1), np.full(len(wanted), -1)
    places[list(chosen)] = range(len(chosen))
    of_row[wanted] = places[classes]
    rows = ClassRows(
        reader, of_class, amount, fare, [names[k] for k in chosen], list(chosen.values()), of_row
    )
    return rows.keep(~totals)


def _hold_fares(column: Column) -> Flags:
    return ~column.empty & ~column.where(NO_VALUE.fullmatch)
