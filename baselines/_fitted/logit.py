"""Request by request, with logit choice: what to count, and the demand that explains the counts."""

from typing import Any

import numpy as np

from capalloc_env import PolicyTable, Task
from capalloc_env.learning import Floats, Ints

from .by_request import open_classes

_MOST_BINS = 20
_EM_ROUNDS = 8
# A bin's rate is pulled towards its neighbours' with the weight of so many sales.
_PULL, _NEIGHBOURS = 4.0, 0.08
_LEAST_SHARE, _MOST_SHARE = 1e-3, 0.999


class Logit:
    """In bin i of the season and condition c, class k is first choice at the rate curve[i, k]·scale[c, k].

    A period with no sale may have had no customer, or one who left, and a sale may have been a second choice.
    Expectation–maximisation takes turns: it splits each sale between first and second choices by the present
    rates, and estimates each rate from the first choices made while its class was open. The market share is
    the one under which the sales are then likeliest.
    """

    def __init__(self, task: Task, explore: float) -> None:
        self._task, self._explore, self.steps = task, explore, task.periods or 0
        classes, bins = len(task.fares), min(self.steps, _MOST_BINS)
        self._bin_of = np.arange(self.steps) * bins // self.steps
        # Periods, by bin, condition, classes open, and the class bought or 0.
        self._counts = np.zeros((bins, len(task.conditions) or 1, classes + 1, classes + 1))
        self._is_open = np.tri(classes + 1, classes, -1)
        self._guess = min(1.5 * task.capacity / self.steps, 0.9) / classes
        self._curves, self._scales = (
            np.full((bins, classes), self._guess),
            np.ones((self._counts.shape[1], classes)),
        )
        self._share = 0.5
        middles = (np.arange(bins) + 0.5) / bins
        self._nearness = np.exp(-abs(middles[:, None] - middles) / _NEIGHBOURS)

    def actions(self, policy: PolicyTable, step: int, conditions: Ints, room: Ints) -> Ints:
        """Some at random, with the chance `explore` / √seasons, so that each class is seen open and shut."""
        task = self._task
        strays = task.rng.random(len(room)) < self._explore / max(task.used, 1) ** 0.5
        random = task.rng.integers(1, len(task.fares) + 1, len(room))
        return np.where(strays, random, open_classes(task, policy, step, conditions, room))

    def add(self, step: int, conditions: Ints, room: Ints, actions: Ints, info: dict[str, Any]) -> None:
        np.add.at(self._counts[self._bin_of[step]], (conditions, actions * (room > 0), info["bought"]), 1.0)

    def refit(self) -> None:
        bounds = _LEAST_SHARE, _MOST_SHARE
        from scipy import optimize  # Slow to load, and no other baseline needs it.

        best = optimize.minimize_scalar(
            self._misfit, bounds=bounds, method="bounded", options={"xatol": 2e-3}
        )
        self._share = float(best.x)
        self._curves, self._scales = self._rates(self._share)

    def estimate(self, errors: Floats) -> tuple[dict[str, Any], Floats]:
        """Keywords of `Problem`, and the scales by condition and class."""
        # At most one customer comes in a period.
        curves = (self._curves / np.maximum((self._curves @ self._scales.T).max(axis=1), 1)[:, None])[
            self._bin_of
        ].T
        return {
            "demands": [{"kind": "poisson", "mean": mean} for mean in curves.sum(axis=1)],
            "market_share": self._share,
            "periods": self.steps,
            "booking_curves": curves.tolist(),
        }, self._scales

    def _gains(self, rates: Floats, share: float) -> Floats:
        """[bin, condition, a]: an open class's sales over its first choices, Λ / (Λ − Σ_closed λ)."""
        everyone = rates.sum(axis=2, keepdims=True)
        return np.asarray(everyone / ((1 - share) * everyone + share * rates @ self._is_open.T))

    def _rates(self, share: float) -> tuple[Floats, Floats]:
        curves, scales, sales = self._curves, self._scales, self._counts[..., 1:]
        exposure = self._counts.sum(axis=3) @ self._is_open
        for _ in range(_EM_ROUNDS):
            first = (sales / self._gains(curves[:, None] * scales, share)[..., None]).sum(axis=2)
            seen, chances = first.sum(axis=1), (exposure * scales).sum(axis=1)
            near = (self._nearness @ seen + 0.5) / (self._nearness @ chances + 0.5 / self._guess)
            curves = (seen + _PULL) / (chances + _PULL / near)
            if len(scales) > 1:
                scales = (first.sum(axis=0) + _PULL) / ((exposure * curves[:, None]).sum(axis=0) + _PULL)
        return curves, scales

    def _misfit(self, share: float) -> float:
        """Minus the log-likelihood, with the counts of sales taken as Poisson."""
        curves, scales = self._rates(share)
        rates = curves[:, None] * scales
        selling = rates[:, :, None] * self._gains(rates, share)[..., None]
        expected = self._counts.sum(axis=3, keepdims=True) * selling * self._is_open
        return float((expected - self._counts[..., 1:] * np.log(selling)).sum())
