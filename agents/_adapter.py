"""A Stable-Baselines3 model as a learner. Nothing here loads torch before training starts."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Any, ClassVar

from capalloc_env import InputError, Learner, PolicyTable, Task, UnsupportedError, WithMemory
from capalloc_env.learning import whole

from ._common import discrete_actions, season_steps, side_by_side

_MOST_REPLAYED = 1_000_000
_NEEDS_RL_EXTRA = "it needs Stable-Baselines3: run pip install stable-baselines3, or install the `rl` extra"


def replay_size(task: Task) -> int:
    return min(task.budget * season_steps(task), _MOST_REPLAYED)


@dataclass(kw_only=True)
class Adapter(Learner):
    """Trains a model on the task's seasons.

    Attributes:
        num_envs: The most seasons played side by side.
        options: Keywords for the algorithm's constructor. They overrule every other setting.
    """

    sees = "sales"
    default_seasons = 20_000
    _reserved: ClassVar[tuple[str, ...]] = ("env", "seed")

    num_envs: int = 100
    options: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        whole(self.num_envs, "num_envs", 1)
        if not isinstance(self.options, Mapping):
            raise InputError(f"options must be a mapping of keywords, not {self.options!r:.60}")
        for key in self._reserved:
            if key in self.options:
                raise InputError(f"options cannot hold {key!r}: each run brings its own")

    def unavailable(self) -> str | None:
        return None if find_spec("stable_baselines3") else _NEEDS_RL_EXTRA

    def learn(self, task: Task) -> Iterator[PolicyTable | WithMemory]:
        if reason := self.unavailable():
            raise UnsupportedError(reason)
        from ._training import one_thread

        with one_thread():
            yield from self._train(task)

    def _train(self, task: Task) -> Iterator[PolicyTable | WithMemory]:
        from ._training import train

        return train(task, self._model(task))

    def _side_by_side(self, task: Task) -> int:
        return side_by_side(task.budget, self.num_envs)

    def _env(self, task: Task, action_levels: int | None) -> Any:
        """An environment with at most `action_levels` protection levels, or with a Box action for None."""
        size = self._side_by_side(task)
        if action_levels is not None:
            return task.make_sb3_vec_env(size, scale_reward=True, **discrete_actions(task, action_levels))
        if task.periods:
            raise UnsupportedError(
                "it acts in a Box, but request by request the action is discrete: how many classes are open"
            )
        return task.make_sb3_vec_env(size, scale_reward=True, continuous=True)

    @abstractmethod
    def _model(self, task: Task) -> Any:
        """An untrained model, with an environment that spends the task's seasons."""
