"""Learners that estimate demand from their own sales, optimise, sell, and estimate again."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from capalloc_env import Learner, Problem, Task
from capalloc_env.learning import Cabin, Floats, Ints, non_negative, optimal_levels, whole

from ._censored import SalesCounts, kaplan_meier, moments, normal_by_em
from ._emsr import normal_emsr_b_levels

_SEASONS_AT_ONCE = 4096
_EM_ROUNDS_WHILE_SELLING = 100
_EM_ROUNDS_ON_A_HISTORY = 10_000


@dataclass
class _Refitting(Learner):
    """Estimates again whenever its history has grown by the share `refit_growth`, and at each checkpoint."""

    sees = "sales"

    refit_growth: float = 0.05

    def __post_init__(self) -> None:
        non_negative(self.refit_growth, "refit_growth")

    def learn(self, task: Task) -> Iterator[list[float]]:
        cabin = task.cabin
        counts, estimate = SalesCounts(cabin), None
        levels = [cabin.capacity * k / cabin.classes for k in range(1, cabin.classes)]
        for seasons in task.checkpoints:
            while task.used < seasons:
                count = min(
                    max(math.ceil(task.used * self.refit_growth), 1), seasons - task.used, _SEASONS_AT_ONCE
                )
                control = self._control(cabin, levels)
                offers, sales = cabin.to_points([task.sell(control) for _ in range(count)]).swapaxes(0, 1)
                counts.add(sales, sales == offers)
                estimate = self._estimate(counts, estimate)
                levels = self._levels(cabin, estimate)
            yield levels

    def fit_sales(
        self, cabin: Cabin, sales: Ints, closed: NDArray[np.bool_]
    ) -> tuple[list[Floats], list[float]]:
        """Mass functions and levels from a history that someone else's limits censored."""
        counts = SalesCounts(cabin)
        counts.add(sales, closed)
        estimate = self._estimate(counts, None)
        return self._pmfs(cabin, estimate), self._levels(cabin, estimate)

    def _control(self, cabin: Cabin, levels: list[float]) -> list[float]:
        return levels

    @abstractmethod
    def _estimate(self, counts: SalesCounts, earlier: Any) -> Any: ...

    @abstractmethod
    def _levels(self, cabin: Cabin, estimate: Any) -> list[float]: ...

    @abstractmethod
    def _pmfs(self, cabin: Cabin, estimate: Any) -> list[Floats]: ...


@dataclass
class KaplanMeier(_Refitting):
    """The exact optimum for the Kaplan–Meier estimate of demand.

    While learning it protects `explore` lattice points more than the estimate asks. With none, it would
    never see past its own levels.
    """

    explore: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        whole(self.explore, "explore", 0)

    def _control(self, cabin: Cabin, levels: list[float]) -> list[float]:
        return [min(level + self.explore * cabin.unit, cabin.capacity) for level in levels]

    def _estimate(self, counts: SalesCounts, earlier: Any) -> list[Floats]:
        return list(kaplan_meier(counts))

    def _levels(self, cabin: Cabin, estimate: list[Floats]) -> list[float]:
        return cabin.to_units(optimal_levels(cabin.fares, estimate))

    def _pmfs(self, cabin: Cabin, estimate: list[Floats]) -> list[Floats]:
        return estimate


class _NormalEmsrB(_Refitting):
    """The estimate is each class's mean and sd, in lattice points."""

    def _levels(self, cabin: Cabin, estimate: tuple[Floats, Floats]) -> list[float]:
        return normal_emsr_b_levels(cabin, estimate[0] * cabin.unit, estimate[1] * cabin.unit)

    def _pmfs(self, cabin: Cabin, estimate: tuple[Floats, Floats]) -> list[Floats]:
        normals = [{"kind": "normal", "mean": mean, "sd": sd} for mean, sd in zip(*estimate, strict=True)]
        return list(Problem(cabin.points, [1] * cabin.classes, normals).pmfs)


class EmsrBEM(_NormalEmsrB):
    """EMSR-b on normal demand, unconstrained by expectation–maximisation."""

    def _estimate(self, counts: SalesCounts, earlier: Any) -> tuple[Floats, Floats]:
        # Each refit goes on from the last, so it needs few rounds.
        return normal_by_em(counts, _EM_ROUNDS_WHILE_SELLING if earlier else _EM_ROUNDS_ON_A_HISTORY, earlier)


class EmsrBNaive(_NormalEmsrB):
    """EMSR-b that mistakes sales for demand, and so spirals down."""

    def _estimate(self, counts: SalesCounts, earlier: Any) -> tuple[Floats, Floats]:
        return moments(counts.exact + counts.at_least)
