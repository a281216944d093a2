"""Each class's fare from a column: its revenue over its bookings."""

import warnings
from dataclasses import replace

import numpy as np

from ..._files.numbers import NO_VALUE, is_number, shown
from ..._files.table import Column, Flags
from ..._files.text import listing
from ..._model.checks import Floats, InputError, Ints
from ..columns.headings import suggests
from .class_rows import ClassRows


def mean_fares(
    rows: ClassRows, amounts: Floats, *, are_bookings: bool, nights: Floats | None = None
) -> tuple[list[float], str, Floats]:
    """The classes' fares; the words that say where they come from; and each row's price of one unit."""
    fares, classes = np.array(rows.given_fares), rows.classes
    wanted = np.isnan(fares)
    if rows.fare is None or not wanted.any():
        return fares.tolist(), "as given", np.full(len(classes), np.nan)
    weights, is_total = np.nan_to_num(amounts), suggests(rows.fare.name, "revenue")
    prices, of_stay = _prices(rows, rows.fare, wanted[classes], weights > 0, are_bookings), ""
    if nights is not None:
        grows = _grow_with(nights, prices / np.maximum(weights * is_total, 1), classes)
        of_whole_stay = is_total if grows is None else grows
        prices = prices / np.where(nights > 0, nights, np.nan) if of_whole_stay else prices
        of_stay = " of the whole stay, over its nights" if of_whole_stay else " of one night"
    of_whole_row = is_total or (are_bookings and bool(_grow_with(weights, prices, classes)))
    if of_whole_row:
        prices = prices / np.where(weights > 0, weights, np.nan)
    weights = weights if nights is None else weights * nights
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
    return (
        fares.tolist(),
        rows.fare.title + of_stay + how + ("" if wanted.all() else ", where not given"),
        prices,
    )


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


def _grow_with(parties: Floats, prices: Floats, classes: Ints) -> bool | None:
    """Whether the slope of log price on log party or nights is near 1, and not 0. None if unclear."""
    known = (prices > 0) & (parties > 0)
    x, y, classes = np.log(parties[known]), np.log(prices[known]), classes[known]
    x -= (np.bincount(classes, x) / np.maximum(np.bincount(classes), 1))[classes]
    y -= (np.bincount(classes, y) / np.maximum(np.bincount(classes), 1))[classes]
    # Against a slope of 1/2, by two standard errors: a few bookings must not decide it by chance.
    lead, noise = x @ (y - x / 2), 2 * np.sqrt(x @ x)
    if x @ x <= 1e-9:
        return None
    return True if lead > noise * np.std(y - x) else False if -lead > noise * np.std(y) else None
