"""Turning whatever a Python user calls a demand into one of ours."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .checks import Floats, InputError
from .demand import KINDS, Demand, NegativeBinomial, from_cdf, parse_demand, table_entry
from .scaling import Averaged, Multiplied

_NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class _Foreign:
    """A SciPy distribution that problem files have no name for. It is stored as a table."""

    distribution: Any
    mean: float

    def pmf(self, unit: float, points: int) -> Floats:
        if stepped := _stepped_cdf(self.distribution):
            return from_cdf(stepped, unit, points, atoms=True)
        return from_cdf(self._cdf, unit, points, atoms=not hasattr(self.distribution, "pdf"))

    def _cdf(self, amounts: Floats) -> Floats:
        below = np.asarray(self.distribution.cdf(amounts), dtype=float)
        if _family(self.distribution) == "vonmises":
            # Its CDF gains 1 with each turn of the circle. One turn is the distribution on the line.
            return below.clip(0, 1)
        # Where SciPy integrates a density, it loses the mass far out in the tail: the CDF falls back from 1.
        peak = np.fmax.accumulate(below)
        return np.where((peak > 1 - _NOISE) & ~(below > peak - _NOISE), peak, below)

    def expected(self) -> float:
        return self.mean

    def to_dict(self, unit: float, points: int) -> dict[str, Any]:
        return table_entry(self.pmf(unit, points), unit)


_OWN_KINDS = {_Foreign, Averaged, Multiplied, *KINDS.values()}


def with_known_shape(demand: Demand) -> Demand:
    """SciPy's negative binomial as ours, so that a scale treats the two alike."""
    if isinstance(demand, _Foreign):
        frozen = demand.distribution
        if _family(frozen) == "nbinom" and frozen.support()[0] == 0:
            return NegativeBinomial(mean=frozen.mean(), sd=frozen.std())
    return demand


def _family(frozen: Any) -> str | None:
    return getattr(getattr(frozen, "dist", None), "name", None)


def _stepped_cdf(distribution: Any) -> Callable[[Any], Floats] | None:
    """The CDF of a distribution on the integers, perhaps shifted. None for any other.

    Between two integers SciPy's own may be NaN or interpolated, so it is asked at the integers only.
    """
    family = getattr(distribution, "dist", distribution)
    # SciPy does not export the base class of its newer discrete distributions.
    bases = {base.__name__ for base in type(family).__mro__}
    if not bases & {"rv_discrete", "DiscreteDistribution"} or hasattr(family, "xk"):
        return None
    shapes, keywords, shift = (), {}, 0
    if family is not distribution:
        shapes, keywords = distribution.args[: family.numargs], dict(distribution.kwds)
        (shift,) = distribution.args[family.numargs :] or [keywords.pop("loc", 0)]

    def cdf(amounts: Any) -> Floats:
        integers, places = np.unique(np.floor(amounts - shift), return_inverse=True)
        return np.asarray(family.cdf(integers, *shapes, **keywords)[places])

    return cdf


def as_demand(value: Any) -> Demand:
    """A SciPy distribution, a {value: probability} mapping, observed values or a problem file's entry."""
    if type(value) in _OWN_KINDS:
        return value  # type: ignore[no-any-return]
    entry = value if type(value) is dict and "kind" in value else _as_entry(value)
    demand: Demand = _checked(value) if entry is None else parse_demand(entry)
    return demand


def _as_entry(value: Any) -> Mapping[str, Any] | None:
    if isinstance(value, Mapping):
        if any(key == "kind" or str(key).isalpha() for key in value):
            return value
        return {"kind": "table", "values": list(value), "probabilities": list(value.values())}
    if hasattr(value, "cdf"):
        return _named_kind(value)
    if isinstance(value, str) or not np.iterable(value):
        raise InputError(
            "must be an entry such as {kind = 'poisson', mean = 15}, a list of observed values, "
            f"a {{value: probability}} mapping or a SciPy distribution, not {value!r:.60}"
        )
    if _is_series_of_chances(value):
        return _as_entry(dict(value.items()))  # type: ignore[attr-defined]
    return {"kind": "samples", "values": value.tolist() if hasattr(value, "tolist") else list(value)}


def _is_series_of_chances(value: Any) -> bool:
    """A pandas Series as from `value_counts(normalize=True)`: it maps values to their probabilities."""
    if not hasattr(value, "items") or np.ndim(value) != 1 or np.asarray(value).dtype.kind != "f":
        return False
    return bool(value.name == "proportion" or (math.isclose(value.sum(), 1) and value.max() < 1))


def _named_kind(frozen: Any) -> dict[str, Any] | None:
    """Normal and Poisson keep their names, which also lets sd be 0, where SciPy gives NaN."""
    family = _family(frozen)
    if family == "norm":
        given = dict(zip(("loc", "scale"), frozen.args, strict=False)) | frozen.kwds
        return {"kind": "normal", "mean": given.get("loc", 0), "sd": given.get("scale", 1)}
    if family == "poisson":
        given = dict(zip(("mu", "loc"), frozen.args, strict=False)) | frozen.kwds
        if not given.get("loc"):
            return {"kind": "poisson", "mean": given["mu"]}
    return None


def _checked(distribution: Any) -> _Foreign:
    try:
        with np.errstate(all="ignore"):
            mean, cdf = distribution.mean(), _stepped_cdf(distribution) or distribution.cdf
            probe = np.asarray(mean if np.ndim(mean) else cdf(0.5))
    except (TypeError, AttributeError):
        raise InputError(
            "must be a distribution with its parameters given, such as stats.poisson(45)"
        ) from None
    if probe.ndim:
        raise InputError("must be one distribution, not an array of them")
    if math.isnan(probe):
        raise InputError("has NaN or invalid parameters: its mean and probabilities are NaN")
    if mean < 0:
        raise InputError(f"has a negative mean, {mean:g}")
    return _Foreign(distribution, float(mean))
