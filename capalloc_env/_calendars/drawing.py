"""Drawing many seasons of a calendar at once, without building each season's market."""

from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from .._markets.by_class import ByClass
from .._markets.draws import UNIFORM_BITS, Draws, Quantiles
from .._model.adapt import with_known_shape
from .._model.cabin import nearest_points
from .._model.checks import Floats, Ints
from .._model.demand import NegativeBinomial, Normal, Poisson
from .._model.problem import switches_of
from .._model.scaling import scaled_pmf
from .calendar import Calendar

Sampler = Callable[[np.random.Generator, Floats], Ints]
"""Gives a class's demand in lattice points, under each of some scales."""

_SAMPLERS: WeakKeyDictionary[ByClass, list[Sampler]] = WeakKeyDictionary()
_LARGEST_MEAN = 1e15


def draw_seasons(
    calendar: Calendar, rng: np.random.Generator, seasons: slice, given: tuple[Any, Any] | None = None
) -> Draws:
    """Their draws, for the calendar's market to sell. `given` is as for `Market.draw`."""
    market, scales = calendar._market, calendar._columns.scales[seasons]
    classes, by_condition = market.cabin.classes, switches_of(calendar.problem).scales
    if market not in _SAMPLERS:
        _SAMPLERS[market] = [_sampler(calendar, k) for k in range(classes)]
    # All but demand is alike in every season.
    draws = (
        market.draw(rng, len(scales), given) if market.width > classes else np.empty(scales.shape, np.int32)
    )
    for k, sample in enumerate(_SAMPLERS[market]):
        draws[:, k] = sample(rng, scales[:, k] * by_condition[market.condition(classes - 1 - k, draws.T), k])
    return draws


def _sampler(calendar: Calendar, k: int) -> Sampler:
    """As `scaled` has it. Where NumPy cannot draw the kind, each scale's distribution is inverted."""
    demand, unit = with_known_shape(calendar.problem.demands[k]), calendar.problem.unit
    reach = calendar._market.problem._reaches[k]
    if isinstance(demand, Poisson | NegativeBinomial | Normal) and getattr(demand, "sd", None) != 0:
        return lambda rng, scales: nearest_points(_amounts(demand, rng, scales), unit, reach)
    used = np.unique(np.outer(calendar._columns.scales[:, k], switches_of(calendar.problem).scales[:, k]))
    with np.errstate(all="ignore"):
        return partial(_inverted, used, Quantiles(scaled_pmf(demand, scale, unit, reach) for scale in used))


def _amounts(demand: Poisson | NegativeBinomial | Normal, rng: np.random.Generator, scales: Floats) -> Any:
    if isinstance(demand, Normal):
        return scales * rng.normal(demand.mean, demand.sd, len(scales))
    means = scales * demand.mean
    if isinstance(demand, NegativeBinomial):  # A Poisson whose mean has a gamma distribution.
        shape = demand.mean**2 / (demand.sd**2 - demand.mean)
        means *= rng.standard_gamma(shape, len(scales)) / shape
    return rng.poisson(np.minimum(means, _LARGEST_MEAN))


def _inverted(used: Floats, quantiles: Quantiles, rng: np.random.Generator, scales: Floats) -> Ints:
    return quantiles.many(used.searchsorted(scales), rng.integers(1 << UNIFORM_BITS, size=len(scales)))
