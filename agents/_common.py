"""What all agents share: how a budget is cut into batches, and how many actions there are."""

from typing import Any

from capalloc_env import InputError, Task
from capalloc_env._model.checks import non_negative

_FEWEST_BATCHES = 50


def side_by_side(budget: int, most: int) -> int:
    """How many seasons to play at once: few enough to learn between batches, and a divisor if one is near."""
    most = max(1, min(most, budget // _FEWEST_BATCHES))
    return next((size for size in range(most, most // 2, -1) if budget % size == 0), most)


def levels_on_lattice(task: Task, most: int) -> int:
    """`most` even steps from nothing to the capacity, or each lattice point if those are fewer."""
    return min(most, round(task.capacity / task.unit) + 1)


def share(value: Any, what: str) -> float:
    number = non_negative(value, what)
    if number > 1:
        raise InputError(f"{what} must be from 0 to 1, not {number:g}")
    return number
