"""Request by request (Lee and Hersh): in each period at most one customer comes."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.checks import Floats
from .._model.problem import Problem, cabin_of, switches_of
from .cancellations import Cancelling
from .choice import choice_of
from .control import Opening
from .draws import Draws, Operations, Quantiles
from .market import Info, Market
from .table import Choices

_PURCHASES_AT_ONCE = 2**20


class ByRequest(Market):
    """A customer whose class is open buys it; `choice.py` says what any other does. Then some may cancel.

    Classes go by their numbers here, and 0 is nobody. A `row` is one condition in one phase of the booking
    curves. The draws are, for each period: the class that comes; then any uniform for the choice; then
    any for the cancellations.
    """

    def __init__(self, problem: Problem) -> None:
        periods, switches = problem.periods or 0, switches_of(problem)
        by_phase = switches.arrival_chances([demand.expected() for demand in problem.demands])
        self._arrivals, self._phase_length = np.concatenate(by_phase), periods // len(by_phase)
        self._fares, self._choice = np.array([0.0, *problem.fares]), choice_of(switches, self._arrivals)
        terms, seats = switches.cancellations, cabin_of(problem).seats
        self._cancelling = Cancelling(terms, periods, seats) if terms else None
        self._needs_row = bool(switches.market_share)
        self._first_choice = periods * self._choice.uniforms
        self._first_cancelling = periods + self._first_choice
        super().__init__(problem, Opening, self._first_cancelling + periods * bool(terms))

    def kept(self, step: int) -> float:
        return self._cancelling.kept.item(step) if self._cancelling else 1.0

    def _row(self, step: Any, condition: Any) -> Any:
        return step // self._phase_length * self.control.conditions + condition

    @cached_property
    def _coming(self) -> Quantiles:
        return Quantiles(np.append(max(1 - row.sum(), 0), row) for row in self._arrivals)

    def _customers(self, uniforms: Draws, conditions: Draws | int) -> list[Draws]:
        periods = self.control.steps
        rows = self._row(np.arange(periods, dtype=np.int32)[:, None], conditions)
        return [self._coming.many(rows, uniforms[:periods]), uniforms[periods:]]

    def sell(self, step: int, room: Any, decision: Any, draws: Any, ops: Operations) -> tuple[Any, Info]:
        row = self._row(step, self.condition(step, draws)) if self._needs_row else 0
        paid, buys = self._choice.choose(row, decision, draws[step], draws[self._first_choice + step], ops)
        bought = paid * (buys & (room > 0))
        sales = ops.smaller(bought, 1)
        room, info = (
            room - sales,
            {"sales": sales, "revenue": ops.pick(self._fares, bought), "bought": bought},
        )
        if self._cancelling:
            after = room + self._cancelling.count(room, draws[self._first_cancelling + step], ops)
            info["revenue"] *= self.kept(step)
            info["cancelled"], room = after - room, after
        return room, info

    def demand(self, step: int, draws: Any) -> Any:
        return draws[step] + 0

    @cached_property
    def _offers(self) -> Floats:
        """[row, a]: the chance of a sale with a classes open, and then the expected fare taken."""
        weights = np.column_stack([np.ones(self.cabin.classes), self.cabin.fares])
        size = _PURCHASES_AT_ONCE // len(self._fares) ** 2
        pieces = (slice(start, start + size) for start in range(0, len(self._arrivals), size))
        return np.concatenate([self._choice.purchases(rows) @ weights for rows in pieces])

    def worth(self, step: int, condition: int, values: Floats) -> Floats:
        """Q(x, a) = V(x) + r_a − s_a·(V(x) − V(x − 1)), with s and r from `_offers`. None sells at x = 0.

        With cancellations, V is the expectation over this period's, and r is net of the refunds.
        """
        chances, takings = self._offers[self._row(step, condition)].T[..., None]
        if self._cancelling:
            values, takings = self._cancelling.expect(values), takings * self.kept(step)
        by_decision = np.empty((self.control.decisions, len(values)))
        by_decision[:, 0] = values[0]
        by_decision[:, 1:] = values[1:] + (takings - chances * (values[1:] - values[:-1]))
        return by_decision.T

    def advance(self, step: int, condition: int, masses: Floats, choices: Choices) -> tuple[Floats, Floats]:
        purchases = self._choice.purchases(self._row(step, condition))
        weights, decisions = masses[1:, None] * choices.chances[1:], choices.decisions[1:]
        selling = (weights * purchases.sum(axis=1)[decisions]).sum(axis=1)
        masses = masses - np.append(0, selling) + np.append(selling, 0)
        sales = np.bincount(decisions.ravel(), weights.ravel(), self.control.decisions) @ purchases
        return self._cancelling.move(masses) if self._cancelling else masses, sales

    def _preferred(self, step: int, condition: int, tied: NDArray[np.bool_]) -> NDArray[Any]:
        """The most classes, while there is anything to sell."""
        most = self.cabin.classes - tied[:, ::-1].argmax(axis=1)
        most[0] = 0
        return np.asarray(most)
