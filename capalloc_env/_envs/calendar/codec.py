"""The options and spaces of a calendar's environment, and what it shows of a season before it is sold."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import spaces

from ..._calendars.calendar import Calendar
from ..._model.checks import InputError, Ints, as_list, unknown
from ..._model.problem import cabin_of
from ..codec import Codec, Observation
from .memory import NO_WEEKDAY

_DATE_WIDTH = 9
_THURSDAY = 3  # Of 1 January 1970.


class CalendarCodec(Codec):
    """For all calendars with the classes and conditions of the first. Its decision is the action itself."""

    def __init__(
        self,
        calendars: Sequence[Calendar],
        *,
        memory: bool = False,
        features: Sequence[str] | None = None,
        action_levels: int = 51,
        scale_reward: bool = False,
        feedback: str = "sales",
    ) -> None:
        first = calendars[0]
        super().__init__(first._market.control, action_levels=action_levels, feedback=feedback)
        self.remembers, self.scales_reward, self._every_decision = bool(memory), bool(scale_reward), True
        alike = all(set(each.feature_names) == set(first.feature_names) for each in calendars)
        self.features = first.feature_names * alike if features is None else as_list(features, "features")
        for index, calendar in enumerate(calendars):
            self.check(calendar, f"calendars[{index}]" if len(calendars) > 1 else "the calendar")

    def check(self, calendar: Calendar, name: str) -> None:
        cabin = cabin_of(calendar.problem)
        for what, own, wanted in (
            ("classes", cabin.classes, self.cabin.classes),
            ("conditions", len(cabin.conditions), len(self.cabin.conditions)),
        ):
            if own != wanted:
                raise InputError(
                    f"{name} has {own} {what}, but the environment's first calendar has {wanted}"
                )
        for feature in (feature for feature in self.features if feature not in calendar.feature_names):
            cause = unknown("feature", feature, calendar.feature_names)
            raise InputError(
                f"{name} lacks what the environment shows: {cause}. With features=[] it shows none"
            )

    def observation_space(self) -> spaces.Space[Any]:
        remembered = (6 * self.cabin.classes + 1) * self.remembers
        width = self._width + self.cabin.classes + _DATE_WIDTH + remembered + len(self.features)
        return spaces.Box(0.0, 1.0, (width,), np.float32)

    def decisions(self, actions: Ints, seats: Ints) -> Ints:
        """The nearest lattice points to each action's share of the seats."""
        steps = self._actions - 1
        return np.asarray((2 * actions * seats + steps) // (2 * steps))

    def dates_and_features(self, calendar: Calendar) -> Observation:
        """A row for each season: a one-hot of the weekday, the time of year on a circle, and the features."""
        shown = np.zeros((len(calendar), _DATE_WIDTH + len(self.features)), np.float32)
        shown[:, 7:_DATE_WIDTH] = 0.5
        if (days := calendar._columns.days) is not None:
            shown[np.arange(len(days)), weekdays_of(calendar)] = 1
            angles = 2 * math.pi * days / 365.2425
            shown[:, 7:_DATE_WIDTH] += np.column_stack([np.sin(angles), np.cos(angles)]) / 2
        for column, name in enumerate(self.features, _DATE_WIDTH):
            values = calendar.features[name] / 2  # Halved, so that the range cannot overflow.
            shown[:, column] = (values - values.min()) / (np.ptp(values) or 1)
        return shown


def weekdays_of(calendar: Calendar) -> Ints:
    """From 0 for Monday."""
    days = calendar._columns.days
    return np.full(len(calendar), NO_WEEKDAY) if days is None else (days + _THURSDAY) % 7
