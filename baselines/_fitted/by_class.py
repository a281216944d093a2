"""Class by class: how to act on a policy, what to count, and the demand that explains the counts."""

import math
from typing import Any

import numpy as np

from capalloc_env import PolicyTable, Task
from capalloc_env.learning import Floats, Ints

from .class_demand import ClassDemand

# How much more a probe may protect, as a share of a class's equal share of the seats.
_TIGHTER = 0.1
# Below this standard error of a buy-up, the probes for it die away.
_LARGE_ERROR = 0.05


class ByClass:
    """Each class is estimated by itself, from its own step."""

    def __init__(self, task: Task, explore: float) -> None:
        self._task, self._cabin, self._explore = task, task.cabin, explore
        self.steps = classes = task.cabin.classes
        buys_up = "bought_up" in task.make_env().reset()[1]
        self._classes = [
            ClassDemand(task.cabin.seats, classes, len(task.conditions) or 1, buys_up and k > 0)
            for k in range(classes)
        ]

    def actions(self, policy: PolicyTable, step: int, conditions: Ints, room: Ints) -> Ints:
        """The policy's, but for two kinds of probe.

        Some protect a little more, as a smooth fit cannot guess a lump just past a level. And while its
        buy-up is in doubt, a class is now and then opened wide: small changes of the offer say little of it.
        """
        cabin, k, season = self._cabin, self.steps - 1 - step, self._task.used + 1
        levels = np.asarray(policy.protected)[(k, conditions, room) if cabin.conditions else (k, room)]
        floors = np.rint(levels / cabin.unit) + policy.limit
        if k:
            tighter, how_much, wider = self._task.rng.random((3, len(room)))
            more = np.ceil(how_much * _TIGHTER * cabin.seats / cabin.classes)
            floors += more * (tighter < self._explore / math.sqrt(season))
            doubt = min(self._classes[k].buy_up_error / _LARGE_ERROR, 1) ** 2
            floors[wider < self._explore * doubt * 2 / (season + 5)] = policy.limit
        return np.asarray(np.minimum(floors, cabin.seats), dtype=np.int64)

    def add(self, step: int, conditions: Ints, room: Ints, actions: Ints, info: dict[str, Any]) -> None:
        offered, sales = (
            np.rint(info[key] / self._cabin.unit).astype(np.int64) for key in ("offered", "sales")
        )
        seats_left = room - sales - self._task.overbooking_limit
        self._classes[-1 - step].add(conditions, offered, sales, info.get("bought_up", 0 * sales), seats_left)

    def refit(self) -> None:
        for each in self._classes:
            each.refit()

    def estimate(self, errors: Floats) -> tuple[dict[str, Any], Floats]:
        """Keywords of `Problem`, and the scales by condition and class, with buy-up off by these errors."""
        chances, scales, buy_up = zip(*map(ClassDemand.estimate, self._classes, errors), strict=True)
        values = (self._classes[0].amounts * self._cabin.unit).tolist()
        demands = [{"kind": "table", "values": values, "probabilities": each.tolist()} for each in chances]
        return {"demands": demands, "buy_up": buy_up}, np.transpose(scales)
