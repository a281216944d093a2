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
    cabin, held_out = history.cabin, int(np.clip(round(len(history) * holdout), 2, len(history) - 1))
    learners = {name: learner} | {rival: make_learner(rival) for rival in _RIVALS if rival != name}
    levels = _refitted(learners, history, held_out, every=held_out)
    fitted = "The levels are fitted once."
    found = {
        "backtest": _backtest(
            history, levels, sell_by_class, mean_and_margin, f"{fitted} {_BY_CLASS} {_UNRELATED}"
        )
    }
    rolled = min(held_out, _MOST_ROLLED, _MOST_STATES // (cabin.classes * cabin.points))
    if (
        history.days is not None
        and rolled >= min(held_out, FEWEST_SEASONS)
        and cabin.classes <= _MOST_CLASSES
    ):
        every = min(rolled * len(history) // _MOST_REFITTED + 1, rolled)
        others = {each: learners[each] for each in learners if each != FORECASTER}
        levels = _refitted(others, history, rolled, every)
        levels[FORECASTER] = rolling_forecasts(history, history.days, len(history) - rolled)
        levels = {each: levels[each] for each in (name, FORECASTER, *_RIVALS)}
        fitted = (
            "Each season is sold on what was known before it"
            + f", refitted every {every}" * (every > 1)
            + "."
        )
        assumes = f"{fitted} {_BY_CLASS} {_RELATED}"
        found["rolling_backtest"] = _backtest(
            history, levels, sell_by_class, mean_and_margin_in_time, assumes
        )
    if bookings := history.bookings:
        price = "its class's fare" if np.isnan(bookings.prices).all() else "its own price"
        nights = " Each night of a stay is sold on its own." * bool(
            (bookings.stops - bookings.starts > 1).any()
        )
        assumes = f"{fitted} {_AS_BOOKED.format(price)}{nights} {_RELATED}"
        found["booking_order_backtest"] = _backtest(
            history, levels, sell_as_booked, mean_and_margin_in_time, assumes
        )
    return found


def _refitted(learners: dict[str, Learner], history: History, seasons: int, every: int) -> dict[str, Ints]:
    """A row of levels for each of the last `seasons`."""
    pasts = [history.first(known) for known in range(len(history) - seasons, len(history), every)]
    return {
        name: np.repeat([learn_from_demand(learner, name, past) for past in pasts], every, axis=0)[:seasons]
        for name, learner in learners.items()
    }


def _backtest(
    history: History,
    levels: dict[str, Ints],
    sell: Callable[[History, Ints], Floats],
    margin: Callable[[Floats], tuple[float, float]],
    assumes: str,
) -> Backtest:
    revenues = {name: sell(history, held) for name, held in levels.items()}
    own = next(iter(revenues.values()))
    trials = [
        Trial(name, history.cabin.to_units(levels[name][-1]), float(earned.mean()), *margin(earned - own))
        for name, earned in revenues.items()
    ]
    return Backtest(len(history) - len(own), len(own), trials, assumes)
