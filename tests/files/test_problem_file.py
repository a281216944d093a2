"""Each variant must equal the problem that is built in Python from the same figures."""

import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._files.problem_file import MAX_BYTES

HERE = Path(__file__).parent
JSON = (HERE / "format-1.json").read_text(encoding="utf-8")
TOML = """capacity = 100
[[classes]]
name = "Y"
fare = 1050
demand = { kind = "normal", mean = 17.3, sd = 5.8 }
[[classes]]
name = "Éco"
fare = 567.5
demand = { kind = "negative_binomial", mean = 45, sd = 15 }
"""
DEMANDS = [{"kind": "normal", "mean": 17.3, "sd": 5.8}, {"kind": "negative_binomial", "mean": 45, "sd": 15}]
EXPECTED = ca.Problem(100, [1050, 567.5], DEMANDS, names=["Y", "Éco"])


def load(tmp_path, content):
    path = tmp_path / "problem.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return ca.load_problem(path)


def test_the_stored_samples_of_format_1_open():
    assert ca.load_problem(HERE / "format-1.json") == EXPECTED
    problem = ca.load_problem(HERE / "format-1.toml")
    assert problem.names == list("ihgfedcba")
    means = [pmf @ np.arange(41) / 2 for pmf in problem.pmfs]
    np.testing.assert_allclose(means, range(9, 0, -1), atol=0.01)


@pytest.mark.parametrize("text", [TOML, JSON], ids=["toml", "json"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.filterwarnings("ignore:the file is not UTF-8")
def test_any_encoding(tmp_path, text, encoding):
    assert load(tmp_path, text.replace("\n", "\r\n").encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        TOML.replace("capacity", "Capacity").replace("fare", "FARE").replace("classes", "Classes"),
        TOML.replace('"negative_binomial"', '" Negative Binomial "').replace("mean", '" Mean"'),
        TOML.replace("1050", '"$1,050"').replace("567.5", '"567,50 €"').replace("17.3", '"17,3"'),
        TOML.replace('"Y"', "“ Y ”").replace("fare =", "fare\xa0="),
        f"```toml\narrival = 'Low to High'\n{TOML}```".replace("\n", "\r"),
        "// exported\n" + JSON.replace("}}\n", "}}, // last\n").replace('"fare"', '"Fare "'),
    ],
)
def test_files_as_people_type_them(tmp_path, text):
    assert load(tmp_path, text) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TOML.replace("1050", "-1"), "fare of class 'Y' must be finite and not negative, not -1"),
        (TOML.replace("1050", "nan"), "fare of class 'Y' must be finite and not negative, not nan"),
        (TOML.replace("1050", '"€1.050"'), "class 'Y': fare '€1.050' could be 1.05 or 1050"),
        (TOML.replace("1050", '"dear"'), "class 'Y': fare 'dear' is not a number"),
        (TOML.replace("1050", "$1050"), "(at line 4, column 8): 'fare = $1050'"),
        (TOML.replace("17.3", "-3"), "class 'Y': normal mean should be greater than or equal to 0"),
        (TOML.replace("17.3", "nan"), "class 'Y': normal mean should be a finite number"),
        (TOML.replace("100", "-100"), "capacity must be above zero"),
        (TOML.replace("100", "nan"), "capacity must be finite"),
        (TOML.replace("capacity", "capacty"), "unknown key 'capacty'. Did you mean 'capacity'?"),
        (TOML.replace("fare", "fair", 1), "class 'Y': unknown key 'fair'"),
        (TOML.replace("fare = 1050", ""), "class 'Y': fare is missing"),
        (TOML.replace("Éco", "Y "), "duplicate class name 'Y'"),
        (TOML + "unit = 1", "unit belongs above the first class"),
        (TOML + "[[conditions]]\npersistence = 1", "persistence belongs at the top"),
        (TOML + "[overbooking]\nperiods = 90", "periods belongs at the top of the file, not in overbooking"),
        (TOML + 'buy_up = "135%"', "buy_up of class 'Éco' must be from 0 to 1, not 1.35"),
        (TOML + 'buy_up = "1.2.3%"', "buy_up '1.2.3' is not a number"),
        (TOML.replace("17.3", '"17%"'), "class 'Y': normal mean"),
        (TOML + "Fare = 1", "duplicate key 'Fare'"),
        (JSON.replace('"sd"', '"mean"'), "duplicate key 'mean'"),
        (JSON.replace('"format": 1', '"format": 5'), "format 5 is not one of the known formats"),
        (JSON.replace('"normal", "mean": 17.3, "sd": 5.8', '"table", "values": [1], "probabilities": [0.9]'),
         "probabilities sum to 0.9"),
        (JSON.replace('"normal", "mean": 17.3, "sd": 5.8', '"table", "values": [1, 2], "probabilities": [1]'),
         "has 2 values but 1 probabilities"),
        (JSON[:-4], "not valid JSON"),
        (f"[{JSON}]", "a problem is one object"),
        ("capacity = 1\nclasses = []", "at least one class"),
        pytest.param('{"a":' * 5000, "nested too deeply", id="deep"),
        (" \n", "it is empty"),
        (b"\x89PNG\0\0\0\rIHDR", "not a text file"),
    ],
)  # fmt: skip
def test_a_fault_is_named_with_its_file(tmp_path, text, message):
    with pytest.raises(ca.InputError, match="problem.txt: .*" + re.escape(message)):
        load(tmp_path, text)


def test_chances_may_be_percentages(tmp_path):
    text = """persistence = {}
overbooking = {{ no_show = {}, denied_cost = 900, limit = 5 }}
conditions = [{{ probability = {}, scale = 1 }}, {{ probability = 0.3, scale = 2 }}]
"""
    typed = text.format('"90%"', '"12,3 %"', '" 70%"') + TOML + 'buy_up = "5.6%"'
    assert load(tmp_path, typed) == load(tmp_path, text.format(0.9, 0.123, 0.7) + TOML + "buy_up = 0.056")


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "big.toml").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(ca.InputError, match="the limit is 100 MB"):
        ca.load_problem(tmp_path / "big.toml")


@given(
    names=st.lists(st.text(min_size=1).filter(str.strip), min_size=2, max_size=2, unique_by=str.strip),
    fares=st.lists(st.floats(0, 1e9), min_size=2, max_size=2),
    arrival=st.sampled_from(["low_to_high", "as_listed"]),
    suffix=st.sampled_from(["toml", "json"]),
)
def test_a_saved_problem_loads_as_itself(tmp_path, names, fares, arrival, suffix):
    problem = ca.Problem(10, fares, [{1: 0.5, 3: 0.5}, [2, 4]], names=names, arrival=arrival)
    ca.save_problem(problem, tmp_path / f"p.{suffix}")
    assert ca.load_problem(tmp_path / f"p.{suffix}") == problem


@pytest.mark.parametrize(("fare", "mean"), [("1.050", 5), (5, "1.050")])
def test_quoted_text_whose_point_may_part_the_thousands_is_refused(fare, mean):
    with pytest.raises(ca.InputError, match=r"could be 1\.05 or 1050"):
        ca.load_problem(
            {"capacity": 9, "classes": [{"fare": fare, "demand": {"kind": "poisson", "mean": mean}}]}
        )
