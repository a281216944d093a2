"""What lies behind a policy's score, exactly: what it sells, and where it loses."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .._envs.seasons import UNTAKEN
from .._markets.draws import Draws
from .._markets.market import TIE, Market
from .._markets.table import Plan
from .._model.checks import Floats, Ints
from .score import Grader


@dataclass(frozen=True)
class Figures:
    """What a revenue manager reads first, as expectations for one season.

    Attributes:
        sales: By the class paid, class 1 first, in the problem's units.
        no_shows, denied: The bookings that fail to show, and the passengers who find no seat.
        load_factor: The share of the capacity that flies.
        passenger_yield: Revenue, net of refunds and of the cost of those denied, over what flies. None if
            nothing does.
        cancelled: The bookings that are cancelled. `sales` includes them.
    """

    sales: list[float]
    no_shows: float
    denied: float
    load_factor: float
    passenger_yield: float | None
    cancelled: float


def visits(market: Market, plan: Plan) -> Iterator[tuple[Floats, Floats]]:
    """Before each step and then at departure: the chance of each [condition, room], and the sales so far."""
    masses, sales = np.zeros(market.control.shape[1:]), np.zeros(market.cabin.classes)
    masses[:, -1] = market.conditions.chances
    for step in range(market.control.steps):
        yield masses, sales
        moved = [market.advance(step, c, row, plan.at(step, c)) for c, row in enumerate(masses)]
        masses = market.conditions.move(np.maximum([after for after, _ in moved], 0))
        sales = sales + sum(sold for _, sold in moved)
    yield masses, sales


def figures(market: Market, plan: Plan) -> Figures:
    cabin, departure, sales, revenue = market.cabin, market.departure, np.zeros(market.cabin.classes), 0.0
    for step, (masses, points) in enumerate(visits(market, plan), -1):  # noqa: B007
        before, sales = sales, np.maximum(points, 0) * cabin.unit
        revenue += market.kept(step) * float((sales - before) @ cabin.fares)
    by_room, cancels = masses.sum(axis=0), cabin.refund is not None
    cancelled = max(float(sales.sum() - by_room @ np.arange(cabin.seats, -1, -1)), 0) if cancels else 0.0
    no_shows = departure.no_show * (sales.sum() - cancelled) if departure else 0.0
    denied = float(by_room @ departure.expected_denied) if departure else 0.0
    flown, revenue = float(sales.sum() - cancelled - no_shows - denied), revenue - cabin.denied_cost * denied
    anything_flies = flown > 1e-12 * cabin.capacity
    return Figures(
        sales.tolist(),
        float(no_shows),
        denied,
        flown / cabin.capacity,
        revenue / flown if anything_flies else None,
        cancelled,
    )


def losses(grader: Grader, plan: Plan) -> Floats:
    """[step, condition]: the expected loss of the decisions taken there. They sum to R* − R.

    A decision loses V*(s) − Q*(s, a): what it costs if the optimum takes over afterwards.
    """
    market, best = grader.market, grader.best_values
    lost = [
        (masses * (best[step] - market.values_before(step, best[step + 1], plan))).sum(axis=1)
        for step, (masses, _) in zip(range(market.control.steps), visits(market, plan), strict=False)
    ]
    return np.maximum(lost, 0)


def losses_of_play(
    grader: Grader, draws: Draws, decisions: Ints, seller: Market | None = None, finisher: Plan | None = None
) -> Floats:
    """For each season, the sum of V*(s) − Q*(s, a) over `decisions[step, season]`. Its mean is R* − R.

    A season that was cut short also loses all that was still to be earned, unless a `finisher` sells on.
    `seller` is the market that sold them, if that is not the grader's own.
    """
    market, best = grader.market, grader.best_values
    rest = market.values_along(finisher) if finisher and (decisions == UNTAKEN).any() else None
    lost, selling = np.zeros(len(draws)), np.ones(len(draws), dtype=bool)
    for step, conditions, rooms in (seller or market).states(draws, np.maximum(decisions, 0)):
        worth, taken = (
            rest[step][conditions, rooms] if rest else np.zeros(len(draws)),
            decisions[step] != UNTAKEN,
        )
        for condition, following in enumerate(market.conditions.expect(best[step + 1])):
            if (some := taken & (conditions == condition)).any():
                worth[some] = market.worth_of(step, condition, following, rooms[some], decisions[step, some])
        loss = best[step][conditions, rooms] - worth
        lost, selling = lost + np.where(selling & (abs(loss) > TIE * grader.best), loss, 0), taken
    return lost


def levels_in_play(market: Market, plan: Plan, season: Callable[[], Draws]) -> list[int]:
    """A plan's protection levels, from p_0 if it counts. A table's are those that it takes in one season."""
    control, floors, rng = market.control, [], np.random.default_rng(0) if plan.chances is not None else None
    if plan.levels is not None:
        return market.cabin.from_p0(plan.levels)[control.steps - control.decided_steps :]

    def decide(step: int, conditions: Ints, rooms: Ints) -> Ints:
        floors.append(plan.decide(step, conditions, rooms, rng))
        return np.asarray(floors[-1])

    market.play(decide, season())
    return [int(floor[0]) - control.limit for floor in floors[: control.decided_steps][::-1]]


def losses_by_stage(grader: Grader, plan: Plan) -> dict[str, list[float]]:
    """The loss in each condition, for each class in order of booking, or for each tenth of the periods."""
    names, stages = grader.market.control.stages()
    lost = losses(grader, plan)
    return {name: lost[stages == stage].sum(axis=0).tolist() for stage, name in enumerate(names)}
