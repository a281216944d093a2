"""Signs that a history plainly breaks what the fit assumes."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from .._history.lattice import History
from .._markets.textbook_values import optimal_levels
from .._model.checks import Floats, Ints
from .._model.problem import Problem
from .patterns import patterns_in

# The chance of any alarm on a history that keeps the assumptions, shared among all the tests.
_FALSE_ALARMS = 0.01
# A long history shows even a correlation that is too weak to matter.
_WEAKEST = 0.1
_FEWEST_SEASONS = 10
_LARGE_SHIFT = 0.05
_NEAR_FULL, _MANY_TIMES, _MANY_TIMES_SOLD = 0.9, 3, 2.2
_LAGS = {1: "the season before", 7: "seven seasons before"}


def demand_caveats(history: History) -> list[str]:
    if len(history) < _FEWEST_SEASONS:
        return []
    scores = np.column_stack([_rank_scores(column) for column in history.capped().T])
    classes = history.cabin.classes
    tests = classes * (classes - 1) // 2 + classes * len(_LAGS)
    z = -special.ndtri(_FALSE_ALARMS / tests / 2)
    skews = np.einsum("ij,ij,ij->j", scores, scores, scores) / len(scores)
    # Cornish and Fisher's term allows for classes that are mostly zero, where one coincidence is a large r.
    skew = np.abs(np.outer(skews, skews)) / math.sqrt(len(scores))
    bars = np.maximum((z + skew * (z * z - 1) / 6) / math.sqrt(len(scores) - 1), _WEAKEST)
    names = history.cabin.names
    return [
        *_correlated(scores, bars, names),
        *_serial(scores, bars.diagonal(), names),
        *_like_sales(history),
    ]


def pattern_caveats(history: History, has_forecast: bool) -> list[str]:
    if history.days is None or len(history) < _FEWEST_SEASONS:
        return []
    # Roots even out the spread of counts, unless most are zero. Ranks would hide how far a weekday is out.
    roots = np.sqrt(history.capped()) * (history.amounts.mean(axis=0) >= 1)
    scores = (roots - roots.mean(axis=0)) / np.where(np.ptp(roots, axis=0) > 0, roots.std(axis=0), 1)
    if not (found := patterns_in(scores, history.days)):
        return []
    advice = "Use the levels for each date" if has_forecast else "For levels by date, give --ahead 14"
    what = "demand follows" if history.closed is None else "sales follow"
    return [f"{what} {' and '.join(found)}, so one set of levels does not suit every date. {advice}"]


def scale_caveats(history: History) -> list[str]:
    """As when 1,190 was read as a fraction, or several flights were added up."""
    fills = history.amounts.sum(axis=1, dtype=float) / history.cabin.points
    if 0 < fills.max() < 0.01:
        return [
            "no season fills even 1% of the capacity. Check that both are in the same unit, and, if the file "
            "has thousands separators, set --decimal"
        ]
    if (
        len(history) >= _FEWEST_SEASONS
        and fills.max() < _NEAR_FULL
        and (history.closed is None or not history.closed.any())
    ):
        return [
            f"no season came near the capacity: the fullest used {fills.max():.0%} of it. So the levels make "
            "no difference. Check --capacity, and that the history holds all the demand"
        ]
    if (usual := np.median(fills)) >= (_MANY_TIMES_SOLD if history.were_sold else _MANY_TIMES):
        return [
            f"a usual season's demand is {usual:,.1f} times the capacity. Check --capacity and its unit. If "
            "a season adds up several departures or hotels, part them with --season, or choose with --where"
        ]
    return []


def sales_caveats(history: History, levels: Ints) -> list[str]:
    """Where a level lies beyond all that its classes ever sold, it is the estimator's guess."""
    most_sold = np.cumsum(history.capped().max(axis=0))
    for k in np.flatnonzero(levels > most_sold[:-1])[:1]:
        level, sold = history.cabin.to_units([levels[k], most_sold[k]])
        return [
            f"the level of class {history.cabin.names[k]!r}, {level:g}, is beyond the {sold:g} that the "
            "sales can show, so it rests on a guess at the demand turned away. "
            "Raise the limits step by step, and fit again"
        ]
    return []


def rests_on_the_tail(history: History, fitted: Problem, levels: Ints) -> bool:
    """Whether a level would be much lower if no class ever wanted more than it has been seen to buy."""
    points = np.arange(history.cabin.points + 1)
    cut = [
        np.bincount(np.minimum(points, most), pmf, len(points)).astype(float)
        for pmf, most in zip(fitted.pmfs, history.capped().max(axis=0), strict=True)
    ]
    lowest = optimal_levels(fitted.fares, cut)
    return bool((levels > np.add(lowest, max(1, _LARGE_SHIFT * history.cabin.points))).any())


def _rank_scores(points: Ints) -> Floats:
    """Mid-ranks with mean 0 and variance 1, so that a mean product is Spearman's correlation."""
    counts = np.bincount(points)
    ranks = (np.cumsum(counts) - counts / 2 - len(points) / 2)[points]
    return np.asarray(ranks / (ranks.std() or 1))


def _correlated(scores: Floats, bars: Floats, names: tuple[str, ...]) -> Iterator[str]:
    correlations = np.triu(scores.T @ scores / len(scores), 1)
    plain = np.abs(correlations) * (np.abs(correlations) > bars)
    if pairs := np.count_nonzero(plain):
        i, j = np.unravel_index(plain.argmax(), plain.shape)
        others = f", the strongest of {pairs} such pairs" if pairs > 1 else ""
        yield (
            f"classes {names[i]!r} and {names[j]!r} are correlated (rank correlation "
            f"{correlations[i, j]:.2f}{others}), but the certificate assumes independent classes"
        )


def _serial(scores: Floats, bars: Floats, names: tuple[str, ...]) -> Iterator[str]:
    for lag, earlier in _LAGS.items():
        correlations = np.einsum("ij,ij->j", scores[lag:], scores[:-lag]) / len(scores)
        plain = np.abs(correlations) * (np.abs(correlations) > bars)
        if classes := np.count_nonzero(plain):
            k = plain.argmax()
            others = f", the strongest of {classes} such classes" if classes > 1 else ""
            yield (
                f"demand for {names[k]!r} follows {earlier} (serial rank correlation {correlations[k]:.2f}"
                f"{others}), but the certificate assumes independent, like seasons"
            )
            return


def _like_sales(history: History) -> Iterator[str]:
    totals, points = history.amounts.sum(axis=1, dtype=float), history.cabin.points
    full, nearly = np.count_nonzero(totals == points), np.count_nonzero(totals == points - 1)
    if totals.max() == points and full >= 5 + 2 * nearly:
        yield (
            f"{full:,} seasons add up to exactly the capacity and none to more, as sales would, but the "
            "certificate assumes uncensored demand. Give sales with a limit or a closed column"
        )
