"""Scoring by simulation, for policies that no table describes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._envs.codec import Codec, Observation
from .._model.checks import InputError, Ints, whole
from .._scenarios import ProblemLike, load_problem
from .actor import pair_up
from .score import Grader, Score
from .statistics import mean_and_margin
from .tabulate import decode_actions


@dataclass(frozen=True)
class WithMemory:
    """A policy whose action depends on more than the present observation.

    Attributes:
        env: The environment that it acts in, in any form. Its wrappers are checked as by `tabulate`.
            A family is played on the problem that is given to `simulate`.
        act: Anything with Stable-Baselines3's `predict`, which is handed back its `state`; or a function
            from a batch of observations to a batch of actions. It is called once for each step of a batch
            of seasons. If it has a `reset()` method, that is called before each batch.
    """

    env: Any
    act: Any


def simulate(problem: ProblemLike, policy: WithMemory, *, seasons: int = 20_000, seed: int = 0) -> Score:
    """An estimated score, with its 95% `interval`.

    The optimum plays the same seasons, and only the difference is estimated. Most of the luck cancels.
    """
    return estimate(
        Grader(load_problem(problem)), policy, seasons, np.random.default_rng(whole(seed, "seed", 0))
    )


def estimate(grader: Grader, policy: WithMemory, seasons: int, rng: np.random.Generator) -> Score:
    if not isinstance(policy, WithMemory):
        raise InputError("simulate() takes WithMemory(env, act). Levels and tables are graded by evaluate()")
    whole(seasons, "seasons", 2)
    market, losses = grader.market, []
    codec, prepare, act = pair_up(policy.env, policy.act, grader.problem)
    for start in range(0, seasons, market.seasons_at_once):
        luck = market.draw(rng, min(market.seasons_at_once, seasons - start))
        losses.append(
            market.revenues(grader.best_plan, luck) - market.play(_afresh(codec, prepare, act), luck)
        )
    loss, margin = mean_and_margin(np.concatenate(losses))
    return grader.score(grader.best - loss, margin)


def _afresh(
    codec: Codec, prepare: Callable[[Observation], Any], act: Any
) -> Callable[[int, Ints, Ints], Ints]:
    """The policy's decisions in a new batch of seasons, of which it remembers nothing yet."""
    memory = None
    if hasattr(act, "reset"):
        act.reset()

    def decide(step: int, condition: Ints, room: Ints) -> Ints:
        nonlocal memory
        observations = prepare(codec.observe_many(step, condition, room))
        if not hasattr(act, "predict"):
            return decode_actions(codec, act(observations), room)
        starts = np.full(len(room), step == 0)
        actions, memory = act.predict(observations, state=memory, episode_start=starts, deterministic=True)
        return decode_actions(codec, actions, room)

    return decide
