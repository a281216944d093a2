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
from .._scenarios import load_problem
from .batch import Batch
from .codec import Codec
from .render import RENDER_MODES
from .seasons import Seasons


@dataclasses.dataclass(frozen=True)
class Sealed:
    """Given as `problem=`, it makes an environment that sells `seasons` and does not show its problem."""

    market: Market
    seasons: Callable[[Market, int], Seasons]


class Shell:
    """Opens the problem, and supplies its seasons."""

    render_mode: str | None
    _spec: EnvSpec | None = None
    _keywords: tuple[str, ...] = ("problem", "continuous", "action_levels", "scale_reward", "feedback")

    def _open(self, given: Any, size: int, render_mode: str | None, **options: Any) -> None:
        if render_mode is not None and render_mode not in RENDER_MODES:
            raise InputError(unknown("render_mode", render_mode, RENDER_MODES))
        for key in options.keys() - self._keywords[1:]:
            raise InputError(unknown("option", key, [*self._keywords, "render_mode"]))
        self.render_mode, self._sealed = render_mode, isinstance(given, Sealed)
        codec, seasons = self._sell(given, size, options)
        self._blank_info = seasons.market.blank_info(codec.shows_demand)
        self._load(codec, seasons)

    def _sell(self, given: Any, size: int, options: dict[str, Any]) -> tuple[Codec, Seasons]:
        source = given if isinstance(given, Sealed) else Sealed(market_of(load_problem(given)), Seasons)
        return Codec(source.market.control, **options), source.seasons(source.market, size)

    def _batch_of(self, codec: Any, seasons: Seasons) -> Batch:
        return Batch(seasons, codec)

    def _own_seasons(self) -> Seasons:
        """For a copy that is to spend no task's budget."""
        return Seasons(self._market, self._seasons.size)

    def _start(self, seeded: bool, options: Mapping[str, Any] | None) -> None:
        """At a reset of a vector."""
        warn_of_unknown(options, ["reset_mask"])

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
        self._refuse_if_sealed()
        return self._market.problem

    def _refuse_if_sealed(self) -> None:
        if self._sealed:
            raise AttributeError("a learner that sees only its sales may not read the problem")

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
