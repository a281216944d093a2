"""Stochastic approximation on the protection levels, from censored sales alone.

Both learners keep a real θ_k for each level, in lattice points. They sell under ⌈θ⌉, because sales can only
show that demand reached a whole number, and D > θ is D ≥ ⌈θ⌉. They report θ rounded to the nearest point.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

from capalloc_env import Learner, Task, UnsupportedError
from capalloc_env.learning import fares_fall, non_negative, positive, share


@dataclass
class _Gradient(Learner):
    """Season n moves θ by `gain` × capacity / (n + `delay`) times the direction."""

    sees = "sales"

    gain: float = 2.0
    delay: float = 10.0

    def __post_init__(self) -> None:
        positive(self.gain, "gain")
        non_negative(self.delay, "delay")

    def learn(self, task: Task) -> Iterator[list[float]]:
        unit, points, classes = task.unit, round(task.capacity / task.unit), len(task.fares)
        fares = [fare / (max(task.fares) or 1) for fare in task.fares]
        thetas = [points * k / classes for k in range(1, classes)]
        for seasons in task.checkpoints:
            for n in range(task.used + 1, seasons + 1):
                targets = list(map(math.ceil, thetas))
                season = task.sell([level * unit for level in self._control(targets)])
                sales = [round(sale / unit) for sale in season.sales]
                size = self._step_size(n, points)
                directions = self._directions(fares, targets, sales, points)
                thetas = [
                    min(max(t + size * d, 0.0), points) for t, d in zip(thetas, directions, strict=True)
                ]
            yield [level * unit for level in self._control([round(theta) for theta in thetas])]

    def _step_size(self, season: int, points: int) -> float:
        return self.gain * points / (season + self.delay)

    def _control(self, targets: list[int]) -> list[int]:
        return targets

    @abstractmethod
    def _directions(
        self, fares: list[float], targets: list[int], sales: list[int], points: int
    ) -> list[float]:
        """Which way each θ should move, given fares as shares of the highest."""


class VanRyzinMcGill(_Gradient):
    """Moves each level up when its fill event happens, and down when it does not.

    θ_k ← θ_k + γ_n·(1[A_k] − f_{k+1}/f_1). The iterates stay unsorted; the control is their running maximum.
    """

    def learn(self, task: Task) -> Iterator[list[float]]:
        if not fares_fall(task.fares):
            raise UnsupportedError("fill events mark the optimum only if the lowest fare books first")
        return super().learn(task)

    def _control(self, targets: list[int]) -> list[int]:
        return list(accumulate(targets, max))

    def _directions(
        self, fares: list[float], targets: list[int], sales: list[int], points: int
    ) -> list[float]:
        # Under nested levels, classes 1..k sell at least ⌈θ_k⌉ on a filling path just when they demand it.
        directions, filled = [], True
        for sold, target, fare in zip(accumulate(sales), targets, fares[1:], strict=False):
            filled = filled and sold >= target
            directions.append(filled - fare)
        return directions


@dataclass
class VanRyzinMcGillTracking(VanRyzinMcGill):
    """van Ryzin and McGill's rule, with a step that stops shrinking, so that it follows a changing demand.

    Attributes:
        least_step: Where the step size stops, as a share of the capacity.
    """

    least_step: float = 0.05

    def __post_init__(self) -> None:
        super().__post_init__()
        share(self.least_step, "least_step")

    def _step_size(self, season: int, points: int) -> float:
        return max(super()._step_size(season, points), self.least_step * points)


class MarginalGradient(_Gradient):
    """Moves each level by what its last seat would have earned later, against the fare turned away.

    θ_k ← θ_k + γ_n·(v_k(⌈θ_k⌉) − f_{k+1}) / f_1, where v_k(x) is the fare that the x-th seat brings from
    classes 1..k on this season's path. It holds for any order of fares.
    """

    def _directions(
        self, fares: list[float], targets: list[int], sales: list[int], points: int
    ) -> list[float]:
        # Had class k found only x of the seats that it did find, every later offer would have been no larger
        # than the real one, so sales stand in for demand. With fewer than x left, the season says nothing.
        # That depends on earlier classes alone, so skipping it adds no bias.
        levels, left, directions = [0, *targets], points - sum(sales), []
        for k, target in enumerate(targets):
            left += sales[k]
            seat = max(target, 1)
            directions.append(
                seat_value(fares, levels, sales, k, seat) - fares[k + 1] if left >= seat else 0.0
            )
        return directions


def seat_value(fares: list[float], levels: list[int], demand: list[int], first: int, seat: int) -> float:
    """The fare that the `seat`-th seat brings from the classes at index `first` down to 0."""
    for k in range(first, -1, -1):
        if seat > levels[k]:
            seat -= demand[k]
            if seat <= levels[k]:
                return fares[k]
    return 0.0
