"""Snapshots: the bookings so far, written down again and again as a season comes nearer."""

import re
import warnings
from dataclasses import replace

import numpy as np

from ..._files.numbers import shown
from ..._files.table import Column, Flags
from ..._files.text import fold
from ..._model.checks import Floats, InputError, Ints
from ..columns.headings import suggests
from ..columns.season_order import holds_dates, key_of


def stage_column(spare: list[Column]) -> Column | None:
    """The column that says when, before the season, each row was written."""
    varied = [column for column in spare if len(column.cells) > 1]
    headed = [column for kind in ("snapshot", "lead") for column in varied if suggests(column.name, kind)]
    counted = [column for column in varied if fold(column.name) in ("day", "days", "week", "weeks")]
    return next(iter(headed or [*filter(holds_dates, varied), *counted]), None)


def are_running_totals(keys: Ints, amounts: Floats, stage: Column | None) -> bool:
    """Cancellations take a little from a running total, but far less than bookings add."""
    gains, losses = _gains_and_losses(keys, _stages(keys, amounts, stage)[0], amounts)
    return gains > 4 * losses


def final_rows(
    keys: Ints, seasons: Ints, labels: list[Column], amounts: Floats, stage: Column | None
) -> Flags:
    """Each key's latest row, in the seasons that are over. Those are numbered in order of time."""
    stages, kind = _stages(keys, amounts, stage)
    if kind not in ("dates", "numbers") and not are_running_totals(keys, amounts, stage):
        raise InputError(
            "the order of the snapshots is not clear. Give it in a column 'snapshot date', as in 2024-01-31, "
            "or in a column 'days before'"
        )
    latest = np.full(keys.max() + 1, -np.inf)
    np.maximum.at(latest, keys, stages)
    final: Flags = stages == latest[keys]
    if kind == "numbers":
        return final & _are_over(seasons, stages.max() - stages)
    for key in map(key_of, labels if kind == "dates" else []):
        if key.kind == "dates":
            return final & _are_over(seasons, np.maximum(np.floor(key.values) - np.floor(stages), 0))
    return final


def _are_over(seasons: Ints, leads: Floats) -> Flags:
    """The last seasons are still on sale if their snapshots stop further out than those of any before."""
    nearest = np.full(seasons.max() + 1, np.inf)
    np.minimum.at(nearest, seasons, leads)
    last_seen_out = np.flatnonzero(nearest == nearest.min())[-1]
    on_sale = nearest > nearest[: last_seen_out + 1].max()
    if on_sale.any():
        warnings.warn(
            f"seasons left out because they were still on sale at their last snapshot: {on_sale.sum():,}",
            stacklevel=2,
        )
    return np.asarray(~on_sale[seasons])


def _stages(keys: Ints, amounts: Floats, stage: Column | None) -> tuple[Floats, str]:
    """Numbers that rise with time. What is no date may count up or down, so the bookings show which."""
    if stage and all(
        parts := [re.fullmatch(r"[a-zA-Z -]*(\d{1,4})[a-zA-Z ]*", shown(cell)) for cell in stage.cells]
    ):
        stage = replace(stage, cells=np.array([part and part[1] for part in parts], object))  # As in D-30.
    _, values, kind = key_of(stage) if stage else (None, np.arange(len(keys), dtype=float), "rows")
    gains, losses = _gains_and_losses(keys, values, amounts)
    return values if gains >= losses or kind == "dates" else -values, kind


def _gains_and_losses(keys: Ints, stages: Floats, amounts: Floats) -> tuple[float, float]:
    order = np.lexsort([stages, keys])
    steps = np.diff(amounts[order])[np.diff(keys[order]) == 0]
    return float(steps[steps > 0].sum()), float(-steps[steps < 0].sum())
