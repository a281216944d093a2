"""Any algorithm that follows Stable-Baselines3's interface."""

import inspect
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from capalloc_env import InputError, Task, make_learner
from capalloc_env.learning import positive

from ._adapter import Adapter, replay_size
from ._common import check_levels

_PLAIN_PPO = "stable_baselines3:PPO"
_ACTION_NOISE = 0.3


@dataclass(kw_only=True)
class SB3(Adapter):
    """Any Stable-Baselines3 algorithm, untuned: name it in the `algorithm` setting.

    Attributes:
        algorithm: The class, or "module:Class".
        learning_rate: A constant step size. None keeps the algorithm's own.
        continuous: Whether actions are a Box. None says yes for an algorithm that takes `action_noise`.
        action_levels: The most protection levels to choose among, when actions are discrete.
    """

    algorithm: Any = _PLAIN_PPO
    num_envs: int = 20
    learning_rate: float | None = None
    continuous: bool | None = None
    action_levels: int = 21

    def __post_init__(self) -> None:
        super().__post_init__()
        check_levels(self.action_levels, "action_levels")
        if self.learning_rate is not None:
            positive(self.learning_rate, "learning_rate")
        if not isinstance(self.continuous, bool | None):
            raise InputError(f"continuous must be true, false or none, not {self.continuous!r:.60}")
        # The default is not looked up, so that listing the learners does not load torch.
        if self.algorithm != _PLAIN_PPO:
            self._found = self._class()  # Held, so that an edit to the class shows in the fingerprint.

    @property
    def name(self) -> str:
        """What results call this learner, unless it is given a name."""
        return (
            self.algorithm.rpartition(":")[2] if isinstance(self.algorithm, str) else self._class().__name__
        )

    def _class(self) -> type:
        named = isinstance(self.algorithm, str) and ":" in self.algorithm
        found: type = _load(self.algorithm) if named else self.algorithm
        if not any(base.__name__ == "BaseAlgorithm" for base in getattr(found, "__mro__", ())):
            raise InputError(
                "algorithm must be a Stable-Baselines3 algorithm class, or its name such as "
                f"'stable_baselines3:TD3', not {self.algorithm!r:.60}"
            )
        return found

    def _model(self, task: Task) -> Any:
        from ._training import build, keywords_of

        algorithm = getattr(self, "_found", None) or self._class()
        box = "action_noise" in keywords_of(algorithm) if self.continuous is None else self.continuous
        env = self._env(task, None if box else self.action_levels)
        rate = {} if self.learning_rate is None else {"learning_rate": self.learning_rate}
        defaults = {"policy": _plain_policy(algorithm), **_for_short_seasons(algorithm, task, env)}
        model = build(algorithm, task, env, defaults, rate | self.options)
        if "use_masking" in inspect.signature(model.learn).parameters:
            # Every action is legal, so the environment has no masks to give.
            model.learn = partial(model.learn, use_masking=False)
        return model


def _load(name: str) -> Any:
    """The algorithm that `--learner module:Class` would find, or None if that is no algorithm."""
    try:
        return getattr(make_learner(name), "algorithm", None)
    except InputError as error:
        if error.__cause__:  # The import failed.
            raise
        return None


def _plain_policy(algorithm: type) -> str:
    """The algorithm's name for its network on flat observations, such as "MlpLstmPolicy"."""
    names = getattr(algorithm, "policy_aliases", {})
    return min((name for name in names if name.startswith("Mlp")), key=len, default="MlpPolicy")


def _for_short_seasons(algorithm: type, task: Task, env: Any) -> dict[str, Any]:
    """Replaces those of the library's defaults under which an algorithm would hardly learn at all."""
    from stable_baselines3 import TD3
    from stable_baselines3.common.noise import NormalActionNoise
    from stable_baselines3.common.on_policy_algorithm import OnPolicyAlgorithm

    from ._training import one_season_rollouts

    if issubclass(algorithm, OnPolicyAlgorithm):
        return one_season_rollouts(task, env)
    keywords: dict[str, Any] = {"buffer_size": replay_size(task)}
    if issubclass(algorithm, TD3):
        keywords["action_noise"] = NormalActionNoise(np.zeros(1), np.full(1, _ACTION_NOISE))
    return keywords
