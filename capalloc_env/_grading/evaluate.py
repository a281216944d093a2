"""The exact score of levels or a table."""

import numpy as np

from .._calendars.calendar import Calendar
from .._calendars.loading import CalendarLike, load_either
from .._model.checks import warn
from .._scenarios import ProblemLike
from .score import Grader, Policy, Score, plan_of
from .season_graders import SeasonGraders


def evaluate(problem: ProblemLike | CalendarLike, policy: Policy) -> Score:
    """The exact score of protection levels (class 1 first), of a table from `tabulate`, or of a `Solution`.

    Levels are rounded to the nearest lattice point and capped at capacity. The M levels p_1..p_M never
    overbook; with overbooking, p_0..p_M are taken too, and may go down to −limit. On a calendar the policy
    sells every season, and is set against each one's own optimum.
    """
    if isinstance(loaded := load_either(problem), Calendar):
        graders, plan = SeasonGraders(loaded), plan_of(loaded._market, policy)
        score = graders.score(np.array([graders.loss(season, plan) for season in range(len(loaded))]))
        grader = graders[len(loaded) - 1]
    else:
        score = (grader := Grader(loaded)).grade(policy)
    if doubt := grader.doubt_of_order(policy):
        warn(doubt)
    return score
