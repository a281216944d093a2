"""What all agents share: how a budget is cut into batches, and how many actions there are."""

from typing import Any

from capalloc_env import InputError, Task
from capalloc_env._envs.batch import MAX_ENVS
from capalloc_env._model.checks import non_negative, whole

_MOST_LEVELS = 1001
_FEWEST_BATCHES = 50
_CHEAP_BATCHES = 400


def side_by_side(budget: int, most: int) -> int:
    """How many seasons to play at once: few enough that there are many batches to learn between.

    A divisor of the budget leaves no season unspent, so one is taken unless it makes the run much longer.
    """
    most = max(1, min(most, budget // _FEWEST_BATCHES))
    too_few = min(most // 2, (budget - 1) // _CHEAP_BATCHES)
    return next((size for size in range(most, too_few, -1) if budget % size == 0), most)


def levels_on_lattice(task: Task, most: int) -> int:
    """`most` even steps from nothing to the capacity, or each lattice point if those are fewer."""
    return min(most, round(task.capacity / task.unit) + 1)


def check_num_envs(value: Any) -> None:
    whole(value, "num_envs", 1, MAX_ENVS)


def check_levels(value: Any, what: str) -> None:
    whole(value, what, 2, _MOST_LEVELS)


def check_share(value: Any, what: str) -> None:
    if non_negative(value, what) > 1:
        raise InputError(f"{what} must be from 0 to 1, not {value:g}")
