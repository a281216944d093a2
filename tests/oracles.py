"""Known answers, brute force and random problems. The brute force shares no code with the package."""

import itertools
import json
import math
from functools import cache
from pathlib import Path

from hypothesis import strategies as st

import capalloc_env as ca

REFERENCE = json.loads((Path(__file__).parent / "data" / "reference.json").read_text())
PUBLISHED = list(REFERENCE["scenarios"])
CASES = REFERENCE["scenarios"] | REFERENCE["edge_cases"]


def problem_of(capacity, fares, demands, **options):
    """A problem from lists that put class 1 first, whatever the fares."""
    return ca.Problem(capacity, fares[::-1], demands[::-1], arrival="as_listed", **options)


def reference_problem(name, **options):
    case = CASES[name]
    return problem_of(case["capacity"], case["fares"], case["demands"], **options)


@st.composite
def small_problems(draw, falling=False, classes=(1, 4), seats=6):
    """Few seats, few fares and lumpy demand, so that ties are common."""
    count = draw(st.integers(*classes))
    fares = draw(st.lists(st.integers(1, 8), min_size=count, max_size=count))
    demands = []
    for _ in fares:
        weights = draw(st.dictionaries(st.integers(0, seats + 1), st.integers(1, 4), min_size=1, max_size=4))
        demands.append({value: weight / sum(weights.values()) for value, weight in weights.items()})
    return problem_of(draw(st.integers(1, seats)), sorted(fares, reverse=True) if falling else fares, demands)


def any_levels(problem):
    count = len(problem.fares) - 1
    return st.lists(st.integers(0, problem.capacity), min_size=count, max_size=count)


def paths(problem):
    """Every season with its probability."""
    supports = [[(d, p) for d, p in enumerate(pmf) if p] for pmf in problem.pmfs]
    for outcome in itertools.product(*supports):
        yield [d for d, _ in outcome], math.prod(p for _, p in outcome)


def path_revenue(capacity, fares, demand, protect):
    """`protect(k, left)` is held back from the class at index k."""
    left, revenue = capacity, 0
    for k in reversed(range(len(fares))):
        sold = min(demand[k], max(left - (protect(k, left) if k else 0), 0))
        left, revenue = left - sold, revenue + sold * fares[k]
    return revenue


def sell_season(capacity, levels, demand):
    """Each class's offer and sales under levels p_1..p_M, class 1 first."""
    offers, sales = [], []
    for level, wanted in zip([*levels[::-1], 0], demand[::-1], strict=True):
        offers.insert(0, max(capacity - sum(sales) - level, 0))
        sales.insert(0, min(wanted, offers[0]))
    return offers, sales


def revenue_by_enumeration(problem, protect):
    return sum(p * path_revenue(problem.capacity, problem.fares, d, protect) for d, p in paths(problem))


def optimum_by_search(problem):
    """Tries every offer in every state."""

    @cache
    def value(k, left):
        if k < 0:
            return 0
        return max(
            sum(
                p * (problem.fares[k] * min(d, offer) + value(k - 1, left - min(d, offer)))
                for d, p in enumerate(problem.pmfs[k])
            )
            for offer in range(left + 1)
        )

    return value(len(problem.fares) - 1, problem.capacity)


def scores(results):
    """All that two runs of one benchmark must share: everything but the clock."""
    return [row | {"seconds": None} for row in results.records()]
