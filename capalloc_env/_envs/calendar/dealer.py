"""Dealing calendars: each slot goes through one from its first season to its last, and then draws another."""

from collections.abc import Sequence

import numpy as np

from ..._calendars.calendar import Calendar
from ..._calendars.drawing import draw_seasons
from ..._model.checks import Ints, whole
from ..seasons import Mask, Seasons

_MAX_ENVS = 2**16
_MOST_AHEAD, _SEASONS_HELD = 256, 2**19


class CalendarSeasons(Seasons):
    def __init__(self, calendars: Sequence[Calendar], size: int) -> None:
        super().__init__(calendars[0]._market, whole(size, "num_envs", 1, _MAX_ENVS))
        self.calendars, self._listed = list(calendars), len(calendars)
        self._lengths = np.array(list(map(len, calendars)))
        self._chosen: int | None = None
        # Each slot's draws are made some seasons ahead, from the season `_first` on.
        ahead, width = min(_MOST_AHEAD, _SEASONS_HELD // size), max(each._market.width for each in calendars)
        self._ahead = np.zeros((size, ahead, width), np.int32)
        self._first = np.zeros(size, np.int64)
        self._starts_over = self._stale = True

    def follow(self, rng: np.random.Generator) -> bool:
        self._rng, self._stale = rng, True
        return True

    def start_over(self, calendar: Calendar | None = None) -> None:
        """At the next reset, every slot starts this calendar, listed or not, or else one that it draws."""
        self._starts_over, self._chosen = True, None
        if calendar is None:
            return
        if not any(calendar is each for each in self.calendars):
            self.calendars = [*self.calendars[: self._listed], calendar]
            self._lengths = np.append(self._lengths[: self._listed], len(calendar))
            missing = max(calendar._market.width - self._ahead.shape[2], 0)
            self._ahead = np.pad(self._ahead, [(0, 0), (0, 0), (0, missing)])
        self._chosen = next(at for at, each in enumerate(self.calendars) if each is calendar)

    def open(self, slots: Mask | None = None) -> None:
        self._move_on(np.ones(self.size, bool) if slots is None else slots)

    def begin(self, slots: Mask | None = None) -> None:
        """Its date is seen at the reset, so a season is dealt there."""

    def redraw(self, rng: np.random.Generator, steps: Ints, conditions: Ints) -> None:
        for slot, season in enumerate(self.numbers.tolist()):
            given = steps[[slot]], conditions[[slot]]
            (draws,) = draw_seasons(self.calendars[self.which[slot]], rng, slice(season, season + 1), given)
            self.draws[slot, : len(draws)] = draws

    def _move_on(self, slots: Mask) -> None:
        self.numbers = self.numbers + slots
        over = np.ones(self.size, bool) if self._starts_over else self.numbers >= self._lengths[self.which]
        if count := np.count_nonzero(over):
            drawn = self._rng.integers(self._listed, size=count) if self._chosen is None else self._chosen
            self.which[over], self.numbers[over] = drawn, 0
        ahead = self._ahead.shape[1]
        for slot in np.flatnonzero(self._stale | over | (self.numbers - self._first == ahead)).tolist():
            self._first[slot] = first = self.numbers[slot]
            draws = draw_seasons(self.calendars[self.which[slot]], self._rng, slice(first, first + ahead))
            self._ahead[slot, : len(draws), : draws.shape[1]] = draws
        self._starts_over, self._stale, self._chosen = False, False, None
        self.draws = np.asfortranarray(self._ahead[np.arange(self.size), self.numbers - self._first])
