"""Known answers and brute force for the markets beyond the textbook.

The brute force follows one customer at a time, from a problem laid out as a file with class 1 first. It
shares no code with the package.
"""

import json
import math
from collections import defaultdict
from functools import cache
from pathlib import Path

from hypothesis import strategies as st

KNOWN = json.loads((Path(__file__).parent / "data" / "markets.json").read_text())
MIXES = [
    (buy_up, conditions, overbooking) for buy_up in (0, 1) for conditions in (0, 1) for overbooking in (0, 1)
]
CHANCES = st.sampled_from([0, 0.25, 0.6, 1])


@st.composite
def small_markets(draw, mix, by_request=False):
    """Few seats and lumpy demand, some of it far above capacity."""
    buy_up, conditions, overbooking = mix
    fares = sorted(draw(st.lists(st.integers(1, 9), min_size=2 if buy_up else 1, max_size=3)), reverse=True)
    data = {"capacity": draw(st.integers(1, 4)), "classes": [{"fare": fare} for fare in fares]}
    if by_request:
        data["periods"] = 6
    for k, entry in enumerate(data["classes"]):
        if by_request:
            entry["demand"] = {"kind": "poisson", "mean": draw(st.sampled_from([0, 0.3, 0.65]))}
            entry["booking_curve"] = draw(st.sampled_from([[1], [2, 1], [0, 1, 1]]))
        else:
            values = draw(st.lists(st.integers(0, 9), min_size=1, max_size=3))
            entry["demand"] = {"kind": "samples", "values": values}
        if buy_up and k:
            entry["buy_up"] = draw(st.sampled_from([0.25, 0.6, 1]) if k == 1 else CHANCES)
    if conditions:
        scales = st.lists(st.sampled_from([0, 0.5, 1, 2]), min_size=len(fares), max_size=len(fares))
        data["conditions"] = [{"name": str(p), "probability": p, "scale": draw(scales)} for p in (0.3, 0.7)]
        data["persistence"] = draw(CHANCES)
    if overbooking:
        cost, limit = draw(st.integers(0, 20)), draw(st.integers(0, 3))
        data["overbooking"] = {"no_show": draw(CHANCES), "denied_cost": cost, "limit": limit}
    return data


def binomial(trials, chance):
    return [(n, math.comb(trials, n) * chance**n * (1 - chance) ** (trials - n)) for n in range(trials + 1)]


class BruteForce:
    """An action is a protection level or, request by request, the number of open classes."""

    def __init__(self, data):
        self.classes, self.capacity, self.periods = data["classes"], data["capacity"], data.get("periods")
        self.conditions = data.get("conditions", [{"probability": 1, "scale": [1] * len(self.classes)}])
        self.persistence, self.overbooking = data.get("persistence", 1), data.get("overbooking")
        self.limit = self.overbooking["limit"] if self.overbooking else 0
        self.steps = self.periods or len(self.classes)
        self.actions = range(len(self.classes) + 1) if self.periods else range(-self.limit, self.capacity + 1)

    def class_outcomes(self, step, condition, left, level):
        k = self.steps - 1 - step
        offer = max(left - level, 0) if k or self.overbooking else left
        values = self.classes[k]["demand"]["values"]
        for value in values:
            demand = math.floor(value * self.conditions[condition]["scale"][k] + 0.5)
            sold = min(demand, offer)
            for willing, chance in binomial(demand - sold, self.classes[k].get("buy_up", 0)):
                yield chance / len(values), [k] * sold + [k - 1] * min(willing, max(left - sold, 0))

    def request_outcomes(self, step, condition, left, opened):
        nothing = 1
        for k, entry in enumerate(self.classes if opened and left > -self.limit else []):
            curve, length = entry["booking_curve"], self.periods // len(entry["booking_curve"])
            mean = entry["demand"]["mean"] * self.conditions[condition]["scale"][k]
            chance, paid = mean * curve[step // length] / sum(curve) / length, k
            while paid >= opened:
                chance, paid = chance * self.classes[paid].get("buy_up", 0), paid - 1
            nothing -= chance
            yield chance, [paid]
        yield nothing, []

    def expect(self, policy=None, fares=None, denied_cost=None):
        """The optimum, or the value of `policy(step, condition, left)`: a list of (action, chance) pairs."""
        fares = fares or [entry["fare"] for entry in self.classes]
        outcomes = self.request_outcomes if self.periods else self.class_outcomes

        def worth(step, condition, left, action):
            following = defaultdict(float, {condition: self.persistence})
            for other, entry in enumerate(self.conditions):
                following[other] += (1 - self.persistence) * entry["probability"]
            return sum(
                chance * moving * (sum(fares[k] for k in paid) + value(step + 1, other, left - len(paid)))
                for chance, paid in outcomes(step, condition, left, action)
                for other, moving in following.items()
            )

        @cache
        def value(step, condition, left):
            if step < self.steps and policy:
                return sum(p * worth(step, condition, left, a) for a, p in policy(step, condition, left))
            if step < self.steps:
                return max(worth(step, condition, left, action) for action in self.actions)
            if not self.overbooking:
                return 0
            cost = self.overbooking["denied_cost"] if denied_cost is None else denied_cost
            shows = binomial(self.capacity - left, 1 - self.overbooking["no_show"])
            return -cost * sum(chance * max(n - self.capacity, 0) for n, chance in shows)

        return sum(
            entry["probability"] * value(0, c, self.capacity) for c, entry in enumerate(self.conditions)
        )
