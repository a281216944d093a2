"""One environment."""

from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.error import ResetNeeded

from .._markets.control import Move
from .._markets.draws import SCALAR
from .._scenarios import ProblemLike
from .codec import Observation
from .render import RENDER_MODES, render
from .shell import Sealed, Shell, warn_of_unknown


class CapacityAllocationEnv(Shell, gym.Env[Observation, Any]):
    """Sell a fixed capacity to fare classes. An episode is one season.

    **Class by class**, there is a step for each class, class 1 last. Before a class books, the agent chooses
    how much capacity to protect from it. The class buys its demand or all that is offered, whichever is less.
    Without overbooking, class 1 is offered all that is left, whatever the action.

    **Request by request**, for a problem with `periods`, there is a step for each period. The agent chooses
    which classes are open, and then at most one customer comes.

    **Observation.** float32 in [0, 1]. First the time: a one-hot of the step (all zero at the end), or
    request by request the share of periods gone. Then a one-hot of the condition, if the problem has any.
    Last, (left + limit) / (capacity + limit), where `limit` is that of overbooking, or 0.

    **Action.** Every action in the space is legal. NaN or a wrong shape raises.

    - `CapacityAllocation-v0`, Discrete: action a protects a − limit lattice points. With `action_levels=n`,
      one of n even steps over the same range.
    - `CapacityAllocationContinuous-v0`, Box of shape (1,): the share of left + limit to protect, from nothing
      at −1 to everything at 1. Values beyond these are clipped.
    - `CapacityAllocationRequests-v0`, Discrete: how many classes are open, counted from class 1.

    **Reward and end.** The reward is the step's revenue, net of the refund that its sale expects, and less at
    the last step the cost of any passengers denied. The season then ends `terminated`. One seed gives every
    policy the same customers.

    **Info.** `sales` and `revenue`; class by class `offered`, and with buy-up `bought_up`; request by request
    `bought`, the number of the class paid or 0, and with cancellations `cancelled`; with overbooking
    `no_shows` and `denied`. `reset` gives the same keys, all zero.

    **Copies.** `copy.deepcopy` is cheap. A copy that is given a new `np_random` draws the rest of the season
    afresh; one that is not meets the same customers as its original.

    Args:
        problem: A `Problem`, a scenario's name, a problem file's path, or a mapping laid out like one.
        continuous: Whether actions are a Box. The two class-by-class ids differ in this alone.
        action_levels: The number of discrete actions, in place of one for each lattice point.
        scale_reward: Divide rewards by capacity × mean fare. `info["revenue"]` is never scaled.
        feedback: "demand" adds to `info` the class's own `demand`, capped where more would change nothing.
            Request by request it is the number of the class that the customer asked for, or 0.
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
            1,
            render_mode,
            continuous=continuous,
            action_levels=action_levels,
            scale_reward=scale_reward,
            feedback=feedback,
        )
        self.observation_space = self._codec.observation_space()
        self.action_space = self._codec.action_space()
        self._step, self._room, self._condition = self._codec.steps, self._codec.seats, 0
        self._draws: list[int] = []
        self._path: list[int] = []
        self._moves: list[Move] = []

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        if options:
            warn_of_unknown(options)
        if seed is not None or self._np_random is None or self._np_random is not self._followed:
            super().reset(seed=seed)
            self._follow(self.np_random)
        if self._market.has_conditions or self._seasons.watched:
            self._seasons.open()
            self._condition = int(self._market.condition(0, self._seasons.draws[0]))
        self._step, self._room, self._moves = 0, self._codec.seats, []
        return self._codec.observe(0, self._condition, self._room), self._blank_info.copy()

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        codec, market, seasons, step = self._codec, self._market, self._seasons, self._step
        if step == codec.steps:
            raise ResetNeeded("no season is under way: call reset()")
        decision = codec.decide(action, self._room)
        if self._np_random is not self._followed and self._follow(self.np_random):
            seasons.redraw(self.np_random, np.array([step]), np.array([self._condition]))
            self._read_draws()
        elif step == 0:
            seasons.begin()
            self._read_draws()
        self._room, info = market.step(step, self._room, decision, self._draws, SCALAR)
        if codec.shows_demand:
            info["demand"] = market.demand(step, self._draws)
        if seasons.watched:
            seasons.record(step, decision)
        self._step = step = step + 1
        if self._path:
            self._condition = self._path[step]
        if self.render_mode:
            self._moves.append((decision, info.copy()))
        observation = codec.observe(step, self._condition, self._room)
        return observation, info["revenue"] * codec.reward_scale, step == codec.steps, False, info

    def _read_draws(self) -> None:
        self._draws = self._seasons.draws.tolist()[0]
        if self._market.has_conditions:
            self._path = self._market.path_of(self._draws)

    def render(self) -> Any:
        return render(self.render_mode, self._codec.control, self._moves, self._condition)
