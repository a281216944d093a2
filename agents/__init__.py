"""Reinforcement-learning agents. They learn from observations and rewards, and load torch only to train."""

from ._any import SB3
from ._deep import A2C, DQN, PPO, SAC
from ._tabular import QLearning

__all__ = ["A2C", "DQN", "PPO", "SAC", "SB3", "QLearning"]
