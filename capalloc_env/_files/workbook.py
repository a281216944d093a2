"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any

from .._model.checks import InputError, unknown
from .archive import DAMAGE, ZIP, check_unpacked_size
from .grid import TOP_ROWS, HeaderTest, Row, names_in, table_of_rows
from .table import MAX_CELLS, Table
from .text import fold

_ROWS_AT_ONCE = 1000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3}\d{1,10})"[^>/]*>')


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, _OLD_EXCEL))


def read_workbook(content: bytes, sheet: str | None, is_header: HeaderTest) -> Table:
    return table_of_rows(workbook_rows(content, sheet, is_header), is_header)


def workbook_rows(content: bytes, sheet: str | None, is_header: HeaderTest) -> Iterator[Row]:
    import python_calamine as calamine

    try:
        if content.startswith(ZIP):
            _check_archive(content)
        with _without_panic(lambda: "it is damaged"):
            book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        visible = [
            entry for entry in book.sheets_metadata if entry.visible == calamine.SheetVisibleEnum.Visible
        ]
        names = [entry.name for entry in visible if entry.typ == calamine.SheetTypeEnum.WorkSheet]
        yield from _rows(_likeliest(book, names, is_header) if sheet is None else _named(book, sheet))
    except (calamine.CalamineError, *DAMAGE) as error:
        raise InputError(f"it is damaged, locked with a password, or no workbook ({error})") from None


def _rows(sheet: Any) -> Iterator[Row]:
    rows, done = sheet.iter_rows() if sheet.height else (), 0
    some: list[Row] = []

    def fault() -> str:
        return (
            f"row {done + len(some) + 1} of sheet {sheet.name!r} has a number that is formatted as a date "
            "or a time, but is too large to be one. Correct it, or format it as a number"
        )

    while True:
        with _without_panic(fault):
            some.extend(islice(rows, _ROWS_AT_ONCE))
        if not some:
            return
        yield from some
        done += len(some)
        some.clear()


def _sheet(book: Any, name: str) -> Any:
    with _without_panic(lambda: f"sheet {name!r} is damaged"):
        return book.get_sheet_by_name(name)


@contextmanager
def _without_panic(fault: Callable[[], str]) -> Iterator[None]:
    """Calamine is Rust. Its panic writes a few lines to standard error, and raises no `Exception`."""
    try:
        yield
    except BaseException as error:
        if isinstance(error, OverflowError) or type(error).__name__ == "PanicException":
            raise InputError(fault()) from None
        raise


def _named(book: Any, wanted: str) -> Any:
    for name in book.sheet_names:
        if fold(name) == fold(wanted):
            return _sheet(book, name)
    raise InputError(unknown("sheet", wanted, book.sheet_names))


def _likeliest(book: Any, names: list[str], is_header: HeaderTest) -> Any:
    """The first sheet with the header that is looked for, or else the first with anything."""
    filled = [sheet for sheet in (_sheet(book, name) for name in names) if sheet.height]
    if not filled:
        raise InputError("it is empty")
    headed = [sheet for sheet in filled if any(map(is_header, map(names_in, islice(_rows(sheet), TOP_ROWS))))]
    first, *others = headed or filled
    if others:
        rest = ", ".join(repr(sheet.name) for sheet in others)
        warnings.warn(f"read sheet {first.name!r}, and not {rest}. Choose with --sheet", stacklevel=2)
    return first


def _check_archive(content: bytes) -> None:
    """A small workbook can unpack to gigabytes, or have one far cell that makes its sheet as large."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        # Reading each member to its end also shows up one that is larger than it claims.
        for member in archive.infolist():
            with archive.open(member) as part:
                column, row = _extent(part)
            if _column_number(column) * row > MAX_CELLS and "worksheets/" in member.filename:
                raise InputError(
                    f"a sheet reaches to column {column} and row {row:,}; the limit is {MAX_CELLS:,} cells"
                )


def _extent(xml: IO[bytes]) -> tuple[str, int]:
    """The last column and the last row that hold a value."""
    columns, row, rest = {b"A"}, 0, b""
    while piece := xml.read(1 << 20):
        if cells := _FILLED_CELL.findall(rest + piece):
            columns.update(b" ".join(cells).translate(None, b"0123456789").split())
            row = max(row, int(re.sub(rb"\D", b"", cells[-1])))
        rest = piece[-200:]
    return max((column.decode() for column in columns), key=_column_number), row


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
