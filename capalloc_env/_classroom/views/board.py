"""What the teacher's page and the projector show during a lesson."""

import math
from itertools import zip_longest
from statistics import fmean

from ..game.lesson import Lesson, Round, Student
from ..game.scores import ranks
from ..records.names import namesakes
from .flight import summary
from .student import Json, describe

_NAMESAKES_SHOWN = 3


def board(lesson: Lesson) -> Json:
    """Those who have finished come first. Then comes the mean lead over all who flew the same flights.

    Revenue itself would rank the quick above the good, and tell the slow what their next flights hold.
    """
    round_, students = lesson.rounds[lesson.current], lesson.present
    by_flight = zip_longest(*(round_.playthrough(student).flown for student in students))
    means = [fmean(flight.revenue for flight in flights if flight) for flights in by_flight]
    rows = [_row(round_, student, means) for student in students]
    keys = [(r["flown"] < round_.plan.flights, math.inf if r["lead"] is None else -r["lead"]) for r in rows]
    players = [row | {"rank": rank} for row, rank in zip(rows, ranks(keys), strict=True)]
    return describe(lesson, round_) | {
        "title": round_.plan.title,
        "joining": lesson.joining,
        "listed": lesson.listed,
        "players": sorted(players, key=lambda row: row["rank"]),
    }


def private_board(lesson: Lesson) -> Json:
    """What the teacher's page adds to the board. None of it is for the projector."""
    scored = [round_ for round_ in lesson.rounds if not round_.plan.practice]
    twins = namesakes(lesson.present)
    return {
        "answers_seen": lesson.answers_seen,
        "flights_set": sum(round_.plan.flights for round_ in scored),
        "plans": [
            summary(round_.plan.title, round_.plan.problem)
            | {"mode": round_.plan.mode, "flights": round_.plan.flights, "minutes": round_.plan.minutes}
            for round_ in lesson.rounds
        ],
        "roll": [
            {"id": student.id, "nickname": student.nickname, "name": student.name, "removed": student.removed}
            | {"listed": bool(student.link_key), "student_number": student.student_number}
            | {"same_name_as": twins.get(student, [])[:_NAMESAKES_SHOWN]}
            | {"flown": sum(len(round_.playthrough(student).flown) for round_ in scored)}
            for student in sorted(lesson.students.values(), key=lambda student: student.id)
        ],
    }


def _row(round_: Round, student: Student, means: list[float]) -> Json:
    leads = [
        flight.revenue - mean for flight, mean in zip(round_.playthrough(student).flown, means, strict=False)
    ]
    lead = round(fmean(leads), 6) if leads else None
    return {"id": student.id, "nickname": student.nickname, "flown": len(leads), "lead": lead}
