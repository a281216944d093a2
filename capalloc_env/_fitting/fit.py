"""Protection levels from a user's own history, and how far they can be trusted."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from .._files.problem_file import keyword
from .._history.choices import WhereLike
from .._history.fares import FaresLike
from .._history.history import place_on_lattice
from .._history.read import read_history
from .._learning.registry import default_name, make_learner
from .._model.checks import InputError, non_negative, positive, probability
from .._model.problem import Problem
from ..theory import certify
from .backtest import Backtest, run_backtest
from .caveats import demand_caveats, rests_on_the_tail, sales_caveats, scale_caveats
from .learn import learn_from_demand, learn_from_sales

_TOO_CENSORED = (
    "the sales are too censored for kaplan-meier, so emsr-b-em is used, which takes demand to be normal"
)


@dataclass(frozen=True)
class Fit:
    """What `fit` found. Lists start with class 1, which books last.

    Attributes:
        protection_levels, booking_limits: As in `Solution`, fitted on all the seasons.
        censored: Whether the history held sales, which hide the demand that was turned away.
        certified_ratio: A revenue ratio that the levels reach with probability `confidence`, if classes
            and seasons are independent and seasons alike. None for sales.
        caveats: Plain signs that the history breaks the assumptions. Each is also issued as a warning.
        backtest: None for sales, for fewer than 8 seasons, and with `holdout=0`.
        problem: The problem with the fitted demand, for `save_problem`, `bench` or an environment.
        reading: Sentences that say how the history was read: its layout, the columns used, and how many
            rows became how many seasons.
    """

    classes: list[str]
    fares: list[float]
    protection_levels: list[float]
    booking_limits: list[float]
    seasons: int
    learner: str
    censored: bool
    certified_ratio: float | None
    confidence: float
    caveats: list[str]
    backtest: Backtest | None
    problem: Problem = field(repr=False)
    reading: list[str] = field(default_factory=list, compare=False)


def fit(
    history: Any,
    capacity: float,
    fares: FaresLike = None,
    *,
    learner: Any = None,
    unit: float | None = None,
    arrival: str = "low_to_high",
    confidence: float = 0.95,
    holdout: float = 0.25,
    sheet: str | None = None,
    season: str | Iterable[str] | None = None,
    decimal: str | None = None,
    missing: str = "error",
    class_column: str | None = None,
    amount_column: str | None = None,
    fare_column: str | None = None,
    where: WhereLike = None,
    rows: str | None = None,
) -> Fit:
    """Protection levels from past demand or sales, with a certificate and a back-test.

    Args:
        history: The path of a CSV, TSV or xlsx file, which may be zipped or gzipped; a data frame; a mapping
            of columns; or an array with a row for each season. Tables are wide (a column for each class),
            long (season, class, and demand; or sales with limit or closed), or have a row for each booking.
        fares: A mapping from class to fare, or a list in the order of the history's classes. Not needed
            if the history has a fare row or column.
        learner: As for `make_learner`. The default is "empirical-dp", and "kaplan-meier" for sales,
            or "emsr-b-em" where they are too censored for that.
        unit: The lattice step. The default is 1 for whole numbers, and otherwise 0.1, 0.01, ... as needed.
        arrival: "low_to_high", or "as_listed" for the order of `fares`, first to book first.
        confidence: The probability with which the certificate holds.
        holdout: The share of the seasons, the latest, that the back-test sells.
        sheet: The name of the workbook's sheet, or of the zip archive's file.
        season: The column that names the seasons, or several that do so together.
        decimal: "point" or "comma", if the file does not show what 1,050 means.
        missing: What an empty cell means: "error", "zero", or "skip" to leave its season out.
        class_column, amount_column, fare_column: The headings of the columns that give these. With
            `amount_column="none"`, each row counts as one booking.
        where: The rows to keep, as in {"hotel": "City", "is_canceled": 0} or ["status!=Cancelled"].
            Several values for a column keep the rows with any of them, and "*" stands for every value.
        rows: What several rows for one class and season are: "bookings", to be added up, or "snapshots"
            of the bookings so far, of which the latest counts.
    """
    positive(capacity, "capacity")
    probability(confidence, "confidence")
    if non_negative(holdout, "holdout") >= 1:
        raise InputError(f"holdout is a share of the seasons, and must be below 1, not {holdout}")
    chosen = None if learner is None else make_learner(learner)

    records = read_history(
        history,
        fares,
        sheet=sheet,
        season=season,
        decimal=decimal,
        missing=missing,
        class_column=class_column,
        amount_column=amount_column,
        fare_column=fare_column,
        where=where,
        rows=rows,
    )
    past = place_on_lattice(records, capacity, unit, keyword(arrival))
    reading = records.reading
    del records
    cabin, censored = past.cabin, past.closed is not None
    name = default_name(learner) if chosen else "kaplan-meier" if censored else "empirical-dp"
    chosen = chosen or make_learner(name)
    if censored:
        levels, problem = learn_from_sales(chosen, name, past)
        certified, backtest, caveats = None, None, []
        if learner is None and rests_on_the_tail(past, problem, levels):
            name, caveats = "emsr-b-em", [_TOO_CENSORED]
            levels, problem = learn_from_sales(make_learner(name), name, past)
        caveats += sales_caveats(past, levels)
    else:
        levels, problem = learn_from_demand(chosen, name, past), past.empirical_problem()
        certified = certify(cabin.fares, past.capped(), cabin.points, levels.tolist(), confidence, unit=1)
        backtest, caveats = run_backtest(chosen, name, past, holdout), demand_caveats(past)
    caveats += scale_caveats(past)
    for caveat in caveats:
        warnings.warn(caveat, stacklevel=2)
    return Fit(
        classes=list(cabin.names),
        fares=list(cabin.fares),
        protection_levels=cabin.to_units(levels),
        booking_limits=cabin.booking_limits(levels),
        seasons=len(past),
        learner=name,
        censored=censored,
        certified_ratio=certified,
        confidence=confidence,
        caveats=caveats,
        backtest=backtest,
        problem=problem,
        reading=reading,
    )
