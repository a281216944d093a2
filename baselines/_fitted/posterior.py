"""What is believed of some parameters: a normal prior, and Laplace's approximation once there are data."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from capalloc_env.learning import Floats, Ints

# The prior that both markets share: a buy-up of about a quarter, and a condition that may well double demand.
BUY_UP_LOGIT_MEAN, BUY_UP_LOGIT_SD = -1.0, 1.5
_LOG_SCALE_SD = 0.7

_MOST_TRIALS = 30
# A step that promises less log-likelihood than this is under half a standard error long.
_NEGLIGIBLE_GAIN = 0.1


class Likelihood(NamedTuple):
    """A log-likelihood at some parameters: its value, its gradient, and a positive stand-in for −Hessian."""

    value: float
    gradient: Floats
    information: Floats


class Posterior:
    """A normal distribution about `mode`, the likeliest parameters."""

    def __init__(self, mean: Floats, precision: Floats) -> None:
        self.mode = self._mean = mean
        self._information = self._precision = precision

    def update(self, likelihood: Callable[[Floats], Likelihood], leaps: Iterable[Floats] = ()) -> None:
        """Move the mode, by Levenberg and Marquardt's steps, to that under the likelihood of all data so far.

        It starts from the best of the old mode and the `leaps`. The damping is mostly the prior's precision,
        which holds back what the data say least about.
        """
        starts = [(start, self._with_prior(likelihood, start)) for start in (self.mode, *leaps)]
        (self.mode, here), damping = max(starts, key=lambda start: start[1].value), 1.0
        for _ in range(_MOST_TRIALS):
            brake = damping * (self._precision + here.information / 20)
            step = np.linalg.solve(here.information + brake, here.gradient)
            if step @ (here.gradient - here.information @ step / 2) < _NEGLIGIBLE_GAIN:
                break
            there = self._with_prior(likelihood, self.mode + step)
            if there.value > here.value:
                self.mode, here, damping = self.mode + step, there, damping / 2
            else:
                damping *= 8
        self._information = here.information

    def moved(self, places: Ints | list[int], errors: Floats) -> Floats:
        """The mode, with those at `places` moved by some standard errors and the rest at their likeliest."""
        covariances = np.linalg.solve(self._information, np.eye(len(self.mode))[:, places])
        root = np.linalg.cholesky(covariances[places])
        return np.asarray(self.mode + covariances @ np.linalg.solve(root.T, errors))

    def _with_prior(self, likelihood: Callable[[Floats], Likelihood], parameters: Floats) -> Likelihood:
        value, gradient, information = likelihood(parameters)
        pull = self._precision @ (self._mean - parameters)
        return Likelihood(
            value - float(pull @ (self._mean - parameters)) / 2,
            gradient + pull,
            information + self._precision,
        )


def log_scale_sds(conditions: int) -> Floats:
    """A lone condition's scale is held at 1."""
    return np.full(conditions, _LOG_SCALE_SD if conditions > 1 else 1e-6)
