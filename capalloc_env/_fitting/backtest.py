"""Fitting on the earlier seasons, and selling the later ones."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._grading.statistics import mean_and_margin, mean_and_margin_in_time
from .._history.lattice import History
from .._learning.learner import Learner
from .._learning.registry import make_learner
from .._model.checks import Floats, Ints
from .forecast import FORECASTER, rolling_forecasts
from .learn import learn_from_demand
from .selling import sell_as_booked, sell_by_class

FEWEST_SEASONS = 8
_RIVALS = ("emsr-b", "accept-all")
# These keep rolling forward to a few seconds. States are seasons × classes × lattice points.
_MOST_ROLLED, _MOST_CLASSES, _MOST_STATES, _MOST_REFITTED = 365, 30, 1_000_000, 200_000
_BY_CLASS = (
    "The classes book strictly one after another, each at its mean fare, and nobody who is refused pays more."
)
_AS_BOOKED = (
    "Bookings come in the order in which they were made, each at {}, and nobody who is refused pays more."
)
_UNRELATED = "The interval takes the seasons to be independent."
_RELATED = "The interval allows for one season resembling the next."


@dataclass(frozen=True)
class Trial:
    """One policy on the seasons held out.

    Attributes:
        protection_levels: As fitted on the earlier seasons alone. Rolling forward, those of the last season.
        mean_revenue: For one season.
        difference: Its mean revenue less that of the chosen learner, on the same seasons.
        margin: Half the width of the difference's 95% interval.
    """

    learner: str
    protection_levels: list[float]
    mean_revenue: float
    difference: float
    margin: float


@dataclass(frozen=True)
class Backtest:
    """The chosen learner's trial comes first, and then its rivals'. `assumes` says how they sold."""

    fitted_seasons: int
    held_out_seasons: int
    trials: list[Trial]
    assumes: str = ""


def run_backtests(learner: Learner, name: str, history: History, holdout: float) -> dict[str, Backtest]:
    """Those that the history allows, by their names in `Fit`."""
    if not holdout or len(history) < FEWEST_SEASONS:
        return {}
    held_out = int(np.clip(round(len(history) * holdout), 2, len(history) - 1))
    learners = {name: learner} | {rival: make_learner(rival) for rival in _RIVALS if rival != name}
    levels, fitted = _refitted(learners, history, held_out, every=held_out), "The levels are fitted once."

    def backtest(sell: Callable[[History, Ints], Floats], selling: str, *, in_time: bool) -> Backtest:
        margin, interval = (mean_and_margin_in_time, _RELATED) if in_time else (mean_and_margin, _UNRELATED)
        revenues = {each: sell(history, held) for each, held in levels.items()}
        own, units = revenues[name], history.cabin.to_units
        trials = [
            Trial(each, units(levels[each][-1]), float(earned.mean()), *margin(earned - own))
            for each, earned in revenues.items()
        ]
        return Backtest(len(history) - len(own), len(own), trials, f"{fitted} {selling} {interval}")

    found = {"backtest": backtest(sell_by_class, _BY_CLASS, in_time=False)}
    if rolling := _rolling(learners, history, held_out):
        levels, fitted = rolling
        found["rolling_backtest"] = backtest(sell_by_class, _BY_CLASS, in_time=True)
    if bookings := history.bookings:
        price = "its class's fare" if np.isnan(bookings.prices).all() else "its own price"
        has_stays = bool((bookings.stops - bookings.starts > 1).any())
        selling = _AS_BOOKED.format(price) + " Each night of a stay is sold on its own." * has_stays
        found["booking_order_backtest"] = backtest(sell_as_booked, selling, in_time=True)
    return found


def _rolling(
    learners: dict[str, Learner], history: History, held_out: int
) -> tuple[dict[str, Ints], str] | None:
    """Each season's levels from the seasons before it, and a sentence that says so."""
    classes = history.cabin.classes
    seasons = min(held_out, _MOST_ROLLED, _MOST_STATES // (classes * history.cabin.points))
    if history.days is None or seasons < min(held_out, FEWEST_SEASONS) or classes > _MOST_CLASSES:
        return None
    every = min(seasons * len(history) // _MOST_REFITTED + 1, seasons)
    others = {name: learner for name, learner in learners.items() if name != FORECASTER}
    levels = _refitted(others, history, seasons, every)
    levels[FORECASTER] = rolling_forecasts(history, history.days, len(history) - seasons)
    own, *rivals = learners
    how_often = f", with a new fit every {every} seasons" * (every > 1)
    in_order = {name: levels[name] for name in (own, FORECASTER, *rivals)}
    return in_order, f"Each season is sold on what was known before it{how_often}."


def _refitted(learners: dict[str, Learner], history: History, seasons: int, every: int) -> dict[str, Ints]:
    """A row of levels for each of the last `seasons`."""
    pasts = [history.first(known) for known in range(len(history) - seasons, len(history), every)]
    return {
        name: np.repeat([learn_from_demand(learner, name, past) for past in pasts], every, axis=0)[:seasons]
        for name, learner in learners.items()
    }
