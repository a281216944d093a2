"""A history as a calendar: a demand of 1, scaled in each season by the amount that was recorded."""

import inspect
from typing import Any

import numpy as np

from .._files.problem_file import keyword
from .._history.lattice import NO_DATES, History, place_on_lattice
from .._history.read import read_history
from .._model.checks import InputError, positive, unknown, warn
from .._model.problem import Problem, problem_in
from .table import MAX_SCALE, Columns, check_length

_OPTIONS = list(inspect.signature(read_history).parameters)[2:]


def read_replay(
    history: Any,
    capacity: float,
    fares: Any,
    *,
    unit: float | None = None,
    arrival: str = "low_to_high",
    **options: Any,
) -> tuple[Problem, Columns]:
    positive(capacity, "capacity")
    for key in options.keys() - _OPTIONS:
        raise InputError(unknown("option of a replay", key, ["unit", "arrival", *_OPTIONS]))
    past = place_on_lattice(read_history(history, fares, **options), capacity, unit, keyword(arrival))
    for doubt in past.doubts:
        warn(doubt)
    return replay_of(past)


def replay_of(past: History) -> tuple[Problem, Columns]:
    check_length(len(past))
    if past.days is None and past.undated != NO_DATES:
        warn(f"the replay has no dates, as {past.undated}")
    if past.closed is not None and past.closed.any():
        warn(
            f"a class closed in {past.closed.any(axis=1).sum():,} of the {len(past):,} seasons. The replay "
            "takes sales for demand, and so leaves out those who were turned away"
        )
    cabin = past.cabin
    amounts = np.reshape(cabin.to_units(past.amounts), past.amounts.shape).astype(float)
    each = 1 if amounts.max() <= MAX_SCALE else cabin.capacity
    problem = problem_in(cabin, [[each]] * cabin.classes).replace(description="A replay of a history")
    scales = np.minimum(amounts / each, MAX_SCALE)
    return problem, Columns(scales, past.days, (), np.empty((len(past), 0)))
