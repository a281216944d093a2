"""A round as CSV: a row for each class that has booked on each student's flights."""

from collections.abc import Iterator, Sequence
from typing import Any

from .._report.markup import as_csv
from .lesson import Round, Student
from .student_view import amount

COLUMNS = (
    *("nickname", "flight", "class", "fare", "left", "protected", "offered", "sold", "demand"),
    *("revenue", "optimal_level", "expected_loss"),
)


def sheet(columns: Sequence[str], rows: list[list[Any]]) -> bytes:
    if not rows:
        return f"{','.join(columns)}\r\n".encode("utf-8-sig")
    return as_csv([dict(zip(columns, row, strict=True)) for row in rows])


def round_as_csv(round_: Round, students: list[Student]) -> bytes:
    """The last two columns give the optimum away, so they stay empty until the round ends."""
    return sheet(COLUMNS, [row for student in students for row in _rows(round_, student)])


def _rows(round_: Round, student: Student) -> Iterator[list[Any]]:
    cabin, journey = round_.cabin, round_.journey(student)
    answers = round_.answers if round_.revealed else None
    for number, sales in enumerate([*(flight.sales for flight in journey.flown), journey.boarding], 1):
        for step, sale in enumerate(sales):
            name, fare = cabin.names[-1 - step], cabin.fares[-1 - step]
            verdict: list[float | None] = [None, None]
            if answers and step < len(answers.levels):
                loss = answers.loss(step, sale.left, sale.protected)
                verdict = [amount(cabin, answers.levels[step]), round(loss, 8)]
            amounts = [amount(cabin, points) for points in sale]
            revenue = round(fare * amount(cabin, sale.sold), 8)
            yield [student.nickname, number, name, fare, *amounts, revenue, *verdict]
