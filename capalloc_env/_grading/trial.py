"""Trying out wrappers: a replica of them plays seasons of its own, and is watched from above and below."""

import copy
import random
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv

from .._envs.shell import free_stream
from .layers import inner_of, is_base, is_recorder, masks_of, normalizing, stack_of
from .quiet import generator_states, quietly
from .replica import Recipe, Shared, replaced_by, replicate, with_attributes
from .watch import CHANGES_STEPS, Watch, done_of, equal

_LONGER_BY_CHANCE = 4
_MOST_SECONDS = 20
_FAR_AHEAD = 10**9 - 1


@dataclass(frozen=True)
class Verdict:
    """What a trial showed.

    Attributes:
        fault: What the wrappers were seen to do, such as "changes actions".
        doubt: Why the trial cannot clear them, though it saw no fault.
        masked: Whether a mask ever ruled out an action.
    """

    fault: str | None = None
    doubt: str | None = None
    masked: bool = False


def try_out(top: Any, floor: Any, *, moves: int, season: int, masks: bool, seed: int) -> Verdict:
    """Plays `moves` random steps through a replica of `top`, which ends in a replica of `floor`."""
    watch = Watch(floor)
    try:
        generators: list[Any] = []
        replica, watch.floor = _replicate(top, floor, watch, generators)
        with quietly():
            trial = _Trial(replica, watch, season, masks, seed)
            counts, luck = _counts(replica), generator_states(generators)
            trial.play(moves)
            if not watch.fault and (watch.lent_generator or generator_states(generators) != luck):
                trial.play(_LONGER_BY_CHANCE * moves)
            if watch.fault:
                return Verdict(watch.fault)
            masked = trial.masked
            if _wind_forward(replica, counts, moves // (season + 1)):
                with suppress(Exception):
                    trial.play(max(moves // 10, season + 1))
    except Exception as error:
        return Verdict(watch.fault, f"could not be tried out ({type(error).__name__}: {error})")
    return Verdict(None, watch.fault and f"{watch.fault} once it has counted far enough", masked)


def _replicate(top: Any, floor: Any, watch: Watch, generators: list[Any]) -> Any:
    """Its bases spend no budget, its floor reports to `watch`, and its `generators` are listed."""
    layers = stack_of(top)
    swaps = watch.spies() | ({} if floor is layers[-1] else {id(layers[-1]): floor})

    def special(thing: Any) -> Recipe | None:
        if id(thing) in swaps:
            return replaced_by(swaps[id(thing)])
        if type(thing) in (np.random.Generator, np.random.RandomState, random.Random):
            generators.append(copy.deepcopy(thing))
            return replaced_by(Shared(generators[-1]))
        if is_base(thing):
            return with_attributes(type(thing), vars(thing) | {"_stream": Shared(free_stream(thing))})
        if not any(thing is layer for layer in (floor, *layers)) and not issubclass(type(thing), gym.Env):
            return None
        return (
            replaced_by(inner_of(thing)) if is_recorder(thing) else with_attributes(type(thing), vars(thing))
        )

    return replicate((top, floor), special)


class _Trial:
    """Plays the replica from above, as a policy would."""

    def __init__(self, top: Any, watch: Watch, season: int, masks: bool, seed: int) -> None:
        self.masked = False
        self._deadline = time.monotonic() + _MOST_SECONDS
        self._resets_taken: set[int] = set()
        self._top, self._watch, self._season, self._seed = top, watch, season, seed
        # Spawned, so that the actions do not move in step with a wrapper's generator of the same seed.
        self._rng = np.random.default_rng(seed).spawn(1)[0]
        layers = stack_of(top)
        self._normalize, self._masks = normalizing(layers), masks_of(layers) if masks else None
        self._single = not hasattr(watch.floor, "num_envs")
        self._resets_itself = not self._single and (
            watch.floor.metadata.get("autoreset_mode") is not AutoresetMode.DISABLED
        )

    def play(self, moves: int) -> None:
        """Stops at the first fault, or at the end of a season."""
        watch = self._watch
        self._reset()
        for move, action in enumerate(self._actions(2 * moves)):
            if time.monotonic() > self._deadline:
                raise TimeoutError(f"{move:,} steps took over {_MOST_SECONDS} seconds")
            watch.action = action.copy()
            result = self._top.step(action)
            if watch.action is not None or not equal(done_of(result), watch.done):
                watch.blame(CHANGES_STEPS)
            ended = watch.ended
            if watch.fault or (ended and move >= moves):
                return
            if ended and not self._resets_itself:
                self._reset()
            else:
                self._see(result[0], masks=not ended)

    def _reset(self) -> None:
        top, watch = self._top, self._watch
        first = watch.observation is None
        watch.ended, watch.resets = True, 0
        if self._single or isinstance(watch.floor, VectorEnv):
            self._see((top.reset(seed=self._seed) if first else top.reset())[0])
        else:
            top.seed(self._seed)
            self._see(top.reset())
        if not first:
            self._resets_taken.add(watch.resets)
        if len(self._resets_taken) > 1:
            watch.blame("picks among the seasons")

    def _see(self, observation: Any, masks: bool = True) -> None:
        if not equal(observation, self._normalize(self._watch.observation)):
            self._watch.blame("changes observations")
        if masks and self._masks and not self.masked:
            self.masked = not np.all(self._masks())

    def _actions(self, count: int) -> Any:
        """From all over the space that the top declares.

        Every other season leans to one end of it, so that even a long one can sell out, or sell nothing.
        """
        top = self._top
        space: Any = top.single_action_space if isinstance(top, VectorEnv) else top.action_space
        shape = (count, *(() if self._single else (top.num_envs,)), *(space.shape or ()))
        seasons = np.arange(count).reshape(-1, *[1] * (len(shape) - 1)) // self._season
        leaning = (seasons % 2 == 0) & (self._rng.random(shape) < 0.8)
        shares = np.where(leaning, seasons % 4 == 0, self._rng.random(shape))
        if isinstance(space, gym.spaces.Discrete):
            return space.start + (shares * space.n).astype(np.int64).clip(max=space.n - 1)
        low, high = np.maximum(space.low, -1), np.minimum(space.high, 1)
        return (low + shares * (high - low)).astype(space.dtype)


def _counts(top: Any) -> list[dict[str, int]]:
    return [
        {name: value for name, value in vars(layer).items() if type(value) is int}
        for layer in stack_of(top)[:-1]
    ]


def _wind_forward(top: Any, before: list[dict[str, int]], seasons: int) -> bool:
    """Advances whatever counted the seasons or their steps, to show what a wrapper will do much later."""
    wound = False
    for layer, then, now in zip(stack_of(top), before, _counts(top), strict=False):
        for name in then.keys() & now.keys():
            if now[name] - then[name] >= seasons:
                vars(layer)[name], wound = _FAR_AHEAD, True
    return wound
