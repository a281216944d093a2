"""What a customer does whose class is closed. Each way fills one table: the chance of each purchase.

Classes go by their numbers, and 0 is nobody. With a open, those are classes 1 to a.
"""

from functools import cached_property
from typing import Any

import numpy as np

from .._model.checks import Floats
from .._model.switches import Switches
from .draws import Draws, Operations, Quantiles


class Independent:
    """Leaves. `arrivals[row, k − 1]` is the chance that a customer of class k comes.

    Attributes:
        uniforms: How many it needs in each period.
    """

    uniforms = 0

    def __init__(self, switches: Switches, arrivals: Floats) -> None:
        self._switches, self._arrivals, self._classes = switches, arrivals, arrivals.shape[1]

    def purchases(self, rows: Any) -> Floats:
        """[row, a, j − 1]: the chance that class j is bought while a are open."""
        return np.asarray(self._arrivals[rows, None, :] * np.tri(self._classes + 1, self._classes, -1))

    def draw(self, coming: Draws, uniforms: Draws) -> Draws:
        """The rest of the customers' draws, for `bought`."""
        return uniforms

    def bought(self, row: Any, opened: Any, wanted: Any, drawn: Any, ops: Operations) -> Any:
        """The class that a customer buys, who wants one class and has this draw."""
        return wanted * (wanted <= opened)


class BuyUp(Independent):
    """Climbs, by each class's `buy_up`, to the first open class. Its draw is the dearest it would pay."""

    uniforms = 1

    @cached_property
    def _reaching(self) -> Floats:
        """[k − 1, j − 1]: the chance that a customer of class k would climb as far as class j ≤ k."""
        chances = np.eye(self._classes)
        for k, buy_up in enumerate(self._switches.buy_up[1:], 1):
            chances[k, :k] = buy_up * chances[k - 1, :k]
        return chances

    @cached_property
    def _dearest(self) -> Quantiles:
        by_class = (np.append(0, np.diff(row[: k + 1], prepend=0)) for k, row in enumerate(self._reaching))
        return Quantiles([np.ones(1), *by_class])

    def purchases(self, rows: Any) -> Floats:
        table, lowest = super().purchases(rows), np.arange(self._classes)
        table[..., lowest + 1, lowest] = self._arrivals[rows] @ self._reaching
        return table

    def draw(self, coming: Draws, uniforms: Draws) -> Draws:
        return self._dearest.many(coming.astype(np.int32), uniforms)

    def bought(self, row: Any, opened: Any, wanted: Any, drawn: Any, ops: Operations) -> Any:
        return ops.smaller(wanted, opened) * (drawn <= opened)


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

    def bought(self, row: Any, opened: Any, wanted: Any, drawn: Any, ops: Operations) -> Any:
        second = ops.invert(self._second, row * (self._classes + 1) + opened, drawn)
        return wanted + (wanted > opened) * (second - wanted)


def choice_of(switches: Switches, arrivals: Floats) -> Independent:
    kind = Logit if switches.market_share else BuyUp if any(switches.buy_up) else Independent
    return kind(switches, arrivals)
