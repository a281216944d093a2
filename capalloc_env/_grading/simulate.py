"""Scoring by simulation, for policies and wrappers that no table describes."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._calendars.calendar import Calendar
from .._calendars.loading import CalendarLike, load_either
from .._model.checks import Floats, InputError, Ints, whole
from .._scenarios import ProblemLike
from .actor import Actor
from .breakdown import losses_of_play
from .pairing import pair_up
from .passes import play_passes
from .rehearsal import UnfairError
from .score import Grader, Score
from .season_graders import SeasonGraders
from .statistics import mean_and_margin
from .translation import Translation
from .wrappers import Wrapped

_MOST_PASSES = 2**16


@dataclass(frozen=True)
class WithMemory:
    """A policy whose action depends on more than the present observation.

    Attributes:
        env: The environment that it acts in, in any form and with any wrappers. It sells the problem that is
            given to `simulate`.
        act: Anything with Stable-Baselines3's `predict`, which is handed back its `state`; or a function
            from a batch of observations to a batch of actions. It is called once for each step of a batch
            of seasons. If it has a `reset()` method, that is called before each batch; on a calendar,
            before each batch of passes through it.
    """

    env: Any
    act: Any


def simulate(
    problem: ProblemLike | CalendarLike,
    policy: WithMemory,
    *,
    seasons: int = 20_000,
    seed: int = 0,
    stochastic: bool = False,
) -> Score:
    """An estimated score, with its 95% `interval`. Only the loss is estimated, so most of the luck cancels.

    With `stochastic`, a model samples its actions, and with discrete actions a function gives probabilities
    as it does for `tabulate`. A recurrent model or one in a Box draws from torch's generator, not by `seed`.

    A calendar is played from start to end, as many times as make `seasons`, and at least twice.
    """
    rng = np.random.default_rng(whole(seed, "seed", 0))
    if not isinstance(policy, WithMemory):
        raise InputError("simulate() takes WithMemory(env, act). Levels and tables are graded by evaluate()")
    whole(seasons, "seasons", 2)
    if isinstance(loaded := load_either(problem), Calendar):
        return _on_calendar(loaded, policy, rng, max(math.ceil(seasons / len(loaded)), 2), stochastic)
    return estimate(Grader(loaded), policy, rng, seasons, seasons, stochastic)


def _on_calendar(
    calendar: Calendar, policy: WithMemory, rng: np.random.Generator, passes: int, stochastic: bool
) -> Score:
    graders, seasons = SeasonGraders(calendar), range(len(calendar))
    whole(passes, "seasons / the calendar's length", 2, _MOST_PASSES)
    draws, decisions = play_passes(calendar, seasons, policy.env, policy.act, passes, rng, stochastic)
    losses = np.array(
        [losses_of_play(graders.solved(t), draws[t], decisions[t], graders.market) for t in seasons]
    )
    return graders.score(losses.mean(axis=1), mean_and_margin(losses.mean(axis=0))[1])


def estimate(
    grader: Grader,
    policy: WithMemory,
    rng: np.random.Generator,
    seasons: int,
    seasons_through_wrappers: int,
    stochastic: bool = False,
) -> Score:
    wrapped, actor, fault = pair_up(policy.env, policy.act, grader.problem, stochastic)
    if not fault:
        losses = _beside_the_optimum(grader, actor, wrapped.translation, seasons, rng)
    if fault := fault or wrapped.fault(actor):
        losses = _through_wrappers(grader, actor, wrapped, fault, seasons_through_wrappers, rng)
    loss, margin = mean_and_margin(losses)
    return grader.score(grader.best - loss, margin)


def _beside_the_optimum(
    grader: Grader, actor: Actor, translation: Translation, seasons: int, rng: np.random.Generator
) -> Floats:
    """The optimum's revenue less the policy's on the same seasons, thousands of them at a time."""
    market, losses, sampling = grader.market, [], rng.spawn(1)[0]

    def decide(step: int, conditions: Ints, rooms: Ints) -> Ints:
        seen = translation.observe(step, conditions, rooms)
        return translation.decide(actor.act(seen, len(rooms), sampling), rooms)

    for start in range(0, seasons, market.seasons_at_once):
        draws = market.draw(rng, min(market.seasons_at_once, seasons - start))
        actor.start()
        losses.append(market.revenues(grader.best_plan, draws) - market.play(decide, draws))
    return np.concatenate(losses)


def _through_wrappers(
    grader: Grader, actor: Actor, wrapped: Wrapped, fault: str, seasons: int, rng: np.random.Generator
) -> Floats:
    """The losses of the decisions that reach the base, as a copy of the environment is really played."""
    try:
        rehearsal = wrapped.rehearsal(rng)
    except Exception as error:
        raise InputError(f"{fault}, and the environment cannot be copied to be played: {error}") from error
    rounds, at_once = math.ceil(seasons / rehearsal.size), grader.market.seasons_at_once // rehearsal.size + 1
    losses = []
    for start in range(0, rounds, at_once):
        played = []
        for _ in range(min(at_once, rounds - start)):
            actor.start()
            try:
                played.append(rehearsal.play(lambda seen: actor.act(seen, rehearsal.size, rng)))
            except UnfairError as error:
                raise InputError(
                    f"{wrapped.suspects} {error}, so its episodes are no fair sample of the problem's "
                    "seasons. Pass the environment beneath it"
                ) from None
        draws, decisions, _ = zip(*played, strict=True)
        losses.append(losses_of_play(grader, np.concatenate(draws), np.hstack(decisions)))
    return np.concatenate(losses)[:seasons]
