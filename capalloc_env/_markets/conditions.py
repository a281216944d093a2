"""Conditions: a Markov chain that stays with the chance `persistence`, and is otherwise drawn afresh."""

from functools import cached_property
from typing import Any

import numpy as np

from .._model.checks import Floats
from .._model.switches import Switches
from .luck import Luck, Quantiles


class Conditions:
    def __init__(self, switches: Switches) -> None:
        self.chances, self._stays = switches.chances, switches.persistence

    def draw(self, keys: Luck, given: tuple[Any, Any] | None) -> Luck:
        """The condition at each step of each season. `given` is a step, and the condition to have there."""
        # An event is 0 for "stays", and otherwise one more than the new condition.
        events = self._events.many(np.arange(keys.shape[1]) > 0, keys)
        if given is not None:
            events[np.arange(len(keys)), given[0]] = given[1] + 1
        changes = (events.ravel() > 0).nonzero()[0]
        return np.repeat(events.take(changes) - 1, np.diff(changes, append=keys.size)).reshape(keys.shape)

    @cached_property
    def _events(self) -> Quantiles:
        return Quantiles(
            [np.append(0, self.chances), np.append(self._stays, (1 - self._stays) * self.chances)]
        )

    def expect(self, values: Floats) -> Floats:
        """Values by the next step's condition, as values by this step's."""
        return (
            values if self._stays == 1 else self._stays * values + (1 - self._stays) * (self.chances @ values)
        )

    def move(self, masses: Floats) -> Floats:
        """Masses by this step's condition, as masses by the next step's."""
        return self._stays * masses + (1 - self._stays) * np.outer(self.chances, masses.sum(axis=0))
