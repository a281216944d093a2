"""A lower bound on the revenue ratio of any levels, from demand samples alone."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._markets.market import TIE
from .._markets.textbook_values import optimal_margins
from .._model.cabin import Cabin, count_points
from .._model.checks import Floats, positive, probability, sample_matrix
from .theorems import listed_fares

_POINTS_FOR_FRACTIONS = 10_000


def certify(
    fares: Sequence[float],
    samples: ArrayLike,
    capacity: float,
    levels: Sequence[float],
    confidence: float = 0.95,
    *,
    unit: float | None = None,
) -> float:
    """A revenue ratio that the levels reach on the true demand, with probability `confidence`.

    It holds for any distributions, any order of fares, and levels fitted to these very samples. It assumes
    uncensored demand, independent classes, and independent, like seasons.

    With n seasons and e = √(ln(2·(M+1)/γ) / 2n), all true CDFs lie within e of the empirical ones with
    probability 1 − γ (Dvoretzky–Kiefer–Wolfowitz). Optimal marginal values rise with demand, so solving with
    the CDFs moved by ∓e gives Δ⁺ ≥ Δ ≥ Δ⁻. Level k then loses at most the larger of
    Σ_{x > p_k} (Δ⁺_k(x) − f_{k+1})⁺ and Σ_{x ≤ p_k} (f_{k+1} − Δ⁻_k(x))⁺, of a revenue that is at least ΣΔ⁻.

    Args:
        samples: A row for each season and a column for each class, class 1 first.
        unit: The lattice step. The default is 1 if capacity and samples are whole numbers, and otherwise
            capacity / 10,000.
    """
    prices = listed_fares(fares, "the certificate assumes")
    demand = sample_matrix(samples, len(prices))
    risk = 1 - probability(confidence, "confidence")
    if unit is None:
        whole_seats = (
            float(positive(capacity, "capacity")).is_integer() and (demand == np.floor(demand)).all()
        )
        unit = 1 if whole_seats else capacity / _POINTS_FOR_FRACTIONS
    points = count_points(capacity, unit)
    cabin = Cabin(capacity, unit, tuple(prices), names=())
    held = cabin.level_points(levels)

    band = math.sqrt(math.log(2 * len(prices) / risk) / (2 * len(demand)))
    cdfs = [
        np.cumsum(np.bincount(cabin.to_points(column), minlength=points + 1)) / len(demand)
        for column in demand.T
    ]
    high = optimal_margins(prices, [_moved(cdf, -band) for cdf in cdfs])
    low = optimal_margins(prices, [_moved(cdf, band) for cdf in cdfs])
    loss = 0.0
    for level, fare, (_, upper), (_, lower) in zip(held, prices[1:], high, low, strict=False):
        loss += max(np.maximum(upper[level:] - fare, 0).sum(), np.maximum(fare - lower[:level], 0).sum())
    least_revenue = float(next(low)[1].sum())
    if loss <= TIE * max(prices):
        return 1.0
    return float(1 - loss / least_revenue) if loss < least_revenue else 0.0


def _moved(cdf: Floats, shift: float) -> Floats:
    """The mass function of a CDF moved up or down. What is left over lies at capacity."""
    return np.diff(np.clip(cdf[:-1] + shift, 0, 1), prepend=0.0, append=1.0)
