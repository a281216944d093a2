"""The grade sheet: a row for each student, over the scored rounds that have been started."""

from statistics import fmean

from ..game.lesson import Lesson, Round, Student
from ..game.scores import Scorer
from .move_sheet import sheet

_OVERALL = ("name", "nickname", "flights_finished", "flights_set", "skill", "luck")
_BY_ROUND = ("flights", "skill", "luck", "expected_loss", "revenue")

_Part = dict[str, float]


def grade_sheet(lesson: Lesson, students: list[Student]) -> bytes:
    """Skill and luck are percentages of the optimum's expected revenue, so rounds can be averaged."""
    rounds = [round_ for round_ in lesson.rounds if round_.status != "waiting" and not round_.plan.practice]
    prefixes = [lesson.label(round_).lower().replace(" ", "_") for round_ in rounds]
    columns = [*_OVERALL, *(f"{prefix}_{column}" for prefix in prefixes for column in _BY_ROUND)]
    by_round, flights = [_parts(r, students) for r in rounds], sum(r.plan.flights for r in rounds)
    listed = sorted(students, key=lambda student: (student.name or student.nickname).casefold())
    return sheet(columns, [_row(s, [parts[s] for parts in by_round], flights) for s in listed])


def _parts(round_: Round, students: list[Student]) -> dict[Student, _Part]:
    # Copies, because the round may go on meanwhile.
    flown = {student: round_.playthrough(student).flown.copy() for student in students}
    scorer = Scorer(round_.optimum, flown.values())
    parts: dict[Student, _Part] = {}
    for student, flights in flown.items():
        part = parts[student] = {"flights": len(flights)}
        if flights:
            _, revenue, loss, luck, skill = scorer.score(flights)
            part |= {"expected_loss": loss, "revenue": revenue}
            if skill is not None:
                part |= {"skill": 100 * skill, "luck": 100 * luck / scorer.best}
    return parts


def _row(student: Student, parts: list[_Part], flights_set: int) -> list[str | float | None]:
    overall = [_mean_by_flight(parts, column) for column in ("skill", "luck")]
    figures = [*overall, *(part.get(column) for part in parts for column in _BY_ROUND)]
    rounded = [None if figure is None else round(figure, 2) for figure in figures]
    return [student.name, student.nickname, sum(part["flights"] for part in parts), flights_set, *rounded]


def _mean_by_flight(parts: list[_Part], column: str) -> float | None:
    known = [part for part in parts if column in part]
    return fmean([part[column] for part in known], [part["flights"] for part in known]) if known else None
