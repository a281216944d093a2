"""Making sure that a policy is graded as it would act: in its own spaces, and without chance or memory."""

import inspect
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import gymnasium as gym
import numpy as np
from numpy.typing import NDArray

from .._envs.codec import Codec
from .._envs.flight import FlightCodec
from .._markets import market_of
from .._model.checks import InputError, Ints
from .._model.problem import Problem
from .layers import normalizers, normalizing, stack_of
from .quiet import generators_kept
from .wrappers import survey

_MOST_REPEATS = 200
_REPEAT_CPU_SECONDS = 0.03
# In another batch a network rounds differently, which can tip this share of close calls.
_TIPPED = 0.02
_SAME_CHANCE = 1e-4
_IF_IT_SAMPLES = (
    "If it samples, pass stochastic=True and a function that gives its probabilities. "
    "If it has memory or samples from a Box, score it with simulate()"
)
_IF_CHANCES_VARY = "If its probabilities do not follow from the observation alone, score it with simulate()"


def pair_up(env: Any, act: Any, problem: Problem | None) -> tuple[Codec, Callable[[Any], Any], Any]:
    """The codec beneath `env` on `problem`, what its wrappers do to an observation, and the policy to ask.

    Raises where the grade would not be that of playing through `env`, and warns where it may not be.
    """
    if getattr(act, "__name__", None) == "predict" and hasattr(
        getattr(act, "__self__", None), "action_space"
    ):
        act = act.__self__
    takes_masks = _takes_masks(act)
    found, layers = survey(env, masks=takes_masks), stack_of(env)
    _check_spaces(act, found.codec, env)
    held = act.get_env() if hasattr(act, "get_env") else None
    if held is not None and normalizers(stack_of(held)) and not normalizers(layers):
        raise InputError(
            "the model was trained under VecNormalize, but this environment does not normalise observations. "
            "Pass model.get_env()"
        )
    if found.masked or (takes_masks and held is not None and held is not env and _is_masked(held)):
        raise InputError(
            "the model acts under action masks, which an environment gives only for the state that it is in. "
            "Pass a function that works them out from the observations: "
            "lambda seen: model.predict(seen, action_masks=masks_for(seen), deterministic=True)[0]"
        )
    for doubt in found.doubts:
        warnings.warn(
            f"{doubt}. The grade is that of the environment without it", stacklevel=_callers_depth()
        )
    return _codec_on(problem, found.codec), normalizing(layers), act


def _codec_on(problem: Problem | None, codec: Codec) -> Codec:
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


def check_repeatable(
    codec: Codec, ask: Callable[[Ints], NDArray[Any]], states: Ints, answers: NDArray[Any], model: bool
) -> None:
    """Raises unless a policy gives these answers in these states again.

    A model is told to be deterministic, so it is asked less often than a function, which may explore rarely.
    """
    advice = _IF_CHANCES_VARY if answers.dtype.kind == "f" else _IF_IT_SAMPLES
    with generators_kept():
        worked, waited = time.thread_time(), time.perf_counter()
        for _ in range(1 if model else _MOST_REPEATS):
            if (abs(ask(states) - answers) > _SAME_CHANCE).any():
                raise InputError(f"the policy answers differently when it is asked again. {advice}")
            if time.thread_time() - worked > _REPEAT_CPU_SECONDS or time.perf_counter() - waited > 1:
                break
        if model:
            return
        # A lopsided batch finds a function that samples with a fixed seed, or scales by the batch's own mean.
        early = np.random.default_rng(0).permutation(len(states) // 2 + 1)
        some = early[states[early] % (codec.seats + 1) >= codec.seats // 2]
        slack = 1 + codec.seats * 1e-5 if codec.continuous else _SAME_CHANCE
        if len(some) and (abs(ask(states[some]) - answers[some]) > slack).any(axis=1).mean() > _TIPPED:
            raise InputError(f"the policy's answer depends on the rest of the batch. {advice}")


def _takes_masks(act: Any) -> bool:
    try:
        return "action_masks" in inspect.signature(act.predict).parameters
    except (AttributeError, TypeError, ValueError):
        return False


def _is_masked(held: Any) -> bool:
    """The environment that a model was trained in may be closed by now, or changed by its wrappers."""
    with suppress(Exception):
        return survey(held, masks=True).masked
    return False


def _check_spaces(act: Any, codec: Codec, env: Any) -> None:
    """A model's observations and actions mean something else in other spaces than its own."""
    for verb, name in (("acts in", "action_space"), ("observes", "observation_space")):
        own, offered = getattr(act, name, None), getattr(codec, name)()
        boxes = (offered, getattr(env, name, None), getattr(env, f"single_{name}", None))
        if isinstance(own, gym.Space) and own != offered and not any(_same_box(own, box) for box in boxes):
            raise InputError(
                f"the model {verb} {own}, but this environment {verb} {offered}. Pass one with the id and "
                "options that the model was trained with, and do inside the policy what any wrapper did"
            )


def _same_box(one: Any, other: Any) -> bool:
    boxes = isinstance(one, gym.spaces.Box) and isinstance(other, gym.spaces.Box)
    return boxes and np.array_equal([one.low, one.high], [other.low, other.high])


def _callers_depth() -> int:
    """The `stacklevel` of the first frame outside this package, where the user's own line is."""
    depth, frame = 0, inspect.currentframe()
    while frame and frame.f_globals["__name__"].startswith("capalloc_env."):
        depth, frame = depth + 1, frame.f_back
    return depth
