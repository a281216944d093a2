"""Skill parted from luck, and the order of merit."""

from bisect import bisect_left
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from .answers import Answers
from .journey import Flight


class Score(NamedTuple):
    """Means for one flight, so that revenue = the optimum's expected revenue − loss + luck.

    `skill` is the share of the optimum's expected revenue that the decisions kept, if it expects any.
    """

    flights: int
    revenue: float
    loss: float
    luck: float
    skill: float | None


def score(answers: Answers, flown: Sequence[Flight]) -> Score:
    best, revenue = answers.expected_revenue, fmean(flight.revenue for flight in flown)
    loss = fmean(sum(answers.losses(flight.sales)) for flight in flown)
    skill = round(1 - loss / best, 12) if best else None
    return Score(len(flown), revenue, round(loss, 8), revenue + loss - best, skill)


def ranks(keys: Sequence[tuple[float, ...]]) -> list[int]:
    """1 for the least key. Equal keys share a rank."""
    ordered = sorted(keys)
    return [1 + bisect_left(ordered, key) for key in keys]
