"""A list in any shape gives the students that were written into it, or a message."""

import csv
import io
import json

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._classroom.records.class_list import read_class_list

TABLE = [["First name", "Surname", "Group", "ID", "E-mail"], ["Zoë", "de la Cruz, Jr", "A", "", ""]]
TABLE += [["Ann", "Lee", "B", "007", "ann@example.edu"]]
STUDENTS = [("Zoë de la Cruz, Jr", "", ""), ("Ann Lee", "007", "ann@example.edu")]


def as_text(rows, separator):
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return text.getvalue()


def as_workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        as_text(TABLE, ",").encode("utf-8-sig"),
        as_text(TABLE, "\t").encode("utf-16"),
        f"sep=;\n{as_text([*TABLE, [], TABLE[0]], ';')}".encode(),
        as_workbook([["Students"], [], *TABLE]),
        json.dumps([dict(zip(TABLE[0], row, strict=True)) for row in TABLE[1:]]).encode(),
    ],
    ids=["csv", "unicode text", "semicolons", "workbook", "json"],
)
def test_a_table_as_people_save_it(content):
    assert read_class_list(content)[:2] == (STUDENTS, ["First name", "Surname", "ID", "E-mail"])


@pytest.mark.parametrize("heading", [[], ["Name"]])
def test_one_name_on_each_line_keeps_its_commas_and_the_first_student(heading):
    lines = [*heading, "Lee, Ann", "Bo  Diddley ", "", "Cher"]
    for content in ("\r\n".join(lines).encode(), as_workbook([line] for line in lines)):
        assert [entry.name for entry in read_class_list(content).entries] == [
            "Lee, Ann",
            "Bo Diddley",
            "Cher",
        ]


@pytest.mark.parametrize(
    "text",
    [
        "Name,Surname,ID,Mail\nAnn,Lee,007,a@x.edu",
        "Name;Vorname;Matrikelnummer;E-Mail-Adresse\nLee;Ann;007;a@x.edu",
        "Name,Last name,Username,OrgDefinedId,Email\nAnn Lee,Lee,al,007,a@x.edu",
        "Ann Lee\t007\ta@x.edu",
        "Ann Lee <a@x.edu>; 007",
    ],
)
def test_one_student_in_many_layouts(text):
    assert read_class_list(text.encode()).entries == [("Ann Lee", "007", "a@x.edu")]


@pytest.mark.filterwarnings("ignore:the file is not UTF-8")
def test_what_may_be_wrong_is_said():
    above, bare, encoding = read_class_list("Cy\nName,ID\nPoints,\nZoë,1".encode("cp1252")).doubts
    assert ("'Cy'" in above, "'Points'" in bare, "UTF-8" in encoding) == (True, True, True)


@given(
    st.lists(st.from_regex(r"""[a-zé=<"',;| ]{0,12}x""", fullmatch=True), min_size=1, max_size=5),
    st.sampled_from(",;\t|"),
)
def test_what_a_csv_writer_wrote_comes_back(names, separator):
    content = as_text([("Student number", "Name"), *enumerate(names)], separator).encode()
    assert read_class_list(content).entries == [
        (" ".join(x.split()), str(n), "") for n, x in enumerate(names)
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "it is empty"),
        ("Name\n", "names 0 students"),
        ("ann\nBo\nAnn", "rows 1 and 3 are both 'Ann'"),
        ("Ann <a@x.edu>; Bo <b@x.edu>", "several addresses"),
        ("name,id\nLee, Ann,1", "row 2 has 3 cells"),
        ("name,group\n,B", "row 2 has no name"),
        ('"Ann\nBo\nCy', "quote"),
        ("Ann Lee " * 10, "line of their own"),
        ("x\n" * 100_000, "over 5,000 rows"),
        ("\0\1\2\3\4", "not a text file"),
    ],
    ids=lambda text: repr(text[:20]),
)
def test_what_is_no_list_is_refused_with_the_cause(text, cause):
    with pytest.raises(ca.InputError, match=cause):
        read_class_list(text.encode())
