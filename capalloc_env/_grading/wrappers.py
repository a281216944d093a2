"""Finding the base beneath an environment's wrappers, and making sure that they do not change the game.

Grading shows a policy the base's own observations, and reads its actions as the base does. That is what
playing would give only if each wrapper passes them through. Some are known to, and the rest are tried out.
"""

import math
import pickle
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import cloudpickle
import gymnasium as gym
from gymnasium.vector import SyncVectorEnv, VectorEnv

from .._envs.codec import Codec
from .._envs.flight import FlightCodec
from .._envs.shell import free_stream
from .._model.checks import InputError
from .layers import in_each_worker, is_base, is_harmless, is_remote, masks_of, normalizers, stack_of
from .trial import Verdict, try_out

_TRIAL_STEPS = 4000
_RESHAPING = (
    gym.ObservationWrapper,
    gym.ActionWrapper,
    gym.vector.VectorObservationWrapper,
    gym.vector.VectorActionWrapper,
)


@dataclass
class Survey:
    """What is known of an environment whose wrappers were not seen to change the game.

    Attributes:
        doubts: A phrase for each wrapper that could not be cleared.
        masked: Whether its masks rule out any action, if that was asked.
    """

    codec: Codec
    doubts: list[str] = field(default_factory=list)
    masked: bool = False


def survey(env: Any, *, masks: bool = False, among: int = 1, seed: int = 0) -> Survey:
    """Raises if a wrapper changes the game. `env` is one `among` so many, which share the trial's length."""
    layers = stack_of(env)
    found = _survey_floor(layers[-1], masks)
    season = found.codec.steps
    suspects = [layer for layer in layers if not is_harmless(layer, season) or (masks and masks_of([layer]))]
    floor = layers[-1]
    if suspects and is_remote(floor):
        if suspects[-1] is floor:
            found.doubts.append(f"{type(suspects.pop()).__name__} could not be tried out")
        try:
            floor = _local(floor)
        except RuntimeError as error:
            found.doubts += [f"{type(layer).__name__} could not be tried out ({error})" for layer in suspects]
            return found
    if suspects:
        moves = _trial_length(among * getattr(floor, "num_envs", 1), season)
        trial = partial(try_out, floor=floor, moves=moves, season=season, masks=masks, seed=seed)
        _judge(suspects, trial, found)
    return found


def _trial_length(envs: int, season: int) -> int:
    """A vector needs fewer moves, but enough to meet a wrapper that tosses one coin for the whole batch."""
    return max(_TRIAL_STEPS // envs, min(200, math.ceil(100_000 / envs)), 3 * (season + 1))


def _judge(suspects: list[Any], trial: Callable[[Any], Verdict], found: Survey) -> None:
    verdict = trial(suspects[0])
    found.masked |= verdict.masked
    if not (verdict.fault or verdict.doubt):
        return
    # The one to name is the innermost that fails, with only what is beneath it.
    verdicts = [(layer, trial(layer)) for layer in suspects[:0:-1]] + [(suspects[0], verdict)]
    for layer, own in verdicts:
        fault = own.fault or (own.doubt and _declares_a_change(layer) and "changes observations or actions")
        if fault:
            raise InputError(
                f"{type(layer).__name__} {fault}, so the grade would not be that of playing through it. "
                "Pass the environment beneath it, and make any such change inside the policy"
            )
    found.doubts.append(next(f"{type(layer).__name__} {own.doubt}" for layer, own in verdicts if own.doubt))


def _declares_a_change(layer: Any) -> bool:
    floor = stack_of(layer)[-1]
    return isinstance(layer, _RESHAPING) or any(
        getattr(layer, space, None) != getattr(floor, space)
        for space in ("observation_space", "action_space")
    )


def _survey_floor(floor: Any, masks: bool) -> Survey:
    if is_base(floor):
        return Survey(floor._codec)
    if is_remote(floor):
        members = in_each_worker(floor, partial(_survey_member, masks=masks))
    elif envs := getattr(floor, "__dict__", {}).get("envs"):
        members = [_survey_member(env, masks=masks, among=len(envs), seed=i) for i, env in enumerate(envs)]
    else:
        raise InputError(f"expected a capalloc-env environment, not {floor!r:.60}")
    for index, member in enumerate(members):
        if not _alike(member.codec, members[0].codec):
            raise InputError(
                f"environments 0 and {index} of the {type(floor).__name__} differ in their states or their "
                "actions, so no one grade describes both. Pass a single environment"
            )
    doubts = dict.fromkeys(doubt for member in members for doubt in member.doubts)
    return Survey(members[0].codec, list(doubts), any(member.masked for member in members))


def _survey_member(env: Any, **options: Any) -> Survey:
    for layer in normalizers(stack_of(env)):
        raise InputError(f"{type(layer).__name__} changes observations. Pass a single environment")
    return survey(env, **options)


def _alike(one: Codec, other: Codec) -> bool:
    """Whether one table serves both. Fares and demand may differ, as `evaluate` is told the problem."""
    return _terms(one) == _terms(other)


def _terms(codec: Codec) -> tuple[Any, ...]:
    if isinstance(codec, FlightCodec):  # A family is graded on a named flight, not on the one now on sale.
        return codec.layout.classes, codec.layout.conditions, codec.layout.shown, codec.layout.action_levels
    return type(codec.control), codec.control.shape, codec.cabin.unit, codec.cabin.limit, codec.action_space()


def _local(remote: Any) -> Any:
    """A vector in this process, of bare bases, for the wrappers above a remote one to be tried on."""
    # These bytes were packed a moment ago by this program's own worker.
    bases = [pickle.loads(packed) for packed in in_each_worker(remote, _packed_base)]
    makers: list[Any] = [lambda base=base: base for base in bases]
    if isinstance(remote, VectorEnv):
        return SyncVectorEnv(makers, autoreset_mode=remote.metadata["autoreset_mode"])
    from stable_baselines3.common.vec_env import DummyVecEnv

    return DummyVecEnv(makers)


def _packed_base(env: Any) -> bytes:
    """Packed here, where a failure can be reported: the worker would die of it."""
    base = stack_of(env)[-1]
    twin = object.__new__(type(base))
    vars(twin).update(vars(base), _stream=free_stream(base))
    return bytes(cloudpickle.dumps(twin))
