"""The Gymnasium environments. `gym.make` and `gym.make_vec` make them from their ids."""

from ._envs.calendar.envs import CapacityAllocationCalendarEnv, CapacityAllocationCalendarVectorEnv
from ._envs.family import CapacityAllocationFamilyEnv
from ._envs.single import CapacityAllocationEnv
from ._envs.vector import CapacityAllocationVectorEnv

__all__ = [
    "CapacityAllocationCalendarEnv",
    "CapacityAllocationCalendarVectorEnv",
    "CapacityAllocationEnv",
    "CapacityAllocationFamilyEnv",
    "CapacityAllocationVectorEnv",
]
