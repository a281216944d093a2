"""Watkins's Q-learning, on a table."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from capalloc_env import Learner, PolicyTable, Task, tabulate
from capalloc_env._envs.codec import Observation
from capalloc_env._model.checks import Floats, Ints
from capalloc_env.envs import CapacityAllocationVectorEnv

from ._common import check_levels, check_num_envs, check_share, levels_on_lattice, side_by_side


@dataclass(kw_only=True)
class QLearning(Learner):
    """Tabular Q-learning over the class and the capacity left.

    Attributes:
        action_levels: The most protection levels to choose among.
        state_levels: The most values that the capacity left is rounded to.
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
        check_num_envs(self.num_envs)
        check_share(self.exploration, "exploration")
        check_share(self.step_power, "step_power")

    def learn(self, task: Task) -> Iterator[PolicyTable]:
        size, actions = side_by_side(task.budget, self.num_envs), levels_on_lattice(task, self.action_levels)
        make_env = partial(task.make_vec, action_levels=actions, scale_reward=True)
        env = make_env(size)
        table = QTable(len(task.fares), levels_on_lattice(task, self.state_levels), actions, self.step_power)
        for seasons in task.checkpoints:
            while task.used < seasons:
                if env.num_envs != (wanted := min(size, seasons - task.used)):
                    env = make_env(wanted)
                chance = 1 - (1 - self.exploration) * task.used / task.budget
                # Last step first, so that one batch carries a reward back to the start of the season.
                for transition in reversed(_play(env, table, chance, task.rng)):
                    table.update(*transition)
            yield tabulate(env, lambda observations: table.best(table.states(observations)))


class QTable:
    """A row for each step and rounded capacity left, and a column for each action."""

    def __init__(self, steps: int, levels: int, actions: int, step_power: float) -> None:
        self._levels, self._step_power = levels, step_power
        self.values = np.zeros((steps * levels, actions))
        self._visits = np.zeros_like(self.values)

    def states(self, observations: Observation) -> Ints:
        left = np.rint(observations[:, -1] * (self._levels - 1)).astype(np.int64)
        return np.asarray(observations[:, :-1].argmax(axis=1) * self._levels + left)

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
    env: CapacityAllocationVectorEnv, table: QTable, chance: float, rng: np.random.Generator
) -> list[tuple[Ints, Ints, Floats, Ints | None]]:
    """One ε-greedy season in each environment."""
    transitions = []
    states: Ints | None = table.states(env.reset()[0])
    while states is not None:
        random = rng.integers(table.values.shape[1], size=env.num_envs)
        actions = np.where(rng.random(env.num_envs) < chance, random, table.best(states))
        observations, rewards, ended, _, _ = env.step(actions)
        following = None if ended[0] else table.states(observations)
        transitions.append((states, actions, rewards, following))
        states = following
    return transitions
