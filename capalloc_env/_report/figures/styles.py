"""A learner's colour and marker, which stay the same from figure to figure and from report to report."""

import zlib
from collections import Counter
from typing import NamedTuple

from ..statistics.entrants import Entrant


class Style(NamedTuple):
    colour: str
    marker: str


# From the palettes of Okabe and Ito, and of Paul Tol, which the colour-blind tell apart.
_BLUE, _RED, _GREEN, _PINK, _ORANGE, _SKY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"
_INDIGO, _OLIVE, _WINE, _FOREST, _GREY = "#332288", "#999933", "#882255", "#117733", "#777777"
_BUILT_IN = {
    "Sampled": Style(_BLUE, "o"),
    "SampledPooled": Style(_SKY, "p"),
    "EmpiricalDP": Style(_OLIVE, "h"),
    "VanRyzinMcGill": Style(_RED, "s"),
    "VanRyzinMcGillTracking": Style(_WINE, "s"),
    "MarginalGradient": Style(_SKY, "v"),
    "KaplanMeier": Style(_ORANGE, "<"),
    "EmsrBEM": Style(_INDIGO, ">"),
    "EmsrBNaive": Style(_GREY, "d"),
    "EmsrBWindow": Style(_OLIVE, ">"),
    "FittedDP": Style(_PINK, "D"),
    "LogitDP": Style(_FOREST, "D"),
    "ForecastDP": Style(_BLUE, "D"),
    "PPO": Style(_GREEN, "^"),
    "AnytimePPO": Style(_INDIGO, "^"),
    "PretrainedPPO": Style(_GREY, "^"),
    "A2C": Style(_ORANGE, "p"),
    "AnytimeA2C": Style(_RED, "p"),
    "DQN": Style(_SKY, "h"),
    "AnytimeDQN": Style(_BLUE, "h"),
    "SAC": Style(_WINE, "v"),
    "QLearning": Style(_OLIVE, "d"),
    "Optimal": Style(_FOREST, "o"),
    "Textbook": Style(_INDIGO, "o"),
    "BestFixed": Style(_OLIVE, "o"),
    "EmsrA": Style(_SKY, "s"),
    "EmsrB": Style(_ORANGE, "s"),
    "EmsrBAdjusted": Style(_WINE, "<"),
    "BallQueyranne": Style(_PINK, "v"),
    "AcceptAll": Style(_GREY, "o"),
}
# No built-in learner has these colours, or these markers.
_OWN_COLOURS, _OWN_MARKERS = ["#000000", "#aa3377", "#8c510a", "#7b3fe4"], "PX*"


def styles_of(entrants: list[Entrant]) -> dict[str, Style]:
    """Any other learner's follows from its name, unless a learner in the same report has taken that."""
    styles: dict[str, Style] = {}
    for each in entrants:
        package, _, kind = each.runs[0].source.partition(":")
        if package.startswith("capalloc_env.") and (style := _BUILT_IN.get(kind)) not in styles.values():
            styles |= {each.name: style} if style else {}
    uses = Counter(style.colour for style in styles.values())
    shared = list(dict.fromkeys(style.colour for style in _BUILT_IN.values()))
    for each in entrants:
        if each.name not in styles:
            turn = zlib.crc32(each.name.encode(errors="backslashreplace")) % len(_OWN_COLOURS)
            colour = min([*_OWN_COLOURS[turn:], *_OWN_COLOURS[:turn], *shared], key=uses.__getitem__)
            styles[each.name] = Style(colour, _OWN_MARKERS[(turn + uses[colour]) % len(_OWN_MARKERS)])
            uses[colour] += 1
    return styles
