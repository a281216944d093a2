"""Days on which `where` kept no row. Nobody may have wanted that flight then, or it may not have flown."""

import numpy as np

from ..._files.numbers import NO_VALUE
from ..._files.table import Column
from ..._model.checks import Ints, count
from ..columns.season_columns import by_day_unless_departures
from ..options import matching
from ..records import Reader, joint_groups


def with_emptied_days(reader: Reader, labels: list[Column]) -> tuple[list[Column], Ints]:
    """The labels of all the rows that show a season, and the places of the table's own rows among them."""
    whole, own = reader.unfiltered, np.arange(len(reader.table.rows))
    if len(whole.rows) == len(own):
        return labels, own
    by_position = {column.position: column for column in whole.columns}
    everywhere = [by_position[column.position] for column in labels]
    named = ~np.any([column.where(NO_VALUE.fullmatch) for column in everywhere], axis=0)
    everywhere = [by_day_unless_departures(column.take(named)) for column in everywhere]
    seasons = joint_groups([column.groups() for column in everywhere], int(named.sum()))
    kept, wanted = np.isin(whole.rows[named], reader.table.rows), np.ones(len(seasons), bool)
    for condition in reader.choices.where:
        # A condition that splits no season, such as one on the year, chooses among the seasons.
        if not np.isin(seasons[(holds := matching(whole, [condition])[named])], seasons[~holds]).any():
            wanted &= holds
    wanted |= kept
    if emptied := len(np.unique(seasons[wanted])) - len(np.unique(seasons[kept])):
        reader.note_empty_days(f"{count(emptied, 'day')} in the file had no row that --where keeps")
    if not emptied or reader.choices.empty_days != "zero":
        return labels, own
    return [column.take(wanted) for column in everywhere], np.flatnonzero(kept[wanted])
