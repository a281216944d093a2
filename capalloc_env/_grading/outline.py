"""What an environment is made of, in whichever processes it lives."""

from typing import Any, NamedTuple

from .._envs.codec import Codec
from .._envs.flight import FlightCodec
from .._markets import market_of
from .._model.checks import InputError
from .._model.problem import Problem
from .layers import ACTING, OBSERVING, in_each_member, is_base, is_harmless, is_normalizer, stack_of


class Outline(NamedTuple):
    """What each grade asks of an environment.

    Attributes:
        unknown: The layers that are not known to be harmless: each one's name and plain attributes.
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
        (type(layer).__name__, {k: v for k, v in vars(layer).items() if type(v) in (bool, int, float, str)})
        for layer in layers
        if not is_harmless(layer, members[0].codec.steps)
    ]
    return Outline(
        members[0].codec,
        unknown + [layer for member in members for layer in member.unknown],
        any(isinstance(layer, OBSERVING + ACTING) for layer in layers) or any(m.transforms for m in members),
        any("action_masks" in dir(layer) for layer in layers) or any(member.masks for member in members),
    )


def _member(env: Any) -> Outline:
    for layer in filter(is_normalizer, stack_of(env)):
        raise InputError(f"{type(layer).__name__} changes observations. Pass a single environment")
    return outline_of(env)


def _terms(codec: Codec) -> tuple[Any, ...]:
    """What one table needs to be the same. Fares and demand may differ, as `evaluate` is told the problem."""
    if isinstance(codec, FlightCodec):  # A family is graded on a named flight, not on the one now on sale.
        return codec.layout.classes, codec.layout.conditions, codec.layout.shown, codec.layout.action_levels
    return type(codec.control), codec.control.shape, codec.cabin.unit, codec.cabin.limit, codec.action_space()


def codec_on(problem: Problem | None, codec: Codec) -> Codec:
    """A family has one for each flight. Any other environment's serves the problems with its states."""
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
