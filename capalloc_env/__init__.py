"""A Gymnasium environment and exactly graded benchmark for the capacity allocation problem.

Importing the package registers `CapacityAllocation-v0` and `CapacityAllocationContinuous-v0`.
"""

from . import theory
from ._envs.register import make_sb3_vec_env
from ._envs.register import register_envs as _register_envs
from ._files.problem_file import save_problem
from ._grading.policy import PolicyTable
from ._grading.score import Score, Solution, evaluate, solve
from ._grading.simulate import WithMemory, simulate
from ._grading.tabulate import tabulate
from ._history.fit import Fit, fit
from ._learning.learner import Learner, UnsupportedError
from ._learning.ledger import BudgetError
from ._learning.registry import make_learner
from ._learning.task import Task
from ._model.checks import InputError
from ._model.problem import Problem
from ._report import compare, report
from ._scenarios import SCENARIOS, load_problem
from ._scenarios.generator import random_problem
from .harness import Results, bench, load_results

__all__ = [
    "SCENARIOS",
    "BudgetError",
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
    "load_problem",
    "load_results",
    "make_learner",
    "make_sb3_vec_env",
    "random_problem",
    "report",
    "save_problem",
    "simulate",
    "solve",
    "tabulate",
    "theory",
]

_register_envs()
