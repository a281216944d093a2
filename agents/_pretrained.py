"""PPO that was trained beforehand on random calendars, and learns nothing more."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from capalloc_env import InputError, Learner, Task, UnsupportedError
from capalloc_env.learning import Ints, fares_fall

CLASSES, LEVELS = 4, 1001
OPTIONS: dict[str, Any] = {"memory": True, "features": [], "action_levels": LEVELS}
WEIGHTS = Path(__file__).with_name("ppo-pretrained.npz")
_DATE, _MEMORY = 9, 6 * CLASSES + 1


@dataclass
class PretrainedPPO(Learner):
    """PPO, trained beforehand on random calendars. It adapts through the averages that it remembers.

    Attributes:
        weights: A file from `python -m capalloc_env.agents.pretrain`. The default is the one that is shipped.
    """

    sees = "sales"
    pretrained = True

    weights: str | None = None

    def learn(self, task: Task) -> Iterator[list[float]]:
        if task.periods or len(task.fares) != CLASSES or not fares_fall(task.fares):
            raise UnsupportedError(f"it was trained on {CLASSES} classes that book in turn, cheapest first")
        layers, env = _layers(Path(self.weights or WEIGHTS)), task.make_env(**OPTIONS)
        for checkpoint in task.checkpoints:
            while task.used < checkpoint:
                seen, levels = env.reset()[0], []
                for _ in range(CLASSES - 1):
                    levels.append(task.capacity * _share(_forward(layers, inputs(seen[None]))).item())
                    # It never overbooks, and the environment's least action does.
                    seen = env.step(round((levels[-1] + task.overbooking_limit) * _per_unit(task)))[0]
                env.step(round(task.overbooking_limit * _per_unit(task)))
            yield levels[::-1]


def inputs(seen: NDArray[np.float32]) -> NDArray[np.float32]:
    """Centred, and without the condition and the date. Those mean something else in each calendar."""
    fares = seen.shape[1] - _MEMORY - _DATE - CLASSES
    kept = [*range(CLASSES - 1), fares - 1, *range(fares + 1, fares + CLASSES), *range(-_MEMORY, 0)]
    return np.asarray(3 * seen[:, kept] - 1, np.float32)


def actions_of(outputs: NDArray[Any]) -> Ints:
    return np.asarray(np.rint(_share(outputs) * (LEVELS - 1)), np.int64)


def _share(outputs: NDArray[Any]) -> NDArray[Any]:
    """Of the capacity, to protect."""
    return np.asarray((outputs[:, 0].clip(-1, 1) + 1) / 2)


def _per_unit(task: Task) -> float:
    return (LEVELS - 1) / (task.capacity + task.overbooking_limit)


def _layers(path: Path) -> list[NDArray[Any]]:
    """Each layer's weights, with its biases as the last row."""
    try:
        with np.load(path, allow_pickle=False) as arrays:
            return [arrays[name].astype(float) for name in arrays.files]
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot read the weights in {path}: {error}") from None


def _forward(layers: list[NDArray[Any]], values: NDArray[Any]) -> NDArray[Any]:
    for layer in layers[:-1]:
        values = np.maximum(values @ layer[:-1] + layer[-1], 0)
    return np.asarray(values @ layers[-1][:-1] + layers[-1][-1])
