"""Request by request: how to act on a policy, what to count, and the demand that explains the counts."""

from typing import Any

import numpy as np
from scipy import linalg, special

from capalloc_env import PolicyTable, Task, UnsupportedError
from capalloc_env.learning import Floats, Ints

from .posterior import BUY_UP_LOGIT_MEAN, BUY_UP_LOGIT_SD, Likelihood, Posterior, log_scale_sds

_MOST_BINS = 24
_MOST_PARAMETERS = 1_000
# The prior sds of a class's log rate, and of its drift over a whole season.
_LEVEL_SD, _DRIFT_SD = 3.0, 1.5


def open_classes(task: Task, policy: PolicyTable, step: int, conditions: Ints, room: Ints) -> Ints:
    state = (step, conditions, room) if task.conditions else (step, room)
    return np.asarray(np.asarray(policy.open_classes)[state], dtype=np.int64)


class ByRequest:
    """In bin i of the season and condition c, class k comes at the rate λ_k = curve[k, i]·scale[k, c].

    While a cheaper class is open, k sells at that rate. As the cheapest open it sells at
    Λ_k = λ_k + b_{k+1}·Λ_{k+1}, and the difference shows the buy-up b. Counts of sales are taken as Poisson.

    The parameters are, class after class: the log curve, the log scales, and logit b.
    """

    def __init__(self, task: Task) -> None:
        self._task, self.steps = task, task.periods or 0
        classes, conditions = len(task.fares), len(task.conditions) or 1
        self._bins = bins = min(self.steps, _MOST_BINS, _MOST_PARAMETERS // classes - conditions - 1)
        if bins < 1:
            raise UnsupportedError(
                f"it estimates at most {_MOST_PARAMETERS:,} parameters, and {classes} classes in "
                f"{conditions} conditions need {classes * (conditions + 2):,}"
            )
        self._bin_of = np.arange(self.steps) * bins // self.steps
        # Periods, by bin, condition, classes open, and the class bought or 0.
        self._counts = np.zeros((bins, conditions, classes + 1, classes + 1))

        drifts = np.diff(np.eye(bins), axis=0)
        curve = drifts.T @ drifts * bins / _DRIFT_SD**2 + 1 / (bins * _LEVEL_SD) ** 2
        precision = linalg.block_diag(curve, *log_scale_sds(conditions) ** -2, BUY_UP_LOGIT_SD**-2)
        rate = min(1.5 * task.capacity / self.steps, 0.9) / classes
        mean = [*[np.log(rate)] * bins, *[0] * conditions, BUY_UP_LOGIT_MEAN]
        self._posterior = Posterior(np.tile(mean, classes), np.kron(np.eye(classes), precision))
        # For each bin and condition, the sums of a class's parameters that are its log λ and its logit b.
        picks = np.zeros((bins, conditions, 2, len(mean)))
        picks[:, :, 0, :bins], picks[:, :, 0, bins:-1] = np.eye(bins)[:, None], np.eye(conditions)
        picks[:, :, 1, -1] = 1
        self._picks = picks.reshape(bins * conditions, 2, -1)

    def actions(self, policy: PolicyTable, step: int, conditions: Ints, room: Ints) -> Ints:
        return open_classes(self._task, policy, step, conditions, room)

    def add(self, step: int, conditions: Ints, room: Ints, actions: Ints, info: dict[str, Any]) -> None:
        np.add.at(self._counts[self._bin_of[step]], (conditions, actions * (room > 0), info["bought"]), 1.0)

    def refit(self) -> None:
        self._posterior.update(self._likelihood)

    def estimate(self, errors: Floats) -> tuple[dict[str, Any], Floats]:
        """Keywords of `Problem`, and the scales by condition and class, with buy-up off by these errors."""
        places = np.arange(len(self._posterior.mode)).reshape(len(errors), -1)[:, -1]
        curves, scales, buy_up = self._parts(self._posterior.moved(places, errors))
        # At most one customer comes in a period.
        curves = (curves / np.maximum((curves.T @ scales).max(axis=1), 1))[:, self._bin_of]
        return {
            "demands": [{"kind": "poisson", "mean": mean} for mean in curves.sum(axis=1)],
            "buy_up": [0, *buy_up[1:]],
            "periods": self.steps,
            "booking_curves": curves.tolist(),
        }, scales.T

    def _parts(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        by_class = parameters.reshape(len(self._task.fares), -1).clip(-30, 10)
        factors = np.exp(by_class[:, :-1])
        return factors[:, : self._bins], factors[:, self._bins :], special.expit(by_class[:, -1])

    def _tallies(self, crowded: Any) -> tuple[Floats, Floats]:
        """[bin and condition, tally]: periods, and the sales in them.

        The tallies are each class while a cheaper one is open, each class as the cheapest open, and all
        customers. The last is made up: one in every period, to pull back rates that sum to more than that.
        """
        counts = self._counts.reshape(-1, *self._counts.shape[2:])
        periods, cheaper_open = counts.sum(axis=2), np.tri(counts.shape[1], k=-1)[:, 1:]
        everyone = periods.sum(axis=1, keepdims=True) * crowded[:, None]
        own_sales, lowest_sales = (counts[..., 1:] * cheaper_open).sum(axis=1), np.diagonal(counts, 0, 1, 2)
        return (
            np.hstack([periods @ cheaper_open, periods[:, 1:], everyone]),
            np.hstack([own_sales, lowest_sales[:, 1:], everyone]),
        )

    def _likelihood(self, parameters: Floats) -> Likelihood:
        curves, scales, buy_up = self._parts(parameters)
        classes = len(curves)
        own = (curves.T[:, None] * scales.T).reshape(-1, classes)
        periods, sales = self._tallies(own.sum(axis=1) > 1)
        reaching = np.eye(classes)  # [j, k]: the chance that a customer of class k would climb to class j.
        for k in range(1, classes):
            reaching[:k, k] = buy_up[k] * reaching[:k, k - 1]
        parts = own[:, None] * np.vstack([np.eye(classes), reaching, np.ones(classes)])
        rates = parts.sum(axis=2)
        value = (sales * np.log(rates) - periods * rates).sum() + sales[:, -1].sum()

        # A log rate's derivative by log λ_k is k's share of it. That by log b_k is the share that passed k.
        shares = parts / rates[..., None]
        passing = np.pad(np.tri(classes, k=-1).T, [(classes, 1), (0, 0)])
        passed = np.cumsum(shares[..., ::-1], axis=2)[..., ::-1] * passing
        slopes = np.stack([shares, passed * (1 - buy_up)], axis=3).reshape(*rates.shape, -1)
        gradients = ((sales - periods * rates)[:, None] @ slopes).reshape(-1, classes, 2)
        informations = slopes.swapaxes(1, 2) * (periods * rates)[:, None] @ slopes

        picks = self._picks
        gradient = np.einsum("nki,nip->kp", gradients, picks)
        pairs = picks[:, :, None, :, None] * picks[:, None, :, None, :]
        information = np.tensordot(
            informations.reshape(-1, classes, 2, classes, 2), pairs, ([0, 2, 4], [0, 1, 2])
        )
        return Likelihood(value, gradient.ravel(), information.swapaxes(1, 2).reshape(len(parameters), -1))
