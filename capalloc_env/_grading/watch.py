"""Watching, from beneath the wrappers, what reaches the floor of a stack and what it answers."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .replica import Shared, is_shared

CHANGES_STEPS = "changes the steps of a season"


class Watch:
    """Sees each move that reaches the floor, and keeps the first fault."""

    def __init__(self, floor: Any) -> None:
        self.floor: Any = None
        self.fault: str | None = None
        self.action: Any = None
        """The action that was taken above, until it arrives."""
        self.observation: Any = None
        self.done: Any = None
        self.ended = True
        self.resets = 0
        self.lent_generator = self._moving = False
        self._seeds: set[str] = set()
        # A user's subclass of the floor is watched as a wrapper is, from the class beneath it.
        self._kind: Any = next(kind for kind in type(floor).__mro__ if is_shared(kind.__module__))

    def blame(self, fault: str) -> None:
        self.fault = self.fault or fault

    def spies(self) -> dict[int, Shared]:
        """For the floor's class and for each of its moves, by id, the one that reports here."""
        hooks: dict[str, tuple[Any, Any]] = {"reset": (self._before_reset, self._after_reset)}
        if hasattr(self._kind, "step_wait"):
            hooks |= {"step_async": (self._before_step, None), "step_wait": (None, self._after_step)}
        else:
            hooks["step"] = (self._before_step, self._after_step)
        moves = {name: self._spy(getattr(self._kind, name), *pair) for name, pair in hooks.items()}
        members: dict[str, Any] = moves | {"__del__": lambda _: None}
        if generator := getattr(self._kind, "np_random", None):
            members["np_random"] = generator.getter(partial(self._lend, generator.fget))
        spy = type(self._kind.__name__, (self._kind,), members)
        return {id(self._kind): Shared(spy)} | {id(getattr(self._kind, n)): Shared(moves[n]) for n in moves}

    def _spy(self, move: Callable[..., Any], before: Any, after: Any) -> Callable[..., Any]:
        def watched(env: Any, *arguments: Any, **keywords: Any) -> Any:
            if before and env is self.floor:
                before(*arguments, **keywords)
            self._moving = True
            result = move(env, *arguments, **keywords)
            self._moving = False
            if after and env is self.floor:
                after(result)
            return result

        return watched

    def _lend(self, generator_of: Callable[[Any], Any], env: Any) -> Any:
        """Gymnasium's wrappers have no generator of their own: they draw from the floor's."""
        self.lent_generator |= not self._moving
        return generator_of(env)

    def _before_reset(self, seed: Any = None, options: Any = None) -> None:
        self.resets += 1
        if not self.ended:
            self.blame(CHANGES_STEPS)
        # The first seed may be given twice: by the trial, and by a wrapper that seeds once.
        if seed is not None and self.observation is not None:
            if repr(seed) in self._seeds:
                self.blame("plays the same seasons over and over")
            self._seeds.add(repr(seed))

    def _after_reset(self, result: Any) -> None:
        self.observation = np.array(result[0] if isinstance(result, tuple) else result)

    def _before_step(self, *arguments: Any, **keywords: Any) -> None:
        (arrived,) = (*arguments, *keywords.values())
        taken, self.action = self.action, None
        if taken is None:
            self.blame(CHANGES_STEPS)
        elif not equal(arrived, taken) and not self._same_effect(arrived, taken):
            self.blame("changes actions")

    def _same_effect(self, one: Any, other: Any) -> bool:
        """As when a wrapper clips an action to what the environment would have made of it anyway."""
        try:
            first, second = (self._kind.step(copy.deepcopy(self.floor), each)[:2] for each in (one, other))
        except ValueError:
            return False
        return all(map(equal, first, second))

    def _after_step(self, result: Any) -> None:
        self.observation, self.done = np.array(result[0]), done_of(result)
        self.ended = self.done if type(self.done) is bool else bool(self.done.all())


def done_of(result: Any) -> Any:
    """From the five results of a step in Gymnasium, or the four in Stable-Baselines3."""
    return result[2] | result[3] if len(result) == 5 else np.array(result[2])


def equal(one: Any, other: Any) -> bool:
    if one is other:
        return True
    if hasattr(one, "detach"):
        one = one.detach().cpu()
    return np.array_equal(one, other)
