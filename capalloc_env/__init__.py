"""A Gymnasium environment and exactly graded benchmark for the capacity allocation problem.

Importing the package registers its Gymnasium ids, such as `CapacityAllocation-v0`.
"""

from . import theory
from ._calendars.calendar import Calendar
from ._calendars.loading import load_calendar, save_calendar
from ._envs.register import make_sb3_vec_env
from ._envs.register import register_envs as _register_envs
from ._files.problem_file import save_problem
from ._fitting.fit import Fit, fit
from ._grading.evaluate import evaluate
from ._grading.score import Score
from ._grading.simulate import WithMemory, simulate
from ._grading.solution import Solution, solve
from ._grading.tabulate import tabulate
from ._learning.learner import Learner
from ._learning.ledger import BudgetError
from ._learning.registry import make_learner
from ._learning.task import Task, UnsupportedError
from ._markets.table import PolicyTable
from ._model.checks import InputError
from ._model.problem import Problem
from ._report import compare, report
from ._scenarios import SCENARIOS, load_problem
from ._scenarios.generator import random_problem
from .harness import Results, bench, load_results, published

__all__ = [
    "SCENARIOS",
    "BudgetError",
    "Calendar",
    "Fit",
    "InputError",
    "Learner",
    "PolicyTable",
    "Problem",
    "Results",
    "Score",
    "Solution",
    "Task",
    "UnsupportedError",
    "WithMemory",
    "bench",
    "compare",
    "evaluate",
    "fit",
    "load_calendar",
    "load_problem",
    "load_results",
    "make_learner",
    "make_sb3_vec_env",
    "published",
    "random_problem",
    "report",
    "save_calendar",
    "save_problem",
    "simulate",
    "solve",
    "tabulate",
    "theory",
]

_register_envs()
