"""JSON, Parquet and long CSV files. What pandas wrote, or what `csv` reads, is the expected value."""

import csv
import io
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._files import delimited
from capalloc_env._files.bulk import Splitter
from capalloc_env._history.read import read_history

DEMAND = np.arange(1, 17).reshape(8, 2)
LONG = pd.DataFrame(
    {
        "date": pd.date_range("2024-03-01", periods=8).repeat(2),
        "class": ["Y", "É"] * 8,
        "demand": DEMAND.ravel(),
        "fare": [400.5, 150] * 8,
    }
)
CSV = LONG.to_csv(index=False)


def assert_read(path):
    records = read_history(path)
    assert (records.names, records.fares) == (["Y", "É"], [400.5, 150])
    assert (records.amounts == DEMAND).all()
    assert records.labels[0].text(0).startswith("2024-03-01")


@pytest.mark.filterwarnings("ignore:.*epoch")
@pytest.mark.parametrize("dates", ["iso", "epoch"])
@pytest.mark.parametrize("orient", ["records", "lines", "columns", "index", "split", "table"])
def test_json_in_each_shape_that_pandas_writes(tmp_path, orient, dates):
    shape = {"orient": "records", "lines": True} if orient == "lines" else {"orient": orient}
    LONG[::-1].to_json(tmp_path / "sales", date_format="iso" if orient == "table" else dates, **shape)
    records = read_history(tmp_path / "sales")
    assert (records.amounts[:, np.argsort(records.names)] == DEMAND).all()


def test_parquet_is_read_or_names_what_it_needs(tmp_path, monkeypatch):
    pytest.importorskip("pyarrow")
    LONG.astype({"class": "category"}).to_parquet(path := tmp_path / "sales.bin")
    assert_read(path)
    (cut := tmp_path / "cut").write_bytes(path.read_bytes()[:-20])
    with pytest.raises(ca.InputError, match="Parquet is damaged"):
        read_history(cut)
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(ca.InputError, match="needs pandas, and pyarrow"):
        read_history(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": 1}\n{"a": 2\n', "damaged in line 3"),
        ('{"a": 1, "b": "x"}', "no table"),
        ("[]", "no table"),
        ("[" * 100_000, "nested too deeply"),
        ('[["a", "b"], [1]]', "a cell for each"),
    ],
    ids=range(5),
)
def test_json_that_is_no_table_gets_a_message(tmp_path, text, message):
    (path := tmp_path / "sales.json").write_text(text)
    with pytest.raises(ca.InputError, match=message):
        read_history(path)


@pytest.mark.parametrize(
    "name", ["./sales.csv", "licensed_routes/sales.csv", "licence_sales.csv", "readme/sales.csv"]
)
def test_a_table_is_found_wherever_it_lies_in_a_zip(tmp_path, name):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        for member, text in {name: CSV, "./.hidden.csv": "x", "LICENSE.txt": "x"}.items():
            archive.writestr(member, text)
    assert_read(path)


def test_a_damaged_lzma_member_gets_a_message(tmp_path):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_LZMA) as archive:
        archive.writestr("sales.csv", CSV)
    (path := tmp_path / "a.zip").write_bytes(packed.getvalue()[:48] + b"\xff" * 20 + packed.getvalue()[68:])
    with pytest.raises(ca.InputError, match="it is damaged"):
        read_history(path)


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(["a", "12345678", "é", " ", ",", '"', '"a,\n"', '""', "\n", ",b\n"]), min_size=1)
)
def test_lines_split_at_once_are_as_csv_reads_them_or_are_left_to_it(parts):
    text, splitter = "".join(parts), Splitter(",", 2)
    if splitter.take(text) and (columns := splitter.rows()):
        rows = zip(*([texts[code] for code in codes] for texts, codes in columns), strict=True)
        assert [*map(list, rows)] == list(csv.reader(io.StringIO(text), skipinitialspace=True))


@pytest.mark.parametrize("odd_line", ["", "\n", "short\n", 'a 5" disk,1\n'])
def test_a_long_file_is_whole_whatever_interrupts_its_regular_lines(monkeypatch, odd_line):
    monkeypatch.setattr(delimited, "_CHARACTERS_AT_ONCE", 500)
    lines = [f'"name, {n % 37} of many",{n}\n' for n in range(600)]
    text = "".join(["name,number\n", *lines[:400], odd_line, *lines[400:]])
    table = delimited.read_delimited(text, lambda headings: "name" in headings)
    expected = [[*row, "", ""][:2] for row in csv.reader(io.StringIO(text))][1:]
    assert np.transpose([column.cells[column.codes] for column in table.columns]).tolist() == expected
    assert Splitter(",", 2).take("".join(lines))
