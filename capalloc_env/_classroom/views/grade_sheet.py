"""The grade sheet: a row for each student, over the scored rounds that have been started."""

from statistics import fmean

from ..game.lesson import Lesson, Round, Student
from ..game.scores import Scorer
from ..records.names import namesakes
from .sheets import by_name, sheet
from .student import Json

_OVERALL = ("name", "nickname", "flights_finished", "flights_set", "skill", "luck")
_BY_ROUND = ("flights", "skill", "luck", "expected_loss", "revenue")

_Part = dict[str, float]


def grade_sheet(lesson: Lesson, students: list[Student]) -> bytes:
    """Skill and luck are percentages of the optimum's expected revenue, so rounds can be averaged."""
    rounds = {
        lesson.label(round_).lower().replace(" ", "_"): round_
        for round_ in lesson.rounds
        if round_.status != "waiting" and not round_.plan.practice
    }
    # Spreadsheets refer to columns by their place, so new ones go last.
    columns = [*_OVERALL, *(f"{label}_{column}" for label in rounds for column in _BY_ROUND)]
    columns += [column for column in ("student_number", "email") if any(vars(s)[column] for s in students)]
    columns += ["same_name_as", *(f"{label}_score" for label in rounds), "score"]
    parts, twins = {label: _parts(round_, students) for label, round_ in rounds.items()}, namesakes(students)
    rows = [
        vars(student)
        | {"same_name_as": ", ".join(twins[student])}
        | _figures({label: each[student] for label, each in parts.items()})
        for student in by_name(students)
    ]
    return sheet(columns, rows)


def _parts(round_: Round, students: list[Student]) -> dict[Student, _Part]:
    # Copies, because the round may go on meanwhile.
    flown = {student: round_.playthrough(student).flown.copy() for student in students}
    scorer = Scorer(round_, flown.values())
    parts: dict[Student, _Part] = {}
    for student, flights in flown.items():
        part = parts[student] = {"flights": len(flights), "set": round_.plan.flights, "score": 0.0}
        if flights:
            own = scorer.figures(flights)
            part |= {"expected_loss": own.loss, "revenue": own.revenue, "score": own.score}
            if own.skill is not None:
                part |= {"skill": 100 * own.skill, "luck": 100 * own.luck / scorer.best}
    return parts


def _figures(parts: dict[str, _Part]) -> Json:
    figures = {f"{label}_{key}": value for label, part in parts.items() for key, value in part.items()}
    for column, weight in (("skill", "flights"), ("luck", "flights"), ("score", "set")):
        if known := [part for part in parts.values() if column in part]:
            figures[column] = fmean([part[column] for part in known], [part[weight] for part in known])
    for column, key in (("flights_finished", "flights"), ("flights_set", "set")):
        figures[column] = sum(part[key] for part in parts.values())
    return {column: round(figure, 2) for column, figure in figures.items()}
