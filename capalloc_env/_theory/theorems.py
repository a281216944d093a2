"""Theorems 1 to 3. They hold for M + 1 classes whose fares fall: f_1 ≥ ... ≥ f_{M+1} > 0."""

import math
from collections.abc import Sequence

from .._model.cabin import fares_fall
from .._model.checks import InputError, fare_array, non_negative, positive, probability
from .._model.problem import Problem, require_textbook

ASSUMES = "the paper's theorems assume"


def listed_fares(fares: Sequence[float], who: str = ASSUMES) -> list[float]:
    """A problem given in place of its fares is told first of any assumption that it breaks."""
    if isinstance(fares, Problem):
        require_textbook(fares, who)
    return list(fare_array(fares).tolist())


def falling_fares(fares: Sequence[float]) -> list[float]:
    listed = listed_fares(fares)
    if not fares_fall(listed):
        raise InputError(
            f"the paper's theorems need fares that fall from class 1 on, not {listed}. "
            "certify() holds for any order"
        )
    return listed


def gap_bound(fares: Sequence[float], epsilon: float) -> float:
    """Theorem 1: the most that nested, ε-backward accurate levels can lose, as a share of the optimum.

        (R* − R) / R*  ≤  2·ε·f_1²·M / (f_M·(f_{M+1} − ε·f_1))

    It is infinite for ε ≥ f_{M+1} / f_1, where the theorem promises nothing.
    """
    f, epsilon = falling_fares(fares), non_negative(epsilon, "epsilon")
    if len(f) == 1:
        return 0.0
    if epsilon * f[0] >= f[-1]:
        return math.inf
    return 2 * epsilon * f[0] ** 2 * (len(f) - 1) / (f[-2] * (f[-1] - epsilon * f[0]))


def epsilon_needed(fares: Sequence[float], alpha: float) -> float:
    """The ε at which Theorem 1 promises a loss of at most α:  α·f_M·f_{M+1} / (2·f_1²·M + α·f_1·f_M)."""
    f, alpha = falling_fares(fares), probability(alpha, "alpha")
    if f[-1] == 0:
        raise InputError("the theorems promise nothing when the lowest fare is zero")
    if len(f) == 1:
        return 1.0
    return alpha * f[-2] * f[-1] / (2 * f[0] ** 2 * (len(f) - 1) + alpha * f[0] * f[-2])


def samples_per_level(epsilon: float, delta: float) -> int:
    """Theorem 2: ln(2/δ) / (2·ε²) samples make one level ε-accurate with probability 1 − δ. Rounded up."""
    epsilon, delta = positive(epsilon, "epsilon"), probability(delta, "delta")
    samples = math.log(2 / delta) / 2 / epsilon / epsilon
    if math.isinf(samples):
        raise InputError(f"epsilon {epsilon:g} is too small: the number of samples overflows")
    return math.ceil(samples)


def samples_needed(fares: Sequence[float], alpha: float, gamma: float) -> int:
    """Theorem 3: the seasons after which the algorithm earns 1 − α of the optimum with probability 1 − γ.

        N = M·(2·f_1²·M + α·f_1·f_M)²·(ln 2M − ln γ) / (2·(α·f_M·f_{M+1})²)

    That is Theorem 2 for each of the M levels, with δ = γ / M and the ε of `epsilon_needed`.
    It is rounded up to a multiple of M.
    """
    levels = len(falling_fares(fares)) - 1
    epsilon, gamma = epsilon_needed(fares, alpha), probability(gamma, "gamma")
    return levels * samples_per_level(epsilon, gamma / levels) if levels else 0
