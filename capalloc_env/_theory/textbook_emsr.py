"""EMSR-a and EMSR-b by the courses' formulas for normal demand, unrounded and with no capacity."""

from itertools import pairwise

import numpy as np
from scipy import special

from .._model.demand import Normal
from .._model.problem import Problem, switches_of


def textbook_emsr(problem: Problem) -> dict[str, list[float]] | None:
    """Each rule's levels. None but in the textbook market, with normal demand and falling fares.

    With z(r) = Φ⁻¹(1 − r), and sums over the classes j ≤ k:

        EMSR-a:  p_k = Σ (μ_j + σ_j · z(f_{k+1} / f_j))
        EMSR-b:  p_k = Σ μ_j + √(Σ σ_j²) · z(f_{k+1} / F_k),  where F_k = Σ f_j μ_j / Σ μ_j
    """
    if switches_of(problem).broken_assumptions:
        return None
    later = problem.demands[:-1]
    if not later or not all(isinstance(demand, Normal) for demand in later) or not later[0].mean:
        return None
    if not all(high > low for high, low in pairwise([*problem.fares, 0])):
        return None
    fares = np.array(problem.fares, float)
    means, sds = np.array([(demand.mean, demand.sd) for demand in later]).T
    pooled_fares = np.cumsum(fares[:-1] * means) / np.cumsum(means)
    levels = {
        "emsr-b": np.cumsum(means) - np.hypot.accumulate(sds) * special.ndtri(fares[1:] / pooled_fares),
        "emsr-a": np.array(
            [(means[:k] - sds[:k] * special.ndtri(fares[k] / fares[:k])).sum() for k in range(1, len(fares))]
        ),
    }
    finite = all(np.isfinite(each).all() for each in levels.values())
    return {name: np.maximum(each, 0).tolist() for name, each in levels.items()} if finite else None
