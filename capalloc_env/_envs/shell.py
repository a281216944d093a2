"""What the single, vector and Stable-Baselines3 environments share."""

import copy
import dataclasses
import warnings
from collections.abc import Callable, Collection, Mapping
from enum import Enum
from os import PathLike, fspath
from typing import Any, Self

import numpy as np
from gymnasium.envs.registration import EnvSpec

from .._markets import market_of
from .._markets.control import Control
from .._markets.market import Market
from .._model.checks import InputError, unknown
from .._model.problem import Problem
from .._scenarios import ProblemLike, load_problem
from .codec import Codec
from .render import RENDER_MODES
from .seasons import Seasons

_OPTIONS = ("continuous", "action_levels", "scale_reward", "feedback")


@dataclasses.dataclass(frozen=True)
class Sealed:
    """Given as `problem=`, it makes an environment that sells `seasons` and does not show its problem."""

    market: Market
    seasons: Callable[[Market, int], Seasons]


class Shell:
    """Opens the problem, and supplies its seasons."""

    render_mode: str | None
    _spec: EnvSpec | None = None

    def _open(
        self, problem: ProblemLike | Sealed, size: int, render_mode: str | None, **options: Any
    ) -> None:
        if render_mode is not None and render_mode not in RENDER_MODES:
            raise InputError(unknown("render_mode", render_mode, RENDER_MODES))
        for key in options.keys() - _OPTIONS:
            raise InputError(unknown("option", key, ["problem", *_OPTIONS, "render_mode"]))
        self.render_mode = render_mode
        self._sealed = isinstance(problem, Sealed)
        if not isinstance(problem, Sealed):
            problem = Sealed(market_of(load_problem(problem)), Seasons)
        codec = Codec(problem.market.control, **options)
        self._blank_info = problem.market.blank_info(codec.shows_demand)
        self._load(codec, problem.seasons(problem.market, size))

    def _load(self, codec: Codec, seasons: Seasons) -> None:
        """Sell these seasons from the next reset on."""
        self._codec, self._market, self._seasons = codec, seasons.market, seasons
        self._followed: np.random.Generator | None = None

    def _follow(self, rng: np.random.Generator) -> bool:
        """Sell the seasons of `rng`. A new generator, as after seeding, starts a new stream: then say so."""
        if rng is self._followed:
            return False
        self._followed = rng
        return self._seasons.follow(rng)

    def _visit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Lets grading run a function in the process that this environment lives in."""
        return function(self, *arguments)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = memo[id(self)] = object.__new__(type(self))
        vars(twin).update(copy.deepcopy(vars(self), memo))
        return twin

    def __copy__(self) -> Self:
        """A copy that shared the state of its original would play that one's seasons."""
        return copy.deepcopy(self)

    @property
    def problem(self) -> Problem:
        """The problem that this environment simulates."""
        if self._sealed:
            raise AttributeError("a learner that sees only its sales may not read the problem")
        return self._market.problem

    @property
    def spec(self) -> EnvSpec | None:
        return self._spec

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        if spec:
            _check_id(spec.id, self._market.control)
            # Gymnasium records the options as they were given. Plain data lets `spec.to_json()` work.
            spec.kwargs = {key: self._plain(value) for key, value in spec.kwargs.items()}
        self._spec = spec

    def _plain(self, option: Any) -> Any:
        if isinstance(option, Problem | Mapping):
            return self.problem.to_dict()
        if isinstance(option, PathLike):
            return fspath(option)
        return (
            option.item()
            if isinstance(option, np.generic)
            else option.value
            if isinstance(option, Enum)
            else option
        )


def warn_of_unknown(options: Mapping[str, Any] | None, known: Collection[str] = ()) -> None:
    for key in options or ():
        if key not in known:
            warnings.warn(f"reset() ignores the {unknown('option', key, known)}", stacklevel=3)


def _check_id(env_id: str, control: Control) -> None:
    ours = any(env_id in kind.env_ids for kind in Control.__subclasses__())
    if ours and env_id not in control.env_ids:
        raise InputError(
            f"this problem is sold {control.manner}, so it needs the id {control.env_ids[0]}, not {env_id}"
        )
