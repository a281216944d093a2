"""What an environment is made of, in whichever processes it lives."""

import inspect
from itertools import islice
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np

from .._envs.calendar.codec import CalendarCodec
from .._envs.codec import Codec
from .._envs.flight import FlightCodec
from .._envs.shell import Shell
from .._markets import market_of
from .._model.checks import InputError
from .._model.problem import Problem
from .layers import ACTING, OBSERVING, in_each_member, is_base, is_harmless, is_normalizer, stack_of

_MOST_ITEMS = 1000
_NO_SETTINGS = ("env", "venv", "envs", "class_attributes", "_cached_spec")


class Outline(NamedTuple):
    """What each grade asks of an environment.

    Attributes:
        unknown: The layers that are not known to be harmless: each one's name and attributes.
        transforms, masks: Whether any layer transforms observations or actions, or offers action masks.
    """

    codec: Codec
    unknown: list[tuple[str, dict[str, Any]]]
    transforms: bool
    masks: bool

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for name, _ in self.unknown))

    @property
    def settings(self) -> set[Any]:
        return {((at, key), own[key]) for at, (_, own) in enumerate(self.unknown) for key in own}


def outline_of(env: Any) -> Outline:
    *_, floor = layers = stack_of(env)
    members = [Outline(floor._codec, [], False, False)] if is_base(floor) else in_each_member(floor, _member)
    if not members:
        raise InputError(f"expected a capalloc-env environment, not {floor!r:.60}")
    for index, member in enumerate(members):
        if _terms(member.codec) != _terms(members[0].codec):
            raise InputError(
                f"environments 0 and {index} of the {type(floor).__name__} differ in their states or their "
                "actions, so no one grade describes both. Pass a single environment"
            )
    unknown = [
        (type(layer).__name__, {k: _setting(v) for k, v in vars(layer).items() if k not in _NO_SETTINGS})
        for layer in layers
        if not is_harmless(layer, members[0].codec.steps)
    ]
    return Outline(
        members[0].codec,
        unknown + [layer for member in members for layer in member.unknown],
        any(isinstance(layer, OBSERVING + ACTING) for layer in layers) or any(m.transforms for m in members),
        any("action_masks" in dir(layer) for layer in layers) or any(member.masks for member in members),
    )


def _setting(value: Any, depth: int = 3) -> Any:
    """What shows of an attribute, as something to compare: its plain data, as far as that is small."""
    if value is None or isinstance(value, bool | int | float | str | np.generic):
        return repr(value)
    if isinstance(value, np.ndarray):
        return value.tobytes() if value.size <= _MOST_ITEMS else value.shape
    if inspect.isfunction(value):
        return value.__code__.co_code, repr(value.__code__.co_consts)
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else None
    parts = getattr(value, "__dict__", {}).values() if parts is None and not callable(value) else parts
    if not depth or parts is None or isinstance(value, gym.Env | gym.Space | Shell):
        return type(value).__name__
    return tuple(_setting(part, depth - 1) for part in islice(parts, _MOST_ITEMS))


def _member(env: Any) -> Outline:
    for layer in filter(is_normalizer, stack_of(env)):
        raise InputError(f"{type(layer).__name__} changes observations. Pass a single environment")
    return outline_of(env)


def _terms(codec: Codec) -> tuple[Any, ...]:
    """What one table needs to be the same. Fares and demand may differ, as `evaluate` is told the problem."""
    if isinstance(codec, CalendarCodec):
        return codec.observation_space(), codec.action_space(), codec.features, codec.remembers
    if isinstance(codec, FlightCodec):  # A family is graded on a named flight, not on the one now on sale.
        return codec.layout.classes, codec.layout.conditions, codec.layout.shown, codec.layout.action_levels
    return type(codec.control), codec.control.shape, codec.cabin.unit, codec.cabin.limit, codec.action_space()


def codec_on(problem: Problem | None, codec: Codec) -> Codec:
    """A family has one for each flight. Any other environment's serves the problems with its states."""
    if isinstance(codec, CalendarCodec):
        raise InputError(
            "a policy in a calendar's environment acts on the date and on what it remembers, so no one table "
            "describes it. Score it with simulate(calendar, WithMemory(env, policy)). A plain problem is "
            "Calendar(problem, scales) with scales of 1"
        )
    if isinstance(codec, FlightCodec):
        if problem is None:
            raise InputError("a table is for one flight, and a family has many: name one with problem=")
        return codec.layout.flight(problem).codec
    if problem is not None:
        controls = codec.control, market_of(problem).control
        theirs, ours = ((type(c), c.shape, c.decisions, c.limit) for c in controls)
        if theirs != ours:
            raise InputError(
                "the policy's environment has other classes or another capacity than the problem, "
                "or other conditions, periods or overbooking"
            )
    return codec
