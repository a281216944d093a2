"""Conditions: a Markov chain that stays with the chance `persistence`, and is otherwise drawn afresh."""

from typing import Any

import numpy as np

from .._model.checks import Floats
from .._model.switches import MAX_CONDITIONS, Switches
from .luck import KEY_BITS, Luck

_CONDITION_BITS = MAX_CONDITIONS.bit_length()


class Conditions:
    def __init__(self, switches: Switches) -> None:
        self.chances, self._stays = switches.chances, switches.persistence

    def draw(self, keys: Luck, given: tuple[Any, Any] | None) -> Luck:
        """The condition by step and season. `given` has a step, and the condition to have there."""
        below = np.cumsum(self.chances)[:-1]
        afresh, drawn = (
            keys >= _key(self._stays),
            _count_passed(keys, self._stays + (1 - self._stays) * below),
        )
        afresh[0], drawn[0] = True, _count_passed(keys[0], below)
        if given is not None:
            places = given[0], np.arange(keys.shape[1])
            afresh[places], drawn[places] = True, given[1]
        # With the step in the high bits, the running maximum is the latest draw.
        steps = np.arange(len(keys))[:, None] << _CONDITION_BITS
        draws = np.add(drawn, steps.astype(np.min_scalar_type(len(keys) << _CONDITION_BITS)))
        draws *= afresh.view(np.uint8)
        stride = 1
        while stride < len(draws):  # By doubling, which is faster than `np.maximum.accumulate`.
            draws[stride:] = np.maximum(draws[stride:], draws[:-stride])
            stride *= 2
        return np.asarray(draws & (1 << _CONDITION_BITS) - 1, dtype=np.int32)

    def expect(self, values: Floats) -> Floats:
        """Values by the next step's condition, as values by this step's."""
        return (
            values if self._stays == 1 else self._stays * values + (1 - self._stays) * (self.chances @ values)
        )

    def move(self, masses: Floats) -> Floats:
        """Masses by this step's condition, as masses by the next step's."""
        return self._stays * masses + (1 - self._stays) * np.outer(self.chances, masses.sum(axis=0))


def _count_passed(keys: Luck, edges: Floats) -> Luck:
    count = np.zeros(keys.shape, dtype=np.uint8)
    for edge in edges:
        count += (keys >= _key(edge)).view(np.uint8)
    return count


def _key(chance: float) -> int:
    return int(chance * (1 << KEY_BITS))
