"""Whether demand plainly follows the weekday, the time of year or a trend."""

import numpy as np
from scipy import special

from .._model.checks import Floats, Ints

_FALSE_ALARMS = 0.002
# The least share of a class's variance that is worth a forecast.
_WEAKEST = 0.05
_YEAR = 365.25


def patterns_in(scores: Floats, days: Ints) -> list[str]:
    """Those that explain some class's `scores` beyond the others, by the F-test of a regression."""
    span = np.ptp(days)
    trend = (days - days.mean())[:, None] / span
    turns = 2 * np.pi * np.outer(days, [1, 2]) / _YEAR
    blocks = {"the weekday": (days[:, None] % 7 == np.arange(7)).astype(float)}
    if span > _YEAR:
        blocks |= {"the time of year": np.hstack([np.sin(turns), np.cos(turns)]), "a trend": trend}
    else:
        blocks["a trend or the time of year"] = np.hstack([trend, trend**2])
    full, rank = _unexplained(scores, list(blocks.values()))
    found, spare = [], len(days) - rank
    for name in blocks if spare > 2 else ():
        reduced, fewer = _unexplained(scores, [block for other, block in blocks.items() if other != name])
        if terms := rank - fewer:
            gain = np.maximum(reduced - full, 0)
            chances = special.fdtrc(terms, spare, gain / terms / (full / spare + 1e-12))
            plain = (chances < _FALSE_ALARMS / len(blocks) / scores.shape[1]) & (gain > _WEAKEST * len(days))
            found += [name] * bool(plain.any())
    return found


def _unexplained(scores: Floats, blocks: list[Floats]) -> tuple[Floats, int]:
    """Each class's sum of squared residuals, and the rank of the regressors."""
    regressors = np.hstack([np.ones((len(scores), 1)), *blocks])
    coefficients, _, rank, _ = np.linalg.lstsq(regressors, scores, rcond=1e-9)
    return ((scores - regressors @ coefficients) ** 2).sum(axis=0), int(rank)
