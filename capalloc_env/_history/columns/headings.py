"""What the headings and row labels of a history mean.

A heading's `role` is certain. What it only `suggests` is used when no column has the role.
"""

import re
from functools import lru_cache

from ..._files.text import fold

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
_ROLE_OF = {word.replace(" ", ""): role for role, words in _ROLES.items() for word in words.split("|")}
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


_TRAVEL = (
    r"dep(?:art\w*)?|arr(?:iv\w*)?|travel|journey|flight|stay|check ?in|trip|service|sail\w*|event|show|start"
)
_ID = "id|no|nr|num|number|ref|reference|code"
_UNITS = "passengers|pax|seats|rooms|room ?nights|tickets|bookings|reservations|quantity|qty|units|demand"
_COUNT_OF = "(?:(?:no|nr|num|number|n|total|net|successful|confirmed|cumulative|cum|booked|sold)(?: of)? ?)?"
_CURRENCY = "(?: (?:in )?(?:usd|eur|gbp|chf|inr|cad|aud|jpy))?"
_SUGGESTIONS = {
    # What a row says of its sale.
    "class": r".*\b(?:class|segment|cabin|bucket|rbd|category|product|tariff|fare)\b.*"
    r"|booking code|\w*class|.*\b(?:room|ticket|seat|rate|fare) ?(?:type|code|plan)\b.*",
    "amount": rf"{_COUNT_OF}(?:{_UNITS})(?: (?:booked|sold|count|to date|on hand|so far))?"
    r"|(?:passenger|seat|room|ticket|booking) count",
    # These may count what takes up the capacity, or the people who share it.
    "party": rf"{_COUNT_OF}(?:guests|persons|people|travell?ers|covers|room ?nights)|(?:party|group) size",
    # Adults take a seat each, but share a room.
    "adults": rf"{_COUNT_OF}adults?",
    "lodging": r".*\b(?:rooms?|nights?|hotel|adr|stays?|check ?out)\b.*",
    "length of stay": r".*\b(?:nights|length of stay|los|check ?out)\b.*",
    "fare": r"(?:(?:avg|average|mean|unit|net|base|daily|nightly|ticket|room|seat) ?)*(?:price|fare|rate|adr)"
    rf"(?: paid| amount| per (?:room|night|seat|ticket|person|passenger|pax))?{_CURRENCY}",
    "revenue": r"(?:(?:total|net|gross|room|ticket|booking) )*revenue(?: \w+)?"
    rf"|(?:(?:total|booking) (?:price|fare|amount|paid|cost|value)"
    rf"|(?:price|fare) total|amount paid){_CURRENCY}",
    "booking id": r"(?:booking|ticket|reservation|res|transaction|order|confirmation|pnr)"
    rf" ?(?:{_ID})|pnr|record locator",
    # What may set a row apart: each route or hotel is a resource with its own capacity.
    "resource": r"(?:route|orig(?:in)?|dest(?:ination)?|hotel|property|flight|flt|train|vessel|ship"
    r"|venue|leg|od|o d|line|sector|city pair|itinerary|resort|from|to|hotel type|event|service"
    r"|(?:departure|arrival|origin|source|destination|from|to) (?:station|airport|city|port|destination)"
    rf"|(?:dep(?:arture)?|flight|train|sailing|show|start) time)(?: ?(?:name|{_ID}))?",
    "cancellation": r"(?:(?:is|was|booking|reservation|ticket|order) ?)*"
    r"(?:cancell?ed|cancell?ations?|cancel|cxl|refunded|no ?shows?|void)"
    r"(?: (?:flag|ind|yn|date|at|on|reason|status|bookings|seats|rooms))?"
    r"|date (?:of )?cancel\w*",
    "status": r".*\bstatus",
    "terms": r".*\b(?:policy|terms|conditions)\b.*",
    # When. A date of "travel" is the season, a "departure" is shared to the minute, and an "outing" names
    # one season with no date. An "other date", such as that of a "snapshot", says when the row was written.
    "travel": rf".*\b(?:{_TRAVEL})(?:date)?\b.*",
    "departure": r".*\b(?:dep(?:art\w*)?|flight|journey|travel|train|trip|sail\w*|event|show|start)\b.*",
    "outing": r".*\b(?:season|departure|arrival|flight|train|stay|event|episode)\b.*",
    "period": r".*\b(?:week|month|quarter|year|period|season)\b.*",
    "date": r"(?:.* )?date(?: .*)?",
    "other date": r".*\b(?:book|purchas|order|creat|issu|sale|sold|transaction|pay|paid|reserv|status"
    r"|cancel|refund|updat|modif|insert|export|birth|check ?out|return"
    r"|snap|as ?of|extract|observ|captur|report).*",
    "snapshot": r".*\b(?:snap|as ?of|extract|observ|captur|report|reading).*",
    "lead": r".*\b(?:days? (?:before|prior|out|to|until|left)|weeks (?:before|out|to)"
    r"|lead ?(?:time|days)|dtd|dbd|dcp|ndo)\b.*",
    # Numbers that are surely no amount.
    "detail": rf".*\b(?:adults?|child\w*|bab\w+|infants?|age|nights|length|los|{_ID}|seat|room|coach|index)",
}
_CALENDAR_PART = re.compile(
    rf"(?:(?:{_TRAVEL}) ?)?(?:date ?)?(year|quarter|month|week|day)(?: ?of ?month| ?number| name)?"
    rf"(?: of (?:{_TRAVEL}))?"
)


def suggests(heading: str, *kinds: str) -> bool:
    """Whether the heading's words suit one of these keys of `_SUGGESTIONS`."""
    return any(re.fullmatch(_SUGGESTIONS[kind], _words(heading)) for kind in kinds)


def calendar_part(heading: str) -> str | None:
    """ "year" for arrival_date_year, and so on. The parts of a date of booking are none."""
    part = _CALENDAR_PART.fullmatch(_words(heading))
    return part[1] if part else None


@lru_cache(4096)
def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading[:100])
    return fold(re.sub(r"\(.*\)|\[.*\]|\W", " ", spaced.replace("#", " no ")))


def role(heading: str) -> str | None:
    """One of the keys of `_ROLES`, "season" or "total"; or None for what may be a class's name."""
    words = fold(re.sub(r"\(.*\)|\[.*\]|[-:.,$€£¥]", " ", heading[:100]))
    if known := _ROLE_OF.get(words.replace(" ", "")):
        return known
    if _SEASON.fullmatch(words):
        return "season"
    return "total" if re.fullmatch(rf"(?:{_TOTAL})(?: demand| sales| bookings)?", words) else None


def class_and_role(heading: str) -> tuple[str, str]:
    """A wide table's "Y sales" or "limit_Y" as a class and a role. A heading such as "Y" is a count."""
    words = "demand|sales|sold|booking[ _]limit|limit|offered|closed"
    for pattern in (rf"(?P<name>.+?)[ _]+\(?(?P<role>{words})\)?", rf"(?P<role>{words})[ _]+(?P<name>.+)"):
        if parts := re.fullmatch(pattern, heading[:200], re.IGNORECASE):
            return parts["name"], _ROLE_OF[fold(parts["role"]).replace(" ", "")]
    return heading, "count"


def is_long_header(headings: list[str]) -> bool:
    roles = set(map(role, headings))
    return "class" in roles and not roles.isdisjoint({"demand", "sales", "count"})
