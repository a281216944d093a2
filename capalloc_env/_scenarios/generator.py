"""Seeded random problems, to tune on some and report on others."""

import math
import random
from contextlib import suppress
from typing import Any

from .._markets import market_of
from .._model.checks import InputError, whole
from .._model.problem import Problem

_MOST_FOR_ACCEPTING_ALL = 0.97
_MOST_FOR_THE_TEXTBOOK = 0.98
_MOST_CLASSES = 26


def random_problem(seed: int, classes: int | None = None) -> Problem:
    """A textbook problem on 20 to 300 seats, with fares in order.

    Mean demand is 1 to 2 times capacity, and accepting everyone loses at least 3% of the optimum.

    Args:
        classes: From 2 to 26. With None there are 2 to 8, and the problem is the one named `random-<seed>`.
    """
    # Python promises the same stream from `random()` in every version. NumPy makes no such promise.
    rng = random.Random(whole(seed, "seed", 0))
    wanted = None if classes is None else whole(classes, "classes", 2, _MOST_CLASSES)
    while True:
        problem = _candidate(rng, f"Random problem {seed}", wanted)
        if _ratio(problem, [0] * (len(problem.fares) - 1)) < _MOST_FOR_ACCEPTING_ALL:
            return problem


def random_hard_problem(seed: int) -> Problem:
    """3 to 6 classes on 40 to 160 seats, with a mix of switches on which the textbook loses at least 2%."""
    rng = random.Random(f"hard {seed}")
    mix = int(_between(rng, 1, 8))
    while True:
        plain = _candidate(rng, f"Random hard problem {seed}", int(_between(rng, 3, 7)), seats=(40, 4))
        problem = plain.replace(**_switches(rng, mix, plain, steps=len(plain.fares)))
        if _ratio(problem, market_of(problem.textbook()).optimum()[0].levels or []) < _MOST_FOR_THE_TEXTBOOK:
            return problem


def random_requests_problem(seed: int) -> Problem:
    """3 to 6 classes on 20 to 60 seats, sold request by request over at most 400 periods, with any switches.

    Dear classes tend to come late, and accepting everyone loses at least 3% of the optimum.
    """
    rng = random.Random(f"requests {seed}")
    return _by_request(rng, int(_between(rng, 0, 8)), f"Random request problem {seed}")


def random_choice_problem(seed: int) -> Problem:
    """As `random_requests_problem`, with logit choice, cancellations or both, and with no buy-up."""
    rng = random.Random(f"choice {seed}")
    kinds, mix = int(_between(rng, 1, 4)), 2 * int(_between(rng, 0, 4))
    return _by_request(rng, mix | kinds << 3, f"Random choice problem {seed}")


def _by_request(rng: random.Random, mix: int, description: str) -> Problem:
    while True:
        plain = _candidate(rng, description, int(_between(rng, 3, 7)), seats=(20, 3))
        classes, means = len(plain.fares), [demand.expected() for demand in plain.demands]
        curves = [
            [round(_between(rng, 1, 3) * 2 ** (phase * (1 - 2 * k / (classes - 1))), 2) for phase in range(4)]
            for k in range(classes)
        ]
        periods = 20 * math.ceil(math.fsum(means) * _between(rng, 2, 3) / 20)
        changes = _switches(rng, mix, plain, periods) | {"periods": periods, "booking_curves": curves}
        with suppress(InputError):  # Too many customers for the periods: draw again.
            problem = plain.replace(demands=[{"kind": "poisson", "mean": mean} for mean in means], **changes)
            if _ratio(problem, [0] * (classes - 1)) < _MOST_FOR_ACCEPTING_ALL:
                return problem


def _ratio(problem: Problem, levels: list[int]) -> float:
    market = market_of(problem)
    return market.expected_revenue(market.control.plan_of_levels(levels)) / market.optimum()[1]


def _switches(rng: random.Random, mix: int, plain: Problem, steps: int) -> dict[str, Any]:
    """The bits of `mix` turn on buy-up, conditions, overbooking, logit choice and cancellations."""
    classes = len(plain.fares)
    switches: dict[str, Any] = {}
    if mix & 1:
        switches["buy_up"] = [0, *(round(_between(rng, 0.1, 0.65), 2) for _ in range(classes - 1))]
    if mix & 2:
        tenths = [int(_between(rng, 2, 5)) for _ in range(int(_between(rng, 1, 3)))]
        kinds = {"usual": (0.9, 1.1), "busy": (1.5, 2.8), "quiet": (0.4, 0.7)}
        # A condition moves all classes alike, or the dear ones most.
        fading = rng.random()
        switches["conditions"] = [
            {
                "name": name,
                "probability": tenth / 10,
                "scale": [round(1 + (top - 1) * (1 - fading * k / (classes - 1)), 2) for k in range(classes)],
            }
            for (name, bounds), tenth in zip(kinds.items(), [10 - sum(tenths), *tenths], strict=False)
            for top in [_between(rng, *bounds)]
        ]
        switches["persistence"] = round(1 - max(_between(rng, -0.5, 1), 0) / steps, 4)
    if mix & 4:
        no_show = round(_between(rng, 0.05, 0.2), 2)
        switches["overbooking"] = {
            "no_show": no_show,
            "denied_cost": round(plain.fares[0] * _between(rng, 1.1, 2.5)),
            "limit": math.ceil(2 * no_show * plain.capacity),
        }
    if mix & 8:
        switches["market_share"] = round(_between(rng, 0.3, 0.9), 2)
    if mix & 16:
        rate = round(_between(rng, 0.1, 0.5), 2)
        switches["cancellations"] = {"rate": rate, "refund": round(_between(rng, 0.5, 1), 2)}
        usual = {"no_show": 0, "denied_cost": round(plain.fares[0] * _between(rng, 1.1, 2.5)), "limit": 0}
        terms = switches.get("overbooking", usual)
        switches["overbooking"] = terms | {"limit": terms["limit"] + math.ceil(rate * plain.capacity)}
    return switches


def _between(rng: random.Random, low: float, high: float) -> float:
    return low + (high - low) * rng.random()


def _candidate(
    rng: random.Random, description: str, classes: int | None, seats: tuple[int, int] = (20, 15)
) -> Problem:
    """`seats` has the least capacity, and how many times that the greatest is."""
    classes = classes or int(_between(rng, 2, 9))
    capacity = round(seats[0] * seats[1] ** rng.random())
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
