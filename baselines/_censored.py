"""Estimates of demand from censored sales."""

import numpy as np
from numpy.typing import NDArray
from scipy import special

from capalloc_env.learning import Cabin, Floats, Ints

_EM_TOLERANCE = 1e-6


class SalesCounts:
    """How often each class sold each amount: below its offer (`exact`), or at it (`at_least`)."""

    def __init__(self, cabin: Cabin) -> None:
        self.exact = np.zeros((cabin.classes, cabin.points + 1))
        self.at_least = np.zeros_like(self.exact)

    def add(self, sales: Ints, closed: NDArray[np.bool_]) -> None:
        cells = (np.arange(len(self.exact)), sales)
        np.add.at(self.exact, cells, ~closed * 1.0)
        np.add.at(self.at_least, cells, closed * 1.0)


def kaplan_meier(counts: SalesCounts) -> Floats:
    """Each class's product-limit mass function. The tail that sales do not explain lies at capacity."""
    # A sale at the offer d says demand ≥ d, so it was at risk of stopping only below d.
    reached = np.cumsum((counts.exact + counts.at_least)[:, ::-1], axis=1)[:, ::-1]
    hazard = counts.exact / np.maximum(reached - counts.at_least, 1)
    survival = np.cumprod(1 - hazard[:, :-1], axis=1)
    return np.asarray(np.abs(np.diff(survival, axis=1, prepend=1.0, append=0.0)))


def moments(counts: Floats) -> tuple[Floats, Floats]:
    """The mean and standard deviation of each row of counts; zero for an empty row."""
    amounts, totals = np.arange(counts.shape[1]), np.maximum(counts.sum(axis=1), 1)
    means = counts @ amounts / totals
    return means, np.sqrt((counts * (amounts - means[:, None]) ** 2).sum(axis=1) / totals)


def normal_by_em(
    counts: SalesCounts, rounds: int, start: tuple[Floats, Floats] | None
) -> tuple[Floats, Floats]:
    """The normal mean and sd of most likelihood, by expectation–maximisation, in lattice points.

    Each round replaces a censored sale by the moments of the present normal above it. A class that has
    always sold out has no such estimate; its demand is put at capacity.
    """
    classes, points = len(counts.exact), counts.exact.shape[1] - 1
    amounts = np.arange(points + 1.0)
    # A class that was offered nothing tells nothing. Demand rounds to the offer from half a point below.
    owner, column = np.nonzero(counts.at_least[:, 1:])
    times, edge = counts.at_least[owner, column + 1], column + 0.5
    totals = np.maximum(counts.exact.sum(axis=1) + np.bincount(owner, times, classes), 1)
    exact_first, exact_second = counts.exact @ amounts, counts.exact @ amounts**2
    blind = ~counts.exact.any(axis=1)
    means, sds = start or moments(counts.exact + counts.at_least)
    for _ in range(rounds):
        mean, sd = means[owner], np.maximum(sds[owner], 0.1)
        shift = sd * np.sqrt(2 / np.pi) / special.erfcx((edge - mean) / sd / np.sqrt(2))
        first = (exact_first + np.bincount(owner, times * (mean + shift), classes)) / totals
        second = exact_second + np.bincount(owner, times * (mean**2 + sd**2 + shift * (mean + edge)), classes)
        before, means = means, np.where(blind, points, first)
        sds = np.where(blind, 0, np.sqrt(np.maximum(second / totals - first**2, 0)))
        if np.abs(means - before).max() < _EM_TOLERANCE * points:
            break
    return means, sds
