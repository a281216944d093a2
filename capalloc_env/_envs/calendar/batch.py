"""Seasons of calendars side by side. They move in step, but each slot has its own cabin and date."""

from collections.abc import Hashable, Sequence
from typing import Any, Self

import numpy as np

from ..._calendars.calendar import Calendar
from ..._markets.by_class import ByClass
from ..._markets.draws import ARRAY
from ..._markets.market import Info
from ..._model.checks import InputError, Ints
from ..batch import Batch
from ..codec import Observation
from ..render import render, season_heading
from ..seasons import Mask, Seasons
from .codec import CalendarCodec, weekdays_of
from .memory import Memory


class _Almanac:
    """What a seller knows of some calendars, as arrays: by calendar, or with their seasons end to end."""

    def __init__(self, calendars: Sequence[Calendar], codec: CalendarCodec) -> None:
        self.calendars, markets = calendars, [each._market for each in calendars]
        self.seats = np.array([market.control.seats for market in markets], np.int32)
        self.units = np.array([market.cabin.unit for market in markets], float)
        self.fares = np.array([market.cabin.fares for market in markets], float)
        full_cabins = np.array([market.cabin.capacity for market in markets]) * self.fares.mean(axis=1)
        self.reward_scales = 1 / np.where(codec.scales_reward & (full_cabins > 0), full_cabins, 1)
        top_fares = self.fares.max(axis=1, keepdims=True)
        self.shown_fares = (self.fares / np.where(top_fares > 0, top_fares, 1)).astype(np.float32)
        self.lengths = np.array(list(map(len, calendars)))
        self.starts = np.cumsum(self.lengths) - self.lengths
        self.shown = np.concatenate(list(map(codec.dates_and_features, calendars)))
        self.weekdays = np.concatenate(list(map(weekdays_of, calendars)))
        # For each calendar, the first whose market can sell it too.
        firsts: dict[Hashable, int] = {}
        self.sellers = np.array([firsts.setdefault(_rules(market), at) for at, market in enumerate(markets)])

    def __deepcopy__(self, memo: Any) -> Self:
        return self


def _rules(market: ByClass) -> Hashable:
    """Without buy-up and overbooking, all markets sell alike, whatever their capacity and fares."""
    return market.cabin.unit if market.floors_hold and not market.departure else market


class CalendarBatch(Batch):
    _codec: CalendarCodec

    def __init__(self, seasons: Seasons, codec: CalendarCodec) -> None:
        super().__init__(seasons, codec)
        self._read_calendars()
        self._rememberers = np.zeros(self.size, int) if seasons.one_seller else np.arange(self.size)
        self._memory = Memory(self._rememberers[-1] + 1, 2 * codec.steps)
        # For each slot: the sales of each class as a share of the seats, and then whether each closed.
        self._figures = np.zeros((self.size, 2 * codec.steps), np.float32)
        self._board()

    def restart(self, mask: Mask | None = None) -> None:
        if mask is not None and not mask.all():
            raise InputError(
                "the environments of a calendar's vector are reset together, not by a reset_mask"
            )
        self._seasons.open()
        if not self._seasons.one_seller:
            self._memory.forget(np.flatnonzero(self._seasons.numbers == 0))
        self._board()
        self.step, self.room = 0, self._full.copy()

    def observe(self) -> Observation:
        state = self._codec._compose(self.step, self._conditions(), self.room)
        state[:, -1] = self.room / self._full
        return np.concatenate([state, self._context], axis=1)

    def render(self, mode: str | None) -> list[Any]:
        frames, conditions = [], np.broadcast_to(self._conditions(), self.size).tolist()
        for slot, (which, season) in enumerate(zip(self._seasons.which, self._numbers.tolist(), strict=True)):
            calendar, moves = self._almanac.calendars[which], self._moves_of(slot, int(self.step))
            heading = season_heading(calendar, season)
            frames.append(render(mode, calendar._market.control, moves, conditions[slot], heading))
        return frames

    def _read_calendars(self) -> None:
        self._almanac = _Almanac(self._seasons.calendars, self._codec)
        for seller in np.unique(self._almanac.sellers):
            self._learn_keys(self._almanac.calendars[seller]._market)

    def _board(self) -> None:
        """Look up each slot's cabin and date."""
        if self._almanac.calendars[-1] is not self._seasons.calendars[-1]:
            self._read_calendars()
        almanac, which = self._almanac, self._seasons.which
        self._full, self.reward_scale = almanac.seats[which], almanac.reward_scales[which]
        self._numbers = np.minimum(self._seasons.numbers, almanac.lengths[which] - 1)
        rows, sellers = almanac.starts[which] + self._numbers, almanac.sellers[which]
        self._weekdays, self._markets = almanac.weekdays[rows], []
        for seller in (used := np.unique(sellers)):
            slots: Any = slice(None) if len(used) == 1 else np.flatnonzero(sellers == seller)
            self._markets.append(
                (almanac.calendars[seller]._market.at_fares(almanac.fares[which[slots]].T), slots)
            )
        date, features = np.hsplit(almanac.shown[rows], [almanac.shown.shape[1] - len(self._codec.features)])
        remembered = [self._memory.recall(self._rememberers, self._weekdays)] if self._codec.remembers else []
        self._context = np.concatenate([almanac.shown_fares[which], date, *remembered, features], axis=1)

    def _decide(self, actions: Any) -> Ints:
        return self._codec.decisions(super()._decide(actions), self._full)

    def _step(self, step: int, room: Ints, decisions: Ints, draws: Any) -> tuple[Ints, Info]:
        room, columns = room.copy(), self.blank_columns()
        for market, slots in self._markets:
            own = draws[: market.width, slots]
            room[slots], parts = market.step(step, room[slots], decisions[slots], own, ARRAY)
            if self._codec.shows_demand:
                parts["demand"] = market.demand(step, own)
            for key, part in parts.items():
                columns[key][slots] = part
        if self._codec.remembers:
            self._remember(step, columns)
        return room, columns

    def _remember(self, step: int, columns: Info) -> None:
        """As a booking system has it: a customer who bought up counts in the class that they paid."""
        k, figures = self._steps - 1 - step, self._figures
        if step == 0:
            figures[:] = 0
        figures[:, k] += columns["sales"] / (self._full * self._almanac.units[self._seasons.which])
        figures[:, self._steps + k] = columns["sales"] == columns["offered"]
        if k and "bought_up" in columns:
            figures[:, k - 1] = columns["bought_up"] / self._full
        if k == 0:
            for slots in np.arange(self.size).reshape((-1, 1) if self._seasons.one_seller else (1, -1)):
                self._memory.add(self._rememberers[slots], self._weekdays[slots], figures[slots])

    def _conditions(self) -> Any:
        if not self._market.has_conditions:
            return 0
        conditions = np.empty(self.size, np.int64)
        for market, slots in self._markets:
            conditions[slots] = market.condition(int(self.step), self._seasons.draws.T)[slots]
        return conditions
