"""Fitting on the earlier seasons, and selling the later ones."""

from dataclasses import dataclass

import numpy as np

from .._grading.statistics import mean_and_margin
from .._history.history import History
from .._learning.learner import Learner
from .._learning.registry import make_learner
from .._markets.textbook import revenues_under_levels
from .learn import learn_from_demand

FEWEST_SEASONS = 8
_RIVALS = ("emsr-b", "accept-all")


@dataclass(frozen=True)
class Trial:
    """One policy on the seasons held out.

    Attributes:
        protection_levels: As fitted on the earlier seasons alone.
        mean_revenue: For one season.
        difference: Its mean revenue less that of the chosen learner, on the same seasons.
        margin: Half the width of the difference's 95% interval, if seasons are independent.
    """

    learner: str
    protection_levels: list[float]
    mean_revenue: float
    difference: float
    margin: float


@dataclass(frozen=True)
class Backtest:
    """The chosen learner's trial comes first, and then those of EMSR-b and of accepting everyone."""

    fitted_seasons: int
    held_out_seasons: int
    trials: list[Trial]


def run_backtest(learner: Learner, name: str, history: History, holdout: float) -> Backtest | None:
    if not holdout or len(history) < FEWEST_SEASONS:
        return None
    held_out = int(np.clip(round(len(history) * holdout), 2, len(history) - 1))
    earlier, later = history.first(len(history) - held_out), history.capped(-held_out)
    learners = {name: learner} | {rival: make_learner(rival) for rival in _RIVALS if rival != name}
    levels = {name: learn_from_demand(each, name, earlier) for name, each in learners.items()}
    revenues = {name: revenues_under_levels(history.cabin, held, later) for name, held in levels.items()}
    trials = [
        Trial(
            each,
            history.cabin.to_units(levels[each]),
            float(earned.mean()),
            *mean_and_margin(earned - revenues[name]),
        )
        for each, earned in revenues.items()
    ]
    return Backtest(len(earlier), held_out, trials)
