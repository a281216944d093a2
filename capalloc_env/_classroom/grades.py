"""The grade sheet: a row for each student, over the scored rounds that have been started."""

from statistics import fmean

from .export import sheet
from .lesson import Lesson, Round, Student
from .scores import score

_OVERALL = ("name", "nickname", "flights_finished", "flights_set", "skill", "luck")
_BY_ROUND = ("flights", "skill", "luck", "expected_loss", "revenue")


def graded_rounds(lesson: Lesson) -> list[Round]:
    return [round_ for round_ in lesson.rounds if round_.status != "waiting" and not round_.plan.practice]


def grade_sheet(lesson: Lesson) -> bytes:
    """Skill and luck are percentages of the optimum's expected revenue, so rounds can be averaged."""
    rounds = graded_rounds(lesson)
    prefixes = [lesson.label(round_).lower().replace(" ", "_") for round_ in rounds]
    columns = [*_OVERALL, *(f"{prefix}_{column}" for prefix in prefixes for column in _BY_ROUND)]
    students = sorted(lesson.present, key=lambda student: (student.name or student.nickname).casefold())
    return sheet(columns, [_row(student, rounds) for student in students])


def _row(student: Student, rounds: list[Round]) -> list[str | float | None]:
    parts = [_part(round_, student) for round_ in rounds]
    overall = [_mean_by_flight(parts, column) for column in ("skill", "luck")]
    figures = [*overall, *(part.get(column) for part in parts for column in _BY_ROUND)]
    return [
        student.name,
        student.nickname,
        sum(part["flights"] for part in parts),
        sum(round_.plan.flights for round_ in rounds),
        *(None if figure is None else round(figure, 2) for figure in figures),
    ]


def _part(round_: Round, student: Student) -> dict[str, float]:
    if not (flown := round_.journey(student).flown):
        return {"flights": 0}
    flights, revenue, loss, luck, skill = score(round_.answers, flown)
    part = {"flights": flights, "expected_loss": loss, "revenue": revenue}
    if skill is not None:
        part |= {"skill": 100 * skill, "luck": 100 * luck / round_.answers.expected_revenue}
    return part


def _mean_by_flight(parts: list[dict[str, float]], column: str) -> float | None:
    known = [part for part in parts if column in part]
    return fmean([part[column] for part in known], [part["flights"] for part in known]) if known else None
