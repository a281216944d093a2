"""Asking a policy for its action in every state."""

import math
from collections.abc import Callable
from typing import Any

import gymnasium as gym
import numpy as np

from .._envs.codec import Codec, Observation
from .._markets.table import Plan, PolicyTable
from .._model.checks import Floats, InputError, Ints

_STATES_AT_ONCE = 65_536
_MAX_STOCHASTIC_CELLS = 50_000_000
_RESHAPING_WRAPPERS = (
    gym.ObservationWrapper,
    gym.ActionWrapper,
    gym.vector.VectorObservationWrapper,
    gym.vector.VectorActionWrapper,
    gym.wrappers.DelayObservation,
)


def tabulate(env: Any, act: Any, *, stochastic: bool = False) -> PolicyTable:
    """A policy's action in every state, as a table that `evaluate` grades exactly.

    Args:
        env: The environment that the policy acts in, in any form. Only its spaces are read.
        act: A function from a batch of observations to a batch of actions, or anything with
            Stable-Baselines3's `predict`, which is asked for its deterministic action.
        stochastic: Grade the policy as it samples. A function then returns a row of probabilities over
            the discrete actions for each observation; a PPO or A2C model is asked for its own.
    """
    codec, prepare = find_codec(env)
    act = checked_actor(codec, act)
    control, states = codec.control, math.prod(codec.control.shape)
    if stochastic:
        _check_stochastic(codec, states)
    ask, width = (_probabilities, len(codec.grid)) if stochastic else (_decisions, 1)
    answers: Any = np.empty((states, width), float if stochastic else np.int32)
    for start in range(0, states, _STATES_AT_ONCE):
        some = np.arange(start, min(start + _STATES_AT_ONCE, states))
        steps, conditions, rooms = np.unravel_index(some, control.shape)
        observations = prepare(codec.observe_many(steps, conditions, rooms))
        answers[some] = ask(codec, act, observations, rooms).reshape(-1, width)
    answers = answers.reshape(*control.shape, width)
    if stochastic:
        return control.table_of_plan(Plan(np.broadcast_to(codec.grid, answers.shape), answers))
    answers[control.decided_steps :] = 0
    return control.table_of_plan(Plan(answers))


def find_codec(env: Any) -> tuple[Codec, Callable[[Observation], Any]]:
    """The codec beneath any wrappers, and what those wrappers do to an observation."""
    layers = [env]
    while (inner := _inner(layers[-1])) is not None:
        layers.append(inner)
    codec = _codec_of(layers[-1])
    for layer in reversed(layers):
        space = getattr(layer, "single_observation_space", None) or layer.observation_space
        if isinstance(layer, _RESHAPING_WRAPPERS) or space.shape != codec.observation_space().shape:
            raise InputError(
                f"{type(layer).__name__} changes observations or actions. Pass the environment beneath it, "
                "and make that change inside the policy"
            )
    normalizers = [layer.normalize_obs for layer in layers if hasattr(type(layer), "normalize_obs")]
    return codec, normalizers[0] if normalizers else lambda observations: observations


def checked_actor(codec: Codec, act: Any) -> Any:
    """A model's actions mean something else in an environment with other options than its own."""
    if getattr(act, "__name__", None) == "predict" and hasattr(
        getattr(act, "__self__", None), "action_space"
    ):
        act = act.__self__
    own, offered = getattr(act, "action_space", None), codec.action_space()
    if isinstance(own, gym.Space) and getattr(own, "n", None) != getattr(offered, "n", None):
        raise InputError(
            f"the model acts in {own}, but this environment in {offered}. "
            "Pass one with the id and action_levels that the model was trained with"
        )
    return act


def _inner(layer: Any) -> Any:
    own = getattr(layer, "__dict__", {})
    return own["envs"][0] if "envs" in own else own.get("venv", own.get("env"))


def _codec_of(env: Any) -> Codec:
    try:
        codec: Codec = env._codec if hasattr(env, "_codec") else env.get_attr("_codec")[0]
    except AttributeError:
        raise InputError(f"expected a capalloc-env environment, not {env!r:.60}") from None
    return codec


def decode_actions(codec: Codec, actions: Any, room: Ints) -> Ints:
    """A policy's batch of actions as decisions. A column and a flat batch are both taken."""
    array = np.asarray(actions.detach().cpu() if hasattr(actions, "detach") else actions)
    if array.shape not in ((len(room),), (len(room), 1)):
        raise InputError(
            f"the policy must give an action for each of {len(room)} observations, not shape {array.shape}"
        )
    return codec.decide_many(array.reshape((-1, 1) if codec.continuous else -1), room)


def _decisions(codec: Codec, act: Any, observations: Observation, room: Ints) -> Ints:
    if not hasattr(act, "predict"):
        return decode_actions(codec, act(observations), room)
    actions, memory = act.predict(observations, deterministic=True)
    if memory is not None:
        raise InputError("this model has memory, so no table describes it. Score it with simulate()")
    return decode_actions(codec, actions, room)


def _probabilities(codec: Codec, act: Any, observations: Observation, room: Ints) -> Floats:
    if not hasattr(act, "predict"):
        answer = act(observations)
    elif hasattr(network := getattr(act, "policy", act), "get_distribution"):
        answer = network.get_distribution(network.obs_to_tensor(observations)[0]).distribution.probs
    else:
        raise InputError(f"{type(act).__name__} has no action probabilities; pass a function that gives them")
    chances = np.asarray(answer.detach().cpu() if hasattr(answer, "detach") else answer, dtype=float)
    if chances.shape != (len(room), len(codec.grid)):
        raise InputError(
            f"action probabilities must have shape {(len(room), len(codec.grid))}, not {chances.shape}"
        )
    return chances


def _check_stochastic(codec: Codec, states: int) -> None:
    if codec.continuous:
        raise InputError("stochastic=True needs discrete actions. Score a random Box policy with simulate()")
    if states * len(codec.grid) > _MAX_STOCHASTIC_CELLS:
        raise InputError(
            f"{states:,} states × {len(codec.grid):,} actions are too many probabilities; "
            f"the limit is {_MAX_STOCHASTIC_CELLS:,}. Use action_levels"
        )
