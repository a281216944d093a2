"""Whether a problem's switches suit the rest of it, and leave it small enough to be solved exactly."""

import math
from collections.abc import Sequence

from .cabin import Cabin
from .checks import InputError
from .demand import Demand, Poisson
from .switches import Switches

MAX_SEATS = 2_500
MAX_PAIRS = 1_000_000_000
MAX_STATES, MAX_CANCELLING = 60_000_000, 20_000_000
MAX_ARRIVAL_CHANCES = 5_000_000


def check_fitness(cabin: Cabin, arrival: str, demands: Sequence[Demand], switches: Switches) -> None:
    on = switches.broken_assumptions
    for key in on:
        if key != "conditions" and cabin.unit != 1:
            raise InputError(f"{key} counts people, so it needs unit = 1, not {cabin.unit:g}")
        if key in ("buy_up", "periods") and arrival != "low_to_high":
            raise InputError(f"{key} needs the default arrival, low_to_high, not {arrival}")
    if switches.buy_up[0]:
        raise InputError(
            f"class {cabin.names[0]!r} has the highest fare, so it has no class to climb to and no buy_up"
        )
    if cabin.seats > MAX_SEATS:
        raise InputError(
            f"with {' and '.join(on)}, capacity / unit plus any overbooking limit is {cabin.seats:,}; "
            f"the limit is {MAX_SEATS:,}"
        )
    conditions = len(switches.chances)
    if switches.periods is None:
        _check_size("classes × conditions × seats²", cabin.classes * conditions * cabin.seats**2, MAX_PAIRS)
        return
    moments = switches.periods * conditions
    _check_size("periods × conditions × seats", moments * cabin.seats, MAX_STATES)
    _check_size("periods × conditions × classes", moments * cabin.classes, MAX_ARRIVAL_CHANCES)
    if switches.cancellations:
        _check_size("with cancellations, periods × conditions × seats", moments * cabin.seats, MAX_CANCELLING)
    if switches.market_share:
        choices = switches.phases * conditions * cabin.classes**2
        _check_size("with market_share, phases × conditions × classes²", choices, MAX_ARRIVAL_CHANCES)
    for name, demand in zip(cabin.names, demands, strict=True):
        if not isinstance(demand, Poisson):
            raise InputError(f"with periods, every demand must be poisson, and that of {name!r} is not")
    busiest = switches.arrival_chances([demand.expected() for demand in demands]).sum(axis=2).max()
    if not busiest <= 1 + 1e-9:
        enough = math.ceil(min(busiest * switches.periods, 1e18) / switches.phases - 1e-9) * switches.phases
        raise InputError(
            f"at most one customer comes in a period, but with periods = {switches.periods} the chances "
            f"sum to {busiest:.4g} at the busiest. periods = {enough} would do"
        )


def _check_size(what: str, size: int, most: int) -> None:
    if size > most:
        raise InputError(f"{what} is {size:,}; the limit is {most:,}")
