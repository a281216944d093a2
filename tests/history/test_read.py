"""Every history here holds the same three seasons, written in another way."""

import io
import re
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capalloc_env import InputError
from capalloc_env._files import grid, table
from capalloc_env._history.fares import parse_fares
from capalloc_env._history.read import read_history

pytestmark = pytest.mark.filterwarnings("error")

FARES = {"Y": 1050, "M": 567}
AMOUNTS = [[12, 40], [15, 33.5], [9, 1200]]
WIDE = "date,Y,M\n2024-01-05,12,40\n2024-01-19,15,33.5\n2024-02-02,9,1200\n"
LONG = "season,class,demand\n1,Y,12\n1,M,40\n2,Y,15\n2,M,33.5\n3,Y,9\n3,M,1200\n"
SALES = "season,class,sales,limit\n1,Y,12,12\n1,M,40,50\n"


@pytest.fixture
def read(tmp_path):
    def read_text(text, fares=FARES, encoding="utf-8", **options):
        (tmp_path / "history.csv").write_bytes(text.encode(encoding))
        return read_history(tmp_path / "history.csv", fares, **options)

    return read_text


def check(records):
    assert [name.upper() for name in records.names] == ["Y", "M"]
    assert (records.fares, records.amounts.tolist()) == ([1050, 567], AMOUNTS)


def reversed_rows(text):
    header, *rows = text.splitlines()
    return "\n".join([header, *rows[::-1]])


@pytest.mark.parametrize("text", [WIDE, LONG], ids=["wide", "long"])
@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(",", "\t").replace("\n", "\r\n"),
        lambda text: text.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        lambda text: "sep=|\n" + text.replace(",", "|"),
        lambda text: text.replace("1200", '"1,200"').replace(",", ", ", 4),
        lambda text: "Demand, by class\nExported:,2024-03-01\n\n" + text.replace("\n", "\n,,\n", 2),
        lambda text: (
            text.replace("\n", "\n,,seats\n", 1) + "Total,36,1273.5\nAverage,12,424\nSource: our books"
        ),
        lambda text: text.swapcase().replace("m,", " m ,").replace("\n", ",\n"),
        lambda text: text + text.splitlines()[0],
        reversed_rows,
    ],
)
def test_files_as_people_save_them(read, text, change):
    check(read(change(text), encoding="utf-16"))


@pytest.mark.parametrize(
    ("text", "fares"),
    [
        ("Y,M,Total\n12,40,52\n15,33.5,48.5\n9,1200,1209", [1050, 567]),
        ("Y M\n12 40\n15 33.5\n9 1200", "1050,567"),
        (",Y,M,note\n0,12,40,\n1,15,33.5,total sell-out\n2,9,1200,", [1050, 567]),
        ("year,week,M,Y\n2024,1,1200,9\n2023,51,40,12\n2023,52,33.5,15", FARES),
        ("week,Y,M\n51,12,40\n52,15,33.5\n1,9,1200", FARES),
        ("Abflug;Y;M\n02.02.2024;9;1200\n05.01.2024;12;40\n19.01.2024;15;33,5", [1050, 567]),
        ("date,Y,M\n1/5/24,12,40\n2/3/24,15,33.5\n3/1/24,9,1200", FARES),
        (WIDE.replace("M\n", 'M\nFare,"$1,050",$567\n'), None),
        (WIDE + "Price (€),1,567", {"Y": 1050}),
        ("class,fare,demand\nY,1050,12\nY,,15\nY,,9\nM,567,40\nM,567,33.5\nM,567,1200", None),
        (LONG.replace("1,M", ",M").replace("2,M", ",M").replace("season", "Saison"), FARES),
        (
            "id,flight,Segment,Demand (seats)\n1,a,Y,12\n2,b,Y,15\n3,c,Y,9\n4,c,M,1200\n5,a,M,40\n6,b,M,33.5",
            FARES,
        ),
    ],
)
def test_other_layouts(read, text, fares):
    check(read(text, fares))


@pytest.mark.parametrize(
    ("text", "fares", "warning"),
    [
        (WIDE.replace("\n", ",7\n").replace("M,7", "M,rain"), FARES, "want of a fare: 'rain'"),
        ("12,40\n15,33.5\n9,1200", FARES, "no header"),
        (LONG + "1,staff,2", FARES, "want of a fare: 'staff'"),
        ("Y,M\n12,40\n15,33.5\n9,1200\n36,1273.5", FARES, "row 5 is the sum of those above it"),
        (WIDE.replace("01-19", "01-05"), FARES, "rows 2 and 3 name the same season"),
        ("date,Y,M\n2/2/24,12,40\n1/3/24,15,33.5\n3/1/24,9,1200", FARES, "the day or the month first"),
        ("class,fare,demand\nY,1000,12\nY,1090,15\nY,,9\nM,567,40\nM,,33.5\nM,,1200", None, "varies for 'Y'"),
    ],
)
def test_a_judgement_is_reported(read, text, fares, warning):
    with pytest.warns(UserWarning, match=warning):
        check(read(text, fares))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WIDE.replace("15", ""), "row 3, column 'Y': the cell is empty"),
        (WIDE.replace(",12,40", ",,"), "row 2, column 'Y': the cell is empty"),
        ("month,Y,M\nJan,-,-\nFeb,1,2", "row 2, column 'Y': '-' is not a number"),
        (WIDE.replace(",9,1200", ""), "row 4, column 'Y': the cell is empty"),
        ("Title\n\n" + WIDE.replace("15", "-15"), "row 5, column 'Y': '-15' is negative"),
        (WIDE.replace("15", "about 15"), "row 3, column 'Y': 'about 15' is not a number"),
        ("Y\tM\n1\t2\n3\t1,200", "row 3, column 'M': '1,200' could be 1200 or 1.2"),
        (WIDE.replace("1200", "1,200"), "row 4 has 4 cells"),
        (WIDE.replace("12,40", '12,"40'), "line 2 has a quote that never closes"),
        (WIDE.replace("M", "N"), "unknown class 'M'"),
        ("Y,M,y\n1,2,3", "columns 1 and 3 are both headed 'y'"),
        ("name,2023,2024\nY,1,2\nM,3,4", "the classes are in the rows of column 1"),
        ("name,Jan,Feb\nY,1,2\nM,3,4", "the classes are in the rows of column 'name'"),
        ("date,Y,M\n", "no seasons"),
        (LONG + "2,y,1", "rows 4 and 8 both give class 'Y' in season '2'"),
        (LONG.replace("2,M,33.5\n", ""), "season '2' (row 4) has no row for class 'M'"),
        (LONG.replace("2,M", "2,"), "row 5, column 'class': the class is missing"),
        (LONG.replace("demand", "sales"), "needs a 'limit' or a 'closed' column"),
        ("Y sales,M sales\n1,2", "class 'Y' needs a column 'Y limit'"),
        (SALES.replace("50", "39"), "row 3, column 'limit': 39 is below the sales, 40"),
        (SALES.replace("50", ""), "row 3, column 'limit': the cell is empty"),
        (SALES.replace("limit", "closed"), "row 2, column 'closed': '12' is neither yes nor no"),
    ],
)
def test_a_fault_is_named_with_its_place(read, text, message):
    with pytest.raises(InputError, match="history.csv: .*" + re.escape(message)):
        read(text)


@pytest.mark.parametrize("text", [WIDE.replace("33.5", "NA"), LONG.replace("2,M,33.5\n", "")])
def test_the_user_says_what_is_missing(read, text):
    with pytest.warns(UserWarning, match="count as zero"):
        assert read(text, missing="zero").amounts.tolist() == [[12, 40], [15, 0], [9, 1200]]
    with pytest.warns(UserWarning, match="seasons left out: 1"):
        assert read(text, missing="skip").amounts.tolist() == [[12, 40], [9, 1200]]


def test_classes_that_are_headed_by_number_are_no_season(read):
    numbered = WIDE.replace("Y,M", "1,2")
    for records in (read(numbered, [1050, 567]), read(numbered + "fare,1050,567", None)):
        assert (records.names, records.fares, records.amounts.tolist()) == (["1", "2"], [1050, 567], AMOUNTS)
    with pytest.warns(UserWarning, match="no header"):
        assert read("Jan,1,2\nFeb,3,4").amounts.tolist() == [[1, 2], [3, 4]]


def test_the_user_names_the_season_column_and_the_decimal_mark(read):
    text = "t\tY\tM\n3\t9\t1.200\n1\t12\t40\n2\t15\t33,500"
    check(read(text, season="T", decimal="comma"))


def test_sales_in_both_forms(read):
    for text in (SALES, SALES.replace("sales", "bookings"), "Y_sales,M sales,limit Y,M (limit)\n12,40,12,50"):
        assert read(text).limits.tolist() == [[12, 50]]
    for text in ("class,sales,closed\nY,12,TRUE\nM,40,no", "Y,M,Y closed,M closed\n12,40,1,0"):
        assert read(text).closed.tolist() == [[1, 0]]


def test_data_in_memory():
    wide, long = pd.read_csv(io.StringIO(WIDE), parse_dates=["date"]), pd.read_csv(io.StringIO(LONG))
    sources = [AMOUNTS, np.array(AMOUNTS), wide, wide.set_index("date")[::-1], wide.to_dict("list")]
    sources += [wide.to_records(index=False), long.convert_dtypes(), long.to_dict("records")]
    sources += [wide.set_index("date").tz_localize("Asia/Tokyo")[::-1]]
    for source in sources:
        check(read_history(source, FARES))
        assert read_history(source, [1050, 567]).amounts.tolist() == AMOUNTS
    check(read_history(wide, pd.Series(FARES)))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (pd.DataFrame({"Y": [1, np.nan], "M": [1, 2]}), "row 1, column 'Y': the cell is empty"),
        (
            pd.DataFrame({"Y": pd.array([1, None], "Int64"), "M": [1, 2]}),
            "row 1, column 'Y': the cell is empty",
        ),
        (np.ma.masked_equal([[1, 2], [3, 4]], 4), "row 1, column 'M': the cell is empty"),
        (np.array([[1, 2], [np.nan, np.nan]]), "row 1, column 'Y': the cell is empty"),
        (np.array([[1, -2]]), "row 0, column 'M': '-2' is negative"),
        ({"Y": [1, 2], "M": [1]}, "differ in length"),
        (np.ones((4, 3)), "3 columns of numbers for 2 fares"),
        ([1, 2, 3], "a row for each season"),
    ],
)
def test_a_fault_in_memory_is_named(source, message):
    with pytest.raises(InputError, match=message):
        read_history(source, FARES)


def test_a_season_in_memory_is_never_taken_for_totals():
    assert len(read_history([[5, 0], [5, 0], [0, 5], [10, 5]], FARES).amounts) == 4


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Y=1050,M=567", ["Y", "M"]),
        (" Y = $1,050 , Online TA=567,", ["Y", "Online TA"]),
        ("1=1,050,2=567", ["1", "2"]),
        ("Y=1.050,00 €;M=567,0", ["Y", "M"]),
        ("Y=1,050.00 USD,M=567", ["Y", "M"]),
        ("Y=1050,Groups, large=567", ["Y", "Groups, large"]),
    ],
)
def test_fares_on_the_command_line(text, names):
    assert (parse_fares(text).names, parse_fares(text).values) == (names, [1050, 567])


@pytest.mark.parametrize("fares", ["Y=1,y=2", "Y=-1", "Y=", "Y=1 M=2", "Y=1,M", {"Y": np.nan}, 5])
def test_bad_fares_are_refused(fares):
    with pytest.raises(InputError, match="fare"):
        parse_fares(fares)


def test_a_table_past_the_limit_is_refused(read, monkeypatch):
    with pytest.raises(InputError, match="too many rows; the limit is 5,000,000"):
        read("Y,M\n" + "1,2\n" * 5_001_000)
    monkeypatch.setattr(table, "MAX_CELLS", 8)
    with pytest.raises(InputError, match="too many cells"):
        read(WIDE)


@given(
    demand=st.lists(st.tuples(st.integers(0, 3000), st.integers(0, 9)), min_size=1, max_size=8),
    separator=st.sampled_from(",;\t"),
    random=st.randoms(),
)
def test_long_rows_in_any_order_equal_the_matrix(read, monkeypatch, demand, separator, random):
    monkeypatch.setattr(grid, "_CELLS_AT_ONCE", 6)
    rows = [f"{t},{name},{pair[k]}" for t, pair in enumerate(demand) for k, name in enumerate(FARES)]
    random.shuffle(rows)
    text = "\n".join(["season,class,demand", *rows]).replace(",", separator)
    assert read(text).amounts.tolist() == list(map(list, demand))


WORDS = ["Y", "M", "date", "class", "demand", "sales", "limit", "closed", "fare", "Total", "", "", '"']
CELLS = st.sampled_from([*WORDS, "1", "2", "0", "1.050", "2024-01-05", "1/2/24", "n/a"])


@given(rows=st.lists(st.lists(CELLS, max_size=4), max_size=5), fares=st.sampled_from([FARES, None, [1]]))
def test_any_table_gives_amounts_or_a_message(read, rows, fares):
    for header in ("", "class,demand,date,fare\n", "date,Y,M,\n"):
        with suppress(InputError), warnings.catch_warnings(action="ignore", category=UserWarning):
            assert (read(header + "\n".join(map(",".join, rows)), fares).amounts >= 0).all()
