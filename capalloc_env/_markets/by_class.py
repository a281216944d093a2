"""Class by class: each class books in its own step, and some of those turned away buy up."""

import copy
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .._model.checks import Floats
from .._model.problem import Problem, own_pmf, switches_of
from .control import Protecting
from .convolution import convolve
from .draws import SCALAR, Draws, Operations, Quantiles, binomials, one_more_trial
from .market import Info, Market
from .table import Choices

_UNLIKELY = 1e-3
_MOST_KEPT = 2**15


class ByClass(Market):
    """Class k is offered the room above the floor, and buys its demand or the offer, whichever is less.

    Each customer whom it turns away buys class k − 1 with the chance `buy_up`, while seats last.

    Its draws are each class's demand, class 1 first, and with buy-up a uniform for each class but the first.
    """

    def __init__(self, problem: Problem) -> None:
        self._buy_up, classes = switches_of(problem).buy_up, len(problem.fares)
        self.floors_hold = not any(self._buy_up)
        super().__init__(problem, Protecting, classes if self.floors_hold else 2 * classes - 1)
        self._unit, self._limit, self._decided = (
            float(problem.unit),
            self.control.limit,
            self.control.decided_steps,
        )
        self._fares = [fare * self._unit for fare in problem.fares]
        self._closings: dict[tuple[int, int], Floats] = {}

    @cached_property
    def _pmfs(self) -> list[list[Floats]]:
        conditions = range(self.control.conditions)
        return [[own_pmf(self.problem, k, c) for c in conditions] for k in range(self.cabin.classes)]

    @cached_property
    def _demands(self) -> Quantiles:
        return Quantiles(pmf for by_condition in self._pmfs for pmf in by_condition)

    @cached_property
    def _climbers(self) -> list[Quantiles]:
        """For each class, how many buy up, by how many it turns away."""
        return [
            Quantiles(binomials(len(pmfs[0]) - 1 if chance else 0, chance, self.cabin.points))
            for pmfs, chance in zip(self._pmfs, self._buy_up, strict=True)
        ]

    def _customers(self, uniforms: Draws, conditions: Draws | int) -> list[Draws]:
        classes = self.cabin.classes
        by_class = conditions if isinstance(conditions, int) else conditions[::-1]
        rows = np.arange(classes, dtype=np.int32)[:, None] * self.control.conditions + by_class
        return [self._demands.many(rows, uniforms[:classes]), uniforms[classes:]]

    def at_fares(self, fares: Floats) -> Self:
        """A copy to sell many seasons with, each at its own `fares[class, season]`."""
        if not self.floors_hold or self.departure:  # It sells only its own flight, and keeps its tables.
            return self
        twin = copy.copy(self)
        vars(twin).pop("step", None)
        twin._fares = list(fares * self._unit)
        return twin

    def sell(self, step: int, room: Any, decision: Any, draws: Any, ops: Operations) -> tuple[Any, Info]:
        k, smaller = self._last - step, ops.smaller
        offered = room - smaller(room, decision) if step < self._decided else room
        sales = smaller(draws[k], offered)
        room = room - sales
        offered, sold = ops.real(offered), ops.real(sales)
        info = {"offered": offered, "sales": sold, "revenue": sold * self._fares[k]}
        if self._unit != 1:
            info.update(offered=offered * self._unit, sales=sold * self._unit)
        if self._buy_up[k]:
            willing = ops.invert(self._climbers[k], draws[k] - sales, draws[self._last + k])
            info["bought_up"] = bought_up = smaller(willing, room - smaller(room, self._limit))
            info["revenue"] += bought_up * self._fares[k - 1]
            room = room - bought_up
        elif not self.floors_hold:
            info["bought_up"] = 0 * room
        return room, info

    def demand(self, step: int, draws: Any) -> Any:
        return draws[self._last - step] * self._unit

    def history(self, draws: Draws) -> Draws:
        """Each class's own customers in these seasons, capped at capacity, class 1 first."""
        return np.minimum(draws[:, : self.cabin.classes], self.cabin.points, dtype=np.int64)

    def record(self, levels: list[int], draws: list[int]) -> tuple[list[float], list[float], float]:
        """One season under p_0..p_M as a booking system has it: offers and sales by class, and the revenue.

        A customer who bought up counts in both the offer and the sales of the class that they paid.
        """
        offers, sales, revenue, room, climbed = [], [], 0.0, self.control.seats, 0
        for step, level in enumerate(reversed(levels)):
            room, info = self.step(step, room, level + self._limit, draws, SCALAR)
            offers.append(info["offered"] + climbed)
            sales.append(info["sales"] + climbed)
            revenue, climbed = revenue + info["revenue"], info.get("bought_up", 0)
        return offers[::-1], sales[::-1], revenue

    def worth(self, step: int, condition: int, values: Floats) -> Floats:
        """With room x, floor q ≤ x, offer o = x − q, and G(y) = V(y) − f_k·y:

        Q(x, q) = f_k·x + Σ_{d < o} P(D = d)·G(x − d) + Σ_b T[o, b]·(f_{k−1}·m + V(q − m) − f_k·q),

        where T is `_closing`, and m is b capped at the seats left. The last sum is one matrix product.
        """
        k, size = self._last - step, len(values)
        rooms, fare = np.arange(size), self._fares[k]
        closing = self._closing(k, condition)
        climbed = self._seated(rooms[: closing.shape[1], None], rooms)
        after_closing = closing @ (self._fares[k - 1] * climbed + values[rooms - climbed] - fare * rooms)
        looking_back = sliding_window_view(np.append(np.zeros(size - 1), values - fare * rooms), size)[
            :, ::-1
        ]
        below_offer = np.zeros((size, size))
        np.cumsum(looking_back[:, :-1] * self._pmfs[k][condition][: size - 1], axis=1, out=below_offer[:, 1:])
        floors = np.minimum(rooms[:, None], rooms * (step < self._decided))
        offers = rooms[:, None] - floors
        return np.asarray(
            fare * rooms[:, None] + below_offer[rooms[:, None], offers] + after_closing[offers, floors]
        )

    def advance(self, step: int, condition: int, masses: Floats, choices: Choices) -> tuple[Floats, Floats]:
        k, rooms = self._last - step, np.arange(len(masses))
        pmf, closing = self._pmfs[k][condition], self._closing(k, condition)
        after, sales = np.zeros(len(masses)), np.zeros(self.cabin.classes)
        for decisions, chances in choices.each():
            weights, floors = masses * chances, np.minimum(rooms, decisions)
            for floor in np.unique(floors[(floors < rooms) & (weights > 0)]).tolist():
                sharing = np.where(floors[floor + 1 :] == floor, weights[floor + 1 :], 0.0)
                after[floor + 1 :] += convolve(pmf, sharing[::-1])[::-1]
            closed = weights[:, None] * closing[rooms - floors]
            climbed = self._seated(rooms[: closing.shape[1]], floors[:, None])
            after += np.bincount((floors[:, None] - climbed).ravel(), closed.ravel(), len(masses))
            sales[k - 1] += (closed * climbed).sum()
        sales[k] += (masses - after) @ rooms - sales.sum()
        return after, sales

    def _seated(self, willing: Any, room: Any) -> Any:
        """Those who buy up take only seats that exist."""
        return np.minimum(willing, np.maximum(room - self._limit, 0))

    def _closing(self, k: int, condition: int) -> Floats:
        closing = self._closings.get((k, condition))
        closing = self._work_out_closing(k, condition) if closing is None else closing
        if closing.size <= _MOST_KEPT:
            self._closings[k, condition] = closing
        return closing

    def _work_out_closing(self, k: int, condition: int) -> Floats:
        """T[o, b] = P(D ≥ o, and b would buy up). It is row o + 1 with one more trial, plus P(D = o)."""
        pmf, chance, size = self._pmfs[k][condition], self._buy_up[k], self.control.seats + 1
        if not chance:
            return np.cumsum(pmf[::-1])[::-1, None]
        closing, row = np.zeros((size, self.cabin.points + 1)), np.zeros(self.cabin.points + 1)
        for offer in range(np.flatnonzero(pmf)[-1], -1, -1):
            row = one_more_trial(row, chance)
            row[0] += pmf[offer]
            if offer < size:
                closing[offer] = row
        # The far tails would make subnormal numbers, on which a processor is many times slower.
        closing[closing < 1e-30] = 0
        return closing[:, : np.flatnonzero(closing.any(axis=0))[-1] + 1]

    def _preferred(self, step: int, condition: int, tied: NDArray[np.bool_]) -> NDArray[Any]:
        """The lowest floor. But one that demand hardly passes ties with all below it, so it is kept."""
        above = 1 - np.cumsum(self._pmfs[self._last - step][condition])
        floors = tied.argmax(axis=1)
        for room in range(1, len(floors)):
            before = floors[room - 1]
            if tied[room, before] and above[room - before] < _UNLIKELY:
                floors[room] = before
        return np.asarray(floors)
