"""Asking a policy for its action in every state."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import gymnasium as gym
import numpy as np
from numpy.typing import NDArray

from .._envs.codec import Codec
from .._markets.table import Plan, PolicyTable
from .._model.checks import InputError, Ints
from .._scenarios import ProblemLike, load_problem
from .actor import Actor
from .pairing import pair_up
from .translation import Translation

_STATES_AT_ONCE = 65_536
_MAX_STOCHASTIC_CELLS = 50_000_000
_MOST_REPEATS, _REPEAT_CPU_SECONDS = 200, 0.03
_PATHS, _LONGEST_PATH = 1000, 500
# In another batch a network rounds differently, which can tip this share of close calls.
_TIPPED = 0.02
_SAME_CHANCE = 1e-4
_IF_IT_SAMPLES = (
    "If it samples, pass stochastic=True and a function that gives its probabilities. "
    "If it has memory or samples from a Box, score it with simulate()"
)
_IF_CHANCES_VARY = "If its probabilities do not follow from the observation alone, score it with simulate()"


def tabulate(
    env: Any, act: Any, *, stochastic: bool = False, problem: ProblemLike | None = None
) -> PolicyTable:
    """A policy's action in every state, as a table that `evaluate` grades exactly.

    Args:
        env: The environment that the policy acts in, in any form. Wrappers that are a function of one
            observation or action are applied. A copy of any that is unknown is really played, once.
        act: A function from a batch of observations to a batch of actions, or anything with
            Stable-Baselines3's `predict`, which is asked for its deterministic action.
        stochastic: Grade the policy as it samples. A function then returns a row of probabilities over
            the discrete actions for each observation; a PPO or A2C model is asked for its own.
        problem: For a family, the flight to act on, listed or not. Give `evaluate` the same one.

    Raises `InputError` where playing through `env` would give another grade, as when a wrapper or the policy
    has memory. Warns of a wrapper that it cannot check.
    """
    wrapped, actor, fault = pair_up(env, act, None if problem is None else load_problem(problem), stochastic)
    if not fault:
        plan = _plan_of(actor, wrapped.translation)
        if not (fault := wrapped.fault(actor)):
            return wrapped.codec.control.table_of_plan(plan)
    raise InputError(
        f"{fault}, in a way that no table can follow. simulate() plays through any wrappers. "
        "tabulate() applies an ObservationWrapper or ActionWrapper without memory or chance, such as a "
        "NormalizeObservation with update_running_mean = False. If the environments of a vector differ in "
        "theirs, as in their statistics, pass one of them"
    )


def _plan_of(actor: Actor, translation: Translation) -> Plan:
    codec = translation.codec
    shape, states = codec.control.shape, math.prod(codec.control.shape)
    width = _count_actions(actor.space, states) if actor.stochastic else 1
    ask = partial(_answers, actor, translation)
    answers: Any = np.empty((states, width), float if actor.stochastic else np.int32)
    for start in range(0, states, _STATES_AT_ONCE):
        some = np.arange(start, min(start + _STATES_AT_ONCE, states))
        answers[some] = given = ask(some)
        if not (actor.is_model and start):
            _check_repeatable(codec, ask, some, given, actor.is_model)
    answers = answers.reshape(*shape, width)
    if hasattr(actor.policy, "reset") or (actor.is_model and not hasattr(actor.policy, "action_space")):
        _check_forgetful(actor, translation, answers)
    if not actor.stochastic:
        return Plan(answers)
    rooms, actions = np.arange(shape[-1]), translation.act(actor.space.start + np.arange(width))
    meanings = [codec.decide_many(np.repeat([action], len(rooms), axis=0), rooms) for action in actions]
    return Plan(np.broadcast_to(np.transpose(meanings), answers.shape), answers)


def _answers(actor: Actor, translation: Translation, states: Ints) -> NDArray[Any]:
    """A row for each of these states: its decision, or the probability of each action."""
    control = translation.codec.control
    steps, conditions, rooms = np.unravel_index(states, control.shape)
    actor.start()
    seen = translation.observe(steps, conditions, rooms)
    if actor.stochastic:
        return actor.chances(seen, len(states))
    actions = actor.actions(seen, len(states))
    actor.refuse_memory()
    return np.where(steps < control.decided_steps, translation.decide(actions, rooms), 0)[:, None]


def _check_repeatable(
    codec: Codec, ask: Callable[[Ints], NDArray[Any]], states: Ints, answers: NDArray[Any], model: bool
) -> None:
    """Raises unless a policy gives these answers in these states again.

    A model is told to be deterministic, so it is asked less often than a function, which may explore rarely.
    """
    advice = _IF_CHANCES_VARY if answers.dtype.kind == "f" else _IF_IT_SAMPLES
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
    if len(some) and _differ(codec, ask(states[some]), answers[some]).mean() > _TIPPED:
        raise InputError(f"the policy's answer depends on the rest of the batch. {advice}")


def _check_forgetful(actor: Actor, translation: Translation, answers: NDArray[Any]) -> None:
    """Raises unless a policy that is led through seasons, step by step, keeps to its table."""
    control, rng = translation.codec.control, np.random.default_rng(0)
    steps = min(control.decided_steps, _LONGEST_PATH)
    paths = np.sort(rng.integers(control.seats + 1, size=(steps, _PATHS)), axis=0)[::-1]
    paths[:1] = control.seats
    actor.start()
    for step, rooms in enumerate(paths):
        conditions = rng.integers(control.conditions, size=_PATHS)
        seen = translation.observe(step, conditions, rooms)
        given: NDArray[Any] = (
            actor.chances(seen, _PATHS)
            if actor.stochastic
            else translation.decide(actor.act(seen, _PATHS, rng), rooms)[:, None]
        )
        if _differ(translation.codec, given, answers[step, conditions, rooms]).any():
            raise InputError(
                "this policy has memory, so no table describes it. Score it with simulate(problem, "
                "WithMemory(env, policy))"
            )


def _differ(codec: Codec, answers: NDArray[Any], others: NDArray[Any]) -> NDArray[np.bool_]:
    slack = 1 + codec.seats * 1e-5 if codec.continuous and answers.dtype.kind != "f" else _SAME_CHANCE
    return np.asarray((abs(answers - others) > slack).any(axis=1))


def _count_actions(space: Any, states: int) -> int:
    if not isinstance(space, gym.spaces.Discrete):
        raise InputError(
            "a table of probabilities needs discrete actions. Score a Box policy as it samples with "
            "simulate(problem, WithMemory(env, model), stochastic=True)"
        )
    if states * space.n > _MAX_STOCHASTIC_CELLS:
        raise InputError(
            f"{states:,} states × {space.n:,} actions are too many probabilities; "
            f"the limit is {_MAX_STOCHASTIC_CELLS:,}. Use action_levels"
        )
    return int(space.n)
