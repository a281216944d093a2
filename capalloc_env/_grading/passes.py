"""Playing a policy with memory through a calendar, several times over."""

from typing import Any

import numpy as np

from .._calendars.calendar import Calendar
from .._envs.calendar.codec import CalendarCodec
from .._envs.calendar.dealer import CalendarSeasons
from .._envs.codec import Codec
from .._envs.seasons import UNTAKEN, Mask
from .._markets.draws import Draws
from .._model.checks import InputError, Ints
from .actor import Actor
from .layers import all_layers, is_base, is_normalizer, space_of, stack_of
from .outline import codec_on, outline_of
from .pairing import check_spaces, check_training
from .playing import Playing

_MOST_STEPS_FOR_ONE = 1000


class _Passes(CalendarSeasons):
    """Each slot sells these seasons once, in order. A reset alone skips none, and a seed restarts nothing."""

    watched = True

    def __init__(self, calendar: Calendar, seasons: range, size: int, rng: np.random.Generator) -> None:
        super().__init__([calendar], size)
        super().follow(rng)
        self.numbers[:], self._starts_over = seasons.start, False
        self.sold = np.zeros((len(seasons) + 1, size, self.market.width), np.int32)
        # The last row takes whatever is played after the end.
        self.decisions = np.full((len(seasons) + 1, self.market.control.steps, size), UNTAKEN)
        self._over, self._selling = np.zeros(size, int), np.zeros(size, bool)

    @property
    def finished(self) -> bool:
        last = len(self.decisions) - 2
        return bool(((self._over > last) | (self.decisions[last, -1] != UNTAKEN)).all())

    def follow(self, rng: np.random.Generator) -> bool:
        return False

    def start_over(self, calendar: Calendar | None = None) -> None:
        pass

    def open(self, slots: Mask | None = None) -> None:
        moving = self._selling & (True if slots is None else slots)
        self._over, self._selling = self._over + moving, self._selling & ~moving
        self._move_on(moving)

    def record(self, step: int, decisions: int | Ints, slots: Mask | None = None) -> None:
        at = np.arange(self.size) if slots is None else np.flatnonzero(slots)
        rows = np.minimum(self._over[at], len(self.decisions) - 1)
        self.decisions[rows, step, at], self.sold[rows, at], self._selling[at] = (
            decisions,
            self.draws[at],
            True,
        )


def play_passes(
    calendar: Calendar,
    seasons: range,
    env: Any,
    act: Any,
    passes: int,
    rng: np.random.Generator,
    stochastic: bool,
) -> tuple[Draws, Ints]:
    """`draws[season, pass]` and `decisions[season, step, pass]`. Each pass starts with no memory."""
    outline, actor = outline_of(env), Actor(act, space_of(env, "action_space"), stochastic)
    if isinstance(codec := outline.codec, CalendarCodec):
        codec.check(calendar, "the calendar")
    else:
        codec = codec_on(calendar.problem, codec)

    def dealer(base: Any, rng: np.random.Generator) -> _Passes:
        return _Passes(calendar, seasons, base._seasons.size, rng)

    check_spaces(actor, env)
    check_training(actor, env, lambda each: Playing(each, codec, dealer, np.random.default_rng(0)))
    bases = list(filter(is_base, all_layers(env)))
    if bases and not outline.unknown:
        played = [_side_by_side(env, bases[0], codec, _Passes(calendar, seasons, passes, rng), actor, rng)]
    else:
        played = []
        while sum(each.size for each in played) < passes:
            played += _through_wrappers(Playing(env, codec, dealer, rng), actor, len(seasons), rng)
    draws = np.concatenate([each.sold[:-1] for each in played], axis=1)
    return draws, np.concatenate([each.decisions[:-1] for each in played], axis=2)


def _side_by_side(
    env: Any, base: Any, codec: Codec, passes: _Passes, actor: Actor, rng: np.random.Generator
) -> _Passes:
    """All passes at once. No wrapper changes anything, but for `VecNormalize`."""
    batch, normalizers = base._batch_of(codec, passes), list(filter(is_normalizer, stack_of(env)))[::-1]
    actor.start()
    while not passes.finished:
        batch.restart()
        actor.starting = True
        for _ in range(codec.steps):
            seen = batch.observe()
            for layer in normalizers:
                seen = layer.normalize_obs(seen)
            batch.sell(actor.act(seen, passes.size, rng), record=False)
    return passes


def _through_wrappers(
    playing: Playing[_Passes], actor: Actor, seasons: int, rng: np.random.Generator
) -> list[_Passes]:
    """Episode after episode, so a wrapper may join several seasons into one."""
    actor.start()
    seen = playing.reset()
    for _ in range(_MOST_STEPS_FOR_ONE * seasons * playing.dealers[0].market.control.steps):
        seen, done = playing.step(actor.act(seen, playing.size, rng))
        actor.starting = done
        if done.all():
            seen = playing.reset()
        if all(each.finished for each in playing.dealers):
            return playing.dealers
    raise InputError("the environment's wrappers never let the calendar come to its end")
