"""A regression of log demand with a level that may drift, learnt from censored sales by Kalman filters.

A class's demand is negative binomial with the mean exp(x·θ). The state θ starts with a level, which wanders,
and a spell, which fades in days. Nobody knows how fast they move, or how widely demand spreads, so there is a
filter for each pace and each spread, and those that predicted best are trusted most. The pace may change, so
filters of one spread are mixed before each season: Blom and Bar-Shalom's interacting multiple models.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import special

from capalloc_env.learning import Floats, Ints

# For each pace: the sd of a step of the level, that of the spell, and the seasons that it tends to last.
_PACES = np.array([(0, 0, 1000), (0.015, 0, 300), (0.05, 0, 300), (0.03, 0.2, 300), (0.6, 0, 1.2)])
_SPELL_KEPT = 0.75
# 1 / √shape: the coefficient of variation, beyond a Poisson's.
_SPREADS = np.array([0.08, 0.16, 0.28, 0.45, 0.75, 1.3])
_EVIDENCE_KEPT = 0.995
_NODES = np.linspace(-4, 4, 13)
_TRUSTED = 5


class DriftingRegression:
    """Its arrays are indexed [class, spread, pace], and then by θ. Demand is in lattice points."""

    def __init__(self, guesses: Floats, prior_sds: Floats) -> None:
        """`guesses` are the classes' mean demands, and `prior_sds` those of the coefficients of x."""
        shape, sds = (len(guesses), len(_SPREADS), len(_PACES)), np.append([1.0, 0.0], prior_sds)
        self._means = np.zeros((*shape, len(sds)))
        self._means[..., 0] = np.log(guesses)[:, None, None]
        self._covariances = np.tile(np.diag(sds**2), (*shape, 1, 1))
        self._chances = np.tile(_PACES[:, 2] / _PACES[:, 2].sum(), (*shape[:2], 1))
        self._evidence = np.zeros(shape[:2])
        self._shapes = _SPREADS[:, None, None] ** -2
        leaving = 1 / _PACES[:, 2]
        self._switches = np.diag(1 - leaving) + leaving[:, None] / len(_PACES)

    def forecast(self, x: Floats, points: int) -> list[Floats]:
        """Each class's mass function on the lattice, for a season with these regressors."""
        centres, variances, _ = self._log_means(x)
        weights = (special.softmax(self._evidence, axis=1)[..., None] * self._chances).reshape(
            len(centres), -1
        )
        # A negative binomial with the mean and the variance that the doubt about θ leaves.
        means = np.exp(np.minimum(centres + variances / 2, np.log(points) + 10))
        shapes = 1 / ((1 + 1 / self._shapes[..., 0]) * np.exp(np.minimum(variances, 10)) - 1)
        best = np.arange(len(weights))[:, None], np.argsort(weights)[:, -_TRUSTED:]
        means, shapes, weights = (
            each.reshape(weights.shape)[best][..., None] for each in (means, shapes, weights)
        )
        at_least = special.betainc(np.arange(1, points + 1), shapes, means / (means + shapes))
        tails = (weights * at_least).sum(axis=1) / weights.sum(axis=1)
        return list(np.maximum(-np.diff(tails, prepend=1, append=0), 0))

    def learn(self, x: Floats, sales: Ints, closed: NDArray[np.bool_]) -> None:
        """From a season with these regressors. A class that `closed` had at least that much demand."""
        centres, variances, gains = self._log_means(x)
        # Only x·θ meets the sales. Its posterior is summed on a grid, and again on a better one.
        moved, narrowed = centres, variances
        for _ in range(2):
            spacing = np.sqrt(narrowed) * (_NODES[1] - _NODES[0])
            logs = moved[..., None] + np.sqrt(narrowed)[..., None] * _NODES
            joint = self._log_likelihood(logs, sales, closed) - (logs - centres[..., None]) ** 2 / (
                2 * variances[..., None]
            )
            peak = joint.max(axis=-1)
            total = (weights := np.exp(joint - peak[..., None])).sum(axis=-1)
            moved = (weights * logs).sum(axis=-1) / total
            narrowed = (weights * (logs - moved[..., None]) ** 2).sum(axis=-1) / total
            narrowed = np.clip(narrowed, spacing**2 / 8, variances)
        self._means += gains * ((moved - centres) / variances)[..., None]
        shrinking = gains * ((variances - narrowed) / variances**2)[..., None]
        self._covariances -= shrinking[..., None] * gains[..., None, :]
        self._weigh(peak + np.log(total * spacing / np.sqrt(variances)))
        self.move_on()

    def _log_means(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """The mean and the variance of x·θ, and its covariance with θ."""
        x = np.append([1.0, 1.0], x)
        gains = self._covariances @ x
        return self._means @ x, gains @ x + 1e-12, gains

    def _log_likelihood(self, logs: Floats, sales: Ints, closed: NDArray[np.bool_]) -> Floats:
        shapes, result = self._shapes, np.zeros(logs.shape)
        odds = logs - np.log(shapes)
        for k, sold in enumerate(sales.tolist()):
            if not closed[k]:
                ways = special.gammaln(sold + shapes) - special.gammaln(shapes)
                result[k] = ways + sold * odds[k] - (sold + shapes) * np.logaddexp(0, odds[k])
            elif sold:
                result[k] = np.log(special.betainc(sold, shapes, special.expit(odds[k])) + 1e-300)
        return result

    def _weigh(self, log_likelihoods: Floats) -> None:
        peak = log_likelihoods.max(axis=-1, keepdims=True)
        total = (joint := self._chances * np.exp(log_likelihoods - peak)).sum(axis=-1, keepdims=True)
        self._chances = joint / total
        self._evidence = _EVIDENCE_KEPT * self._evidence + (peak + np.log(total))[..., 0]

    def move_on(self) -> None:
        flows = np.swapaxes(self._chances[..., None] * self._switches, -1, -2)
        self._chances = flows.sum(axis=-1)
        shares = flows / self._chances[..., None]
        means, squares = shares @ self._means, self._covariances + _outer(self._means)
        covariances = (shares @ squares.reshape(*shares.shape[:-1], -1)).reshape(squares.shape) - _outer(
            means
        )
        means[..., 1] *= _SPELL_KEPT
        covariances[..., 1, :] *= _SPELL_KEPT
        covariances[..., 1] *= _SPELL_KEPT
        covariances[..., [0, 1], [0, 1]] += _PACES[:, :2] ** 2
        self._means, self._covariances = means, covariances


def _outer(vectors: Floats) -> Floats:
    return vectors[..., None] * vectors[..., None, :]
