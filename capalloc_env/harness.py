"""The benchmark: run learners on problems, grade them exactly, and keep the results."""

from ._harness.bench import bench
from ._harness.published import published
from ._harness.results import Checkpoint, Results, Run
from ._harness.store import load_results

__all__ = ["Checkpoint", "Results", "Run", "bench", "load_results", "published"]
