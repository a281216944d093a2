"""The interval of a mean."""

import numpy as np
from scipy import fft, special

from .._model.checks import Floats


def mean_and_margin(differences: Floats) -> tuple[float, float]:
    """The mean of paired differences, and half the width of Student's 95% interval for it."""
    error = differences.std(ddof=1) / np.sqrt(len(differences))
    return float(differences.mean()), float(special.stdtrit(len(differences) - 1, 0.975) * error)


def mean_and_margin_in_time(differences: Floats) -> tuple[float, float]:
    """The same where neighbours resemble each other: the variance is that of the series' slowest cosines.

    This is the equal-weighted cosine estimator of Lazarus, Lewis, Stock and Watson, with fewer terms than
    their 0.4 n^⅔, since demand has long spells.
    """
    terms = max(round(0.25 * len(differences) ** (2 / 3)), 1)
    error = np.sqrt((fft.dct(differences, norm="ortho")[1 : terms + 1] ** 2).mean() / len(differences))
    return float(differences.mean()), float(special.stdtrit(terms, 0.975) * error)
