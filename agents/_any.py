"""Any algorithm that follows Stable-Baselines3's interface."""

from dataclasses import dataclass
from typing import Any

from capalloc_env import Task
from capalloc_env._learning.registry import _find

from ._adapter import Adapter
from ._common import levels_on_lattice, side_by_side


@dataclass(kw_only=True)
class SB3(Adapter):
    """Any Stable-Baselines3 algorithm, untuned: name it in the `algorithm` setting."""

    algorithm: Any = "stable_baselines3:PPO"
    num_envs: int = 20
    action_levels: int = 21

    def _model(self, task: Task) -> Any:
        from ._training import build

        algorithm = _find(self.algorithm) if isinstance(self.algorithm, str) else self.algorithm
        size = side_by_side(task.budget, self.num_envs)
        try:
            env = task.make_sb3_vec_env(
                size, scale_reward=True, action_levels=levels_on_lattice(task, self.action_levels)
            )
            return build(algorithm, task, env, {}, self.options)
        except AssertionError:
            env = task.make_sb3_vec_env(size, scale_reward=True, continuous=True)
            return build(algorithm, task, env, {}, self.options)
