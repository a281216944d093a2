"""Every table here holds the same three classes, written in another way."""

import io
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import capalloc_env as ca

UPRIGHT = "class,fare,mean,sd\nY,900,20,8\nM,600,40,14\nQ,350,70,20\n"
SIDEWAYS = ",Y,M,Q\nFare,900,600,350\nMean demand,20,40,70\nStd deviation,8,14,20\n"
NORMAL = [{"kind": "normal", "mean": mean, "sd": sd} for mean, sd in ((20, 8), (40, 14), (70, 20))]
POISSON = [{"kind": "poisson", "mean": mean} for mean in (20, 40, 70)]
TABLES = [
    UPRIGHT,
    SIDEWAYS,
    UPRIGHT.replace("mean", "demand"),
    "Fare class;Price (€);μ;σ²\nQ;350,00;70;400\nM;600,00;40;196\nY;900,00;20;64\n",
    "Product\tDemand (mean)\tDemand (std. dev.)\tAverage fare\n"
    "Y\t20\t8\t$900\nM\t40\t14\t$600\nQ\t70\t20\t$350",
    "Exercise 2.3\n\n" + UPRIGHT + "Total,,130,\n\nSource: the course notes\n",
    "Class,1,2,3\np(j),900,600,350\nExpected demand,20,40,70\nVariance,64,196,400",
    "fare,mu,sigma\n900,20,8\n600,40,14\n350,70,20",
    ",name,fare,mean,StdDev\n0,Y,900,20,8\n1,M,600,40,14\n2,Q,350,70,20",
]


@pytest.fixture
def load(tmp_path):
    def load_text(text, name="table.csv", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding)
        return ca.load_problem(tmp_path / name, capacity=100)

    return load_text


def check(problem, demands=NORMAL):
    assert (problem.capacity, problem.fares) == (100, [900, 600, 350])
    assert [entry["demand"] for entry in problem.to_dict()["classes"]] == demands


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", TABLES)
def test_a_table_is_a_problem_and_no_history(load, tmp_path, text):
    check(load(text, encoding="utf-16"))
    with pytest.raises(ca.InputError, match=r"a table of classes.*capalloc solve"):
        ca.fit(tmp_path / "table.csv", 100)


@pytest.mark.parametrize("text", [UPRIGHT, SIDEWAYS])
def test_a_workbook_or_a_data_frame(tmp_path, text):
    book = openpyxl.Workbook()
    book.active.append(["Homework"])
    for line in text.splitlines():
        book.active.append(
            [None, *(int(cell) if cell.isdigit() else cell or None for cell in line.split(","))]
        )
    book.save(tmp_path / "table.xlsx")
    for source in (tmp_path / "table.xlsx", pd.read_csv(io.StringIO(text), index_col=0)):
        check(problem := ca.load_problem(source, capacity=100))
        assert problem.names == ["Y", "M", "Q"]


def test_the_kind_of_demand(load):
    check(load("class,fare,demand\nY,900,20\nM,600,40\nQ,350,70"), POISSON)
    check(load(SIDEWAYS.rpartition("Std")[0]), POISSON)
    check(
        load(SIDEWAYS + "Distribution,Gamma,normal,Poisson"),
        [NORMAL[0] | {"kind": "gamma"}, NORMAL[1], POISSON[2]],
    )
    with pytest.warns(UserWarning, match="class 'M' has no deviation"):
        check(load(UPRIGHT.replace("14", "")), [NORMAL[0], POISSON[1], NORMAL[2]])
    with pytest.warns(UserWarning, match="not used: 'Booking limit'"):
        check(load(SIDEWAYS + "Booking limit,100,83,39"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (UPRIGHT.replace("sd", "spread"), "it is not clear what 'spread' gives"),
        (UPRIGHT.replace("sd", "forecast"), "'mean', 'forecast' could each give the mean"),
        (UPRIGHT.replace("40", ""), "class 'M', 'mean': it is empty"),
        (SIDEWAYS.replace("14", "-14"), "class 'M', 'Std deviation': '-14' is negative"),
        (UPRIGHT.replace("900", "1.050"), "could be 1.05 or 1050. Write it as a plain number"),
        (UPRIGHT + "Y,900,21,8", "class 'Y' is listed twice. For a history of demand, use `capalloc fit`"),
        ("date,Y,M\n2024-01-05,1,2", "needs the headings class, fare and mean"),
    ],
)
def test_a_fault_is_named(load, text, message):
    with pytest.raises(ca.InputError, match="table.csv: .*" + re.escape(message)):
        load(text)


def test_a_history_with_rows_of_fares_and_means_stays_a_history(tmp_path):
    (tmp_path / "history.csv").write_text("month,Y,M\nfare,9,5\nJan,1,2\nFeb,3,4\nMean,2,3\nSD,1,1")
    assert ca.fit(tmp_path / "history.csv", 5).seasons == 2


def test_a_capacity_is_needed_by_a_table_and_replaces_any_other(load, capalloc):
    Path("table.csv").write_text(UPRIGHT)
    assert "needs a capacity: give solve --capacity" in capalloc("solve", "table.csv").err
    by_hand = ca.Problem(100, [900, 600, 350], NORMAL)
    solved = capalloc("solve", "table.csv", "--capacity", 100, "--json").json
    assert solved["protection_levels"] == ca.solve(by_hand).protection_levels == [17, 61]
    ca.save_problem(by_hand.replace(capacity=7), "saved.toml")
    check(load(Path("saved.toml").read_text(), "problem.csv"))
    assert ca.load_problem("two-class", capacity=50) == ca.load_problem("two-class").replace(capacity=50)


def test_other_names_for_mean_and_sd_get_one_sentence():
    content = {"capacity": 30, "classes": [{"fare": 1, "demand": {"kind": "normal", "mu": 20, "sigma": 5}}]}
    with pytest.raises(ca.InputError, match=r"kind 'normal' takes mean and sd, not 'mu' and 'sigma'$"):
        ca.load_problem(content)
