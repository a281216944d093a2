"""The kinds of demand that a problem file can name, and the mass that each puts on the lattice."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Annotated, Any, Literal, Protocol, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from scipy import special

from .cabin import HALF, nearest_points
from .checks import Floats, InputError, describe_invalid, unknown

SUM_TOLERANCE = 1e-6
_SMALL_LATTICE = 2000


def _no_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {value}")
    return value


Amount = Annotated[float, Field(ge=0, allow_inf_nan=False), BeforeValidator(_no_flag)]
Amounts = Annotated[list[Amount], Field(min_length=1, fail_fast=True)]


class Demand(Protocol):
    def pmf(self, unit: float, points: int) -> Floats:
        """P(D = j·unit) for j = 0..points, with the mass beyond either end moved to that end."""

    def expected(self) -> float:
        """The mean before rounding and capping."""

    def to_dict(self, unit: float, points: int) -> dict[str, Any]:
        """A problem file's entry that gives the same mass on this lattice."""


@lru_cache(maxsize=16)
def _edges(unit: float, points: int, atoms: bool) -> Floats:
    """Where one lattice point gives way to the next."""
    edges = (np.arange(1, points + 1) - (HALF if atoms else 0.5)) * unit
    edges.setflags(write=False)
    return edges


def from_cdf(cdf: Callable[[Floats], Any], unit: float, points: int, *, atoms: bool = False) -> Floats:
    """Lattice mass from a CDF. With `atoms`, mass exactly between two points goes to the upper one."""
    edges = (_edges if points < _SMALL_LATTICE else _edges.__wrapped__)(unit, points, atoms)
    inner = np.asarray(cdf(edges))
    below = np.empty((*inner.shape[:-1], points + 2))
    below[..., 0], below[..., 1:-1], below[..., -1] = 0.0, inner, 1.0
    return np.maximum(below[..., 1:] - below[..., :-1], 0.0)


def pmfs_of(demands: Sequence[Any], unit: float, points: int) -> Floats:
    """A row for each. On a small lattice most of the cost is in the calls, so alike ones share them."""
    kind = type(demands[0])
    if (
        points < _SMALL_LATTICE
        and kind in _SPREAD_KINDS
        and all(type(each) is kind and each.sd for each in demands)
    ):
        means, sds = np.array([[each.mean for each in demands], [each.sd for each in demands]])[..., None]
        return from_cdf(partial(kind._cdf, means, sds), unit, points, atoms=kind is NegativeBinomial)
    pmfs = np.empty((len(demands), points + 1))
    for row, demand in zip(pmfs, demands, strict=True):
        row[:] = demand.pmf(unit, points)
    return pmfs


def table_entry(pmf: Floats, unit: float) -> dict[str, Any]:
    """A problem file's entry for these masses on the lattice."""
    support = np.flatnonzero(pmf)
    return {"kind": "table", "values": (support * unit).tolist(), "probabilities": pmf[support].tolist()}


def _from_values(values: Any, weights: Any, unit: float, points: int) -> Floats:
    mass = np.bincount(nearest_points(values, unit, points), weights, minlength=points + 1)
    return np.asarray(mass / mass.sum())


def _check_shares(shares: list[float], what: str, count: int, of: str) -> None:
    if len(shares) != count:
        raise ValueError(f"has {count} {of} but {len(shares)} {what}")
    if abs(math.fsum(shares) - 1) > SUM_TOLERANCE:
        raise ValueError(f"{what} sum to {math.fsum(shares):.8g}, not to 1")


class _Kind(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    kind: str

    def to_dict(self, unit: float, points: int) -> dict[str, Any]:
        return self.model_dump()


class _MeanAndSd(_Kind):
    mean: Amount
    sd: Amount

    @staticmethod
    @abstractmethod
    def _cdf(mean: Any, sd: Any, x: Floats) -> Any: ...

    def pmf(self, unit: float, points: int) -> Floats:
        if self.sd == 0:
            return _from_values([self.mean], None, unit, points)
        return from_cdf(
            partial(self._cdf, self.mean, self.sd), unit, points, atoms=self.kind == "negative_binomial"
        )

    def expected(self) -> float:
        return self.mean

    @model_validator(mode="after")
    def _zero_mean_cannot_vary(self) -> Self:
        if self.mean == 0 and self.sd > 0 and self.kind != "normal":
            raise ValueError(f"with mean 0 must have sd 0, not {self.sd:g}")
        return self


class Normal(_MeanAndSd):
    kind: Literal["normal"] = "normal"

    @staticmethod
    def _cdf(mean: Any, sd: Any, x: Floats) -> Any:
        return special.ndtr((x - mean) / sd)


class Gamma(_MeanAndSd):
    kind: Literal["gamma"] = "gamma"

    @staticmethod
    def _cdf(mean: Any, sd: Any, x: Floats) -> Any:
        ratio = np.divide(mean, sd)
        return special.gammainc(ratio**2, x * ratio / sd)


class Lognormal(_MeanAndSd):
    kind: Literal["lognormal"] = "lognormal"

    @staticmethod
    def _cdf(mean: Any, sd: Any, x: Floats) -> Any:
        variance = np.log1p(np.square(sd / mean))
        return special.ndtr((np.log(x / mean) + variance / 2) / np.sqrt(variance))


class NegativeBinomial(_MeanAndSd):
    kind: Literal["negative_binomial"] = "negative_binomial"

    @staticmethod
    def _cdf(mean: Any, sd: Any, x: Floats) -> Any:
        success = mean / sd / sd
        return special.betainc(mean * success / (1 - success), np.floor(x) + 1, success)

    @model_validator(mode="after")
    def _wider_than_poisson(self) -> Self:
        if self.sd > 0 and self.mean / self.sd / self.sd >= 1:
            raise ValueError(f"sd must be above √mean = {math.sqrt(self.mean):.4g}; otherwise use poisson")
        return self


class Poisson(_Kind):
    kind: Literal["poisson"] = "poisson"
    mean: Amount

    def pmf(self, unit: float, points: int) -> Floats:
        return from_cdf(lambda x: special.pdtr(np.floor(x), self.mean), unit, points, atoms=True)

    def expected(self) -> float:
        return self.mean


class Uniform(_Kind):
    """Continuous between `low` and `high`."""

    kind: Literal["uniform"] = "uniform"
    low: Amount
    high: Amount

    def pmf(self, unit: float, points: int) -> Floats:
        if self.low == self.high:
            return _from_values([self.low], None, unit, points)
        return from_cdf(lambda x: np.interp(x, [self.low, self.high], [0, 1]), unit, points)

    def expected(self) -> float:
        return (self.low + self.high) / 2

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.low > self.high:
            raise ValueError(f"has low {self.low:g} above high {self.high:g}")
        return self


class Table(_Kind):
    kind: Literal["table"] = "table"
    values: Amounts
    probabilities: Amounts

    def pmf(self, unit: float, points: int) -> Floats:
        return _from_values(self.values, self.probabilities, unit, points)

    def expected(self) -> float:
        return float(np.dot(self.values, self.probabilities))

    @model_validator(mode="after")
    def _is_a_distribution(self) -> Self:
        _check_shares(self.probabilities, "probabilities", len(self.values), "values")
        return self


class Samples(_Kind):
    kind: Literal["samples"] = "samples"
    values: Amounts

    def pmf(self, unit: float, points: int) -> Floats:
        return _from_values(self.values, None, unit, points)

    def expected(self) -> float:
        return float(np.mean(self.values))


def parse_demand(entry: Any) -> Any:
    """The demand that an entry such as `{"kind": "poisson", "mean": 15}` describes."""
    if not isinstance(entry, dict | Mapping) or "kind" not in entry:
        raise InputError(f"needs a kind, as in {{kind = 'poisson', mean = 15}}, not {entry!r:.60}")
    kind = entry["kind"]
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(unknown("kind", kind, KINDS))
    try:
        return KINDS[kind].model_validate(entry if type(entry) is dict else dict(entry))
    except ValidationError as error:
        keys = [key for key in KINDS[kind].model_fields if key != "kind"]
        if strange := [repr(key) for key in entry if key not in ("kind", *keys)]:
            note = ", of the demand itself" if kind == "lognormal" else ""
            cause = f"kind {kind!r} takes {' and '.join(keys)}{note}, not {' and '.join(strange[:5])}"
            raise InputError(cause) from None
        raise InputError(f"{kind} {describe_invalid(error)}") from None


class Mixture(_Kind):
    kind: Literal["mixture"] = "mixture"
    weights: Amounts
    components: list[Annotated[Any, BeforeValidator(parse_demand)]]

    def pmf(self, unit: float, points: int) -> Floats:
        parts = zip(self.weights, self.components, strict=True)
        return np.asarray(sum(weight * part.pmf(unit, points) for weight, part in parts) / sum(self.weights))

    def expected(self) -> float:
        return float(np.dot(self.weights, [part.expected() for part in self.components]))

    @model_validator(mode="after")
    def _is_a_distribution(self) -> Self:
        _check_shares(self.weights, "weights", len(self.components), "components")
        return self


_SPREAD_KINDS = (Normal, Gamma, Lognormal, NegativeBinomial)
KINDS: dict[str, type[_Kind]] = {
    "normal": Normal,
    "poisson": Poisson,
    "negative_binomial": NegativeBinomial,
    "gamma": Gamma,
    "lognormal": Lognormal,
    "uniform": Uniform,
    "table": Table,
    "samples": Samples,
    "mixture": Mixture,
}
