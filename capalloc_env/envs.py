"""The Gymnasium environments. `CapacityAllocationEnv`'s docstring is the manual page."""

from ._envs.single import CapacityAllocationEnv
from ._envs.vector import CapacityAllocationVectorEnv

__all__ = ["CapacityAllocationEnv", "CapacityAllocationVectorEnv"]
