"""Turning whatever a Python user calls a demand into one of ours."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .checks import Floats, InputError
from .demand import KINDS, Demand, from_cdf, parse_demand


@dataclass(frozen=True, eq=False)
class _Foreign:
    """A SciPy distribution that problem files have no name for. It is stored as a table."""

    distribution: Any

    def pmf(self, unit: float, points: int) -> Floats:
        cdf = self.distribution.cdf
        if hasattr(self.distribution, "icdf") and self._on_integers():
            # SciPy's newer discrete classes interpolate their CDF between the integers.
            return from_cdf(lambda x: cdf(np.floor(x)), unit, points, atoms=True)
        return from_cdf(cdf, unit, points, atoms=not hasattr(self.distribution, "pdf"))

    def _on_integers(self) -> bool:
        return bool(self.distribution.pmf(self.distribution.median()) > 0)

    def expected(self) -> float:
        return float(self.distribution.mean())

    def to_dict(self, unit: float, points: int) -> dict[str, Any]:
        pmf = self.pmf(unit, points)
        support = np.flatnonzero(pmf)
        return {"kind": "table", "values": (support * unit).tolist(), "probabilities": pmf[support].tolist()}


def as_demand(value: Any) -> Demand:
    """A SciPy distribution, a {value: probability} mapping, observed values or a problem file's entry."""
    if isinstance(value, (_Foreign, *KINDS.values())):
        return value  # type: ignore[return-value]
    entry = _as_entry(value)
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
    family = getattr(getattr(frozen, "dist", None), "name", None)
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
        probe, mean = np.asarray(distribution.cdf(0.5)), distribution.mean()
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
    return _Foreign(distribution)
