"""The ways to make an environment: the Gymnasium ids, and Stable-Baselines3's own form."""

from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import gymnasium as gym

from .._model.checks import whole
from .._scenarios import ProblemLike
from .shell import Sealed

if TYPE_CHECKING:
    from stable_baselines3.common.vec_env import VecEnv

NEEDS_RL_EXTRA = "it needs Stable-Baselines3: run pip install stable-baselines3, or install the `rl` extra"

_DEFAULTS: dict[str, dict[str, Any]] = {
    "CapacityAllocation-v0": {"continuous": False},
    "CapacityAllocationContinuous-v0": {"continuous": True},
    "CapacityAllocationRequests-v0": {"problem": "lee-hersh"},
}


def register_envs() -> None:
    for name, defaults in _DEFAULTS.items():
        gym.register(
            name,
            entry_point="capalloc_env.envs:CapacityAllocationEnv",
            vector_entry_point="capalloc_env.envs:CapacityAllocationVectorEnv",
            kwargs=defaults,
            # The environment itself refuses a step before a reset, so that wrapper would only cost time.
            order_enforce=False,
        )
    gym.register(
        "CapacityAllocationFamily-v0", "capalloc_env.envs:CapacityAllocationFamilyEnv", order_enforce=False
    )
    gym.register(
        "CapacityAllocationCalendar-v0",
        entry_point="capalloc_env.envs:CapacityAllocationCalendarEnv",
        vector_entry_point="capalloc_env.envs:CapacityAllocationCalendarVectorEnv",
        order_enforce=False,
    )


def make_sb3_vec_env(
    problem: ProblemLike | Sealed = "talluri-close",
    num_envs: int = 1,
    *,
    seed: int | None = None,
    **options: Any,
) -> "VecEnv":
    """A native Stable-Baselines3 `VecEnv`. `options` are those of `CapacityAllocationEnv`.

    With `calendars=` in place of a problem, they are those of `CapacityAllocationCalendarEnv`.
    """
    if find_spec("stable_baselines3") is None:
        raise ModuleNotFoundError(f"cannot make a VecEnv: {NEEDS_RL_EXTRA}")
    from .sb3 import CapacityAllocationCalendarVecEnv, CapacityAllocationVecEnv

    if "calendars" in options:
        envs: VecEnv = CapacityAllocationCalendarVecEnv(options.pop("calendars"), num_envs, **options)
    else:
        envs = CapacityAllocationVecEnv(problem, num_envs, **options)
    if seed is not None:
        envs.seed(whole(seed, "seed", 0))
    return envs
