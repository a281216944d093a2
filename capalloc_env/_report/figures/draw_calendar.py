"""Drawing what happens over a calendar: the revenue lost, and levels beside each season's best."""

import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from scipy.ndimage import uniform_filter1d

from ..._model.checks import Floats
from .canvas import ACCENT, COLOURS, LINE, PAGE, SMALL, TEXT, Drawing, Labels, new_figure

MOST_DRAWN = 12
_ACROSS, _MOST_LEVELS, _CLOSE_UP = 3, 6, 35
_MOST_POINTS = 1500
_BEST: dict[str, Any] = {"lw": 2.2, "alpha": 0.28}
_OWN: dict[str, Any] = {"lw": 0.6}
# In inches.
_LEFT, _RIGHT, _GAP, _PANEL, _ABOVE, _BELOW = 0.5, 0.12, 0.14, 0.8, 0.24, 0.4


def draw_losses(losses: Mapping[str, Floats], optima: Floats, labels: Labels) -> Drawing:
    """A panel for each learner, from its loss in each season."""
    window = _window(len(optima), 26)
    caption = f"Revenue lost against each season's optimum, over all seeds, {_means(window)}."
    caption += " A brief peak may be cut off."
    across = min(len(losses), _ACROSS)
    figure, panels = _grid(math.ceil(len(losses) / across), [1] * across, 0)
    best = _smoothed(optima, window)
    shares = {
        name: _smoothed(each, window) / np.where(best > 0, best, 1)[: len(each)]
        for name, each in losses.items()
    }
    # One learner's early blunders must not flatten all the others.
    top = 1.1 * max(*(float(np.quantile(share, 0.97)) for share in shares.values()), 1e-3)
    for at, (axes, (name, share)) in enumerate(zip(panels, shares.items(), strict=False)):
        axes.fill_between(*_thinned(share), color=ACCENT, linewidth=0, alpha=0.85)
        overall = losses[name].sum() / (optima[: len(share)].sum() or 1)
        axes.set_title(f"{labels(name)}: {overall:.2%}", size=TEXT, loc="left", pad=3)
        axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
        _frame(axes, (0, len(optima) - 1), top, at % across == 0, at + across >= len(shares))
    for axes in panels[len(shares) :]:
        axes.remove()
    return Drawing(figure, caption)


def draw_levels(
    levels: Mapping[str, Floats],
    best: Floats,
    names: Sequence[str],
    dates: Sequence[date] | None,
    labels: Labels,
) -> Drawing:
    """A row for each policy: the whole calendar, and its end close up. `names` has one for each level."""
    window, shown = (
        _window(len(best), 104),
        np.unique(np.linspace(0, len(names) - 1, _MOST_LEVELS).round().astype(int)),
    )
    caption = (
        "Protection levels: the policy's as thin lines, and each season's best as broad, pale ones. On the "
        f"left they are shown {_means(window)}, and on the right are the last seasons."
    ) + (f" Season 0 is {dates[0]}." if dates else "")
    figure, panels = _grid(len(levels), [2.4, 1], LINE * math.ceil(len(shown) / 3))
    limits = (
        min(0, *(each.min() for each in (best, *levels.values()))),
        max(1, *(each.max() for each in (best, *levels.values()))),
    )
    for row, (name, own) in enumerate(levels.items()):
        whole, close = panels[2 * row : 2 * row + 2]
        end = np.arange(max(len(own) - _CLOSE_UP, 0), len(own))
        for colour, k in zip(COLOURS, shown, strict=False):
            for values, style in ((best, _BEST), (own, _OWN)):
                whole.plot(*_thinned(_smoothed(values[:, k], window)), color=colour, **style)
                close.plot(end, values[end, k], color=colour, drawstyle="steps-mid", **style)
        whole.set_title(labels(name), size=TEXT, loc="left", pad=3)
        for axes, span in ((whole, (0, len(best) - 1)), (close, (end[0], end[-1]))):
            _frame(axes, span, 1.04 * limits[1], axes is whole, row == len(levels) - 1, limits[0])
    keys = [Line2D([], [], color=colour) for colour, _ in zip(COLOURS, shown, strict=False)]
    place = _LEFT / PAGE, 1 - 0.04 / figure.get_figheight()
    legend = figure.legend(
        keys,
        ["level"] * len(keys),
        loc="upper left",
        bbox_to_anchor=place,
        ncols=3,
        frameon=False,
        fontsize=SMALL,
        borderaxespad=0,
        borderpad=0,
        labelspacing=0.2,
    )
    for text, k in zip(legend.get_texts(), shown, strict=True):
        text.set_text(names[k])
    return Drawing(figure, caption)


def _window(seasons: int, parts: int) -> int:
    """Whole weeks, so that no weekday shows through, unless the calendar is short."""
    return max(7 * round(seasons / parts / 7), 1)


def _means(window: int) -> str:
    return f"as moving means of {window} seasons" if window > 1 else "season by season"


def _smoothed(values: Floats, window: int) -> Floats:
    return np.asarray(uniform_filter1d(values.astype(float), window, mode="reflect"))


def _thinned(values: Floats) -> tuple[Any, Floats]:
    seasons = np.arange(0, len(values), len(values) // _MOST_POINTS + 1)
    return seasons, values[seasons]


def _grid(rows: int, widths: list[float], legend: float) -> tuple[Figure, list[Axes]]:
    top, bottom = legend + _ABOVE, _BELOW
    panel = _PANEL * (2.2 if rows == 1 else 1)
    figure = new_figure(PAGE, height := top + rows * (panel + _ABOVE) - _ABOVE + bottom)
    margins = {
        "left": _LEFT / PAGE,
        "right": 1 - _RIGHT / PAGE,
        "top": 1 - top / height,
        "bottom": bottom / height,
    }
    spacing = {"hspace": _ABOVE / panel, "wspace": _GAP * len(widths) / PAGE}
    panels = figure.subplots(
        rows, len(widths), width_ratios=widths, squeeze=False, gridspec_kw=margins | spacing
    )
    return figure, list(panels.ravel())


def _frame(axes: Axes, span: tuple[int, int], top: float, first: bool, last: bool, foot: float = 0) -> None:
    axes.set(xlim=(span[0] - 0.5, span[1] + 0.5), ylim=(foot, top), axisbelow=True)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.tick_params(length=0, pad=2.5, labelsize=SMALL, labelleft=first, labelbottom=last)
    axes.set_xlabel("Season" * last, labelpad=2)
    axes.grid(linewidth=0.5)
