"""What the pages may send."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from ..._files.numbers import read_number
from ..._model.checks import InputError, non_negative
from ..._model.problem import Problem
from ..game.lesson import Mode
from ..game.limits import MAX_MINUTES, MAX_NAME, MAX_ROUNDS
from ..records.names import tidy

Name = Annotated[str, Field(max_length=MAX_NAME), AfterValidator(tidy)]
Position = Annotated[int, Field(ge=0)]
Deadline = Annotated[float, Field(allow_inf_nan=False)]
Typed = float | str
"""A number, or the text that was typed for one."""


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


def _number(typed: Typed, what: str, money: bool = False) -> float:
    try:
        value = read_number(typed, money=money, wary=True) if isinstance(typed, str) else typed
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    return non_negative(value, what)


def _share(typed: Typed, what: str) -> float:
    percent = _number(typed.strip().removesuffix("%") if isinstance(typed, str) else typed, what)
    if percent > 100:
        raise InputError(f"{what} is {percent:g}%; the limit is 100%")
    return round(percent / 100, 12)


class TypedClass(_Body):
    """Demand is normal, or Poisson if it has no `sd`."""

    name: str = Field(min_length=1, max_length=30)
    fare: Typed
    mean: Typed
    sd: Typed | None = None
    buy_up_percent: Typed = 0

    def demand(self) -> dict[str, Typed]:
        mean = _number(self.mean, f"the mean demand of {self.name}")
        if self.sd is None:
            return {"kind": "poisson", "mean": mean}
        return {"kind": "normal", "mean": mean, "sd": _number(self.sd, f"the deviation of {self.name}")}


class TypedOverbooking(_Body):
    no_show_percent: Typed
    denied_cost: Typed
    limit: Typed

    def entry(self) -> dict[str, float]:
        return {
            "no_show": _share(self.no_show_percent, "the percentage of no-shows"),
            "denied_cost": _number(self.denied_cost, "the cost of a bump", money=True),
            "limit": _number(self.limit, "the overbooking limit"),
        }


class TypedFlight(_Body):
    capacity: Typed
    classes: list[TypedClass]
    overbooking: TypedOverbooking | None = None

    def problem(self) -> Problem:
        return Problem(
            _number(self.capacity, "the number of seats"),
            [_number(typed.fare, f"the fare of {typed.name}", money=True) for typed in self.classes],
            [typed.demand() for typed in self.classes],
            names=[typed.name for typed in self.classes],
            buy_up=[_share(typed.buy_up_percent, f"the buy-up of {typed.name}") for typed in self.classes],
            overbooking=self.overbooking.entry() if self.overbooking else None,
        )


class NewRound(_Body):
    scenario: str = Field(default="two-class", max_length=300)
    figures: TypedFlight | None = None
    mode: Mode = "forecast"
    flights: int = 10
    minutes: float | None = Field(default=None, gt=0, le=MAX_MINUTES)


class NewLesson(NewRound):
    """Its rounds are `rounds`, those of the lesson `like`, or else the one that it describes itself.

    `request` is any text that the page picks once, so that a retry makes no second lesson. A `deadline`, in
    seconds since 1970, makes it homework.
    """

    request: str = Field(min_length=1, max_length=64)
    name: Name = ""
    currency: Annotated[str, Field(max_length=4), AfterValidator(tidy)] = "$"
    rounds: list[NewRound] | None = Field(default=None, min_length=1, max_length=MAX_ROUNDS)
    like: str | None = Field(default=None, pattern=r"^\w{1,20}$")
    practice: bool = False
    solo: bool = False
    deadline: Deadline | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        described = self.model_fields_set & NewRound.model_fields.keys()
        if sum(map(bool, (described, self.rounds, self.like))) != 1:
            raise ValueError("must give one of flights, rounds and like")
        if self.solo and (self.practice or self.minutes or self.deadline is not None or not described):
            raise ValueError("asks too much of a solo game, which is one round with no timer")
        return self


class Change(_Body):
    """`current` picks the round on the screens. `status` and `seconds` apply to `round`, or else to that."""

    current: Position | None = None
    round: Position | None = None
    status: Literal["running", "paused", "ended"] | None = None
    seconds: float | None = Field(default=None, ge=0, le=60 * MAX_MINUTES)
    name: Name | None = None
    deadline: Deadline | None = None
    joining: bool | None = None
    remove: int | None = None
    restore: int | None = None


class Settings(_Body):
    solo: bool


class Join(_Body):
    """With a `ticket` from the teacher, the browser becomes a student who has joined before."""

    nickname: str = Field(default="", max_length=200)
    name: Name | None = None
    ticket: str | None = Field(default=None, max_length=40)


class Move(_Body):
    round: Position | None = None
    number: int = Field(ge=0)
    protect: float = Field(allow_inf_nan=False)
