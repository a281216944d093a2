"""What the single, vector and Stable-Baselines3 environments share."""

import dataclasses
from os import PathLike, fspath
from typing import Any

import numpy as np
from gymnasium.envs.registration import EnvSpec

from .._model.cabin import Cabin
from .._model.checks import InputError, unknown
from .._model.market import Market, SeasonStream
from .._model.problem import Problem
from .._scenarios import ProblemLike, load_problem
from .codec import Codec
from .render import RENDER_MODES

_OPTIONS = ("continuous", "action_levels", "scale_reward", "feedback")


@dataclasses.dataclass(frozen=True)
class Sealed:
    """Given as `problem=`, it makes an environment that sells from `stream` and knows no distribution."""

    cabin: Cabin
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
        self._problem: Problem | None = None
        self._market: Market | None = None
        if isinstance(problem, Sealed):
            self._stream = problem.stream
            self._codec = Codec(problem.cabin, **options)
        else:
            self._problem = load_problem(problem)
            self._market = Market(self._problem)
            self._stream = SeasonStream(self._market, np.random.default_rng())
            self._codec = Codec(self._market.cabin, **options)

    def _follow(self, rng: np.random.Generator) -> None:
        """Sell the seasons of `rng`. A new generator, as after seeding, starts a new stream."""
        if self._market is not None and self._stream.rng is not rng:
            self._stream = SeasonStream(self._market, rng)

    @property
    def problem(self) -> Problem:
        """The problem that this environment simulates."""
        if self._problem is None:
            raise AttributeError("a learner that sees only its sales may not read the problem")
        return self._problem

    @property
    def spec(self) -> EnvSpec | None:
        return self._spec

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        # Gymnasium records `problem=` as it was given. Plain data lets `spec.to_json()` work for all forms.
        given = spec.kwargs.get("problem") if spec else None
        if spec and given is not None and not isinstance(given, str):
            plain = fspath(given) if isinstance(given, PathLike) else self.problem.to_dict()
            spec.kwargs = spec.kwargs | {"problem": plain}
        self._spec = spec
