"""The single and the vector environment that sell calendars."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike, fspath
from typing import Any

import gymnasium as gym
from gymnasium.error import ResetNeeded

from ..._calendars.calendar import Calendar
from ..._calendars.loading import CalendarLike, load_calendar
from ..._markets.market import Info
from ..._model.checks import InputError, as_list
from ..._model.problem import Problem
from ..codec import Codec, Observation
from ..render import RENDER_MODES
from ..seasons import Seasons
from ..shell import Sealed, Shell, warn_of_unknown
from ..vector import CapacityAllocationVectorEnv
from .batch import CalendarBatch
from .codec import CalendarCodec
from .dealer import CalendarSeasons

Calendars = Iterable[CalendarLike] | CalendarLike | Sealed | None

_DEFAULT_CALENDARS = 100


class CalendarShell(Shell):
    """Opens calendars in place of a problem."""

    _keywords = ("calendars", "memory", "features", "action_levels", "scale_reward", "feedback")
    _codec: CalendarCodec

    def _sell(self, given: Any, size: int, options: dict[str, Any]) -> tuple[Codec, Seasons]:
        if isinstance(given, Sealed):
            seasons = given.seasons(given.market, size)
        else:
            seasons = CalendarSeasons(_loaded(given), size)
        self._listed = list(seasons.calendars)
        return CalendarCodec(self._listed, **options), seasons

    def _batch_of(self, codec: Any, seasons: Seasons) -> CalendarBatch:
        return CalendarBatch(seasons, codec)

    def _own_seasons(self) -> Seasons:
        return CalendarSeasons(self._listed, self._seasons.size)

    def _start(self, seeded: bool, options: Mapping[str, Any] | None) -> None:
        warn_of_unknown(options, ["calendar", "reset_mask"])
        if (wanted := (options or {}).get("calendar")) is None:
            return self._seasons.start_over() if seeded else None
        if self._sealed:
            raise InputError("a task's environment sells the task's own seasons, and no other calendar")
        self._codec.check(calendar := load_calendar(wanted), "this calendar")
        return self._seasons.start_over(calendar)

    @property
    def calendars(self) -> list[Calendar]:
        """Those that are drawn from."""
        self._refuse_if_sealed()
        return list(self._listed)

    @property
    def problem(self) -> Problem:
        """That of the season now on sale; in a vector, in its first environment."""
        self._refuse_if_sealed()
        return self._seasons.calendars[int(self._seasons.which[0])][int(self._seasons.numbers[0])]

    def _plain(self, option: Any) -> Any:
        if isinstance(option, Calendar):
            return option.to_dict()
        if isinstance(option, PathLike):
            return fspath(option)
        if isinstance(option, Sequence) and not isinstance(option, str):
            return list(map(self._plain, option))
        return option if isinstance(option, Mapping) else super()._plain(option)


class CapacityAllocationCalendarEnv(CalendarShell, gym.Env[Observation, Any]):
    """`CapacityAllocationEnv` on seasons that differ. An episode is a season, and `reset` goes to the next.

    After a calendar's last season it draws one of `calendars`, each as likely as the next. A seed starts one
    from its beginning, and so does `reset(options={"calendar": c})`, whether c is listed or not.

    **Observation.** float32 in [0, 1]: that of `CapacityAllocationEnv`, and then, with class 1 first:

    - Each class's fare / the highest fare.
    - A one-hot of the weekday, from Monday; then (1 + sin) / 2 and (1 + cos) / 2 of the time of year. Without
      dates these are seven zeros and two halves.
    - With `memory`, three sets of averages: over about the last 5 seasons, the last 32, and the last 5 of
      this weekday. Each set has every class's sales / (capacity + limit), and then how often each closed.
      After them comes 1 / (1 + the seasons remembered). A new calendar starts with all averages at zero.
    - The features, each from 0 at its least in the calendar to 1 at its greatest.

    **Action.** One of `action_levels` even steps, from protecting the least to protecting the whole capacity.

    **Reward and info.** As in `CapacityAllocationEnv`. `info` has the keys that any of `calendars` needs.

    Args:
        calendars: Each in any form that `load_calendar` takes, all with the same number of classes and of
            conditions. The default is `random-calendar-0` to `random-calendar-99`.
        memory: Whether the observation carries what a seller would remember.
        features: The names of those to show. The default is all, if all the calendars have the same.
        action_levels: The number of actions.
        scale_reward: Divide rewards by the calendar's capacity × mean fare, so that calendars weigh alike.
        feedback, render_mode: As in `CapacityAllocationEnv`.
    """

    metadata = {"render_modes": list(RENDER_MODES), "render_fps": 2}  # noqa: RUF012

    def __init__(
        self, calendars: Calendars = None, *, render_mode: str | None = None, **options: Any
    ) -> None:
        self._open(calendars, 1, render_mode, **options)
        self.observation_space = self._codec.observation_space()
        self.action_space = self._codec.action_space()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, Info]:
        super().reset(seed=seed)
        self._follow(self.np_random)
        self._start(seed is not None, options)
        self._batch.restart()
        return self._batch.observe()[0], _first(self._batch.blank_columns())

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, Info]:
        batch = self._batch
        if batch.step == self._codec.steps:
            raise ResetNeeded("no season is under way: call reset()")
        action = self._codec.decide(action, 0)
        if self._follow(self.np_random):
            batch.redraw(self.np_random)
        columns = batch.sell([action], record=self.render_mode is not None)
        reward = (columns["revenue"] * batch.reward_scale).item()
        return batch.observe()[0], reward, batch.ended().item(), False, _first(columns)

    def render(self) -> Any:
        return self._batch.render(self.render_mode)[0]

    def _load(self, codec: Codec, seasons: Seasons) -> None:
        super()._load(codec, seasons)
        self._batch = self._batch_of(codec, seasons)


class CapacityAllocationCalendarVectorEnv(CalendarShell, CapacityAllocationVectorEnv):
    """`num_envs` of `CapacityAllocationCalendarEnv`, each on a calendar of its own. They are reset together.

    `autoreset_mode` is as for `CapacityAllocationVectorEnv`.
    """

    def __init__(self, calendars: Calendars = None, num_envs: int = 1, **options: Any) -> None:
        super().__init__(calendars, num_envs, **options)  # type: ignore[arg-type]


def _first(columns: Info) -> Info:
    return {key: column.item() for key, column in columns.items()}


def _loaded(given: Any) -> list[Calendar]:
    if given is None:
        given = [f"random-calendar-{seed}" for seed in range(_DEFAULT_CALENDARS)]
    if isinstance(given, Calendar | str | PathLike | Mapping):
        return [load_calendar(given)]
    calendars = []
    for index, source in enumerate(as_list(given, "calendars")):
        try:
            calendars.append(load_calendar(source))
        except InputError as error:
            raise InputError(f"calendars[{index}]: {error}") from None
    if not calendars:
        raise InputError("calendars is empty: at least one is needed")
    return calendars
