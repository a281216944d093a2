"""Scoring by simulation, for policies that no table describes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from .._grading.score import Grader, Score
from .._model.checks import Floats, InputError, Ints, whole
from .._model.market import Market
from .._model.sale import revenues_under_levels, season_revenues
from .._scenarios import ProblemLike, load_problem
from .tabulate import checked_actor, decode_actions, find_codec

_SEASONS_AT_ONCE = 10_000


@dataclass(frozen=True)
class WithMemory:
    """A policy whose action depends on more than the present observation.

    Attributes:
        env: The environment that it acts in, in any form. Only its spaces are read.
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
    market, losses = Market(grader.problem), []
    for start in range(0, seasons, _SEASONS_AT_ONCE):
        demand = market.draw(rng, min(_SEASONS_AT_ONCE, seasons - start))
        best = revenues_under_levels(grader.cabin, grader.best_levels, demand)
        losses.append(best - _play(grader, policy, demand))
    loss, margin = mean_and_margin(np.concatenate(losses))
    return grader.score(grader.best - loss, margin)


def mean_and_margin(differences: Floats) -> tuple[float, float]:
    """The mean of paired differences, and half the width of Student's 95% interval for it."""
    error = differences.std(ddof=1) / np.sqrt(len(differences))
    return float(differences.mean()), float(special.stdtrit(len(differences) - 1, 0.975) * error)


def _play(grader: Grader, policy: WithMemory, demand: Ints) -> Floats:
    codec, prepare = find_codec(policy.env)
    if (codec.steps, codec.points) != (grader.cabin.classes, grader.cabin.points):
        raise InputError("the policy's environment has other classes or another capacity than the problem")
    act, memory = checked_actor(codec, policy.act), None
    if hasattr(act, "reset"):
        act.reset()

    def protect(k: int, left: Ints) -> Ints:
        nonlocal memory
        step = codec.steps - 1 - k
        observations = prepare(codec.observe_many(step, left))
        if not hasattr(act, "predict"):
            return decode_actions(codec, act(observations), left)
        starts = np.full(len(left), step == 0)
        actions, memory = act.predict(observations, state=memory, episode_start=starts, deterministic=True)
        return decode_actions(codec, actions, left)

    return season_revenues(grader.cabin, protect, demand)
