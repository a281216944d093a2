"""Numbers and lists as a reader sees them."""

from collections.abc import Callable, Sequence

from .._learning.task import VIEWS
from .._model.checks import count
from .._model.problem import Problem, switches_of
from .statistics.entrants import Record

NOTHING = "–"
HINDSIGHT = "It is a replay, so each season's optimum is the best in hindsight, which nobody can reach."

_MOST_NAMED = 6


def listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def sentences(cases: dict[str, list[str]]) -> list[str]:
    """Each that has names to put in its {}."""
    return [sentence.format(listed(names)) for sentence, names in cases.items() if names]


def span(record: Record, key: str) -> str:
    """Seeds or seasons, as a range where the runs differ."""
    least, most = record[f"fewest_{key}"], record[key]
    return f"{most:,}" if least == most else f"{least:,}–{most:,}"


def seasons_had(record: Record) -> str:
    return f"{span(record, 'seasons')} season{'' if record['seasons'] == 1 else 's'}"


def seeds_of(records: list[Record]) -> str:
    seeds = {
        "seeds": max((record["seeds"] for record in records), default=0),
        "fewest_seeds": min((record["fewest_seeds"] for record in records), default=0),
    }
    return f"{span(seeds, 'seeds')} seed{'' if seeds['seeds'] == 1 else 's'}"


def had(record: Record) -> str:
    """What a learner saw, and for how long."""
    return VIEWS[record["sees"]] + (f", {seasons_had(record)}" if record["seasons"] else "")


def market(problem: Problem) -> str:
    """A sentence on each way in which it departs from the textbook."""
    switches, sentences = switches_of(problem), []
    if switches.periods:
        sentences.append(f"Requests come one by one, over {count(switches.periods, 'period')}.")
    if any(switches.buy_up):
        sentences.append("Customers may buy up when their class is closed.")
    if switches.market_share:
        share = digits(100 * switches.market_share)
        sentences.append(f"Customers choose among the open fares, and {share}% buy when all are open.")
    if terms := switches.cancellations:
        sentences.append(
            f"{digits(100 * terms.rate, 8)}% of the earliest bookings are cancelled, and get "
            f"{digits(100 * terms.refund)}% of their fare back."
        )
    if switches.conditions:
        sentences.append(f"Conditions: {listed([each.name for each in switches.conditions])}.")
    if overbooking := switches.overbooking:
        sentences.append(
            f"{digits(100 * overbooking.no_show)}% of bookings fail to show, up to {overbooking.limit:,} may "
            f"be overbooked, and a passenger denied costs {digits(overbooking.denied_cost, 8)}."
        )
    return " ".join(sentences)


def level_names(problem: Problem, label: Callable[[str], str] = str) -> list[str]:
    """A level is held for its class and those above it. With overbooking the first is p_0."""
    held = [f"for {label(name)}" + " and above" * bool(k) for k, name in enumerate(problem.names[:-1])]
    return ["for nobody (below 0 overbooks)"] * bool(problem.overbooking) + held


def ratio(value: float) -> str:
    return f"{value:z.6f}".replace("-", "−")


def lost(loss: float) -> str:
    """In percent. A loss too small to matter gets no digits, so that nobody ranks by them."""
    return "<0.001" if 0 < loss < 1e-5 else digits(round(100 * loss, 6), 2 if loss < 0.995 else 3)


def percent(value: float, decimals: int = 2) -> str:
    return f"{value:z,.{decimals}%}".replace("-", "−")


def digits(value: float, significant: int = 3) -> str:
    """Rounded, with no exponent."""
    return f"{float(f'{value:.{significant}g}'):z,.8f}".rstrip("0").rstrip(".").replace("-", "−")


def score(record: Record, key: str, show: Callable[[float], str]) -> str:
    """Marked with ~ if it comes from simulation."""
    if record[key] is None:
        return NOTHING
    return ("~" if record.get("estimated") else "") + show(record[key])


def interval(record: Record, key: str, show: Callable[[float], str]) -> str:
    """Empty if there is none, or if it is too narrow to show."""
    low, high = record[f"{key}_low"], record[f"{key}_high"]
    return "" if low is None or show(low) == show(high) else f"{show(low)} to {show(high)}"
