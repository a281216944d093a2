"""Protection levels from a user's own history, and how far they can be trusted."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from .._files.problem_file import keyword
from .._history.fares import FaresLike
from .._history.lattice import History, place_on_lattice
from .._history.options import WhereLike
from .._history.read import read_history
from .._learning.registry import default_name, make_learner
from .._model.checks import InputError, non_negative, positive, probability, warn, whole
from .._model.problem import Problem
from ..theory import certify
from .backtest import Backtest, run_backtests
from .caveats import demand_caveats, pattern_caveats, rests_on_the_tail, sales_caveats, scale_caveats
from .forecast import MOST_AHEAD, ComingDate, levels_ahead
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
        caveats: Plain signs that the history was misread, or breaks the assumptions. Each is also a warning.
        backtest: Of levels fitted once. None for sales, for fewer than 8 seasons, and with `holdout=0`.
        rolling_backtest: With dates: each season is sold on what was known before it.
        booking_order_backtest: With times of booking: the same, in the true order and at the true prices.
        ahead: The `date`, `protection_levels` and `booking_limits` of each coming date that was asked for.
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
    rolling_backtest: Backtest | None = None
    booking_order_backtest: Backtest | None = None
    ahead: list[ComingDate] = field(default_factory=list)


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
    nights: str | Iterable[str] | None = None,
    booked_column: str | None = None,
    empty_days: str | None = None,
    ahead: int = 0,
) -> Fit:
    """Protection levels from past demand or sales, with a certificate and a back-test.

    Args:
        history: The path of a CSV, TSV, xlsx, JSON or Parquet file, which may be zipped or gzipped; a data
            frame; a mapping of columns; or an array with a row for each season. Tables are wide (a column for
            each class), long (season, class, and demand; or sales with limit or closed), or list bookings.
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
        nights: Turns stays into nights. It is the column of departures, or those that count nights.
        booked_column: The column of the date of booking or of the lead time, or "none".
        empty_days: What a day is on which `where` keeps no booking, or a night with no guest: "zero" demand,
            or no season, with "skip".
        ahead: How many of the coming dates get levels of their own, from `forecast-dp`.
    """
    return fit_with_history(**locals())[0]


def fit_with_history(
    history: Any,
    capacity: float,
    fares: FaresLike,
    *,
    learner: Any,
    unit: float | None,
    arrival: str,
    confidence: float,
    holdout: float,
    ahead: int,
    **reading: Any,
) -> tuple[Fit, History]:
    positive(capacity, "capacity")
    probability(confidence, "confidence")
    if non_negative(holdout, "holdout") >= 1:
        raise InputError(f"holdout is a share of the seasons, and must be below 1, not {holdout}")
    ahead = whole(ahead, "ahead", 0, MOST_AHEAD)
    chosen = None if learner is None else make_learner(learner)

    past = place_on_lattice(read_history(history, fares, **reading), capacity, unit, keyword(arrival))
    cabin, censored = past.cabin, past.closed is not None
    coming = levels_ahead(past, ahead) if ahead else []
    name = default_name(learner) if chosen else "kaplan-meier" if censored else "empirical-dp"
    chosen = chosen or make_learner(name)
    if censored:
        levels, problem = learn_from_sales(chosen, name, past)
        certified, backtests, caveats = None, {}, []
        if learner is None and rests_on_the_tail(past, problem, levels):
            name, caveats = "emsr-b-em", [_TOO_CENSORED]
            levels, problem = learn_from_sales(make_learner(name), name, past)
        caveats += sales_caveats(past, levels)
    else:
        levels, problem = learn_from_demand(chosen, name, past), past.empirical_problem()
        certified = certify(cabin.fares, past.capped(), cabin.points, levels.tolist(), confidence, unit=1)
        backtests, caveats = run_backtests(chosen, name, past, holdout), demand_caveats(past)
    caveats = [*past.doubts, *scale_caveats(past), *caveats, *pattern_caveats(past, bool(ahead))]
    for caveat in caveats:
        warn(caveat)
    result = Fit(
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
        backtest=backtests.pop("backtest", None),
        problem=problem,
        reading=past.reading,
        ahead=coming,
        **backtests,
    )
    return result, past
