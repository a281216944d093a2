"""The Gymnasium environments. `CapacityAllocationEnv`'s docstring is the manual page."""

from ._single import CapacityAllocationEnv
from ._vector import CapacityAllocationVectorEnv

__all__ = ["CapacityAllocationEnv", "CapacityAllocationVectorEnv"]
