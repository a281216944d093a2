"""Exact fill probabilities, and how far they are from the optimality conditions."""

import warnings
from collections.abc import Sequence

import numpy as np

from .._markets.convolution import add_demand
from .._markets.market import TIE
from .._model.checks import InputError, unknown
from .._model.problem import Problem, cabin_of, require_textbook
from .._scenarios import ProblemLike, load_problem
from .theorems import ASSUMES, falling_fares

# The least and the most weight that a tied path may have.
_TIE_WEIGHTS = {"weighted": (0, 1), "strict": (0, 0), "weak": (1, 1)}


def fill_probabilities(
    problem: ProblemLike, levels: Sequence[float], *, ties: str = "weighted"
) -> list[float]:
    """P(D_1 > p_1, D_1 + D_2 > p_2, ..., D_1 + ... + D_k > p_k), for k = 1..M.

    On a lattice a partial sum, which is capped at capacity, can equal its level. With `ties="strict"` such
    a path does not fill, and with "weak" it does. With "weighted" it counts with the weight in [0, 1] that
    brings the probability closest to f_{k+1} / f_1, and keeps that weight at the later levels.
    """
    if ties not in _TIE_WEIGHTS:
        raise InputError(unknown("ties", ties, _TIE_WEIGHTS))
    problem = _textbook(problem)
    filling = np.zeros(len(problem.pmfs[0]))
    filling[0] = 1.0
    probabilities = []
    for pmf, level, target in zip(
        problem.pmfs, cabin_of(problem).level_points(levels), _targets(problem), strict=False
    ):
        filling = add_demand(filling, pmf)
        above = filling[level + 1 :].sum()
        filling[:level] = 0.0
        filling[level] = np.clip(target - above, *np.multiply(_TIE_WEIGHTS[ties], filling[level]))
        probabilities.append(float(above + filling[level]))
    return probabilities


def accuracy(problem: ProblemLike, levels: Sequence[float]) -> float:
    """The smallest ε for which the levels are ε-backward accurate.

    It is the largest distance of a weighted fill probability from f_{k+1} / f_1, and 0 at the optimum.
    Fares must fall from class 1 on. Theorem 1 covers nested levels alone, so others get a warning.
    """
    problem = _textbook(problem)
    falling_fares(problem.fares)
    misses = np.subtract(fill_probabilities(problem, levels), _targets(problem))
    if (np.diff(cabin_of(problem).level_points(levels)) < 0).any():
        warnings.warn(
            "these levels are not nested (p_1 ≤ p_2 ≤ ...), so Theorem 1 does not bound their loss. "
            "Their running maximum is nested",
            stacklevel=2,
        )
    epsilon = float(np.abs(misses).max(initial=0.0))
    return epsilon if epsilon > 2 * TIE else 0.0


def _textbook(source: ProblemLike) -> Problem:
    problem = load_problem(source)
    require_textbook(problem, ASSUMES)
    return problem


def _targets(problem: Problem) -> list[float]:
    top, *others = problem.fares
    return [fare / top if top else 1.0 for fare in others]
