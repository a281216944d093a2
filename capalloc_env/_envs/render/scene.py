"""A season so far, as the text and the picture need it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._markets.control import Control, Move

_SCATTER = 7919


class Scene(NamedTuple):
    """`sales` has (class index, lattice points) in order of time, and `held` those that still stand.

    `stacks` has, after each step, the class index of each sale that stood then.
    """

    control: Control
    moves: Sequence[Move]
    condition: int
    sales: list[tuple[int, int]]
    held: list[tuple[int, int]]
    stacks: list[bytes]

    def owners(self, parts: int) -> list[int | None]:
        """For each of some equal parts of what may be sold, the index of the class that holds it."""
        middles = (np.arange(parts) + 0.5) * self.control.seats / parts
        places = np.searchsorted(np.cumsum([points for _, points in self.held]), middles, side="right")
        return [self.held[place][0] if place < len(self.held) else None for place in places.tolist()]

    def curve(self, columns: int) -> list[int | None]:
        """The bookings at the end of each of `columns` equal parts of the season; None for those to come."""
        ends = -(-np.arange(1, columns + 1) * self.control.steps // columns)
        return [len(self.stacks[end - 1]) if end <= len(self.moves) else None for end in ends.tolist()]

    @property
    def left(self) -> float:
        """Below zero where it is overbooked."""
        cabin = self.control.cabin
        return cabin.to_units(cabin.points - sum(points for _, points in self.held))[0]

    @property
    def revenue(self) -> float:
        return float(sum(info["revenue"] for _, info in self.moves))

    @property
    def cancelled(self) -> int:
        return len(self.sales) - len(self.held)

    @property
    def at_the_gate(self) -> tuple[int, int] | None:
        """The no-shows and those denied, once a flight that may be overbooked has departed."""
        last = self.moves[-1][1] if len(self.moves) == self.control.steps else {}
        return (last["no_shows"], last["denied"]) if "denied" in last else None

    def sold(self, k: int) -> float:
        return self.control.cabin.to_units(sum(points for owner, points in self.sales if owner == k))[0]


def scene_of(control: Control, moves: Sequence[Move], condition: int) -> Scene:
    scene = Scene(control, moves, condition, [], [], [])
    for step, (_, info) in enumerate(moves):
        scene.sales.extend(sales := control.sales_of(step, info))
        scene.held.extend(sales)
        # The market does not say whose booking is cancelled, so the picture takes any.
        for _ in range(info.get("cancelled", 0)):
            del scene.held[step * _SCATTER % len(scene.held)]
        changed = sales or info.get("cancelled") or not step
        scene.stacks.append(bytes(k for k, _ in scene.held) if changed else scene.stacks[-1])
    return scene


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)
