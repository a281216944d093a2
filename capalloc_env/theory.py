"""The guarantees of Lee, Huh and Levi, and a certificate from the data. Lists put class 1 first."""

from ._theory.accuracy import accuracy, fill_probabilities
from ._theory.certificate import certify
from ._theory.theorems import epsilon_needed, gap_bound, samples_needed, samples_per_level

__all__ = [
    "accuracy",
    "certify",
    "epsilon_needed",
    "fill_probabilities",
    "gap_bound",
    "samples_needed",
    "samples_per_level",
]
