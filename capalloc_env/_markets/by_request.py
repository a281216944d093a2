"""Request by request (Lee and Hersh): in each period at most one customer comes."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.checks import Floats
from .._model.problem import Problem, switches_of
from .control import Opening
from .draws import Draws, Operations, Quantiles
from .market import Info, Market
from .table import Choices


class ByRequest(Market):
    """A customer whose class is open buys it. Any other climbs, by each class's `buy_up`, to the first open.

    Classes go by their numbers here, and 0 is nobody. Its draws are the class that comes in each period and,
    with buy-up, the dearest class to which that customer would climb.
    """

    def __init__(self, problem: Problem) -> None:
        periods, switches = problem.periods or 0, switches_of(problem)
        self._first_climb = periods if any(switches.buy_up) else 0
        super().__init__(problem, Opening, periods + self._first_climb)
        self._fares = np.array([0.0, *problem.fares])
        self._arrivals = switches.arrival_chances([demand.expected() for demand in problem.demands])
        self._phase_length = periods // len(self._arrivals)

    @cached_property
    def _reaching(self) -> Floats:
        """[k − 1, j − 1]: the chance that a customer of class k would climb as far as class j ≤ k."""
        chances = np.eye(self.cabin.classes)
        for k, buy_up in enumerate(self.switches.buy_up[1:], 1):
            chances[k, :k] = buy_up * chances[k - 1, :k]
        return chances

    @cached_property
    def _coming(self) -> Quantiles:
        return Quantiles(np.append(max(1 - row.sum(), 0), row) for phase in self._arrivals for row in phase)

    @cached_property
    def _dearest(self) -> Quantiles:
        by_class = (np.append(0, np.diff(row[: k + 1], prepend=0)) for k, row in enumerate(self._reaching))
        return Quantiles([np.ones(1), *by_class])

    def _customers(self, uniforms: Draws, conditions: Draws | int) -> list[Draws]:
        periods = self.control.steps
        phases = np.arange(periods, dtype=np.int32)[:, None] // self._phase_length
        coming = self._coming.many(phases * self.control.conditions + conditions, uniforms[:periods])
        return (
            [coming, self._dearest.many(coming.astype(np.int32), uniforms[periods:])]
            if self._first_climb
            else [coming]
        )

    def sell(self, step: int, room: Any, decision: Any, draws: Any, ops: Operations) -> tuple[Any, Info]:
        buys = (draws[self._first_climb + step] <= decision) & (room > 0)
        bought = ops.smaller(draws[step], decision) * buys
        sales = ops.smaller(bought, 1)
        return room - sales, {"sales": sales, "revenue": ops.pick(self._fares, bought), "bought": bought}

    def demand(self, step: int, draws: Any) -> Any:
        return draws[step] + 0

    @cached_property
    def _lowest_sales(self) -> Floats:
        """[phase, condition, a − 1]: the chance that class a is bought while it is the lowest open."""
        return self._arrivals @ self._reaching

    @cached_property
    def _offers(self) -> tuple[Floats, Floats]:
        """[phase, condition, a]: the chance of a sale with a classes open, and the expected fare taken."""

        def total(weights: Any) -> Floats:
            own = self._arrivals * weights
            with_open = np.cumsum(own, axis=2) - own + self._lowest_sales * weights
            return np.concatenate([np.zeros((*own.shape[:2], 1)), with_open], axis=2)

        return total(1), total(self._fares[1:])

    def worth(self, step: int, condition: int, values: Floats) -> Floats:
        """Q(x, a) = V(x) + r_a − s_a·(V(x) − V(x − 1)), with s and r from `_offers`. None sells at x = 0."""
        chances, takings = (part[step // self._phase_length, condition, :, None] for part in self._offers)
        by_decision = np.empty((self.control.decisions, len(values)))
        by_decision[:, 0] = values[0]
        by_decision[:, 1:] = values[1:] + (takings - chances * (values[1:] - values[:-1]))
        return by_decision.T

    def advance(self, step: int, condition: int, masses: Floats, choices: Choices) -> tuple[Floats, Floats]:
        place = step // self._phase_length, condition
        weights, decisions = masses[1:, None] * choices.chances[1:], choices.decisions[1:]
        selling = (weights * self._offers[0][place][decisions]).sum(axis=1)
        by_decision = np.bincount(decisions.ravel(), weights.ravel(), self.control.decisions)[1:]
        with_lower_open = np.cumsum(by_decision[::-1])[::-1] - by_decision
        sales = with_lower_open * self._arrivals[place] + by_decision * self._lowest_sales[place]
        return masses - np.append(0, selling) + np.append(selling, 0), sales

    def _preferred(self, step: int, condition: int, tied: NDArray[np.bool_]) -> NDArray[Any]:
        """The most classes, while there is anything to sell."""
        most = self.cabin.classes - tied[:, ::-1].argmax(axis=1)
        most[0] = 0
        return np.asarray(most)
