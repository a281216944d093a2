"""Watkins's Q-learning, on a table."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np
from gymnasium.spaces import Discrete
from numpy.typing import NDArray

from capalloc_env import Learner, PolicyTable, Task, tabulate
from capalloc_env.envs import CapacityAllocationVectorEnv
from capalloc_env.learning import Floats, Ints, share, whole

from ._common import check_levels, discrete_actions, levels_on_lattice, side_by_side


@dataclass(kw_only=True)
class QLearning(Learner):
    """Tabular Q-learning over the step, the condition and the capacity left.

    Attributes:
        action_levels: The most protection levels to choose among.
        state_levels: The most values that the capacity left is rounded to, and the periods gone too.
        num_envs: The most seasons played side by side.
        exploration: The chance of a random action at the end of the budget. It falls from 1.
        step_power: The n-th visit to a state and action has the step size n^−step_power.
    """

    sees = "sales"
    default_seasons = 100_000

    action_levels: int = 21
    state_levels: int = 21
    num_envs: int = 100
    exploration: float = 0.5
    step_power: float = 0.7

    def __post_init__(self) -> None:
        check_levels(self.action_levels, "action_levels")
        check_levels(self.state_levels, "state_levels")
        whole(self.num_envs, "num_envs", 1)
        share(self.exploration, "exploration")
        share(self.step_power, "step_power")

    def learn(self, task: Task) -> Iterator[PolicyTable]:
        size = side_by_side(task.budget, self.num_envs)
        options = {"scale_reward": True, **discrete_actions(task, self.action_levels)}
        env = task.make_vec(size, **options)
        states = States(task, self.state_levels)
        table = QTable(states.count, int(cast(Discrete, env.single_action_space).n), self.step_power)
        for seasons in task.checkpoints:
            while task.used < seasons:
                if env.num_envs != (wanted := min(size, seasons - task.used)):
                    env = task.make_vec(wanted, **options)
                chance = 1 - (1 - self.exploration) * task.used / task.budget
                # Last step first, so that one batch carries a reward back to the start of the season.
                for transition in reversed(_play(env, states, table, chance, task.rng)):
                    table.update(*transition)
            yield tabulate(env, lambda observations: table.best(states.of(observations)))


class States:
    """Gives a number to each step or stretch of periods, each condition and each rounded capacity left."""

    def __init__(self, task: Task, most_levels: int) -> None:
        self._periods, self._clock_width = task.periods, 1 if task.periods else len(task.fares)
        times = min(task.periods, most_levels) if task.periods else len(task.fares)
        self._shape = times, max(len(task.conditions), 1), levels_on_lattice(task, most_levels)
        self.count = math.prod(self._shape)

    def of(self, observations: NDArray[np.float32]) -> Ints:
        clock, one_hot = observations[:, : self._clock_width], observations[:, self._clock_width : -1]
        if self._periods:
            time = _nearest(clock[:, 0] * self._periods) * self._shape[0] // self._periods
        else:
            time = clock.argmax(axis=1)
        condition = one_hot.argmax(axis=1) if one_hot.size else 0
        left = _nearest(observations[:, -1] * (self._shape[-1] - 1))
        return np.asarray(np.ravel_multi_index((time, condition, left), self._shape))


def _nearest(values: NDArray[np.float32]) -> Ints:
    return np.rint(values).astype(np.int64)


class QTable:
    """A row for each state, and a column for each action."""

    def __init__(self, states: int, actions: int, step_power: float) -> None:
        self._step_power = step_power
        self.values = np.zeros((states, actions))
        self._visits = np.zeros_like(self.values)

    def best(self, states: Ints) -> Ints:
        return np.asarray(self.values[states].argmax(axis=1))

    def update(self, states: Ints, actions: Ints, rewards: Floats, following: Ints | None) -> None:
        """Move Q(s, a) towards r + max Q(s′, ·). `following` is None at the end of the season."""
        targets = rewards if following is None else rewards + self.values[following].max(axis=1)
        cells, which, counts = np.unique(
            states * self.values.shape[1] + actions, return_inverse=True, return_counts=True
        )
        values, visits = self.values.ravel(), self._visits.ravel()
        visits[cells] += counts
        # Several visits in one batch make one larger step, towards their mean target.
        steps = np.minimum(counts * visits[cells] ** -self._step_power, 1)
        values[cells] += steps * (np.bincount(which, targets) / counts - values[cells])


def _play(
    env: CapacityAllocationVectorEnv,
    numbering: States,
    table: QTable,
    chance: float,
    rng: np.random.Generator,
) -> list[tuple[Ints, Ints, Floats, Ints | None]]:
    """One ε-greedy season in each environment."""
    transitions = []
    states: Ints | None = numbering.of(env.reset()[0])
    while states is not None:
        random = rng.integers(table.values.shape[1], size=env.num_envs)
        actions = np.where(rng.random(env.num_envs) < chance, random, table.best(states))
        observations, rewards, ended, _, _ = env.step(actions)
        following = None if ended[0] else numbering.of(observations)
        transitions.append((states, actions, rewards, following))
        states = following
    return transitions
