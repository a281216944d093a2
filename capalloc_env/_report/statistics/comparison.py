"""All the statistics of a benchmark, as plain records."""

from collections import defaultdict
from itertools import permutations
from typing import Any

from .entrants import Entrant, Field, Record
from .findings import findings
from .measures import curve, duel, pace, profile, summary
from .notes import notes

Comparison = dict[str, list[Any]]


def compare_field(field: Field) -> Comparison:
    leaderboard = _leaderboard(field)
    place = {row["learner"]: position for position, row in enumerate(leaderboard)}

    def in_order(entrants: list[Entrant]) -> list[Entrant]:
        return sorted(entrants, key=lambda each: place[each.name])

    ranked, everyone = in_order(field.ranked), in_order(field.entrants)
    cells = [
        (name, each.on([name])) for name in field.problems for each in everyone if name in each.by_problem
    ]
    rivals = ranked + [each for each in field.unranked if not each.is_unpaid]
    pairs = [pair for two in permutations(in_order(rivals), 2) if (pair := duel(*two))]
    unfinished = _unfinished(field)
    return {
        "findings": findings(field, leaderboard, pairs),
        "notes": notes(field, leaderboard, unfinished),
        "scenarios": field.shared,
        "calendars": field.calendars,
        "leaderboard": leaderboard,
        "by_scenario": [{"problem": name} | summary(field, each) for name, each in cells],
        "pairs": pairs,
        "profiles": [point for each in ranked for point in profile(field, each)],
        "curves": [point for each in ranked for point in curve(field, each)],
        "curves_by_scenario": [
            {"problem": name} | point for name, each in cells for point in curve(field, each)
        ],
        "unfinished": unfinished,
    }


def _leaderboard(field: Field) -> list[Record]:
    """Best final score first. Equal scores share a rank, and the unranked come last."""
    ranked, unranked = (
        sorted(
            (
                summary(field, each) | {"scenarios": len(each.by_problem)} | pace(field, each)
                for each in entrants
            ),
            key=lambda row: -row["revenue_ratio"],
        )
        for entrants in (field.ranked, field.unranked)
    )

    def ranks(row: Record) -> Record:
        track = (other for other in ranked if other["sees"] == row["sees"])
        # Calendars differ in length, so there the loss is ranked as a share, and not in seasons' worth.
        key, sign = ("revenue_ratio", -1) if field.on_calendars else ("horizon_regret", 1)
        return {
            "rank": 1 + sum(other["revenue_ratio"] > row["revenue_ratio"] for other in ranked),
            "regret_rank": 1 + sum(sign * other[key] < sign * row[key] for other in track),
        }

    return [{"rank": None} | row | ranks(row) for row in ranked] + [
        {"rank": None} | row | {"regret_rank": None} for row in unranked
    ]


def _unfinished(field: Field) -> list[Record]:
    seeds: dict[tuple[str | None, ...], list[int]] = defaultdict(list)
    for run in field.results.runs:
        if run.status != "done":
            seeds[run.learner, run.problem, run.status, run.reason].append(run.seed)
    keys = ("learner", "problem", "status", "reason")
    return [dict(zip(keys, key, strict=True)) | {"seeds": each} for key, each in seeds.items()]
