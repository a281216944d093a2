import datetime
import zipfile

import openpyxl
import pytest

from capalloc_env import InputError
from capalloc_env._files import archive
from capalloc_env._history.read import read_history

FARES = {"Y": 1050, "M": 567}
ROWS = [["date", "Y", "M"], [datetime.date(2024, 2, 1), 3, "4"], [datetime.datetime(2024, 1, 9, 8), 1, 2.5]]


@pytest.fixture
def save(tmp_path):
    def write(far=None, **sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
            if far:
                sheet[far] = 1
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


@pytest.mark.filterwarnings("error")
def test_the_table_is_found_among_sheets_and_below_a_title(save):
    path = save(Notes=[["Read me"]], Data=[[], [None, "Demand"], *([None, *row] for row in ROWS)])
    assert read_history(path, FARES).amounts.tolist() == [[1, 2.5], [3, 4]]


def test_a_choice_of_sheets_is_reported_or_made(save):
    path = save(Old=ROWS, New=ROWS[:2])
    with pytest.warns(UserWarning, match="read sheet 'Old', and not 'New'"):
        assert len(read_history(path, FARES).amounts) == 2
    assert len(read_history(path, FARES, sheet="new ").amounts) == 1
    with pytest.raises(InputError, match="unknown sheet 'Neu'"):
        read_history(path, FARES, sheet="Neu")


@pytest.mark.parametrize(("cell", "cause"), [(None, "empty"), (True, "'True' is not"), ("#DIV/0!", "empty")])
def test_a_bad_cell_is_placed_by_the_sheets_own_row_number(save, cell, cause):
    with pytest.raises(InputError, match=f"row 6, column 'Y': .*{cause}"):
        read_history(save(Data=[[], [], *ROWS, ["2024-03-01", cell, 1]]), FARES)


def test_one_far_cell_is_refused_before_the_sheet_is_built(save):
    with pytest.raises(InputError, match="column XFD and row 1,048,576"):
        read_history(save(far="XFD1048576", Data=ROWS), FARES)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(save, monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 1_000_000)
    path = save(Data=ROWS)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/sharedStrings2.xml", b" " * 1_000_000)
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        read_history(path, FARES)


def test_a_damaged_or_empty_workbook_gets_a_message(save):
    with pytest.raises(InputError, match="it is empty"):
        read_history(path := save(), FARES)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="damaged"):
        read_history(path, FARES)


@pytest.mark.parametrize(("number", "style"), [(-1e15, "yyyy-mm-dd"), (1e15, "[h]:mm"), (-1e300, "[h]:mm")])
def test_a_number_too_large_for_its_date_format_gets_a_message(save, number, style):
    book = openpyxl.load_workbook(path := save(Data=[[], *ROWS, [number, 1, 1]]))
    book["Data"]["A5"].number_format = style
    book.save(path)
    with pytest.raises(InputError, match="row 5 of sheet 'Data' has a number that is formatted as a date"):
        read_history(path, FARES)


@pytest.mark.parametrize("error", ["#SPILL!", "#CALC!"])
def test_a_newer_error_value_spoils_only_its_own_cell(save, error):
    book = openpyxl.load_workbook(path := save(Data=[[*ROWS[0], "note"], *ROWS[1:]]))
    book["Data"]["D2"] = error
    book["Data"]["D2"].data_type = "e"
    book.save(path)
    assert read_history(path, FARES).amounts.tolist() == [[1, 2.5], [3, 4]]
