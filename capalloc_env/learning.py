"""Tools for writing a learner. With these, the built-in learners need no private name, so any can be copied.

The checks return their value, or raise an `InputError` that calls it `what`. Lists put class 1 first.
"""

from ._markets.convolution import add_demand
from ._markets.market import TIE
from ._markets.textbook_values import optimal_levels
from ._model.cabin import Cabin, fares_fall
from ._model.checks import (
    Floats,
    Ints,
    as_list,
    fare_array,
    non_negative,
    positive,
    sample_matrix,
    share,
    unknown,
    whole,
)
from ._scenarios import ProblemLike

__all__ = [
    "TIE",
    "Cabin",
    "Floats",
    "Ints",
    "ProblemLike",
    "add_demand",
    "as_list",
    "fare_array",
    "fares_fall",
    "non_negative",
    "optimal_levels",
    "positive",
    "sample_matrix",
    "share",
    "unknown",
    "whole",
]
