"""Reinforcement-learning agents. They learn from observations and rewards, and load torch only to train."""

from typing import TYPE_CHECKING

from ._any import SB3
from ._anytime import AnytimeA2C, AnytimeDQN, AnytimePPO
from ._deep import A2C, DQN, PPO, SAC
from ._pretrained import PretrainedPPO
from ._tabular import QLearning

__all__ = [
    "A2C",
    "DQN",
    "PPO",
    "SAC",
    "SB3",
    "AnytimeA2C",
    "AnytimeDQN",
    "AnytimePPO",
    "PretrainedPPO",
    "QLearning",
]

# It extends a class of Stable-Baselines3, so it is loaded only when asked for by name, and not by `import *`.
if TYPE_CHECKING:
    from ._callback import ExactEvalCallback as ExactEvalCallback
else:

    def __getattr__(name: str) -> type:
        if name != "ExactEvalCallback":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        try:
            from ._callback import ExactEvalCallback
        except ModuleNotFoundError as error:
            raise ModuleNotFoundError(f"{name} needs the `rl` extra: {error}", name=error.name) from error
        return ExactEvalCallback
