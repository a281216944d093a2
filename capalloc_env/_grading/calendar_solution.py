"""A calendar's optimum season by season, and the best that one policy for its average season can do."""

from functools import partial
from typing import NamedTuple

import numpy as np

from .._calendars.calendar import Calendar
from .._markets.table import Plan
from .._model.adapt import with_known_shape
from .._model.checks import Floats
from .._model.problem import Problem
from .._model.scaling import Averaged
from .breakdown import levels_in_play
from .score import Score, plan_of
from .season_graders import SeasonGraders
from .solution import Solution, solve


class CalendarSolution(NamedTuple):
    """`levels[season]` start at p_0 with overbooking. Where the optimum is a table, they are one path's."""

    optima: Floats
    levels: Floats
    pooled: Solution
    pooled_levels: Floats
    pooled_score: Score
    accept_all: float


def solve_calendar(calendar: Calendar) -> CalendarSolution:
    graders, pooled, seasons = SeasonGraders(calendar), solve(average_season(calendar)), len(calendar)
    plan, rows = plan_of(graders.market, pooled), []
    for season in range(seasons):
        loss, best = graders.loss(season, plan), graders[season].best_plan
        rows.append((loss, levels_of_season(graders, season, best), levels_of_season(graders, season, plan)))
    losses, levels, pooled_levels = map(np.array, zip(*rows, strict=True))
    accept_all = graders.score(graders.optima(seasons) - graders.accepting(seasons)).revenue_ratio
    return CalendarSolution(
        graders.optima(seasons), levels, pooled, pooled_levels, graders.score(losses), accept_all
    )


def best_levels(calendar: Calendar, seasons: int) -> Floats:
    graders = SeasonGraders(calendar)
    return np.array(
        [levels_of_season(graders, season, graders[season].best_plan) for season in range(seasons)]
    )


def levels_of_season(graders: SeasonGraders, season: int, plan: Plan) -> list[float]:
    customers = partial(graders[season].market.replay, np.random.SeedSequence(0), season, season + 1)
    return graders.market.cabin.to_units(levels_in_play(graders.market, plan, customers))


def average_season(calendar: Calendar) -> Problem:
    """The problem of one who cannot tell the seasons apart: each class's demand, mixed over them."""
    tallies = (np.unique(column, return_counts=True) for column in calendar._columns.scales.T)
    pairs = zip(map(with_known_shape, calendar.problem.demands), tallies, strict=True)
    demands = [Averaged(demand, scales, counts / len(calendar)) for demand, (scales, counts) in pairs]
    return calendar.problem.replace(demands=demands)
