"""What policies do on one problem, exactly: their decisions, their sales, and where they lose."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._grading.breakdown import Figures, figures, losses_by_stage, visits
from ..._grading.score import Grader, plan_of
from ..._markets import market_of
from ..._markets.control import spread
from ..._markets.table import Choices, Plan, PolicyTable
from ..._model.checks import Floats, Ints
from ..._model.problem import Problem
from ...harness import Run
from ..statistics.entrants import Record

MOST_POINTS, MOST_STATES = 10_000, 25_000_000
TOO_LARGE = (
    f"Sales, losses and pictures of policies are given for up to {MOST_POINTS:,} lattice points "
    f"and {MOST_STATES:,} states."
)

_MOST_STEPS_KEPT = 200
_FEW_USUAL_MANY = (0.1, 0.5, 0.9)


class State(NamedTuple):
    """`row` is the step's place among `Behaviours.steps`."""

    row: int
    condition: int
    room: int


@dataclass(frozen=True)
class Behaviour:
    """One policy. Its arrays are by [row, condition, room], with a row for each of `Behaviours.steps`.

    Attributes:
        decisions: The capacity held back, at most what is left, or else the number of classes open. For a
            stochastic policy, the median.
        chances: Of being in each state.
        losses: The expected loss in each stage of the season, by condition.
    """

    is_levels: bool
    decisions: NDArray[Any]
    chances: Floats
    figures: Figures
    losses: dict[str, list[float]]

    def rooms(self, shares: tuple[float, ...]) -> Ints:
        """[share, row, condition]: quantiles of the room that the policy finds there."""
        below = np.cumsum(self.chances, axis=-1)
        return np.array([(below < share * below[..., -1:]).sum(axis=-1) for share in shares])


def can_describe(problem: Problem) -> bool:
    _, _, rooms = shape = market_of(problem).control.shape
    return rooms - 1 <= MOST_POINTS and math.prod(shape) <= MOST_STATES


def policy_of(run: Run) -> PolicyTable | list[float] | None:
    """None for a policy with memory."""
    return run.final.protection_levels if run.table is None else PolicyTable(**run.table)


class Behaviours:
    """Some named policies beside the optimum.

    Attributes:
        steps: Those at which decisions are kept: all that count, or some spread evenly over a long season.
        left: The capacity left, by room.
        conditions: Their names, or just None.
    """

    def __init__(self, problem: Problem, policies: Mapping[str, Any]) -> None:
        self._grader = grader = Grader(problem)
        self.cabin, self.control, self.best = grader.cabin, grader.market.control, grader.best
        self.steps = spread(self.control.decided_steps, _MOST_STEPS_KEPT)
        self.left = np.array(self.cabin.to_units(np.arange(self.control.seats + 1) - self.control.limit))
        self.conditions: list[str | None] = [*self.cabin.conditions] or [None]
        self.optimum = self._behaviour(grader.best_plan)
        self.by_name = {
            name: self._behaviour(plan_of(grader.market, each)) for name, each in policies.items()
        }

    def states(self) -> list[State]:
        """A few that matter: through the season, where the optimum finds little, usual and much room."""
        rooms = self.optimum.rooms(_FEW_USUAL_MANY)
        return [
            State(row, condition, room)
            for condition in range(len(self.conditions))
            for row in self.control.landmarks(len(self.steps))
            for room in sorted(set(rooms[:, row, condition].tolist()), reverse=True)
            if room
        ]

    def describe(self, state: State) -> Record:
        return {
            "condition": self.conditions[state.condition],
            **self.control.place(self.steps[state.row]),
            "left": self.left[state.room].item(),
        }

    def records(self, behaviour: Behaviour) -> dict[str, list[Record]]:
        """A behaviour as plain data, for CSV and JSON."""
        flight = asdict(behaviour.figures)
        by_class = zip(self.cabin.names, flight.pop("sales"), strict=True)
        return {
            "flights": [flight],
            "sales": [{"class": name, "sales": sales} for name, sales in by_class],
            "losses": [*self.losses(behaviour)],
            "decisions": [
                self.describe(state)
                | {
                    "decision": behaviour.decisions[state].item(),
                    "optimal": self.optimum.decisions[state].item(),
                }
                for state in self.states()
            ],
        }

    def losses(self, behaviour: Behaviour) -> Iterator[Record]:
        for at, condition in enumerate(self.conditions):
            for stage, amounts in behaviour.losses.items():
                share = amounts[at] / self.best if self.best else 0.0
                yield {"condition": condition, "stage": stage, "revenue_lost": amounts[at], "loss": share}

    def _behaviour(self, plan: Plan) -> Behaviour:
        market, kept = self._grader.market, set(self.steps)
        shape = (len(self.steps), *self.control.shape[1:])
        chances = [masses for step, (masses, _) in enumerate(visits(market, plan)) if step in kept]
        medians = [_median(plan.at(step, c)) for step in self.steps for c in range(len(self.conditions))]
        decisions = np.array(medians, dtype=np.int64).reshape(shape)
        return Behaviour(
            is_levels=market.levels_of(plan) is not None,
            decisions=self.control.amounts(decisions),
            chances=np.reshape(chances, shape),
            figures=figures(market, plan),
            losses=self._losses(plan),
        )

    def _losses(self, plan: Plan) -> dict[str, list[float]]:
        if plan is self._grader.best_plan:
            return {stage: [0.0] * len(self.conditions) for stage in self.control.stages()[0]}
        return losses_by_stage(self._grader, plan)


def _median(choices: Choices) -> Ints:
    order = np.argsort(choices.decisions, axis=1)
    middle = (np.take_along_axis(choices.chances, order, 1).cumsum(axis=1) < 0.5).sum(axis=1, keepdims=True)
    return np.take_along_axis(choices.decisions, np.take_along_axis(order, middle, 1), 1)[:, 0]
