"""What the teacher's downloads share, and the sheet of personal links."""

from collections.abc import Callable, Sequence

from ..._report.tables.markup import as_csv
from ..game.lesson import Student
from .student import Json


def sheet(columns: Sequence[str], rows: list[Json]) -> bytes:
    """A cell that a row lacks is empty."""
    if not rows:
        return f"{','.join(columns)}\r\n".encode("utf-8-sig")
    return as_csv([{column: row.get(column) for column in columns} for row in rows])


def by_name(students: list[Student]) -> list[Student]:
    return sorted(students, key=lambda student: (student.name or student.nickname).casefold())


def link_sheet(students: list[Student], link_with: Callable[[str], str]) -> bytes:
    rows = [vars(each) | {"link": link_with(each.link_key)} for each in by_name(students) if each.link_key]
    return sheet(("name", "student_number", "email", "nickname", "link"), rows)
