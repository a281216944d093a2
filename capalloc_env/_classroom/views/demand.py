"""What a student is told of demand beforehand. Lists are in the order of booking, and in the user's units."""

import math
from functools import lru_cache
from itertools import accumulate
from typing import Any

import numpy as np
from scipy.stats import binom

from ..._markets.convolution import add_demand
from ..._model.cabin import Cabin
from ..._model.checks import Floats
from ..._model.problem import own_pmf
from ..game.lesson import Round

_MOST_BARS = 40
_QUANTILES = (0.1, 0.25, 0.5, 0.75, 0.9)


@lru_cache(maxsize=64)
def outlook(round_: Round, condition: int) -> dict[str, Any]:
    """Kept, or it would be much of a move's cost."""
    if round_.plan.mode == "forecast":
        return _forecasts(round_, condition)
    if round_.plan.mode == "sales":
        return {}
    market, cabin, steps = round_.market, round_.cabin, range(round_.cabin.classes)
    demands = ([round(market.demand(step, row) / cabin.unit) for step in steps] for row in round_.history)
    return {
        "history": [cabin.to_units(points) for points in demands],
        "past_conditions": [[market.condition(step, row) for step in steps] for row in round_.history],
    }


def _forecasts(round_: Round, condition: int) -> dict[str, Any]:
    """For as long as this condition holds. `later` is the demand of all the classes still to come.

    `absent` is how many of a full cabin's bookings fail to show.
    """
    cabin, departure = round_.cabin, round_.market.departure
    pmfs = [own_pmf(round_.plan.problem, k, condition) for k in range(cabin.classes)]
    capped = [np.append(pmf[: cabin.seats], pmf[cabin.seats :].sum()) for pmf in pmfs[:-1]]
    absent = binom.pmf(range(cabin.points + 1), cabin.points, departure.no_show) if departure else None
    return {
        "forecast": [_shape(cabin, pmf) for pmf in pmfs[::-1]],
        "later": [_shape(cabin, pmf) for pmf in accumulate(capped, add_demand)][::-1],
        "absent": None if absent is None else _shape(cabin, absent),
    }


def _shape(cabin: Cabin, pmf: Floats) -> dict[str, Any]:
    cdf = np.cumsum(pmf)
    top = min(int(cdf.searchsorted(0.999)) + 1, len(pmf) - 1)
    width = math.ceil((top + 1) / _MOST_BARS)
    return {
        "quantiles": cabin.to_units(cdf.searchsorted(_QUANTILES)),
        "width": cabin.to_units(width)[0],
        "chances": np.add.reduceat(pmf[: top + 1], np.arange(0, top + 1, width)).round(4).tolist(),
    }
