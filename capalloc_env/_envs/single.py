"""One environment."""

from typing import Any

import gymnasium as gym
from gymnasium.error import ResetNeeded

from .._model.sale import sell
from .._scenarios import ProblemLike
from .codec import Observation
from .render import RENDER_MODES, render
from .shell import Sealed, Shell


class CapacityAllocationEnv(Shell, gym.Env[Observation, Any]):
    """Sell a fixed capacity to fare classes that book one after another.

    An episode is one season: a step for each class, class 1 last. Before a class books, the agent
    chooses how much capacity to protect from it. The class buys its demand or all that is offered,
    whichever is less. Class 1 is offered all that is left, whatever the action.

    ## Observation

    float32 in [0, 1]: a one-hot of the step (all zero at the end), then capacity left / capacity.

    ## Action

    - `CapacityAllocation-v0`, Discrete: the lattice points to protect, from 0 to capacity / unit.
      With `action_levels=n`, one of n even steps from nothing to the whole capacity.
    - `CapacityAllocationContinuous-v0`, Box of shape (1,): the share of what is left to protect, from
      nothing at −1 to everything at 1. Values beyond these are clipped.

    Every action in the space is legal. NaN or a wrong shape raises.

    ## Reward, end and info

    The reward is the step's revenue. A season ends `terminated`, after the last class. `info` has
    `offered`, `sales` and `revenue`. Demand never depends on actions: one seed gives every policy the
    same seasons.

    Args:
        problem: A `Problem`, a scenario's name, a problem file's path, or a mapping laid out like one.
        continuous: Whether actions are a Box. The two ids differ in this alone.
        action_levels: The number of discrete actions, in place of one for each lattice point.
        scale_reward: Divide rewards by capacity × mean fare. `info["revenue"]` is never scaled.
        feedback: "demand" adds the class's whole `demand`, capped at capacity, to `info`.
        render_mode: "ansi" or "rgb_array". Neither needs a display.
    """

    metadata = {"render_modes": list(RENDER_MODES), "render_fps": 2}  # noqa: RUF012

    def __init__(
        self,
        problem: ProblemLike | Sealed = "talluri-close",
        *,
        continuous: bool = False,
        action_levels: int | None = None,
        scale_reward: bool = False,
        feedback: str = "sales",
        render_mode: str | None = None,
    ) -> None:
        self._open(
            problem,
            render_mode,
            continuous=continuous,
            action_levels=action_levels,
            scale_reward=scale_reward,
            feedback=feedback,
        )
        self.observation_space = self._codec.observation_space()
        self.action_space = self._codec.action_space()
        self._left = self._codec.points
        self._sold: list[int] = []
        self._to_come: list[int] | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        self._follow(self.np_random)
        self._left, self._sold, self._to_come = self._codec.points, [], []
        return self._codec.observe(0, self._left), {}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        codec, step = self._codec, len(self._sold)
        if self._to_come is None or step == codec.steps:
            raise ResetNeeded("no season is under way: call reset()")
        protected = codec.protect(action, self._left)
        if step == 0:
            # Drawn now and not at reset, so that a season which is never played is never spent.
            self._to_come = self._stream.take(1).tolist()[0]
        demand = self._to_come.pop()
        last = not self._to_come
        offered, sales = sell(self._left, 0 if last else protected, demand)
        self._left -= sales
        self._sold.append(sales)
        revenue = sales * codec.point_fares[step]
        self._stream.earn(revenue)
        info = {"offered": offered * codec.unit, "sales": sales * codec.unit, "revenue": revenue}
        if codec.shows_demand:
            info["demand"] = demand * codec.unit
        return codec.observe(step + 1, self._left), revenue * codec.reward_scale, last, False, info

    def render(self) -> Any:
        return render(self.render_mode, self._codec.cabin, self._sold)
