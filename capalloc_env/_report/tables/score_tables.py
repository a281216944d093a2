"""The report's tables, rounded for reading. The page, the figures, Markdown and LaTeX all show these."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from ..._learning.task import VIEWS
from ..._markets import market_of
from ..._model.checks import count
from ..statistics.comparison import Comparison
from ..statistics.entrants import TRACKS, Field, Record, newcomers
from ..statistics.measures import MILESTONES
from ..wording import (
    NOTHING,
    digits,
    had,
    interval,
    level_names,
    listed,
    lost,
    percent,
    ratio,
    score,
    seeds_of,
    span,
)
from .markup import Cell, Table

_LEAST_LOSS, _MOST_LOSS = 1e-5, 0.2
_UNTRAINED = "†"
UNTRAINED = f"{_UNTRAINED} It has not begun to learn: every run still has its first policy, as in a warm-up."
LOSS_ON_CALENDARS = "Loss is the share of the seasons' optimal revenue that a learner gave up on the way."


def leaderboard(comparison: Comparison, *, mark_own: bool = False) -> Table:
    """In tracks, and within a track by regret. The user's own learners can be marked among published ones."""
    records = sorted(
        comparison["leaderboard"], key=lambda row: (TRACKS.index(row["sees"]), row["regret_rank"] or math.inf)
    )
    own = newcomers(records) if mark_own else []
    records = [row | {"marked": row in own} for row in records]
    if set(comparison["scenarios"]) & set(comparison["calendars"]):
        return _leaderboard_of_calendars(records, comparison)
    horizon = max((row["horizon"] for row in records), default=1)
    milestones = [seasons for seasons in MILESTONES if seasons < horizon]

    def cells(row: Record) -> list[Cell]:
        return [
            Cell(str(row["regret_rank"] or NOTHING)),
            _name(row),
            Cell(span(row, "seasons")),
            Cell(score(row, "horizon_regret", digits), interval(row, "horizon_regret", digits)),
            *(
                Cell(_loss(row, row[f"loss_after_{n}"]) + _UNTRAINED * _is_untrained(row, n))
                for n in milestones
            ),
            Cell(_loss(row, 1 - row["revenue_ratio"])),
            *_tails(row, comparison),
        ]

    times = [*(f"after {seasons:,}" for seasons in milestones), "at the end"]
    headers = ["Rank", "Learner", "Seasons", "Regret", f"Loss {times[0]}", *map(str.capitalize, times[1:])]
    headers += _tail_headers(comparison)
    caption = (
        f"Interquartile means over {extent(comparison)}, with 95% intervals where runs differ. Learners "
        f"that saw the same are ranked by regret: the revenue given up in {count(horizon, 'season')}, in "
        "seasons' worth of optimal revenue. One that spent fewer seasons, or none, sells the rest under its "
        "final policy. Loss is the share of the optimal revenue that the policy misses after so many seasons."
    ) + _tail_caption(comparison, "final loss")
    if any(row[f"loss_after_{seasons}"] is None for row in records for seasons in milestones):
        caption += " A dash means no policy yet, or a smaller budget."
    if any(_is_untrained(row, seasons) for row in records for seasons in milestones):
        caption += f" {UNTRAINED}"
    return Table(
        " ".join([caption, *comparison["notes"]]),
        [*map(Cell, headers)],
        [*map(cells, records)],
        words=2,
        headings=_headings(records, lambda row: VIEWS[row["sees"]]),
    )


def _leaderboard_of_calendars(records: list[Record], comparison: Comparison) -> Table:
    def loss(row: Record) -> Cell:
        value, high, low = (row[f"revenue_ratio{end}"] for end in ("", "_low", "_high"))
        ends = [] if low is None else [f"{lost(1 - end)}%" for end in (low, high)]
        return Cell(f"{lost(1 - value)}%", " to ".join(ends) * (len(set(ends)) > 1))

    rows = [
        [
            Cell(str(row["regret_rank"] or NOTHING)),
            _name(row),
            Cell(span(row, "seasons")),
            loss(row),
            Cell(score(row, "gap_closed", partial(percent, decimals=0))),
            *_tails(row, comparison),
        ]
        for row in records
    ]
    caption = (
        f"Interquartile means over {extent(comparison)}, with 95% intervals where runs differ. Learners "
        f"that saw the same are ranked by loss. {LOSS_ON_CALENDARS} Gap closed is 0% for accepting everyone."
    ) + _tail_caption(comparison, "loss")
    headers = [*map(Cell, ["Rank", "Learner", "Seasons", "Loss", "Gap closed", *_tail_headers(comparison)])]
    headings = _headings(records, lambda row: VIEWS[row["sees"]])
    return Table(" ".join([caption, *comparison["notes"]]), headers, rows, words=2, headings=headings)


def _loss(row: Record, loss: float | None) -> str:
    return NOTHING if loss is None else f"{'~' * row['estimated']}{lost(loss)}%"


def _is_untrained(row: Record, seasons: int) -> bool:
    return row[f"loss_after_{seasons}"] is not None and seasons <= (row["untrained_until"] or 0)


def _tail_headers(comparison: Comparison) -> list[str]:
    return ["Mean loss", "Worst scenario"][: 1 + (len(comparison["scenarios"]) > 1)]


def _tails(row: Record, comparison: Comparison) -> list[Cell]:
    where = row["worst_scenario"] if row["worst_loss"] else ""
    cells = [Cell(_loss(row, row["mean_loss"])), Cell(_loss(row, row["worst_loss"]), where)]
    return cells[: len(_tail_headers(comparison))]


def _tail_caption(comparison: Comparison, loss: str) -> str:
    worst = ", and the worst scenario is that with the highest mean" * (len(comparison["scenarios"]) > 1)
    return f" The mean {loss} counts every run{worst}."


def _name(row: Record) -> Cell:
    details = {
        "yours": row["marked"],
        "trained beforehand": row["pretrained"],
        f"on its own {count(row['scenarios'], 'scenario')}": not row["rank"],
    }
    return Cell(row["learner"], ", ".join(text for text, holds in details.items() if holds))


def final_scores(comparison: Comparison) -> Table:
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
        f"Interquartile means over {extent(comparison)}, with 95% intervals where runs differ. "
        "Revenue ratio is expected revenue over the optimum's. Gap closed is 0% for accepting everyone and "
        "100% for the optimum. Seasons to close 90% and 99% of that gap are medians. This rank is by revenue "
        "ratio, whatever the learners saw."
    )
    cells = [*map(Cell, headers), Cell("Seasons to 90%"), Cell("Seasons to 99%")]
    return Table(" ".join([caption, *comparison["notes"]]), cells, rows, words=3)


def costs(comparison: Comparison) -> Table:
    headers = [
        "Learner",
        "Saw",
        "Seasons",
        "Regret in those seasons",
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
        "Unlike the leaderboard's, this regret stops where the learner's own seasons end. It is in seasons' "
        "worth of optimal revenue: the interquartile mean and its 95% interval. Seconds are the median wall "
        "time of a run, without the grading, on the machine where it took place."
    )
    return Table(caption, [*map(Cell, headers)], rows, words=2)


def scenarios(field: Field, comparison: Comparison) -> Table:
    found = {(row["learner"], row["problem"]): row for row in comparison["by_scenario"]}
    status = {(row["learner"], row["problem"]): row["status"] for row in comparison["unfinished"]}

    def cell(key: tuple[str, str]) -> Cell:
        if key not in found:
            return Cell(status.get(key, NOTHING))
        loss = 1 - found[key]["revenue_ratio"]
        text = score(found[key], "revenue_ratio", lambda _: lost(loss))
        return Cell(text, shade=loss_shade(loss))

    caption = (
        "Revenue lost against the optimum, in percent: the interquartile mean over seeds. Less is better."
    )
    if replays := [name for name in field.calendars if field.results.problems[name].is_replay]:
        caption += f" On {listed(replays)} the optimum is the best in hindsight, which nobody can reach."
    return heat_map(
        caption,
        field.problems,
        comparison["leaderboard"],
        lambda row: [cell((row["learner"], name)) for name in field.problems],
    )


def pairs(comparison: Comparison) -> Table:
    found = {(pair["learner"], pair["rival"]): pair for pair in comparison["pairs"]}
    records = by_what_they_had(comparison["leaderboard"]) if found else []
    names = [row["learner"] for row in records]
    caption = (
        "The chance, in percent, that the row's learner ends above the column's on the same scenario and "
        "seasons. A tie counts half. A star marks those whose 95% interval leaves out 50."
    )
    return heat_map(
        caption,
        names,
        records,
        lambda row: [_chance(found.get((row["learner"], rival))) for rival in names],
        colours="PuOr",
    )


def levels(field: Field, comparison: Comparison, problem: str, records: list[Record]) -> Table:
    names, capacity = level_names(field.problem(problem)), field.problem(problem).capacity
    control = market_of(field.problem(problem)).control

    def cell(record: Record) -> Cell:
        excess = control.strictness(record["level"] - record["optimal"])
        return Cell("≈" * record["typical"] + digits(record["level"], 8), shade=0.5 + excess / 2)

    shown = {record["learner"] for record in records}
    caption = (
        f"Capacity held back, of {digits(capacity, 8)}, for the classes that are still to book, in "
        "each learner's median run. Purple is above the optimum and orange below."
    )
    if any(record["typical"] for record in records):
        caption += " ≈ marks a policy that is no set of levels: this is the median of what it holds back."
    if any(row["estimated"] for row in comparison["by_scenario"] if row["problem"] == problem):
        caption += " Policies with memory have no levels to show."
    return heat_map(
        caption,
        names,
        [row for row in comparison["by_scenario"] if row["problem"] == problem and row["learner"] in shown],
        lambda row: [cell(record) for record in records if record["learner"] == row["learner"]],
        colours="PuOr",
        optimum=[Cell(digits(best, 8)) for best in field.optima[problem].protection_levels or []],
    )


def heat_map(
    caption: str,
    columns: Sequence[str],
    learners: list[Record],
    cells: Callable[[Record], list[Cell]],
    colours: str = "YlGnBu",
    optimum: Sequence[Cell] = (),
    corner: str = "",
) -> Table:
    """A row for each learner, under a heading that says what it had. The optimum's row may go above them."""
    learners, top = by_what_they_had(learners), [[Cell("The optimum"), *optimum]] if optimum else []
    return Table(
        caption,
        [Cell(corner or "Learner"), *map(Cell, columns)],
        top + [[Cell(row["learner"]), *cells(row)] for row in learners],
        colours=colours,
        headings={position + len(top): text for position, text in _headings(learners, had).items()},
    )


def loss_shade(loss: float) -> float:
    return math.log(max(loss / _LEAST_LOSS, 1), _MOST_LOSS / _LEAST_LOSS)


def extent(comparison: Comparison) -> str:
    ranked = [row for row in comparison["leaderboard"] if row["rank"]]
    return f"{count(len(comparison['scenarios']), 'scenario')} and {seeds_of(ranked)}"


def _who(row: Record) -> list[Cell]:
    return [Cell(row["learner"]), Cell(VIEWS[row["sees"]]), Cell(span(row, "seasons"))]


def by_what_they_had(records: list[Record]) -> list[Record]:
    return sorted(
        records, key=lambda row: (TRACKS.index(row["sees"]), -row["seasons"], row["fewest_seasons"])
    )


def _headings(records: list[Record], saw: Callable[[Record], str]) -> dict[int, str]:
    texts = [f"Saw {saw(row)}" for row in records]
    return {texts.index(text): text for text in texts}


def _seasons_to(row: Record, goal: int) -> Cell:
    if row[f"reached_{goal}"] is None or not row["seasons"]:
        return Cell(NOTHING)
    seasons, share = row[f"seasons_to_{goal}"], row[f"reached_{goal}"]
    # The median run may get there although the scenarios, taken together, do not.
    reached = seasons is not None and row["gap_closed"] >= goal / 100
    return Cell(f"{seasons:,}" if reached else "not reached", f"{share:.0%} of runs did" * (0 < share < 1))


def _chance(pair: Record | None) -> Cell:
    if pair is None:
        return Cell("")
    low, high = pair["probability_low"], pair["probability_high"]
    star = "*" if low is not None and not low <= 0.5 <= high else ""
    return Cell(f"{100 * pair['probability']:.0f}{star}", shade=pair["probability"])
