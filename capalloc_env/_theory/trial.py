"""Putting Theorem 3 to the test."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._grading.score import Grader
from .._learning.learner import policies
from .._learning.ledger import Ledger
from .._learning.registry import make_learner
from .._learning.task import Task, log_spaced
from .._markets import market_of
from .._model.checks import Ints
from .._model.problem import Problem, cabin_of
from .accuracy import accuracy

MAX_VERIFIED_SEASONS = 10**12
TRIALS = 200
_MOST_IN_PRACTICE = 100_000
_TIMED_CELLS = 2_000_000


@dataclass(frozen=True)
class Reached:
    seasons: int
    protection_levels: list[float]
    epsilon: float
    revenue_ratio: float


def verify(problem: Problem, seasons: int, seed: int, progress: Callable[[int, int], object]) -> Reached:
    """Run the paper's algorithm on this many fresh seasons, which are never all in memory."""
    market, stream = market_of(problem), np.random.SeedSequence(seed)

    def replay(start: int, stop: int) -> Ints:
        progress(stop, seasons)
        return market.replay(stream, start, stop)

    levels = _sampled(problem, replay, seasons)
    return Reached(seasons, levels, accuracy(problem, levels), Grader(problem).grade(levels).revenue_ratio)


def estimate_seconds(problem: Problem, seasons: int) -> float:
    """How long `verify` will take, from a short trial."""
    trial = _TIMED_CELLS // len(problem.fares)
    replay = partial(market_of(problem).replay, np.random.SeedSequence(0))
    _sampled(problem, replay, len(problem.fares))  # The first call loads the learner.
    started = time.perf_counter()
    _sampled(problem, replay, trial)
    return (time.perf_counter() - started) * seasons / trial


def seasons_in_practice(problem: Problem, alpha: float, gamma: float, most: int, seed: int) -> int | None:
    """The first of M, 2M, 5M, 10M, ... seasons at which at most a share γ of the trials lose more than α."""
    market, grader = market_of(problem), Grader(problem)
    levels = max(len(problem.fares) - 1, 1)
    replays = [partial(market.replay, stream) for stream in np.random.SeedSequence(seed).spawn(TRIALS)]
    for each in log_spaced(max(min(most, _MOST_IN_PRACTICE) // levels, 1)):
        misses = 0
        for replay in replays:
            misses += grader.grade(_sampled(problem, replay, each * levels)).revenue_ratio < 1 - alpha
            if misses > gamma * TRIALS:
                break
        else:
            return each * levels
    return None


def _sampled(problem: Problem, replay: Callable[[int, int], Ints], seasons: int) -> list[float]:
    cabin = cabin_of(problem)
    (policy,) = policies(make_learner("sampled"), Task(cabin, "demand", Ledger(replay, seasons), [seasons]))
    return cabin.to_units(cabin.level_points(policy))
