"""The optimum of a round's market, and the exact expected loss of the decisions taken in it."""

from collections import defaultdict
from collections.abc import Iterable

from ..._markets.market import Market
from ..._model.checks import Floats
from .playthrough import Sale


class Optimum:
    """Seats left and levels are in lattice points.

    Attributes:
        plan, expected_revenue: The optimum, and R* for one flight.
        following: `following[step][condition, room]` is what the optimum expects to earn after that step.
    """

    def __init__(self, market: Market) -> None:
        self.market = market
        self.plan, self.expected_revenue = market.optimum()
        self.following = list(map(market.conditions.expect, market.values_along(self.plan)[1:]))

    def level(self, step: int, condition: int, left: int) -> int:
        """The best level to protect."""
        limit = self.market.control.limit
        return int(self.plan.decide(step, condition, left + limit)) - limit

    def worth(self, step: int, condition: int) -> Floats:
        """Q*[room, decision]."""
        return self.market.worth(step, condition, self.following[step][condition])

    def losses(self, sales: Iterable[Sale]) -> dict[Sale, float]:
        """V*(s) − Q*(s, a): what each decision gives up in expectation, if the later ones are optimal.

        For any policy, the expected sum of a flight's losses is R* − R. Sales with no decision are left out.
        Pass a whole class's at once: a table of Q* can be too large to keep, and slow to make again.
        """
        control, groups, losses = self.market.control, defaultdict(set), {}
        for sale in sales:
            if sale.step < control.decided_steps:
                groups[sale.step, sale.condition].add(sale)
        for (step, condition), group in groups.items():
            worth = self.worth(step, condition)
            for sale in group:
                row, best = worth[sale.left + control.limit], self.level(step, condition, sale.left)
                losses[sale] = max(
                    float(row[best + control.limit] - row[sale.protected + control.limit]), 0.0
                )
        return losses
