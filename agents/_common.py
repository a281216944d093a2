"""What all agents share: how a budget is cut into batches, and how many steps and actions there are."""

from typing import Any

from capalloc_env import Task
from capalloc_env.learning import whole

_MOST_LEVELS = 1001
_FEWEST_BATCHES = 50
_CHEAP_BATCHES = 400
_UPDATES = 10
_STAGES = 50


def side_by_side(budget: int, most: int) -> int:
    """How many seasons to play at once: few enough that there are many batches to learn between.

    A divisor of the budget leaves no season unspent, so one is taken unless it makes the run much longer.
    """
    most = max(1, min(most, budget // _FEWEST_BATCHES))
    too_few = min(most // 2, (budget - 1) // _CHEAP_BATCHES)
    return next((size for size in range(most, too_few, -1) if budget % size == 0), most)


def season_steps(task: Task) -> int:
    return task.periods or len(task.fares)


def steps_per_stage(task: Task) -> float:
    """How many steps returns and the entropy bonus treat as one. Request by request, 1/50 of a season."""
    return max(task.periods / _STAGES, 1) if task.periods else 1


def per_update(task: Task, steps: int) -> int:
    """How many of a batch's `steps` to learn from at once: all, or request by request about a tenth.

    It divides them, so that no minibatch is cut short, and training never stops within a season.
    """
    if not task.periods:
        return steps
    counts = (count for count in range(1, _UPDATES**2) if steps % count == 0)
    return steps // min(counts, key=lambda count: max(count / _UPDATES, _UPDATES / count))


def levels_on_lattice(task: Task, most: int) -> int:
    """`most` even steps over all that can be sold, or each lattice point if those are fewer."""
    return min(most, task.cabin.seats + 1)


def discrete_actions(task: Task, most: int) -> dict[str, Any]:
    """An environment's options for at most `most` protection levels. Request by request there are none."""
    return {} if task.periods else {"action_levels": levels_on_lattice(task, most)}


def check_levels(value: Any, what: str) -> None:
    whole(value, what, 2, _MOST_LEVELS)
