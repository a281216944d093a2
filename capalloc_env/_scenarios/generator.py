"""Seeded random problems, to tune on some and report on others."""

import math
import random
from typing import Any

from .._markets.recursion import optimal_revenue, revenue_of_levels
from .._model.checks import whole
from .._model.problem import Problem

_MOST_FOR_ACCEPTING_ALL = 0.97


def random_problem(seed: int) -> Problem:
    """The problem named `random-<seed>`: 2 to 8 classes on 20 to 300 seats, with fares in order.

    Mean demand is 1 to 2 times capacity, and accepting everyone loses at least 3% of the optimum.
    """
    # Python promises the same stream from `random()` in every version. NumPy makes no such promise.
    rng = random.Random(whole(seed, "seed", 0))
    while True:
        problem = _candidate(rng, f"Random problem {seed}")
        accept_all = revenue_of_levels(problem, [0] * (len(problem.fares) - 1))
        if accept_all < _MOST_FOR_ACCEPTING_ALL * optimal_revenue(problem)[1]:
            return problem


def _between(rng: random.Random, low: float, high: float) -> float:
    return low + (high - low) * rng.random()


def _candidate(rng: random.Random, description: str) -> Problem:
    classes = int(_between(rng, 2, 9))
    capacity = round(20 * 15 ** rng.random())
    total_demand = capacity * _between(rng, 1, 2)
    shares = [_between(rng, 0.5, 1.5) * (1 + k / classes) for k in range(classes)]
    fares = [1000]
    for _ in range(classes - 1):
        fares.append(round(fares[-1] * _between(rng, 0.15, 0.8) ** (1 / max(classes - 1, 2))))
    demands = [_demand(rng, round(total_demand * share / math.fsum(shares), 1)) for share in shares]
    return Problem(capacity, fares, demands, description=description)


def _demand(rng: random.Random, mean: float) -> dict[str, Any]:
    kind = ("poisson", "normal", "gamma", "lognormal", "negative_binomial")[int(5 * rng.random())]
    sd = math.sqrt(mean + (mean * _between(rng, 0.2, 0.6)) ** 2)
    spread = {} if kind == "poisson" else {"sd": math.ceil(10 * sd) / 10}
    return {"kind": kind, "mean": mean, **spread}
