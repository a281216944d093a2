"""PPO, A2C and DQN for a seller who does not know when learning will end.

Their schedules follow the seasons spent, and never the budget. So a checkpoint at 1,000 is a run of 1,000.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from capalloc_env import PolicyTable, Task, tabulate
from capalloc_env.learning import non_negative, positive, whole

from ._common import per_update, season_steps, steps_per_stage
from ._deep import A2C, DQN, PPO, _Tuned

_ROUND_SIZES = [digit * 10**power for power in range(7) for digit in (1, 2, 5)]
_SMALLEST_PART = 128


def _boldness(task: Task) -> int:
    """Request by request a batch is slow and full of decisions, so batches and PPO's steps are larger."""
    return 2 if task.periods else 1


@dataclass(kw_only=True)
class _Anytime(_Tuned):
    """After n seasons, step size and exploration are (1 + n / patience)^−fading of their first values.

    Attributes:
        growth: A batch has up to growth × √n seasons, and twice that request by request.
    """

    _reserved = (*_Tuned._reserved, "n_steps", "train_freq", "ent_coef", "learning_starts", "buffer_size")

    action_levels: int = 51
    patience: float = 200
    fading: float = 0.6
    growth: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        positive(self.patience, "patience")
        non_negative(self.fading, "fading", 10)
        positive(self.growth, "growth")

    def _side_by_side(self, task: Task) -> int:
        """A round number, so that whole batches reach the checkpoints."""
        wanted = min(self.growth * math.sqrt(task.used) * _boldness(task), self.num_envs)
        size = max((size for size in _ROUND_SIZES if size <= wanted), default=1)
        return min(size, min(each for each in task.checkpoints if each > task.used) - task.used)

    def _share_left(self, task: Task) -> float:
        return math.pow(1 + task.used / self.patience, -self.fading)

    def _step_size(self, task: Task, remaining: float) -> float:
        return self.learning_rate * self._share_left(task)

    def _train(self, task: Task) -> Iterator[PolicyTable]:
        model = self._model(task)
        for checkpoint in task.checkpoints:
            while task.used < checkpoint:
                if (size := self._side_by_side(task)) != model.n_envs:
                    model.n_envs = size
                    model.set_env(self._env(task, self.action_levels))
                self._before_batch(model, task, size * season_steps(task))
                model.learn(size * season_steps(task), reset_num_timesteps=False)
            yield tabulate(model.env, model)

    @abstractmethod
    def _before_batch(self, model: Any, task: Task, steps: int) -> None:
        """Set what depends on the size of the batch, or on the seasons spent."""


@dataclass(kw_only=True)
class AnytimePPO(_Anytime, PPO):
    """PPO that earns as it learns: its batches start small and grow, and its steps and entropy bonus fade."""

    _reserved = (*_Anytime._reserved, "batch_size", "clip_range")

    learning_rate: float = 5e-3
    patience: float = 50
    fading: float = 0.33
    net_arch: list[int] = field(default_factory=lambda: [128])
    blur: float = 0.06
    gae_lambda: float = 0.4
    ent_coef: float = 0.1
    clip_range: float = 0.1

    def _before_batch(self, model: Any, task: Task, steps: int) -> None:
        model.rollout_buffer.n_envs, model.batch_size = model.n_envs, per_update(task, steps)
        model.normalize_advantage = model.batch_size > 1
        model.clip_range = lambda _: self.clip_range * _boldness(task)
        model.ent_coef = self.ent_coef * self._share_left(task) / steps_per_stage(task)


@dataclass(kw_only=True)
class AnytimeA2C(_Anytime, A2C):
    """A2C that earns as it learns, with several gradient steps on each batch.

    Attributes:
        gradient_steps: The most on a batch. Each takes an equal, random part of it.
    """

    num_envs: int = 100
    learning_rate: float = 6e-3
    patience: float = 100
    fading: float = 0.4
    blur: float = 0.06
    gae_lambda: float = 0.5
    ent_coef: float = 0.3
    growth: float = 0.7
    gradient_steps: int = 25

    def __post_init__(self) -> None:
        super().__post_init__()
        whole(self.gradient_steps, "gradient_steps", 1)

    def _model(self, task: Task) -> Any:
        from ._rollouts import InParts

        model = self._actor_critic("A2C", task, use_rms_prop=False, rollout_buffer_class=InParts)
        # In a long season the actor must move slowly, for the critic to follow.
        model.policy.action_net[-1].weights /= steps_per_stage(task)
        return model

    def _before_batch(self, model: Any, task: Task, steps: int) -> None:
        model.rollout_buffer.n_envs, model.normalize_advantage = model.n_envs, steps > 1
        model.rollout_buffer.parts = max(min(self.gradient_steps, steps // _SMALLEST_PART), 1)
        model.ent_coef = self.ent_coef * self._share_left(task) / steps_per_stage(task)


@dataclass(kw_only=True)
class AnytimeDQN(_Anytime, DQN):
    """DQN that earns as it learns. It starts with its first season, and has no warm-up.

    Attributes:
        exploration: The chance of a random action at the start.
    """

    learning_rate: float = 5e-3
    batch_size: int = 256
    exploration: float = 0.35

    def _model(self, task: Task) -> Any:
        from ._replay import SeasonReplay

        model = super()._model(task)
        model.replay_buffer, model.learning_starts = SeasonReplay(model), season_steps(task) - 1
        model.exploration_schedule = lambda _: self.exploration * self._share_left(task)
        return model

    def _before_batch(self, model: Any, task: Task, steps: int) -> None:
        model.target_update_interval = model.n_envs * per_update(task, season_steps(task))
