"""The report's tables, rounded for reading. The page, the figures, Markdown and LaTeX all show these."""

import math
from functools import partial

from .._learning.task import VIEWS
from .comparison import Comparison
from .field import Field, Record
from .markup import Cell, Table
from .wording import NOTHING, count, digits, had, interval, percent, ratio, score, span

_LEAST_LOSS, _MOST_LOSS = 1e-5, 0.2
_FULL_SHADE = 0.25


def leaderboard(comparison: Comparison) -> Table:
    headers = ["Rank", "Learner", "Saw", "Seasons", "Revenue ratio", "Gap closed"]
    rows = [
        [
            Cell(str(row["rank"] or NOTHING)),
            *_who(row),
            Cell(score(row, "revenue_ratio", ratio), interval(row, "revenue_ratio", ratio)),
            Cell(score(row, "gap_closed", percent), interval(row, "gap_closed", percent)),
            _seasons_to(row, 90),
            _seasons_to(row, 99),
        ]
        for row in comparison["leaderboard"]
    ]
    caption = (
        f"Interquartile means over {extent(comparison)}, with 95% intervals where seeds differ. "
        "Revenue ratio is expected revenue over the optimum's. Gap closed is 0% for accepting everyone and "
        "100% for the optimum. Seasons to close 90% and 99% of that gap are medians."
    )
    cells = [*map(Cell, headers), Cell("Seasons to 90%"), Cell("Seasons to 99%")]
    return Table(" ".join([caption, *comparison["notes"]]), cells, rows, words=3)


def costs(comparison: Comparison) -> Table:
    headers = [
        "Learner",
        "Saw",
        "Seasons",
        "Regret",
        "Runs that closed 90%",
        "Runs that closed 99%",
        "Seconds",
    ]
    whole = partial(percent, decimals=0)
    rows = [
        [
            *_who(row),
            Cell(digits(row["regret"]), interval(row, "regret", digits)),
            *(Cell(score(row, key, whole)) for key in ("reached_90", "reached_99")),
            Cell(digits(row["seconds"], 2)),
        ]
        for row in comparison["leaderboard"]
        if row["seasons"]
    ]
    caption = (
        "Regret is the revenue given up while learning, against the optimal policy on the same demand, in "
        "seasons' worth of optimal revenue: its interquartile mean and 95% interval. Seconds are the median "
        "wall time of a run, without the grading."
    )
    return Table(caption, [*map(Cell, headers)], rows, words=2)


def scenarios(field: Field, comparison: Comparison) -> Table:
    found = {(row["learner"], row["problem"]): row for row in comparison["by_scenario"]}
    status = {(row["learner"], row["problem"]): row["status"] for row in comparison["unfinished"]}

    def cell(key: tuple[str, str]) -> Cell:
        if key not in found:
            return Cell(status.get(key, NOTHING))
        loss = 1 - found[key]["revenue_ratio"]
        # Longer runs of zeros would push the full suite's last columns off a laptop's screen.
        shown = "<0.001" if 1e-8 < loss < 1e-5 else digits(round(100 * loss, 6), 2)
        text = score(found[key], "revenue_ratio", lambda _: shown)
        return Cell(text, shade=math.log(max(loss / _LEAST_LOSS, 1), _MOST_LOSS / _LEAST_LOSS))

    rows = [
        [_label(row), *(cell((row["learner"], name)) for name in field.problems)]
        for row in comparison["leaderboard"]
    ]
    caption = (
        "Revenue lost against the optimum, in percent: the interquartile mean over seeds. Less is better."
    )
    return Table(caption, [Cell("Learner"), *map(Cell, field.problems)], rows, colours="YlGnBu")


def pairs(comparison: Comparison) -> Table:
    found = {(pair["learner"], pair["rival"]): pair for pair in comparison["pairs"]}
    names = [row["learner"] for row in comparison["leaderboard"]]
    rows = [
        [_label(row), *(_chance(found.get((row["learner"], rival))) for rival in names)]
        for row in comparison["leaderboard"]
    ]
    caption = (
        "The chance, in percent, that the row's learner ends above the column's on the same scenario and "
        "seasons. A tie counts half. A star marks those whose 95% interval leaves out 50."
    )
    return Table(caption, [Cell("Learner"), *map(Cell, names)], rows if found else [], colours="PuOr")


def levels(field: Field, comparison: Comparison, problem: str, records: list[Record]) -> Table:
    names, capacity = field.results.problems[problem].names[:-1], field.results.problems[problem].capacity

    def cell(record: Record) -> Cell:
        excess = (record["level"] - record["optimal"]) / (capacity * _FULL_SHADE)
        return Cell("≈" * record["typical"] + digits(record["level"], 8), shade=0.5 + excess / 2)

    rows = [
        [Cell("The optimum"), *(Cell(digits(best, 8)) for best in field.optima[problem].protection_levels)]
    ]
    for row in comparison["by_scenario"]:
        own = [record for record in records if record["learner"] == row["learner"]]
        if row["problem"] == problem and own:
            rows.append([_label(row), *map(cell, own)])
    caption = (
        f"Capacity held back, of {digits(capacity, 8)}, for each class and those before it in the table, in "
        "each learner's median run. Purple is above the optimum and orange below."
    )
    if any(record["typical"] for record in records):
        caption += " ≈ marks a policy that is no set of levels: this is the median of what it holds back."
    if any(row["estimated"] for row in comparison["by_scenario"] if row["problem"] == problem):
        caption += " Policies with memory have no levels to show."
    return Table(caption, [Cell("Learner"), *map(Cell, names)], rows if names else [], colours="PuOr")


def extent(comparison: Comparison) -> str:
    ranked = [row for row in comparison["leaderboard"] if row["rank"]]
    seeds = {
        "seeds": max((row["seeds"] for row in ranked), default=0),
        "fewest_seeds": min((row["fewest_seeds"] for row in ranked), default=0),
    }
    plural = "" if seeds["seeds"] == 1 else "s"
    return f"{count(len(comparison['scenarios']), 'scenario')} and {span(seeds, 'seeds')} seed{plural}"


def _who(row: Record) -> list[Cell]:
    return [Cell(row["learner"]), Cell(VIEWS[row["sees"]]), Cell(span(row, "seasons"))]


def _label(row: Record) -> Cell:
    return Cell(row["learner"], had(row))


def _seasons_to(row: Record, goal: int) -> Cell:
    if row[f"reached_{goal}"] is None or not row["seasons"]:
        return Cell(NOTHING)
    seasons = row[f"seasons_to_{goal}"]
    return Cell("not reached" if seasons is None else f"{seasons:,}")


def _chance(pair: Record | None) -> Cell:
    if pair is None:
        return Cell("")
    low, high = pair["probability_low"], pair["probability_high"]
    star = "*" if low is not None and not low <= 0.5 <= high else ""
    return Cell(f"{100 * pair['probability']:.0f}{star}", shade=pair["probability"])
