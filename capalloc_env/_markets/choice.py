"""What a customer does whose class is closed. Each way fills one table: the chance of each purchase.

Classes go by their numbers, and 0 is nobody. With a open, those are classes 1 to a.
"""

from functools import cached_property
from typing import Any

import numpy as np

from .._model.checks import Floats
from .._model.switches import Switches
from .draws import UNIFORM_BITS, Draws, Operations, Quantiles


class Independent:
    """Leaves. `arrivals[row, k − 1]` is the chance that a customer of class k comes.

    Attributes:
        uniforms: How many it needs in each period.
    """

    uniforms = 0

    def __init__(self, switches: Switches, arrivals: Floats) -> None:
        self._switches, self._arrivals, self._classes = switches, arrivals, arrivals.shape[1]
        self._actions = self._classes + 1

    def purchases(self, rows: Any) -> Floats:
        """[row, a, j − 1]: the chance that class j is bought while a are open."""
        return np.asarray(self._arrivals[rows, None, :] * np.tri(self._actions, self._classes, -1))

    def choose(self, row: Any, opened: Any, wanted: Any, uniform: Any, ops: Operations) -> tuple[Any, Any]:
        """For a customer who wants a class and has this uniform: the class to be paid, and whether it is."""
        return wanted, wanted <= opened


class BuyUp(Independent):
    """Climbs, by each class's `buy_up`, to the first open class. The lower its uniform, the further."""

    uniforms = 1

    @cached_property
    def _reaching(self) -> Floats:
        """[k − 1, j − 1]: the chance that a customer of class k would climb as far as class j ≤ k."""
        chances = np.eye(self._classes)
        for k, buy_up in enumerate(self._switches.buy_up[1:], 1):
            chances[k, :k] = buy_up * chances[k - 1, :k]
        return chances

    @cached_property
    def _thresholds(self) -> Draws:
        """[k, a], flat: a customer of class k buys with a open if its uniform is at most this."""
        steps = np.pad(np.diff(self._reaching, prepend=0) * np.tri(self._classes), [(1, 0), (1, 0)])
        below = np.cumsum(steps, axis=1)
        below[1:] /= below[1:, -1:]
        return ((below * (1 << UNIFORM_BITS)).astype(np.int64) - 1).astype(np.int32).ravel()

    def purchases(self, rows: Any) -> Floats:
        table, lowest = super().purchases(rows), np.arange(self._classes)
        table[..., lowest + 1, lowest] = self._arrivals[rows] @ self._reaching
        return table

    def choose(self, row: Any, opened: Any, wanted: Any, uniform: Any, ops: Operations) -> tuple[Any, Any]:
        threshold = ops.pick(self._thresholds, wanted * self._actions + opened)
        return ops.smaller(wanted, opened), uniform <= threshold


class Logit(Independent):
    """Chooses again, among the open classes and buying nothing, in proportion to their demand (Talluri and
    van Ryzin). With Λ = Σ λ_k / `market_share`, an open class j is then bought with the chance

    λ_j·Λ / (Λ − Σ_closed λ_k).
    """

    uniforms = 1

    def _second_choices(self, rows: Any) -> Floats:
        """[row, a, j − 1]: λ_j / (Λ − Σ_closed λ_k), for an open class."""
        share, own = self._switches.market_share or 0, super().purchases(rows)
        rivals = (1 - share) * own[..., -1:, :].sum(axis=-1, keepdims=True) + share * own.sum(
            axis=-1, keepdims=True
        )
        return np.asarray(share * own / np.where(rivals > 0, rivals, 1))

    @cached_property
    def _second(self) -> Quantiles:
        tables = map(self._second_choices, range(len(self._arrivals)))
        return Quantiles(
            np.append(max(1 - chances.sum(), 0), chances) for table in tables for chances in table
        )

    def purchases(self, rows: Any) -> Floats:
        own = super().purchases(rows)
        turned_away = (own[..., -1:, :] - own).sum(axis=-1, keepdims=True)
        return np.asarray(own + turned_away * self._second_choices(rows))

    def choose(self, row: Any, opened: Any, wanted: Any, uniform: Any, ops: Operations) -> tuple[Any, Any]:
        second = ops.invert(self._second, row * self._actions + opened, uniform)
        return wanted + (wanted > opened) * (second - wanted), True


def choice_of(switches: Switches, arrivals: Floats) -> Independent:
    kind = Logit if switches.market_share else BuyUp if any(switches.buy_up) else Independent
    return kind(switches, arrivals)
