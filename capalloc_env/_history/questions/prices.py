"""Two columns that could be the price."""

import numpy as np

from ..._files.table import Column
from ..._files.text import listing, option
from ..._model.checks import Floats
from ..columns.headings import suggests
from ..columns.roles import booking_id
from ..layouts.class_rows import ClassRows
from ..records import sample_of

_OFTEN_EQUAL, _ALIKE = 0.1, 1.05


def doubt_price(
    rows: ClassRows, spare: list[Column], fares: list[float], amounts: Floats, nights: Floats
) -> None:
    """Another column may be the price if it is headed so, or often equals it. Only the ratios matter."""
    reader, at = rows.reader, sample_of(len(amounts))
    if rows.fare is None or reader.choices.fare_column or not np.isnan(rows.given_fares).any():
        return
    own, classes, sold = (
        reader.numbers_if_any(rows.fare.take(at)),
        rows.classes[at],
        np.nan_to_num(amounts * nights)[at],
    )
    if own is None:
        return
    ids = booking_id(reader.table)
    for column in spare:
        if column is ids or (other := reader.numbers_if_any(column.take(at))) is None:
            continue
        if not (
            suggests(column.name, "fare", "revenue")
            or (other == own)[own > 9].sum() > _OFTEN_EQUAL * len(own)
        ):
            continue
        # Its mean by class as a price of one unit, of a party, and of a whole stay.
        revenues = (np.nan_to_num(other) * each for each in (sold, nights[at], 1))
        units = np.bincount(classes, sold * ~np.isnan(other), len(fares))
        known = (units > 0) & (np.array(fares) > 0)
        ratios = [
            (np.bincount(classes, each, len(fares)) / np.where(known, units * fares, 1))[known]
            for each in revenues
        ]
        if known.any() and all(each.max() > _ALIKE * each.min() for each in ratios):
            reader.doubts.append(
                f"columns {listing([rows.fare.name, column.name])} could both be the price, and give the "
                f"classes different fares. {rows.fare.title} is used. Say which was paid, with "
                f"{option('fare-column', column.name)} or {option('fare-column', rows.fare.name)}"
            )
            return
