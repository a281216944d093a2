"""A Stable-Baselines3 model as a learner. Nothing here loads torch before training starts."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Any

from capalloc_env import InputError, Learner, PolicyTable, Task, UnsupportedError, WithMemory
from capalloc_env._model.checks import whole
from capalloc_env.envs._register import NEEDS_RL_EXTRA

_GIVEN_BY_TASK = ("env", "seed")


@dataclass(kw_only=True)
class Adapter(Learner):
    """Trains a model on the task's seasons.

    Attributes:
        num_envs: The most seasons played side by side.
        options: Keywords for the algorithm's constructor. They overrule every other setting.
    """

    sees = "sales"
    default_seasons = 20_000

    num_envs: int = 100
    options: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        whole(self.num_envs, "num_envs", 1)
        if not isinstance(self.options, Mapping):
            raise InputError(f"options must be a mapping of keywords, not {self.options!r:.60}")
        for key in _GIVEN_BY_TASK:
            if key in self.options:
                raise InputError(f"options cannot hold {key!r}: each run brings its own")

    def unavailable(self) -> str | None:
        return None if find_spec("stable_baselines3") else NEEDS_RL_EXTRA

    def learn(self, task: Task) -> Iterator[PolicyTable | WithMemory]:
        if reason := self.unavailable():
            raise UnsupportedError(reason)
        from ._training import one_thread, train

        with one_thread():
            yield from train(task, self._model(task))

    @abstractmethod
    def _model(self, task: Task) -> Any:
        """An untrained model, with an environment that spends the task's seasons."""
