"""Operations-research policies and learners. Lists put class 1 first."""

from ._changing import EmsrBWindow, ForecastDP
from ._emsr import EmsrA, EmsrB, EmsrBAdjusted, emsr_a_levels, emsr_b_levels
from ._fitted.learner import FittedDP, LogitDP
from ._gradient import MarginalGradient, VanRyzinMcGill, VanRyzinMcGillTracking
from ._plain import AcceptAll, BallQueyranne, BestFixed, EmpiricalDP, Optimal, Textbook, ball_queyranne_levels
from ._sampled import Sampled, SampledPooled, sampled_levels
from ._unconstrain import EmsrBEM, EmsrBNaive, KaplanMeier

__all__ = [
    "AcceptAll",
    "BallQueyranne",
    "BestFixed",
    "EmpiricalDP",
    "EmsrA",
    "EmsrB",
    "EmsrBAdjusted",
    "EmsrBEM",
    "EmsrBNaive",
    "EmsrBWindow",
    "FittedDP",
    "ForecastDP",
    "KaplanMeier",
    "LogitDP",
    "MarginalGradient",
    "Optimal",
    "Sampled",
    "SampledPooled",
    "Textbook",
    "VanRyzinMcGill",
    "VanRyzinMcGillTracking",
    "ball_queyranne_levels",
    "emsr_a_levels",
    "emsr_b_levels",
    "sampled_levels",
]
