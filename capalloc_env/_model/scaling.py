"""A class's demand under a scale, such as a condition's or a season's, and beyond the capacity."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from .checks import Floats, InputError
from .demand import KINDS, Demand, NegativeBinomial, Poisson, Table, table_entry

MAX_DEMAND = 50_000
_NEGLIGIBLE = 1e-12


def scaled(demand: Demand, scale: float) -> Demand:
    """`scale` multiplies the mean of a Poisson or a negative binomial, and otherwise the amount itself."""
    if scale == 1:
        return demand
    if scale < _NEGLIGIBLE:
        return Poisson(mean=0)
    if isinstance(demand, Poisson):
        return Poisson(mean=demand.mean * scale)
    if isinstance(demand, NegativeBinomial) and demand.sd:
        # The shape r stays, and the variance is mean + mean² / r.
        variance = scale * demand.mean + scale**2 * (demand.sd**2 - demand.mean)
        return NegativeBinomial(mean=demand.mean * scale, sd=math.sqrt(variance))
    return Multiplied(demand, scale)


def scaled_pmf(demand: Demand, scale: float, unit: float, points: int) -> Floats:
    return scaled(demand, scale).pmf(unit, points)


@dataclass(frozen=True, eq=False)
class Multiplied:
    """A demand whose amount is multiplied by `scale`."""

    demand: Demand
    scale: float

    def pmf(self, unit: float, points: int) -> Floats:
        return self.demand.pmf(unit / self.scale, points)

    def expected(self) -> float:
        return self.demand.expected() * self.scale

    def to_dict(self, unit: float, points: int) -> dict[str, Any]:
        return table_entry(self.pmf(unit, points), unit)


@dataclass(frozen=True, eq=False)
class Averaged:
    """A demand whose scale is drawn from `scales` by `chances`, as one who cannot see the draw meets it."""

    demand: Demand
    scales: Floats
    chances: Floats

    def pmf(self, unit: float, points: int) -> Floats:
        return np.asarray(self.chances @ [scaled_pmf(self.demand, s, unit, points) for s in self.scales])

    def expected(self) -> float:
        return self.demand.expected() * float(self.chances @ self.scales)

    def to_dict(self, unit: float, points: int) -> dict[str, Any]:
        return table_entry(self.pmf(unit, points), unit)


def reach(demand: Demand, scale: float, buy_up: float, seats: int) -> int:
    """Where to cap the demand of a class with buy-up. More is never seen, or fills all seats anyway."""
    people = seats
    while True:
        people = min(2 * people, MAX_DEMAND)
        at_least = np.cumsum(scaled_pmf(demand, scale, 1, people)[::-1])[::-1]
        if not at_least[-1] >= _NEGLIGIBLE:
            return max(seats, int(np.count_nonzero(at_least >= _NEGLIGIBLE)))
        if special.bdtr(seats - 1, people - seats, buy_up) < _NEGLIGIBLE:
            return people
        if people == MAX_DEMAND:
            raise InputError(
                f"can exceed {MAX_DEMAND:,}, which is the limit for a class with so little buy_up"
            )


def as_entry(demand: Demand, scales: Sequence[float], unit: float, points: int) -> dict[str, Any]:
    """A problem file's entry that gives the same mass as the demand under each of the scales.

    A distribution that files have no name for becomes a table, with a value between each two amounts at which
    some scale rounds to another lattice point.
    """
    used = {scale for scale in scales if scale >= _NEGLIGIBLE}
    if isinstance(demand, tuple(KINDS.values())) or used <= {1}:
        return demand.to_dict(unit, points)
    edges = np.concatenate([(np.arange(points) + 0.5) * unit / scale for scale in used])
    below = np.concatenate([np.cumsum(scaled_pmf(demand, scale, unit, points))[:-1] for scale in used])
    order = np.argsort(edges)
    order = order[np.diff(edges[order], prepend=0) > 1e-7 * edges[order]]
    bounds = np.concatenate([[0], edges[order], [edges.max() + unit]])
    masses = np.diff(np.maximum.accumulate(np.concatenate([[0], below[order], [1]])))
    values = (bounds[:-1] + bounds[1:]) / 2
    return Table(values=values[masses > 0].tolist(), probabilities=masses[masses > 0].tolist()).model_dump()
