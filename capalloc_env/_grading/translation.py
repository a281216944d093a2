"""What a policy sees in a state, and what its action means there, through wrappers that are functions."""

import copy
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import gymnasium as gym
import numpy as np

from .._envs.codec import Codec
from .._model.checks import InputError, Ints
from .copies import copy_of
from .layers import ACTING, OBSERVING, is_normalizer, is_remote, members_of, stack_of

_SAMPLES = 200


class Translation:
    """Applies those of `layers`, outermost first, that change one observation or one action at a time."""

    def __init__(self, codec: Codec, layers: Sequence[Any]) -> None:
        self.codec, self._layers = codec, layers

    @classmethod
    def of(cls, env: Any, codec: Codec, transforms: bool) -> "Translation":
        """Of the environment as it is now. Without `transforms`, only `VecNormalize` is applied."""
        if not transforms:
            return cls(codec, list(filter(is_normalizer, stack_of(env))))
        try:
            return cls(codec, _down_to_a_base(copy_of(env)))
        except Exception as error:
            if is_remote(stack_of(env)[-1]):
                raise InputError(
                    f"the wrappers in the subprocesses cannot be copied ({error}). Pass a single environment"
                ) from None
            return cls(codec, list(map(_apart, _down_to_a_base(env))))

    def observe(self, steps: int | Ints, conditions: int | Ints, rooms: Ints) -> Any:
        seen = self.codec.observe_many(steps, conditions, rooms)
        for layer in reversed(self._layers):
            if is_normalizer(layer):
                seen = layer.normalize_obs(seen)
            elif isinstance(layer, OBSERVING):
                seen = _through(layer, "observation", seen)
        return seen

    def act(self, actions: Any) -> Any:
        """A batch of actions, as they reach the base."""
        for layer in self._layers:
            if isinstance(layer, ACTING):
                actions = _through(layer, "action", actions)
        return actions

    def decide(self, actions: Any, rooms: Ints) -> Ints:
        return self.codec.decide_many(self.act(actions), rooms)

    def observes_as(self, other: "Translation") -> bool:
        states = np.random.default_rng(0).integers(self.codec.control.shape, size=(_SAMPLES, 3)).T
        return alike(self.observe(*states), other.observe(*states))

    def acts_as(self, other: "Translation", space: Any) -> bool:
        actions = random_actions(space, _SAMPLES, np.random.default_rng(0))
        return alike(self.act(actions.copy()), other.act(actions))


def _down_to_a_base(env: Any) -> list[Any]:
    layers = stack_of(env)
    return layers + [layer for first in members_of(layers[-1])[:1] for layer in _down_to_a_base(first)]


def _apart(layer: Any) -> Any:
    """A copy of one layer that still wraps the original's environment; or itself, if there can be none."""
    if isinstance(layer, OBSERVING + ACTING):
        with suppress(Exception):
            return copy.deepcopy(layer, {id(layer.env): layer.env})
    return layer


def random_actions(space: Any, count: int, rng: np.random.Generator) -> Any:
    space = copy.deepcopy(space)
    if isinstance(space, gym.spaces.Box) and not space.is_bounded():
        space = gym.spaces.Box(-1, 1, space.shape)
    space.seed(int(rng.integers(2**31)))
    return np.array([space.sample() for _ in range(count)])


def _through(layer: Any, what: str, batch: Any) -> Any:
    """A vector's wrapper takes as many at a time as it has environments. Any wrapper may reuse its output."""
    rows = rows_of(batch)
    if not isinstance(layer, gym.vector.VectorEnv):
        return stacked([copy.deepcopy(getattr(layer, what)(row)) for row in rows])
    change: Callable[[Any], Any] = getattr(layer, f"{what}s")
    size, padded = layer.num_envs, rows + rows[:1] * (-len(rows) % layer.num_envs)
    pieces = (change(stacked(padded[start : start + size])) for start in range(0, len(padded), size))
    return stacked([row for piece in pieces for row in rows_of(copy.deepcopy(piece))][: len(rows)])


# A wrapper may turn an observation into a dict or a tuple. A batch of those is a dict or a tuple of batches.


def stacked(rows: Sequence[Any]) -> Any:
    if isinstance(rows[0], dict):
        return {key: stacked([row[key] for row in rows]) for key in rows[0]}
    return tuple(map(stacked, zip(*rows, strict=True))) if isinstance(rows[0], tuple) else np.array(rows)


def rows_of(batch: Any) -> list[Any]:
    if isinstance(batch, dict):
        return [dict(zip(batch, row, strict=True)) for row in rows_of(tuple(batch.values()))]
    return list(zip(*map(rows_of, batch), strict=True) if isinstance(batch, tuple) else np.asarray(batch))


def alike(one: Any, other: Any) -> bool:
    """Up to the rounding of single precision."""
    if isinstance(one, dict | tuple) or isinstance(other, dict | tuple):
        keys = one.keys() if isinstance(one, dict) else range(len(one))
        comparable = isinstance(one, dict) == isinstance(other, dict) and len(one) == len(other)
        return comparable and all(alike(one[key], other[key]) for key in keys)
    if np.shape(one) != np.shape(other):
        return False
    return np.array_equal(one, other) or np.allclose(one, other, rtol=1e-5, atol=1e-7)
