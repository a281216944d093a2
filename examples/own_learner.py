"""A learner of one's own, compared with two rivals on the same seasons.

Run it as a script, or: capalloc bench --learner examples/own_learner.py:Quantiles --learner sampled
"""

from dataclasses import dataclass
from statistics import fmean

import numpy as np

import capalloc_env as ca


@dataclass
class Quantiles(ca.Learner):
    """Littlewood's rule on the summed demand of the later classes, at their mean fare."""

    sees = "demand"
    margin: float = 0.0  # A setting: try --set Quantiles.margin=2

    def learn(self, task):
        fares = np.array(task.fares)
        shares = np.clip(1 - fares[1:] / [fares[:k].mean() for k in range(1, len(fares))], 0, 1)
        for seasons in task.checkpoints:
            later = task.history(seasons).cumsum(axis=1)
            yield [np.quantile(later[:, k], share) + self.margin for k, share in enumerate(shares)]


if __name__ == "__main__":
    results = ca.bench("talluri-close", [Quantiles, "sampled", "van-ryzin-mcgill"], seasons=1000, seeds=5)
    for name in ("Quantiles", "sampled", "van-ryzin-mcgill"):
        print(
            f"{name:17} {fmean(run.final.revenue_ratio for run in results.runs if run.learner == name):.5f}"
        )
