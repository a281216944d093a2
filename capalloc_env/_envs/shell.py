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
from .._markets.stream import SeasonStream
from .._model.checks import InputError, unknown
from .._model.problem import Problem
from .._scenarios import ProblemLike, load_problem
from .codec import Codec
from .render import RENDER_MODES

_OPTIONS = ("continuous", "action_levels", "scale_reward", "feedback")


@dataclasses.dataclass(frozen=True)
class Sealed:
    """Given as `problem=`, it makes an environment that sells from `stream` and does not show its problem."""

    market: Market
    stream: SeasonStream


class Shell:
    """Opens the problem, and supplies its seasons."""

    render_mode: str | None
    _spec: EnvSpec | None = None

    def _open(self, problem: ProblemLike | Sealed, render_mode: str | None, **options: Any) -> None:
        if render_mode is not None and render_mode not in RENDER_MODES:
            raise InputError(unknown("render_mode", render_mode, RENDER_MODES))
        for key in options.keys() - _OPTIONS:
            raise InputError(unknown("option", key, ["problem", *_OPTIONS, "render_mode"]))
        self.render_mode = render_mode
        self._sealed = isinstance(problem, Sealed)
        self._followed: np.random.Generator | None = None
        if isinstance(problem, Sealed):
            self._market, self._stream = problem.market, problem.stream
        else:
            self._market = market_of(load_problem(problem))
            self._stream = SeasonStream(self._market, np.random.default_rng())
        self._codec = Codec(self._market.control, **options)
        self._blank_info = self._market.blank_info(self._codec.shows_demand)

    def _follow(self, rng: np.random.Generator) -> bool:
        """Sell the seasons of `rng`. A new generator, as after seeding, starts a new stream: then say so."""
        if rng is self._followed:
            return False
        self._followed = rng
        if not self._sealed:
            self._stream = SeasonStream(self._market, rng)
        return not self._sealed

    def _under_way(self) -> bool:
        """Whether a season has been begun and not finished."""
        raise NotImplementedError

    def _visit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Lets grading run a function in the process that this environment lives in."""
        return function(self, *arguments)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        if self._stream.budgeted and self._under_way():
            raise InputError(
                "a task's environment cannot be copied within a season: the copy would play on for free. "
                "A copy made between seasons spends the task's budget"
            )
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


def free_stream(env: Shell) -> SeasonStream:
    """Seasons for a copy of `env` that is only being tried out. They spend no task's budget."""
    return SeasonStream(env._market, np.random.default_rng(0))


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
