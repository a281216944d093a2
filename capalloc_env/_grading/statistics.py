"""The interval of a mean."""

import numpy as np
from scipy import special

from .._model.checks import Floats


def mean_and_margin(differences: Floats) -> tuple[float, float]:
    """The mean of paired differences, and half the width of Student's 95% interval for it."""
    error = differences.std(ddof=1) / np.sqrt(len(differences))
    return float(differences.mean()), float(special.stdtrit(len(differences) - 1, 0.975) * error)
