"""A table as CSV, Markdown or LaTeX. In each of them a user's text stays text."""

import csv
import io
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..._files.text import printable
from ..statistics.entrants import Record

_LETTERS_ACROSS = 90
_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    **{character: f"{{{character}}}" for character in "[]*`"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "–": "--",
    "−": "$-$",
    "±": r"$\pm$",
    "†": r"\dag{}",
    "≈": r"$\approx$",
}


class Cell(NamedTuple):
    """`detail` is set smaller. `shade` is the cell's place on a heat map's colour scale, from 0 to 1."""

    text: str
    detail: str = ""
    shade: float | None = None

    def __str__(self) -> str:
        return f"{self.text} ({self.detail})" if self.detail else self.text


@dataclass(frozen=True)
class Table:
    """A table in no particular format.

    Attributes:
        words: So many columns are set left, and the others right.
        colours: The matplotlib scale of a heat map.
        headings: A heading to stand above some of the rows, by the row's position.
    """

    caption: str
    headers: list[Cell]
    rows: list[list[Cell]]
    words: int = 1
    colours: str | None = None
    headings: dict[int, str] = field(default_factory=dict)

    @property
    def is_crowded(self) -> bool:
        """Whether a heat map's headers are too long to lie side by side, even when broken at their spaces."""
        longest = [max(map(len, cell.text.split()), default=0) for cell in self.headers[1:]]
        return bool(self.colours) and sum(longest) > _LETTERS_ACROSS and max(longest) > 4


def as_csv(records: list[Record]) -> bytes:
    """Unrounded. The byte-order mark tells Excel that it is UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(records[0])
    writer.writerows([_no_formula(value) for value in record.values()] for record in records)
    return text.getvalue().encode("utf-8-sig")


def as_markdown(table: Table) -> bytes:
    rows = _escaped(table, _markdown_text)
    for position, heading in sorted(table.headings.items(), reverse=True):
        cells = [""] * len(table.headers)
        cells[table.words - 1] = f"**{_markdown_text(printable(heading))}**"
        rows.insert(position + 1, cells)
    rows = _padded(table, rows)
    rule = [
        ":".ljust(len(cell), "-") if column < table.words else ":".rjust(len(cell), "-")
        for column, cell in enumerate(rows[0])
    ]
    lines = [f"| {' | '.join(row)} |" for row in (rows[0], rule, *rows[1:])]
    return "\n".join([*lines, "", _markdown_text(printable(table.caption)), ""]).encode()


def as_latex(table: Table) -> bytes:
    """A `tabular` to \\input inside one's own `table`."""
    header, *rows = (f"{' & '.join(row)} \\\\" for row in _padded(table, _escaped(table, _latex_text)))
    for position, heading in sorted(table.headings.items(), reverse=True):
        cell = rf"\multicolumn{{{len(table.headers)}}}{{l}}{{\emph{{{_latex_text(printable(heading))}}}}} \\"
        rows.insert(position, rf"\addlinespace {cell}" if position else cell)
    columns = "l" * table.words + "r" * (len(table.headers) - table.words)
    lines = [
        f"% {_latex_text(printable(table.caption))}",
        r"% Needs \usepackage{booktabs}.",
        f"\\begin{{tabular}}{{{columns}}}",
        *(r"\toprule", header, r"\midrule", *rows, r"\bottomrule"),
        r"\end{tabular}",
    ]
    return "\n".join([*lines, ""]).encode()


def _escaped(table: Table, escape: Callable[[str], str]) -> list[list[str]]:
    return [[escape(printable(cell)) for cell in row] for row in (table.headers, *table.rows)]


def _padded(table: Table, rows: list[list[str]]) -> list[list[str]]:
    """Columns line up in the source too."""
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    return [
        [
            cell.ljust(width) if column < table.words else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        for row in rows
    ]


def _no_formula(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _markdown_text(text: str) -> str:
    # No tag starts with a digit, so "<0.001" can stay as it is read.
    text = re.sub("<(?![0-9])", "&lt;", text.replace("&", "&amp;").replace(">", "&gt;"))
    return re.sub(r"[\\`*_\[\]|~$@]|:(?=\S)|(?<=www)\.", r"\\\g<0>", text)


def _latex_text(text: str) -> str:
    # Two hyphens would join into a dash.
    return "-{}".join(part.translate(str.maketrans(_LATEX)) for part in re.split("-(?=-)", text))
