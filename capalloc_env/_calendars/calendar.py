"""A calendar: a problem, and a scale of each class's demand in each season."""

import operator
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import cached_property
from typing import Any, overload

import numpy as np

from .._files.sources import table_in_memory
from .._files.text import clean, fold
from .._markets import market_of
from .._markets.by_class import ByClass
from .._model.adapt import with_known_shape
from .._model.checks import Floats, InputError, as_list
from .._model.demand import KINDS
from .._model.problem import Problem, cabin_of, switches_of, with_scales
from .._scenarios import ProblemLike, load_problem
from .replay import read_replay
from .table import DATE, Columns, check_length, read_columns

_FORMAT = 3
_MOST_POINTS = 10**9
_MOST_TABLED = 5_000_000


class Calendar:
    """A run of seasons of one flight, each with its own demand. `calendar[t]` is the `Problem` of season t.

    Args:
        problem: What `load_problem` takes. It is sold class by class, with any switches.
        scales: A row for each season, and a column for each class in the order in which the problem was
            given them. A data frame or a mapping names its columns after the classes. A scale multiplies
            the mean of a Poisson or a negative binomial demand, and otherwise the amount itself.
        dates: A day for each season, in order. The default is a data frame's index of dates.
        features: What a seller knows of each season beforehand: a mapping from names to columns of numbers.

    A calendar cannot be changed. A slice of it, such as `calendar[:365]`, is a calendar.
    """

    def __init__(
        self,
        problem: ProblemLike,
        scales: Any,
        *,
        dates: Iterable[Any] | None = None,
        features: Mapping[str, Iterable[float]] | None = None,
    ) -> None:
        problem = load_problem(problem)
        known = {} if features is None else _by_name(features, "features")
        _check_names(problem, known)
        if (
            dates is None
            and getattr(getattr(getattr(scales, "index", None), "dtype", None), "kind", "") == "M"
        ):
            dates = scales.index
        if dates is not None:
            known[DATE] = dates if hasattr(dates, "__array__") else as_list(dates, "dates")
        by_class = _by_class(problem, scales)
        self._fill(problem, read_columns(table_in_memory(by_class | known), problem.names))

    @classmethod
    def replay(cls, history: Any, capacity: float, fares: Any = None, **options: Any) -> "Calendar":
        """The calendar in which each season's demand is just what a history records.

        It reads as `fit` does, and takes its options for that. The optimum of each season is then the best
        in hindsight, which nobody can reach.
        """
        return cls._of(*read_replay(history, capacity, fares, **options))

    @classmethod
    def _of(cls, problem: Problem, columns: Columns) -> "Calendar":
        _check_names(problem, columns.feature_names)
        (calendar := object.__new__(cls))._fill(problem, columns)
        return calendar

    def _fill(self, problem: Problem, columns: Columns) -> None:
        if problem.periods:
            raise InputError("a calendar is sold class by class, so its problem cannot have periods")
        self._problem, self._columns = problem, columns
        for array in (columns.scales, columns.features):
            array.flags.writeable = False
        if (points := len(self) * len(problem.fares) * cabin_of(problem).seats) > _MOST_POINTS:
            raise InputError(
                f"seasons × classes × capacity / unit is {points:,}; the limit is {_MOST_POINTS:,}"
            )
        try:
            # Selling is the same in every season, so the market that reaches furthest can sell them all.
            market = market_of(with_scales(problem, columns.scales.max(axis=0)))
        except InputError as error:
            raise InputError(f"at the calendar's largest scales, {error}") from None
        assert isinstance(market, ByClass)
        self._market = market

    @property
    def problem(self) -> Problem:
        """The problem at a scale of 1. A replay's has a demand of 1, so that its scales are its amounts."""
        return self._problem

    @property
    def scales(self) -> Floats:
        """A row for each season, with the classes as listed, which may not be as in `problem.names`."""
        return self._columns.scales[:, np.argsort(self._problem._listed_at)]

    @property
    def dates(self) -> list[date] | None:
        days = self._columns.days
        return None if days is None else list(days.astype("datetime64[D]").tolist())

    @property
    def features(self) -> dict[str, Floats]:
        """Each feature's column, by name. Read-only."""
        return dict(zip(self._columns.feature_names, self._columns.features.T, strict=True))

    @property
    def feature_names(self) -> list[str]:
        return list(self._columns.feature_names)

    @cached_property
    def is_replay(self) -> bool:
        """Whether demand leaves nothing to chance, so that each season's optimum is the best in hindsight."""
        spreads = (np.count_nonzero(pmf) for pmf in (*self._market.problem.pmfs, *self._problem.pmfs))
        return all(spread == 1 for spread in spreads) and not self._problem.conditions

    def to_dict(self) -> dict[str, Any]:
        """Plain data, which `load_calendar` takes back: a problem file's, with the table under `calendar`."""
        problem, columns = self._problem, self._columns
        table = {DATE: [day.isoformat() for day in dates]} if (dates := self.dates) else {}
        table |= dict(zip(columns.feature_names, columns.features.T.tolist(), strict=True))
        table |= dict(zip(problem.names, columns.scales.T.tolist(), strict=True))
        return self._problem_entries | {"format": _FORMAT, "calendar": table}

    @cached_property
    def _problem_entries(self) -> dict[str, Any]:
        problem = self._problem.replace(demands=list(map(with_known_shape, self._problem.demands)))
        reaches, by_condition = self._market.problem._reaches, switches_of(problem).scales.T
        scales = [
            np.unique(np.outer(*pair)) for pair in zip(by_condition, self._columns.scales.T, strict=True)
        ]
        for name, demand, own, reach in zip(problem.names, problem.demands, scales, reaches, strict=True):
            if not isinstance(demand, tuple(KINDS.values())) and len(own) * reach > _MOST_TABLED:
                raise InputError(
                    f"the demand of {name!r} is of a kind that files have no name for, and has too many "
                    "different scales to be stored as a table. Round the scales, or use a named kind"
                )
        return problem._entries([own.tolist() for own in scales], reaches)

    def __len__(self) -> int:
        return len(self._columns.scales)

    @overload
    def __getitem__(self, season: int) -> Problem: ...

    @overload
    def __getitem__(self, season: slice) -> "Calendar": ...

    def __getitem__(self, season: int | slice) -> "Problem | Calendar":
        if isinstance(season, slice):
            scales, days, names, features = self._columns
            check_length(len(scales[season]))
            if days is not None and (season.step or 1) < 0:
                raise InputError("a calendar with dates cannot run backwards")
            part = Columns(scales[season], None if days is None else days[season], names, features[season])
            return Calendar._of(self._problem, part)
        if not -len(self) <= operator.index(season) < len(self):
            raise IndexError(f"the calendar has the seasons 0 to {len(self) - 1}, not {season}")
        return with_scales(self._problem, self._columns.scales[season])

    def __iter__(self) -> Iterator[Problem]:
        return (self[season] for season in range(len(self)))

    def __eq__(self, other: object) -> bool:
        return other is self or (isinstance(other, Calendar) and self.to_dict() == other.to_dict())

    def __hash__(self) -> int:
        return hash((self._problem, len(self)))

    def __deepcopy__(self, memo: Any) -> "Calendar":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Calendar._of, (self._problem, self._columns)

    def __repr__(self) -> str:
        return f"<Calendar: {len(self):,} seasons of {self._problem!r}>"


def _by_name(columns: Any, what: str) -> dict[str, Any]:
    if not hasattr(columns, "items") or np.ndim(columns) == 1:
        raise InputError(f"{what} must be a mapping from names to columns, or a data frame")
    return {clean(name): _without_index(column) for name, column in columns.items()}


def _without_index(column: Any) -> Any:
    return column.to_numpy() if hasattr(column, "to_numpy") else column


def _by_class(problem: Problem, scales: Any) -> dict[str, Any]:
    """Each class's column, under its name."""
    numbered = hasattr(scales, "columns") and list(scales.columns) == list(range(len(scales.columns)))
    if hasattr(scales, "items") and np.ndim(scales) != 1 and not numbered:
        named = _by_name(scales, "scales")
        for stray in (name for name in named if fold(name) not in map(fold, problem.names)):
            raise InputError(f"scales has a column {stray!r}, but the classes are {', '.join(problem.names)}")
        return named
    rows: Any = scales if hasattr(scales, "__array__") else as_list(scales, "scales")
    check_length(len(rows) if getattr(rows, "ndim", 1) else 0)
    matrix, classes = np.asarray(rows, None if hasattr(rows, "__array__") else object), len(problem.names)
    if matrix.ndim != 2 or matrix.shape[1] != classes:
        raise InputError(
            f"scales needs a row for each season, each with a number for each of the {classes} classes. "
            f"Its shape is {matrix.shape}"
        )
    return dict(zip(problem.names, matrix.T[problem._listed_at], strict=True))


def _check_names(problem: Problem, feature_names: Iterable[str]) -> None:
    taken = {DATE}
    for name in (*problem.names, *feature_names):
        if not name or fold(name) in taken:
            raise InputError(
                f"a calendar's table cannot have a column {name!r} for each of two things: its classes, its "
                "features and 'date' need different names"
            )
        taken.add(fold(name))
