"""One environment over many flights."""

from collections.abc import Iterable
from typing import Any

import gymnasium as gym

from .._model.cabin import MAX_POINTS
from .._model.checks import InputError, as_list, whole
from .._model.problem import Problem, switches_of
from .._scenarios import ProblemLike, load_problem
from .._scenarios.generator import random_problem
from .codec import Observation
from .flight import Flight, Layout
from .seasons import Seasons
from .shell import warn_of_unknown
from .single import CapacityAllocationEnv

_DEFAULT_FLIGHTS, _DEFAULT_CLASSES = 100, 4


class CapacityAllocationFamilyEnv(CapacityAllocationEnv):
    """`CapacityAllocationEnv` on a flight that is drawn anew for each season, to train one policy for many.

    `reset()` draws one of `problems`, each as likely as the next. `reset(options={"problem": p})` takes p for
    that season, listed or not. Every flight is sold class by class, and all have the same number of classes
    and the same number of conditions. They may differ in anything else.

    **Observation.** float32 in [0, 1]: that of `CapacityAllocationEnv`, and then the flight, class 1 first.

    - Each class's fare / the highest fare.
    - Each class's mean demand / capacity, then each one's standard deviation / capacity. Demand above
      capacity counts as capacity. With conditions, these two lists come once for each condition.
    - With conditions: the probability of each, then the persistence.
    - If any of `problems` has buy-up: each class's `buy_up`.
    - If any has overbooking: `no_show`, denied_cost / (denied_cost + the highest fare), and
      limit / (capacity + limit).

    **Action.** One of `action_levels` even steps, from protecting the least to protecting the whole capacity.

    **Reward and info.** As in `CapacityAllocationEnv`. `info` has the keys that any of `problems` needs.

    Args:
        problems: The flights, each in any form that `load_problem` takes. The default is
            `random_problem(seed, classes=4)` for the seeds 0 to 99.
        action_levels: The number of actions.
        scale_reward: Divide rewards by the flight's capacity × mean fare, so that flights weigh alike.
        feedback, render_mode: As in `CapacityAllocationEnv`.
    """

    def __init__(
        self,
        problems: Iterable[ProblemLike] | None = None,
        *,
        action_levels: int = 51,
        scale_reward: bool = False,
        feedback: str = "sales",
        render_mode: str | None = None,
    ) -> None:
        if problems is None:
            problems = (random_problem(seed, _DEFAULT_CLASSES) for seed in range(_DEFAULT_FLIGHTS))
        listed = _loaded(problems)
        first, switched_on = listed[0], [frozenset(switches_of(each).broken_assumptions) for each in listed]
        options: dict[str, Any] = {
            "action_levels": whole(action_levels, "action_levels", 2, MAX_POINTS),
            "scale_reward": bool(scale_reward),
            "feedback": feedback,
        }
        self._layout = Layout(
            len(first.fares), len(first.conditions), frozenset().union(*switched_on), **options
        )
        for index, problem in enumerate(listed):
            self._layout.check(problem, f"problems[{index}]", "problems[0]")
        super().__init__(first, render_mode=render_mode, **options)
        self._flights = tuple(map(self._layout.flight, listed))
        one_of_each_kind = dict(zip(switched_on, self._flights, strict=True)).values()
        self._shared_info = {key: zero for one in one_of_each_kind for key, zero in one.blank_info.items()}
        self._board(self._flights[0])
        self.observation_space = self._codec.observation_space()

    @property
    def problems(self) -> list[Problem]:
        """The flights that are drawn from. `problem` is the one now on sale."""
        return [flight.market.problem for flight in self._flights]

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        warn_of_unknown(options, ["problem"])
        wanted = (options or {}).get("problem")
        chosen = None if wanted is None else self._layout.flight(load_problem(wanted))
        gym.Env.reset(self, seed=seed)
        self._board(chosen or self._flights[self.np_random.integers(len(self._flights))])
        return super().reset()

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        observation, reward, terminated, truncated, info = super().step(action)
        return observation, reward, terminated, truncated, self._blank_info | info

    def _board(self, flight: Flight) -> None:
        if self._seasons.watched:  # Grading plays a copy on the one flight that it grades.
            return
        # Held on to, so that an unlisted flight is not made again for each of its seasons.
        self._flight, self._blank_info = flight, self._shared_info | flight.blank_info
        self._load(flight.codec, Seasons(flight.market, 1))

    def _plain(self, option: Any) -> Any:
        if isinstance(option, Iterable) and not isinstance(option, str):
            return [flight.plain for flight in self._flights]
        return super()._plain(option)


def _loaded(sources: Iterable[ProblemLike]) -> list[Problem]:
    problems: list[Problem] = []
    for index, source in enumerate(as_list(sources, "problems")):
        try:
            problems.append(load_problem(source))
        except InputError as error:
            raise InputError(f"problems[{index}]: {error}") from None
    if not problems:
        raise InputError("problems is empty: a family needs at least one flight")
    return problems
