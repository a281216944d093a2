"""What the pages may send."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from .._model.problem import Problem
from .game import Mode

Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class TypedClass(_Body):
    """Demand is normal, or Poisson if it has no `sd`."""

    name: str = Field(min_length=1, max_length=30)
    fare: Amount
    mean: Amount
    sd: Amount | None = None


class Figures(_Body):
    capacity: int
    classes: list[TypedClass]

    def problem(self) -> Problem:
        demands = [
            {"kind": "poisson", "mean": typed.mean}
            if typed.sd is None
            else {"kind": "normal", "mean": typed.mean, "sd": typed.sd}
            for typed in self.classes
        ]
        fares, names = [typed.fare for typed in self.classes], [typed.name for typed in self.classes]
        return Problem(self.capacity, fares, demands, names=names)


class NewGame(_Body):
    """`request` is any text that the page picks once, so that a retry makes no second game."""

    request: str = Field(min_length=1, max_length=64)
    scenario: str = Field(default="two-class", max_length=300)
    figures: Figures | None = None
    mode: Mode = "forecast"
    flights: int
    solo: bool = False


class Change(_Body):
    status: Literal["running", "paused", "ended"] | None = None
    joining: bool | None = None
    remove: int | None = None


class Join(_Body):
    nickname: str = Field(max_length=200)


class Move(_Body):
    number: int = Field(ge=0)
    protect: Amount
