"""What the headings and row labels of a history mean."""

import re

from .._files.text import fold

_ROLES = {
    "class": "class|classes|class name|fare class|booking class|rate class|segment|market segment|rbd|bucket",
    "demand": "demand|demands|true demand|unconstrained demand|requests",
    "sales": "sales|sold|seats sold|rooms sold|units sold",
    # Demand, unless a limit or a closed column shows that they are sales.
    "count": "bookings|booked|passengers|pax|seats|rooms|quantity|qty|count",
    "limit": "limit|limits|booking limit|offer|offered|available|availability|allocation",
    "closed": "closed|is closed|sold out|censored|constrained",
    "fare": "fare|fares|price|prices|rate|adr",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split("|")}
_SEASON_WORD = (
    "seasons?|dates?|datum|fecha|time|timestamp|period|year|quarter|month|week|weekday|day|night|flight|"
    "departure|arrival|stay|event|episode|sample|run|id|index|number|no|nr|of|start|ending|unnamed 0"
)
_SEASON = re.compile(rf"(?:(?:{_SEASON_WORD}) ?)+|#")
_TOTAL = "(?:grand |sub-? ?)?totals?|sum|summe|gesamt|totale|totaal|suma|итого|合计|合計|합계"

TOTAL = re.compile(rf"(?:{_TOTAL}):?", re.IGNORECASE)
TOTAL_OF_SOMETHING = re.compile(rf"(?:^|\s)(?:{_TOTAL})(?:$|[\s:])", re.IGNORECASE)
STATISTIC = re.compile(
    r"(?:average|avg|mean|median|min|max|minimum|maximum|count|sd|std|st[d.]* ?dev|standard deviation|"
    r"var|variance|forecast|budget|target|capacity)\.?:?",
    re.IGNORECASE,
)


def role(heading: str) -> str | None:
    """One of the keys of `_ROLES`, "season" or "total"; or None for what may be a class's name."""
    words = fold(re.sub(r"\(.*\)|\[.*\]|[-:.,$€£¥]", " ", heading[:100]))
    if words in _ROLE_OF:
        return _ROLE_OF[words]
    if _SEASON.fullmatch(words):
        return "season"
    return "total" if re.fullmatch(rf"(?:{_TOTAL})(?: demand| sales| bookings)?", words) else None


def class_and_role(heading: str) -> tuple[str, str]:
    """A wide table's "Y sales" or "limit_Y" as a class and a role. A heading such as "Y" is a count."""
    words = "demand|sales|sold|booking[ _]limit|limit|offered|closed"
    for pattern in (rf"(?P<name>.+?)[ _]+\(?(?P<role>{words})\)?", rf"(?P<role>{words})[ _]+(?P<name>.+)"):
        if parts := re.fullmatch(pattern, heading[:200], re.IGNORECASE):
            return parts["name"], _ROLE_OF[fold(parts["role"])]
    return heading, "count"


def is_long_header(headings: list[str]) -> bool:
    roles = set(map(role, headings))
    return "class" in roles and not roles.isdisjoint({"demand", "sales", "count"})
