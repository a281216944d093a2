"""Each class's fare from a column: its revenue over its bookings."""

import warnings
from dataclasses import replace

import numpy as np

from .._files.numbers import NO_VALUE, is_number, shown
from .._files.table import Column, Flags
from .._files.text import listing
from .._model.checks import Floats, InputError, Ints
from .class_rows import ClassRows
from .vocabulary import suggests


def mean_fares(rows: ClassRows, amounts: Floats, *, are_bookings: bool) -> tuple[list[float], str]:
    """The classes' fares, and the words that say where they come from."""
    fares, classes = np.array(rows.given_fares), rows.classes
    wanted = np.isnan(fares)
    if rows.fare is None or not wanted.any():
        return fares.tolist(), "as given"
    weights = np.nan_to_num(amounts)
    prices = _prices(rows, rows.fare, wanted[classes], weights > 0, are_bookings)
    of_whole_row = suggests(rows.fare.name, "revenue") or (
        are_bookings and _grow_with_the_party(prices, weights, classes)
    )
    if of_whole_row:
        prices = prices / np.where(weights > 0, weights, np.nan)
    varying = []
    for k in np.flatnonzero(wanted):
        known = (classes == k) & ~np.isnan(prices)
        if not known.any():
            raise InputError(
                f"column {rows.fare.title} gives no fare for {rows.names[k]!r}. Give it in --fares"
            )
        # A class that never sold still has the fare that it asked.
        sold = known & (weights > 0)
        paid = prices[sold if sold.any() else known]
        fares[k] = paid[0]
        if paid.min() < paid.max():
            fares[k] = np.average(paid, weights=weights[sold] if sold.any() else None)
            varying.append(rows.names[k])
    if varying and not (are_bookings or of_whole_row):
        warnings.warn(
            f"the fare varies for {listing(varying)}; its mean over the bookings is used", stacklevel=2
        )
    how = " over the amount" if of_whole_row and rows.amount else ", weighted by bookings" if varying else ""
    return fares.tolist(), rows.fare.title + how + ("" if wanted.all() else ", where not given")


def _prices(rows: ClassRows, column: Column, wanted: Flags, sold: Flags, are_bookings: bool) -> Floats:
    """NaN where a row gives none. The fare of no bookings may be anything, such as #DIV/0!."""
    ignored = ~wanted | column.where(NO_VALUE.fullmatch)
    if not sold.all():
        ignored |= ~sold & column.where(lambda text: not is_number(text))
    if are_bookings:
        signed = [shown(cell).lstrip("$€£¥ ").startswith(("-", "−", "(")) for cell in column.cells]
        if (negative := np.array(signed)[column.codes] & ~ignored).any():
            warnings.warn(
                f"rows with a negative fare, such as row {rows.reader.table.rows[negative.argmax()]}: "
                f"{negative.sum():,}. They count as bookings, but not towards the mean fare",
                stacklevel=2,
            )
            ignored |= negative
    prices = np.full(len(ignored), np.nan)
    table = replace(rows.reader.table, columns=[column]).keep(~ignored)
    prices[~ignored] = replace(rows.reader, table=table).numbers(table.columns[0], money=True)
    return prices


def _grow_with_the_party(prices: Floats, parties: Floats, classes: Ints) -> bool:
    """Whether the prices are for the whole booking: the slope of log price on log party is near 1, not 0."""
    known = (prices > 0) & (parties > 0)
    x, y, classes = np.log(parties[known]), np.log(prices[known]), classes[known]
    x -= (np.bincount(classes, x) / np.maximum(np.bincount(classes), 1))[classes]
    y -= (np.bincount(classes, y) / np.maximum(np.bincount(classes), 1))[classes]
    # Against a slope of 1/2, by two standard errors: a few bookings must not decide it by chance.
    return bool(x @ x > 1e-9 and x @ (y - x / 2) > 2 * np.std(y - x) * np.sqrt(x @ x))
