import csv
import io
import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from capalloc_env._report.figures.canvas import Labels
from capalloc_env._report.tables.markup import Cell, Table, as_csv, as_latex, as_markdown

names = st.text("ab 1<>&;|\\`*_[]()~$#=!:@%{}^-é学", min_size=1).filter(lambda name: name == name.strip())


def table_of(name):
    return Table("A caption.", [Cell("Learner"), Cell("Score")], [[Cell(name), Cell("1")]])


@given(names)
@example("a\\|b")
@example("&amp;")
def test_a_markdown_parser_reads_a_name_back_as_plain_text(name):
    tokens = MarkdownIt().enable(["table", "strikethrough"]).parse(as_markdown(table_of(name)).decode())
    cells = [token.children for token in tokens if token.type == "inline"]
    assert [[(part.type, part.content) for part in cell] for cell in cells[2:4]] == [
        [("text", name)],
        [("text", "1")],
    ]


@given(names)
def test_latex_holds_no_special_character_but_its_own_escapes(name):
    lines = as_latex(table_of(name)).decode().splitlines()
    cell = lines[lines.index(r"\midrule") + 1].rpartition(" & ")[0]
    assert "--" not in cell
    rest = re.sub(r"\\text[a-z]+\{\}|\\[&%$#_{}]|\{[\[\]*`]?\}", "", cell)
    assert not set(rest) & set("\\&%$#_{}~^<>|[]*`")


def test_latex_of_a_known_name():
    assert rb"a\_b \& 50\% &" in as_latex(table_of("a_b & 50%"))


@pytest.mark.parametrize("name", ["=1+1", "+1", "-x", "@SUM(A1)", " =1"])
def test_a_spreadsheet_gets_no_formula_and_numbers_stay_numbers(name):
    text = as_csv([{"learner": name, "gap": -0.5, "low": None}]).decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(text)))[1] == [f"'{name}", "-0.5", ""]


@pytest.mark.parametrize("write", [as_markdown, as_latex])
def test_a_line_break_in_a_name_breaks_no_row(write):
    assert write(table_of("a\nb\ud800")).count(b"\n") == write(table_of("ab")).count(b"\n")


def test_long_names_are_cut_for_figures_and_stay_distinct():
    long = [f"{'x' * 50}{middle}{'y' * 50}" for middle in "ab"]
    labels = [*map(Labels(long), long)]
    assert len(set(labels)) == 2
    assert max(map(len, labels)) < 30
