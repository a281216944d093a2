"""The Gymnasium environments. `CapacityAllocationEnv`'s docstring is the manual page."""

from ._envs.family import CapacityAllocationFamilyEnv
from ._envs.single import CapacityAllocationEnv
from ._envs.vector import CapacityAllocationVectorEnv

__all__ = ["CapacityAllocationEnv", "CapacityAllocationFamilyEnv", "CapacityAllocationVectorEnv"]
