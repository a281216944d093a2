"""Conditions: a Markov chain that stays with the chance `persistence`, and is otherwise drawn afresh."""

from typing import Any

import numpy as np

from .._model.checks import Floats
from .._model.switches import MAX_CONDITIONS, Switches
from .draws import UNIFORM_BITS, Draws

_CONDITION_BITS = MAX_CONDITIONS.bit_length()


class Conditions:
    def __init__(self, switches: Switches) -> None:
        self.chances, self._stays = switches.chances, switches.persistence

    def draw(self, uniforms: Draws, given: tuple[Any, Any] | None) -> Draws:
        """The condition by step and season. `given` has a step, and the condition to have there."""
        below = np.cumsum(self.chances)[:-1]
        afresh, drawn = (
            uniforms >= _threshold(self._stays),
            _count_passed(uniforms, self._stays + (1 - self._stays) * below),
        )
        afresh[0], drawn[0] = True, _count_passed(uniforms[0], below)
        if given is not None:
            places = given[0], np.arange(uniforms.shape[1])
            afresh[places], drawn[places] = True, given[1]
        # With the step in the high bits, the running maximum is the latest draw.
        steps = np.arange(len(uniforms))[:, None] << _CONDITION_BITS
        draws = np.add(drawn, steps.astype(np.min_scalar_type(len(uniforms) << _CONDITION_BITS)))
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


def _count_passed(uniforms: Draws, edges: Floats) -> Draws:
    count = np.zeros(uniforms.shape, dtype=np.uint8)
    for edge in edges:
        count += (uniforms >= _threshold(edge)).view(np.uint8)
    return count


def _threshold(chance: float) -> int:
    return int(chance * (1 << UNIFORM_BITS))
