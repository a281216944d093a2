"""A frame as text."""

import string

from ..._markets.control import Opening
from .scene import Scene, printable

_BAR_WIDTH = 50
_SYMBOLS = string.digits[1:] + string.ascii_lowercase
_BLOCKS = "▁▂▃▄▅▆▇█"


def as_text(scene: Scene) -> str:
    control, cabin = scene.control, scene.control.cabin
    cells = min(control.seats, _BAR_WIDTH)
    bar = "".join("." if k is None else _SYMBOLS[k % len(_SYMBOLS)] for k in scene.owners(cells))
    if control.limit:
        real = round(cells * cabin.points / control.seats)
        bar = f"{bar[:real]}|{bar[real:]}"
    lines = [f"[{bar}] {scene.left} of {cabin.capacity} left"]
    if isinstance(control, Opening):
        lines.append(_booking_curve(scene))
    if cabin.conditions:
        lines.append(f"condition {printable(cabin.conditions[scene.condition])}")
    names = list(map(printable, cabin.names))
    width = max(map(len, names))
    for k in reversed(range(cabin.classes)):
        line = f"{_SYMBOLS[k % len(_SYMBOLS)]}  {names[k]:<{width}}  fare {cabin.fares[k]:<8g}"
        lines.append(f"{line} {control.status(k, scene.moves, str(scene.sold(k)))}".rstrip())
    if cabin.refund is not None:
        lines.append(f"cancelled {scene.cancelled}")
    if scene.at_the_gate:
        lines.append("no-shows {}, denied {}".format(*scene.at_the_gate))
    return "\n".join([*lines, f"revenue {scene.revenue:,.2f}", ""])


def _booking_curve(scene: Scene) -> str:
    control, heights = scene.control, scene.curve(min(scene.control.steps, _BAR_WIDTH))
    curve = "".join(" " if n is None else _BLOCKS[n * (len(_BLOCKS) - 1) // control.seats] for n in heights)
    return f"[{curve}] bookings after {len(scene.moves)} of {control.steps} periods"
