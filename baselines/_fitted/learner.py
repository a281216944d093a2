"""The loop of selling, estimating and solving, and the parts of a market that need no exploring."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from capalloc_env import Learner, PolicyTable, Problem, Task, UnsupportedError, solve
from capalloc_env.learning import Floats, Ints, fares_fall, non_negative

from .by_class import ByClass
from .by_request import ByRequest
from .logit import Logit

_STEPS_AT_ONCE = 2**19
_SEASONS_AT_ONCE = 4096
_MOST_CANCELLED = 1 - 1e-12


@dataclass
class FittedDP(Learner):
    """The exact optimum for its own estimate of demand, conditions, buy-up and no-shows.

    It estimates again whenever its history has grown by the share `refit_growth`, and at each checkpoint.
    Until the next time, it sells as if each buy-up were off its estimate by a normal draw of `explore`
    standard errors. This is Thompson sampling: it strays only as far as it is in doubt. Class by class, in
    season n, it also opens a class whose buy-up is in doubt with a chance of about 2/n, and protects a little
    more with the chance 1/√n.

    Class by class, each class has a smooth distribution, which gives way to the counts as they grow. It
    follows demand up to four times the seats. It takes a condition to multiply the amount demanded, which
    gives a Poisson or a negative binomial demand somewhat the wrong spread.

    Request by request, each class has a booking curve in 24 parts, which are pulled towards their neighbours.
    It skips a problem in which classes × (conditions + 2) exceeds 1,000.
    """

    sees = "sales"

    refit_growth: float = 0.25
    explore: float = 1.0

    def __post_init__(self) -> None:
        non_negative(self.refit_growth, "refit_growth")
        non_negative(self.explore, "explore")

    def learn(self, task: Task) -> Iterator[list[float] | PolicyTable]:
        seller, classes = self._seller(task), len(task.fares)
        for seasons in task.checkpoints:
            while task.used < seasons:
                policy = solve(seller.estimate(task.rng.normal(0, self.explore, classes))).policy
                seller.sell(
                    policy, min(max(math.ceil(task.used * self.refit_growth), 1), seasons - task.used)
                )
            best = solve(seller.estimate(np.zeros(classes)))
            yield best.policy if best.protection_levels is None else best.protection_levels

    def _seller(self, task: Task) -> "Seller":
        return Seller(task, ByRequest(task) if task.periods else ByClass(task, self.explore))


class LogitDP(FittedDP):
    """Talluri and van Ryzin's method: the optimum for a logit, estimated from its own sales by EM.

    It also counts cancellations, no-shows and conditions. In season n it takes a random action in a share
    `explore` / √n of the periods. Each booking curve has 20 parts, which are pulled towards their neighbours.
    """

    def _seller(self, task: Task) -> "Seller":
        if not task.periods:
            raise UnsupportedError(
                "its customers choose among fares that are open together, request by request"
            )
        return Seller(task, Logit(task, self.explore), counts_cancellations=task.cabin.refund is not None)


class Seller:
    """Sells seasons, and keeps only counts of what they showed."""

    def __init__(
        self, task: Task, demand: ByClass | ByRequest | Logit, counts_cancellations: bool = False
    ) -> None:
        self._task, self._demand, self._counts_cancellations = task, demand, counts_cancellations
        # By condition: the seasons' worth of steps spent in it, and the steps after which it could change.
        self._visits, self._chances_to_change = np.zeros((2, len(task.conditions) or 1))
        self._changes = self._bookings = self._no_shows = self._held = self._cancelled = 0

    def sell(self, policy: PolicyTable, seasons: int) -> None:
        """Sell these seasons, and fit the demand again."""
        at_once = min(_SEASONS_AT_ONCE, _STEPS_AT_ONCE // self._demand.steps)
        for start in range(0, seasons, at_once):
            self._sell_side_by_side(policy, min(at_once, seasons - start))
        self._demand.refit()

    def estimate(self, errors: Floats) -> Problem:
        """The likeliest problem, if each class's buy-up is so many standard errors above its fit."""
        task, (keywords, scales) = self._task, self._demand.estimate(errors)
        if task.conditions:
            chances = (self._visits + 0.5) / (self._visits + 0.5).sum()
            keywords["conditions"] = [
                {"probability": chance, "scale": scale} for chance, scale in zip(chances, scales, strict=True)
            ]
            # A fresh draw shows as a change only if it brings another condition.
            keywords["persistence"] = max(
                1 - self._changes / max(self._chances_to_change @ (1 - chances), 1), 0
            )
        if task.cabin.limit is not None:
            keywords["overbooking"] = {
                "no_show": self._no_shows / (self._bookings + 1),
                "denied_cost": task.denied_cost,
                "limit": task.overbooking_limit,
            }
        if self._counts_cancellations:
            staying = (1 - self._cancelled / (self._held + 1)) ** self._demand.steps
            keywords["cancellations"] = {"rate": min(1 - staying, _MOST_CANCELLED), "refund": task.refund}
        return _without_demand(task).replace(**keywords)

    def _sell_side_by_side(self, policy: PolicyTable, seasons: int) -> None:
        demand, env = self._demand, self._task.make_vec(seasons)
        conditions, room = self._state(env.reset()[0])
        path = np.empty((demand.steps, seasons), dtype=np.int64)
        for step in range(demand.steps):
            path[step], actions = conditions, demand.actions(policy, step, conditions, room)
            observations, *_, info = env.step(actions)
            demand.add(step, conditions, room, actions, info)
            conditions, room = self._state(observations)
            if self._counts_cancellations:
                self._cancelled += (cancelled := int(info["cancelled"].sum()))
                self._held += int((self._task.cabin.seats - room).sum()) + cancelled
        self._visits += np.bincount(path.ravel(), minlength=len(self._visits)) / demand.steps
        self._chances_to_change += np.bincount(path[:-1].ravel(), minlength=len(self._visits))
        self._changes += int(np.count_nonzero(path[1:] != path[:-1]))
        self._bookings += int((self._task.cabin.seats - room).sum())
        self._no_shows += int(np.sum(info.get("no_shows", 0)))

    def _state(self, observations: Any) -> tuple[Ints, Ints]:
        """The condition, and the room: the seats left plus any overbooking limit, in lattice points."""
        room = np.rint(observations[:, -1].astype(float) * self._task.cabin.seats).astype(np.int64)
        if not self._task.conditions:
            return np.zeros_like(room), room
        return observations[:, -1 - len(self._task.conditions) : -1].argmax(axis=1), room


def _without_demand(task: Task) -> Problem:
    nobody = [[0]] * len(task.fares)
    if fares_fall(task.fares):
        return Problem(task.capacity, task.fares, nobody, unit=task.unit)
    return Problem(task.capacity, task.fares[::-1], nobody, unit=task.unit, arrival="as_listed")
