"""Reading a class list: a table with headings, or one name on each line."""

import csv
import io
import re
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from ..._files.archive import unpacked
from ..._files.grid import Row, names_in
from ..._files.json_table import is_json
from ..._files.parquet import is_parquet
from ..._files.sources import open_content, table_in_content
from ..._files.text import is_unicode, listing
from ..._files.workbook import is_workbook, workbook_rows
from ..._model.checks import InputError
from ..game.limits import MAX_EMAIL, MAX_NAME, MAX_PLAYERS
from .names import outline, tidy

# Where a table has two headings of one kind, the one listed first is used.
_HEADINGS = {
    "name": "full name, student name, name, names, display name, student, students, nom, nombre, naam",
    "first": "first name, given name, given names, forename, first, vorname, prénom, voornaam",
    "last": "last name, surname, family name, last, nachname, nom de famille, apellidos, achternaam",
    "number": "student number, student id, student no, id number, sis user id, org defined id, "
    "matrikelnummer, id, username",
    "email": "email, email address, mail, email adresse, courriel, adresse de courriel, dirección de correo",
}
_KNOWN = {kind: [outline(word) for word in words.split(", ")] for kind, words in _HEADINGS.items()}
_SEPARATORS = "\t;|,"
_TITLE_ROWS, _MOST_ROWS = 20, 10 * MAX_PLAYERS
_EMAIL = re.compile(r"[^\s@<>,;]{1,64}@[^\s@<>,;]{1,190}")


class Entry(NamedTuple):
    name: str
    student_number: str = ""
    email: str = ""


class ClassList(NamedTuple):
    """`headings` are those of the columns that were used, and `doubts` what the teacher should check."""

    entries: list[Entry]
    headings: list[str]
    doubts: list[str]


def read_class_list(content: bytes) -> ClassList:
    try:
        content, _ = unpacked(content, None)
        found = _of_rows(_rows(content))
    except (InputError, csv.Error) as error:
        raise InputError(f"cannot read the class list: {error}") from None
    if not (is_unicode(content) or is_workbook(content) or is_parquet(content)):
        found.doubts.append(
            "The file does not say its encoding. If accents look wrong, save it as CSV UTF-8."
        )
    return found


def _rows(content: bytes) -> list[list[str]]:
    opened, sheet = open_content(content, None, ())
    if isinstance(opened, str) and not is_json(opened):
        return _text_rows(re.sub(r'(?i)^"?sep=.*\n', "\n", opened))
    if isinstance(opened, bytes) and is_workbook(opened):
        return _as_text(workbook_rows(opened, sheet, lambda row: bool(_columns(row))))
    table = table_in_content(opened, sheet, bool)
    records = ([column.text(row) for column in table.columns] for row in range(len(table.rows)))
    return [[column.name for column in table.columns], *_as_text(records)]


def _text_rows(text: str) -> list[list[str]]:
    """Names hold spaces and commas, so the separator is the one that shows most headings."""
    present = [each for each in _SEPARATORS if each in text] or [","]

    def rows(separator: str) -> Iterable[Row]:
        return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)

    def headings(separator: str) -> int:
        return max(len(_columns(names_in(row))) for row in islice(rows(separator), _TITLE_ROWS))

    found = list(islice(rows(max(present, key=headings)), _MOST_ROWS + 1))
    # Such a quote would swallow the students below it.
    if found[-1] and "\n" in (last := found[-1][-1]).strip() and text.endswith(last):
        raise InputError(f"row {len(found)} has a quote that never closes")
    return _as_text(found)


def _as_text(rows: Iterable[Row]) -> list[list[str]]:
    found = [list(map(tidy, names_in(row))) for row in islice(rows, _MOST_ROWS + 1)]
    if len(found) > _MOST_ROWS:
        raise InputError(f"it has over {_MOST_ROWS:,} rows; the limit is {MAX_PLAYERS} students")
    return found


def _columns(row: list[str]) -> dict[str, int]:
    """Where each kind of heading stands in this row."""
    cells = [outline(cell.lower()) for cell in row[:100]]
    found = {kind: [cells.index(word) for word in words if word in cells] for kind, words in _KNOWN.items()}
    return {kind: places[0] for kind, places in found.items() if places}


def _of_rows(rows: list[list[str]]) -> ClassList:
    header = max(rows[:_TITLE_ROWS], key=lambda row: len(_columns(row)), default=[])
    columns = _columns(header)
    if {"first", "last"} <= columns.keys():
        columns.pop("name", None)
    start = rows.index(header) + 1 if columns else 0
    entries, first_row = [], dict[object, int]()
    for number, row in enumerate(rows[start:], start + 1):
        if any(row) and not (columns and row == header):
            entries.append(entry := _checked(number, _entry(number, row, header, columns)))
            person = entry.student_number or (entry.name.casefold(), entry.email.casefold())
            if first_row.setdefault(person, number) != number:
                raise InputError(
                    f"rows {first_row[person]} and {number} are both {entry.student_number or entry.name!r}. "
                    "Take one out, or add something that tells them apart"
                )
    if not 1 <= len(entries) <= MAX_PLAYERS:
        raise InputError(f"it names {len(entries):,} students, and must name from 1 to {MAX_PLAYERS}")
    above = [", ".join(filter(None, row)) for row in rows[: max(start - 1, 0)] if any(row)]
    return ClassList(entries, [header[place] for place in sorted(columns.values())], _doubts(entries, above))


def _doubts(entries: list[Entry], above: list[str]) -> list[str]:
    """Course systems add rows, such as "Points Possible", that have no number."""
    bare = [entry.name for entry in entries if not (entry.student_number or entry.email)]
    found = {
        "Left out, above the headings: {}.": above,
        "These have no number or email. Are they students? {}.": bare if len(bare) < len(entries) else [],
    }
    return [words.format(listing(texts)) for words, texts in found.items() if texts]


def _entry(number: int, row: list[str], header: list[str], columns: dict[str, int]) -> Entry:
    if not columns or sum(map(bool, header)) == 1:
        return _line_entry(number, row)
    if any(row[len(header) :]):
        raise InputError(
            f"row {number} has {len(row)} cells, but the table has {len(header)} columns. "
            "A name that holds the separator needs quotes"
        )
    cells = {kind: row[place] for kind, place in columns.items() if place < len(row)}
    student_number, email = cells.get("number", ""), cells.get("email", "")
    # "Name" is the surname beside a first name, and the first name beside a surname that it does not hold.
    first, middle, last = (cells.get(kind, "") for kind in ("first", "name", "last"))
    holds_last = f" {last} " in f" {middle.replace(',', ' ')} "
    name = " ".join(filter(None, [first, middle, "" if holds_last else last]))
    return Entry(name or student_number or email, student_number, email)


def _line_entry(number: int, row: list[str]) -> Entry:
    if len(emails := _EMAIL.findall(line := ", ".join(row))) > 1:
        raise InputError(f"row {number} has several addresses. Put each student on a line of their own")
    cells = [cell.strip(" <>") for cell in _EMAIL.sub("", line).split(",")]
    student_number, email = next(filter(str.isdigit, cells), ""), "".join(emails)
    name = ", ".join(cell for cell in cells if cell and cell != student_number)
    return Entry(name or student_number or email, student_number, email)


def _checked(number: int, entry: Entry) -> Entry:
    if not entry.name:
        raise InputError(f"row {number} has no name")
    for text, most in zip(entry, (MAX_NAME, MAX_NAME, MAX_EMAIL), strict=True):
        if len(text) > most:
            raise InputError(
                f"row {number} has {text!r:.50}…, of over {most} characters. "
                "Put each student on a line of their own, or head the column of names with Name"
            )
    return entry
