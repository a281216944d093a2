"""The benchmark: run learners on problems, grade them exactly, and keep the results."""

from ._bench import bench
from ._results import Checkpoint, Results, Run
from ._store import load_results

__all__ = ["Checkpoint", "Results", "Run", "bench", "load_results"]
