"""Making sure that a model is graded in the environment that it was trained for."""

from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from typing import Any

import gymnasium as gym
import numpy as np

from .._envs.flight import FlightCodec
from .._model.checks import InputError, warn
from .._model.problem import Problem
from .actor import Actor
from .layers import all_layers, is_normalizer, space_of, stack_of
from .outline import outline_of
from .playing import Playing
from .translation import Translation, alike, random_actions, rows_of
from .wrappers import Wrapped

_MASKED_SEASONS = 50


def pair_up(
    env: Any, act: Any, problem: Problem | None, stochastic: bool
) -> tuple[Wrapped, Actor, str | None]:
    """With the fault, if random actions show that the wrappers do more than translate."""
    wrapped = Wrapped(env, problem)
    actor, fault = Actor(act, space_of(env, "action_space"), stochastic), wrapped.fault()
    check_spaces(actor, env, None if fault else wrapped)
    held = check_training(
        actor, env, (lambda each: wrapped.rehearsal(np.random.default_rng(0), each)) if fault else None
    )
    if held is not None and not fault:
        _compare(held, wrapped, actor)
    if actor.takes_masks and any(_is_masked(each, problem) for each in (env, held) if each is not None):
        raise InputError(
            "the model acts under action masks, which an environment gives only for the state that it is in. "
            "Pass a function that works them out from the observations: "
            "lambda seen: model.predict(seen, action_masks=masks_for(seen), deterministic=True)[0]"
        )
    return wrapped, actor, fault


def check_spaces(actor: Actor, env: Any, translated: Wrapped | None = None) -> None:
    """A model's observations and actions mean something else in other spaces than its own."""
    for verb, name in (("acts in", "action_space"), ("observes", "observation_space")):
        own, offered = getattr(actor.policy, name, None), space_of(env, name)
        if not isinstance(own, gym.Space) or _same_space(own, offered):
            continue
        # A wrapper such as `ClipAction` declares another space, and changes nothing.
        if translated and own == getattr(translated.codec, name)():
            ours, bare = translated.translation, Translation(translated.codec, [])
            if ours.acts_as(bare, own) if name == "action_space" else ours.observes_as(bare):
                continue
        raise InputError(
            f"the model {verb} {own}, but this environment {verb} {offered}. "
            "Pass one with the id, the options and the wrappers that the model was trained with"
        )


def _same_space(one: Any, other: Any) -> bool:
    boxes = isinstance(one, gym.spaces.Box) and isinstance(other, gym.spaces.Box)
    return np.array_equal([one.low, one.high], [other.low, other.high]) if boxes else bool(one == other)


def check_training(actor: Actor, env: Any, play: Callable[[Any], Playing[Any]] | None) -> Any:
    """The model's own environment, if it has another. With `play`, a season is played in a copy of each."""
    held = actor.policy.get_env() if hasattr(actor.policy, "get_env") else None
    if held is None or held is env:
        for layer in filter(is_normalizer, stack_of(env)):
            is_new = getattr(layer.obs_rms, "count", 1) < 1 and layer.training
            if is_new and getattr(actor.policy, "num_timesteps", 0):
                warn(
                    "the model is trained, but this VecNormalize is new. Load the one that was saved with it"
                )
        return None
    if any(map(is_normalizer, stack_of(held))) and not any(map(is_normalizer, stack_of(env))):
        raise _other_training("VecNormalize, which this environment lacks")
    if play and not _play_alike(play, held, env):
        warn(
            "on the same customers and actions, the environment that the model was trained in shows it other "
            "observations than this one: their wrappers or statistics differ. For its score there, pass "
            "model.get_env()"
        )
    return held


def _play_alike(play: Callable[[Any], Playing[Any]], *envs: Any) -> bool:
    """Through a first season, in each one's first slot. One that cannot be played, as when closed, may."""
    with suppress(Exception):
        copies = list(map(play, envs))
        steps = copies[0].dealers[0].market.control.steps
        actions = random_actions(copies[0].action_space, steps - 1, np.random.default_rng(0))
        paths = [
            [
                deepcopy(each.reset()),
                *(deepcopy(each.step(np.repeat([a], each.size, axis=0))[0]) for a in actions),
            ]
            for each in copies
        ]
        return all(alike(rows_of(one)[0], rows_of(other)[0]) for one, other in zip(*paths, strict=True))
    return True


def _compare(held: Any, given: Wrapped, actor: Actor) -> None:
    """The model's own environment must show it the same, and read its actions alike."""
    ours, theirs, fault = given.translation, Translation.of(held, given.codec, False), None
    try:
        trained = Wrapped(held, given.problem if isinstance(given.codec, FlightCodec) else None)
    except Exception:  # It is closed by now, or of another kind, so only its VecNormalize can be compared.
        ours = Translation.of(given.env, given.codec, False)
    else:
        fault = trained.fault() if trained.outline.unknown != given.outline.unknown else None
        theirs = Translation.of(held, given.codec, trained.applies)
    if fault:
        warn(f"the model was trained where {fault}. For its score there, pass model.get_env() to simulate()")
    elif not ours.observes_as(theirs):
        raise _other_training("wrappers, or statistics of VecNormalize, that showed it other observations")
    elif not ours.acts_as(theirs, actor.space):
        raise _other_training("wrappers that gave its actions another meaning")


def _other_training(cause: str) -> InputError:
    return InputError(f"the model was trained under {cause}. Pass model.get_env()")


def _is_masked(env: Any, problem: Problem | None) -> bool:
    """Whether a mask rules out any action in some seasons of random play. One that cannot be played may."""
    masked = False
    with suppress(Exception):  # It may be closed by now.
        if not (masked := outline_of(env).masks):
            return False
        rehearsal = Wrapped(env, problem).rehearsal(rng := np.random.default_rng(0))
        masks = [each.action_masks for each in all_layers(rehearsal.top) if "action_masks" in dir(each)]
        found = []

        def choose(_: Any) -> Any:
            found.append(not all(np.all(mask()) for mask in masks))
            return random_actions(rehearsal.action_space, rehearsal.size, rng)

        for _ in range(max(_MASKED_SEASONS // rehearsal.size, 1)):
            rehearsal.play(choose)
        masked = any(found)
    return masked
