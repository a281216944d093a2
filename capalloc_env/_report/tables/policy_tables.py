"""Policies on one problem as tables, which the report lays out in rows and the terminal in columns."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..policies.behaviour import Behaviour, Behaviours, State
from ..wording import NOTHING, digits, lost, percent
from .markup import Cell
from .score_tables import loss_shade


class Sheet(NamedTuple):
    caption: str
    columns: list[str]
    cells: Callable[[Behaviour], list[Cell]]
    corner: str = ""


def decisions(behaviours: Behaviours, condition: int) -> Sheet:
    control = behaviours.control
    states = [state for state in behaviours.states() if state.condition == condition]

    def header(state: State) -> str:
        about = behaviours.describe(state)
        when = f"from {about['class']}" if about["class"] else f"period {about['period']}"
        return f"{when}, {digits(about['left'], 8)} left"

    def cell(behaviour: Behaviour, state: State) -> Cell:
        decision = behaviour.decisions[state]
        excess = decision - behaviours.optimum.decisions[state]
        return Cell(control.spell(decision), shade=(1 + control.strictness(excess)) / 2)

    name = behaviours.conditions[condition]
    return Sheet(
        control.caption,
        [*map(header, states)],
        lambda behaviour: [cell(behaviour, state) for state in states],
        corner=f"Condition: {name}" if name else "",
    )


def losses(behaviours: Behaviours) -> Sheet:
    def cells(behaviour: Behaviour) -> list[Cell]:
        parts = [record["loss"] for record in behaviours.losses(behaviour)]
        return [Cell(lost(round(loss, 10)), shade=loss_shade(loss)) for loss in (sum(parts), *parts)]

    places = [(record["stage"], record["condition"]) for record in behaviours.losses(behaviours.optimum)]
    when = behaviours.control.stage_name
    caption = (
        f"Where the loss comes from, in percent of the optimal revenue: the cost of the decisions {when}"
        f"{', by condition' if behaviours.cabin.conditions else ''}. A decision costs what it would lose if "
        "the optimum took over afterwards, so the parts sum to the whole."
    )
    return Sheet(caption, ["In all", *(", ".join(filter(None, place)) for place in places)], cells)


def flights(behaviours: Behaviours) -> Sheet:
    cabin = behaviours.cabin
    overbooks, cancels = cabin.limit is not None, cabin.refund is not None

    def cells(behaviour: Behaviour) -> list[Cell]:
        figures = behaviour.figures
        people = [*figures.sales, *[figures.cancelled] * cancels, *[figures.no_shows] * overbooks]
        return [
            Cell(percent(figures.load_factor, 1)),
            Cell(
                NOTHING
                if figures.passenger_yield is None
                else _fixed(figures.passenger_yield, max(cabin.fares))
            ),
            *(Cell(_fixed(amount, cabin.capacity)) for amount in people),
            *[Cell(f"{figures.denied:z,.3f}")] * overbooks,
        ]

    caption = (
        "An average season, exactly. Load factor is the share of the capacity that is used, and yield is the "
        "revenue for each unit of it."
    )
    caption += " Sales include those that are cancelled, and refunds are taken from the yield." * cancels
    if overbooks:
        caption += " Denied are the passengers who find no seat; their cost is taken from the yield."
    columns = ["Load factor", "Yield", *(f"Sales {name}" for name in cabin.names)]
    return Sheet(caption, columns + ["Cancelled"] * cancels + ["No-shows", "Denied"] * overbooks, cells)


def _fixed(value: float, scale: float) -> str:
    """With the decimals that give `scale` four digits, so that a column lines up."""
    decimals = max(3 - math.floor(math.log10(scale or 1)), 0)
    return f"{value:z,.{decimals}f}".replace("-", "−")
