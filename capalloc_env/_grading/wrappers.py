"""Whether an environment's wrappers do no more than a `Translation` says.

Some are known to. The rest are checked, once, by playing a copy.
"""

import copy
import time
import weakref
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from .._envs.seasons import UNTAKEN
from .._markets import market_of
from .._model.checks import Ints, warn
from .._model.problem import Problem
from .actor import Actor
from .layers import (
    ACTING,
    OBSERVING,
    all_layers,
    is_harmless,
    space_of,
    stack_of,
)
from .outline import codec_on, outline_of
from .rehearsal import Rehearsal, UnfairError
from .translation import Translation, alike, random_actions

_RANDOM_STEPS, _POLICY_STEPS = 3000, 1000
_FEWEST_RANDOM_SEASONS = 4
_MOST_SECONDS = 20


@dataclass
class _Clearance:
    """A check that found no fault. It holds until an attribute changes that playing left alone."""

    settings: set[Any]
    moving: set[Any] = field(default_factory=set)
    applies: bool = True
    doubt: str | None = None
    with_policy: set[bool] = field(default_factory=set)

    def holds(self, settings: set[Any]) -> bool:
        return {name for name, _ in settings ^ self.settings} <= self.moving


_CLEARED: dict[int, _Clearance] = {}


class Wrapped:
    """A user's environment, on the problem that is being graded."""

    def __init__(self, env: Any, problem: Problem | None) -> None:
        self.env, self.problem, self.outline = env, problem, outline_of(env)
        self.codec = codec_on(problem, self.outline.codec)
        known, settings = _CLEARED.get(id(env)), self.outline.settings
        self._clearance = known if known and known.holds(settings) else _Clearance(settings)

    @property
    def suspects(self) -> str:
        return " or ".join(self.outline.names)

    @property
    def applies(self) -> bool:
        """Whether there are observation or action wrappers to apply."""
        return self.outline.transforms and self._clearance.applies

    @cached_property
    def translation(self) -> Translation:
        return Translation.of(self.env, self.codec, self.applies)

    def rehearsal(self, rng: np.random.Generator, other: Any = None) -> Rehearsal:
        """Of this environment, or of another on the same seasons."""
        market = market_of(self.problem) if self.problem else None
        return Rehearsal(self.env if other is None else other, self.codec, market, rng)

    def fault(self, actor: Actor | None = None) -> str | None:
        """What a wrapper does beyond the translation, as random actions or else the actor's show it."""
        cleared = self._clearance
        if self.outline.unknown and not cleared.doubt and bool(actor) not in cleared.with_policy:
            try:
                if fault := self._play(actor):
                    return f"{self._culprit()} {fault}"
            except Exception as error:
                cleared.doubt = f"{type(error).__name__}: {error}"
            cleared.with_policy.add(bool(actor))
            if id(self.env) not in _CLEARED:
                weakref.finalize(self.env, _CLEARED.pop, id(self.env))
            _CLEARED[id(self.env)] = cleared
        if cleared.doubt and (fault := self._plain_fault()):
            return fault
        if cleared.doubt and actor:
            warn(
                f"{self.suspects} could not be checked, as no copy could be played ({cleared.doubt}). "
                "If it changes an action or an observation in `step`, or has memory, this grade is wrong. "
                "Let it be copied, as by opening its file only while it writes, or pass what it wraps"
            )
        return None

    def _play(self, actor: Actor | None) -> str | None:
        rehearsal, cleared = self.rehearsal(rng := np.random.default_rng(0)), self._clearance
        steps, size, deadline = self.codec.steps, rehearsal.size, time.monotonic() + _MOST_SECONDS
        pool, moves = random_actions(rehearsal.action_space, 1000, rng), list[Any]()
        readings = [self.translation]
        if self.applies and not actor:
            # An action wrapper may be no function of the action, and yet change nothing.
            readings.append(Translation.of(self.env, self.codec, False))

        def choose(seen: Any) -> Any:
            if time.monotonic() > deadline:
                raise TimeoutError(f"it took over {_MOST_SECONDS} seconds")
            shown = copy.deepcopy(seen)
            actions = actor.act(seen, size, rng) if actor else pool[rng.integers(len(pool), size=size)]
            moves.append((shown, actions.copy()))
            return actions

        wanted = (_POLICY_STEPS if actor else _RANDOM_STEPS) // (steps * size)
        for _ in range(max(wanted, 1 if actor else _FEWEST_RANDOM_SEASONS)):
            moves.clear()
            if actor:
                actor.start()
            try:
                draws, decisions, lengths = rehearsal.play(choose)
            except UnfairError as error:
                return str(error)
            if (lengths != steps).any() or (decisions == UNTAKEN).any():
                return "changes the steps of a season"
            played = list(zip(rehearsal.market.states(draws, decisions), decisions, moves, strict=True))
            faults = [_misreading(reading, played) for reading in readings]
            if not (readings := [each for each, fault in zip(readings, faults, strict=True) if not fault]):
                return faults[0]
        cleared.applies &= readings[0] is self.translation
        cleared.moving |= {name for name, _ in self.outline.settings ^ outline_of(rehearsal.top).settings}
        del self.translation  # The check has used this copy of the wrappers.
        return None

    def _culprit(self) -> str:
        """The innermost layer that fails with only what is beneath it."""
        if len(self.outline.names) > 1:
            layers = all_layers(self.rehearsal(np.random.default_rng(0)).top)
            unknown = (layer for layer in layers[::-1] if not is_harmless(layer, self.codec.steps))
            for names, layer in {_names_in(layer): layer for layer in unknown}.items():
                if Wrapped(layer, self.problem)._play(None):
                    return names[0]
        return self.suspects

    def _plain_fault(self) -> str | None:
        """One that shows without playing."""
        layers = stack_of(self.env)
        for layer, inner in pairwise(layers):
            for what, applied in (("observation", OBSERVING), ("action", ACTING)):
                spaces = (space_of(each, f"{what}_space") for each in (layer, inner))
                if not isinstance(layer, applied) and len({space.shape for space in spaces}) > 1:
                    return f"{type(layer).__name__} changes {what}s"
        same = self.translation.observes_as(self.translation)
        return None if same else f"{self.suspects} changes observations"


def _misreading(translation: Translation, played: list[Any]) -> str | None:
    """From the last step to the first, so that a wrapper with memory cannot follow the season."""
    effect = translation.codec.control.effect
    for (step, conditions, rooms), decisions, (seen, actions) in reversed(played):
        what = "observations"
        try:
            if alike(seen, translation.observe(step, conditions, rooms)):
                what = "actions"
                meant: Ints = translation.decide(actions, rooms)
                if (effect(step, rooms, meant) == effect(step, rooms, decisions)).all():
                    continue
        except Exception:
            pass  # It needs more than one observation or action to go on.
        return f"changes {what}"
    return None


def _names_in(env: Any) -> tuple[str, ...]:
    return tuple(type(layer).__name__ for layer in all_layers(env))
