"""The markets. Each holds its rules once, and the environments, grading and the classroom ask it."""

from .._model.problem import Problem, switches_of
from .by_class import ByClass
from .by_request import ByRequest
from .market import Market
from .textbook import Textbook


def market_of(problem: Problem) -> Market:
    if problem.periods:
        return ByRequest(problem)
    return ByClass(problem) if switches_of(problem).broken_assumptions else Textbook(problem)
