"""Running a learner on a history."""

import copy
from collections import deque

import numpy as np

from .._grading.score import levels_of
from .._grading.simulate import WithMemory
from .._history.lattice import History, problem_of_masses
from .._learning.homes import home_of, inside
from .._learning.learner import FitsSales, Learner, policies
from .._learning.ledger import BudgetError, Ledger
from .._learning.task import Task, UnsupportedError
from .._model.checks import InputError, Ints
from .._model.problem import Problem


def learn_from_demand(learner: Learner, name: str, history: History) -> Ints:
    """Levels in lattice points. A learner that sees distributions is handed the empirical ones."""
    cabin, learner = history.cabin, copy.deepcopy(learner)
    if isinstance(learner, FitsSales):
        never_closed = np.zeros(history.amounts.shape, bool)
        return cabin.level_points(learner.fit_sales(cabin, history.capped(), never_closed)[1])
    problem = history.empirical_problem() if learner.sees == "distributions" else None
    task = Task(cabin, learner.sees, Ledger(history.capped, len(history)), [len(history)], problem=problem)
    try:
        if reason := learner.unavailable():
            raise UnsupportedError(reason)
        with inside(home_of(learner)):
            last = deque(policies(learner, task), maxlen=1)
    except (UnsupportedError, BudgetError) as error:
        raise InputError(f"{name} cannot fit this history: {error}") from None
    if not last or isinstance(last[0], WithMemory) or (levels := levels_of(task._market, last[0])) is None:
        raise InputError(
            f"{name} gave no protection levels. To train and grade a policy of another form, "
            "save the fitted problem and run bench on it"
        )
    return cabin.level_points(levels)


def learn_from_sales(learner: Learner, name: str, history: History) -> tuple[Ints, Problem]:
    """Levels in lattice points, and the problem with the demand that the learner estimates."""
    if not isinstance(learner, FitsSales):
        raise InputError(f"{name} cannot learn from a history of sales. Use kaplan-meier or emsr-b-em")
    assert history.closed is not None
    pmfs, levels = copy.deepcopy(learner).fit_sales(history.cabin, history.capped(), history.closed)
    masses = ((np.flatnonzero(pmf), pmf[pmf != 0]) for pmf in pmfs)
    return history.cabin.level_points(levels), problem_of_masses(history.cabin, masses)
