"""A user's learners. `own-results-0.2.0` holds their runs, so this file must not be edited."""

import logging
from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
from scipy import stats

import capalloc_env as ca

LOGGER = logging.getLogger(__name__)
LIMITS = SimpleNamespace(most=9)


class Config:
    margin = 1


@dataclass
class Prior(ca.Learner):
    sees = "demand"

    prior: object = field(default_factory=lambda: stats.norm(3, 1))
    config: Config = field(default_factory=Config)
    blend: object = lambda mean, prior, weight=0.5: weight * mean + (1 - weight) * prior

    def learn(self, task):
        for seasons in task.checkpoints:
            LOGGER.debug("at %d", seasons)
            means = self.blend(task.history(seasons).mean(axis=0), self.prior.mean())
            yield np.minimum(np.cumsum(means)[:-1] + self.config.margin, LIMITS.most)
