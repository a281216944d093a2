"""Conditions: a Markov chain that stays with the chance `persistence`, and is otherwise drawn afresh."""

from typing import Any

import numpy as np

from .._model.checks import Floats
from .._model.switches import Switches
from .luck import KEY_BITS, Luck


class Conditions:
    def __init__(self, switches: Switches) -> None:
        self.chances, self._stays = switches.chances, switches.persistence

    def draw(self, keys: Luck, given: tuple[Any, Any] | None) -> Luck:
        """The condition by step and season. `given` has a step, and the condition to have there."""
        below = np.cumsum(self.chances)[:-1]
        afresh = keys >= _key(self._stays)
        drawn = np.zeros(keys.shape, dtype=np.int8)
        for edge in self._stays + (1 - self._stays) * below:
            drawn += keys >= _key(edge)
        afresh[0], drawn[0] = True, sum(keys[0] >= _key(edge) for edge in below)
        if given is not None:
            places = given[0], np.arange(keys.shape[1])
            afresh[places], drawn[places] = True, given[1]
        # With the step in the high bits, the running maximum is the latest draw.
        draws = (np.arange(len(keys), dtype=np.int32)[:, None] << 8) + drawn
        draws *= afresh
        stride = 1
        while stride < len(draws):  # By doubling, which is faster than `np.maximum.accumulate`.
            draws[stride:] = np.maximum(draws[stride:], draws[:-stride])
            stride *= 2
        return draws & 0xFF

    def expect(self, values: Floats) -> Floats:
        """Values by the next step's condition, as values by this step's."""
        return (
            values if self._stays == 1 else self._stays * values + (1 - self._stays) * (self.chances @ values)
        )

    def move(self, masses: Floats) -> Floats:
        """Masses by this step's condition, as masses by the next step's."""
        return self._stays * masses + (1 - self._stays) * np.outer(self.chances, masses.sum(axis=0))


def _key(chance: float) -> int:
    return int(chance * (1 << KEY_BITS))
