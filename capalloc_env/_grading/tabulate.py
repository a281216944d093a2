"""Asking a policy for its action in every state."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._envs.codec import Codec, Observation
from .._markets.table import Plan, PolicyTable
from .._model.checks import Floats, InputError, Ints
from .._scenarios import ProblemLike, load_problem
from .actor import check_repeatable, pair_up

_STATES_AT_ONCE = 65_536
_MAX_STOCHASTIC_CELLS = 50_000_000


def tabulate(
    env: Any, act: Any, *, stochastic: bool = False, problem: ProblemLike | None = None
) -> PolicyTable:
    """A policy's action in every state, as a table that `evaluate` grades exactly.

    Args:
        env: The environment that the policy acts in, in any form. It is left as it is.
        act: A function from a batch of observations to a batch of actions, or anything with
            Stable-Baselines3's `predict`, which is asked for its deterministic action.
        stochastic: Grade the policy as it samples. A function then returns a row of probabilities over
            the discrete actions for each observation; a PPO or A2C model is asked for its own.
        problem: For a family, the flight to act on, listed or not. Give `evaluate` the same one.

    Raises `InputError` where playing through `env` would give another grade, as when a wrapper changes
    actions or the function samples. Warns of a wrapper that it cannot check.
    """
    codec, prepare, act = pair_up(env, act, None if problem is None else load_problem(problem))
    control, states = codec.control, math.prod(codec.control.shape)
    if stochastic:
        _check_stochastic(codec, states)
    ask, model = partial(_answers, codec, prepare, act, stochastic), hasattr(act, "predict")
    width = len(codec.grid) if stochastic else 1
    answers: Any = np.empty((states, width), float if stochastic else np.int32)
    for start in range(0, states, _STATES_AT_ONCE):
        some = np.arange(start, min(start + _STATES_AT_ONCE, states))
        answers[some] = given = ask(some)
        if not (model and start):
            check_repeatable(codec, ask, some, given, model)
    answers = answers.reshape(*control.shape, width)
    if stochastic:
        return control.table_of_plan(Plan(np.broadcast_to(codec.grid, answers.shape), answers))
    return control.table_of_plan(Plan(answers))


def _answers(
    codec: Codec, prepare: Callable[[Observation], Any], act: Any, stochastic: bool, states: Ints
) -> NDArray[Any]:
    """A row for each of these states: its decision, or the probability of each action."""
    steps, conditions, rooms = np.unravel_index(states, codec.control.shape)
    observations = prepare(codec.observe_many(steps, conditions, rooms))
    if stochastic:
        return _probabilities(codec, act, observations, rooms)
    decisions = _decisions(codec, act, observations, rooms)
    return np.where(steps < codec.control.decided_steps, decisions, 0)[:, None]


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
    _refuse_memory(memory)
    return decode_actions(codec, actions, room)


def _refuse_memory(memory: Any) -> None:
    if memory is not None:
        raise InputError("this model has memory, so no table describes it. Score it with simulate()")


def _probabilities(codec: Codec, act: Any, observations: Observation, room: Ints) -> Floats:
    if not hasattr(act, "predict"):
        answer = act(observations)
    elif hasattr(network := getattr(act, "policy", act), "get_distribution"):
        _refuse_memory(act.predict(observations[:1], deterministic=True)[1])  # It also turns dropout off.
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
