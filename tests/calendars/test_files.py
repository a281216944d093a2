"""Calendars in files, and replays of histories."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from calendar_oracles import days, short
from scipy import stats

import capalloc_env as ca

DATA = Path(__file__).parents[1] / "data"
SAMPLE = DATA / "calendar-format-3" / "nights.toml"
CLEAN = "date,fair,Y,Q\n2024-01-30,0,1.5,1\n2024-01-31,1,0.25,2\n2024-02-01,-1,0,1.125\n"
FARES = {"Y": 300, "Q": 100}


def load(tmp_path, table):
    (tmp_path / "nights.toml").write_text(SAMPLE.read_text())
    (tmp_path / "nights-calendar.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
    return ca.load_calendar(tmp_path / "nights.toml")


def test_the_sample_of_format_3_opens(tmp_path):
    calendar = ca.load_calendar(SAMPLE)
    assert calendar.scales.tolist() == [[1.5, 1], [0.25, 2], [0, 1.125]]
    assert (calendar.dates, calendar.features["fair"].tolist()) == (days(32)[29:], [0, 1, -1])
    assert calendar == load(tmp_path, CLEAN)


@pytest.mark.parametrize(
    "table",
    [
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ","),
        "Our nights\n\n" + CLEAN.replace("date,fair,Y,Q", " Date ,fair,y,q") + ",,,\n",
        "Q,Y,fair,date\n1,1.5,FALSE,30/01/2024\n2,0.25,TRUE,31/01/2024\n\n1.125,0,-1,01/02/2024\n",
        "".join(f"{n},{line},\n" for n, line in zip(["", 0, 1, 2], CLEAN.splitlines(), strict=True)),
        CLEAN.replace("date", ""),
    ],
)
def test_a_table_as_people_save_it_is_the_same(tmp_path, table):
    assert load(tmp_path, table) == ca.load_calendar(SAMPLE)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (CLEAN.replace("0.25", "-0.25"), "row 3, column 'Y'.*negative"),
        (CLEAN.replace("0.25", ""), "row 3, column 'Y'.*missing"),
        ("Y,Q\n1,1\n1,1\n,\n1,1\n", "row 4, column 'Y'.*missing"),
        (CLEAN.replace("Q", "M"), "header row has no column for class 'Q'"),
        (CLEAN.replace("01-31", "01-30"), "row 3, column 'date'.*repeats"),
        (CLEAN.replace("02-01", "01-02"), "row 4, column 'date'.*comes before"),
        (CLEAN.replace("-1,", "none at all,"), "row 4, column 'fair'.*not a number"),
        (CLEAN.replace("date", "night"), "Dates go under the heading 'date'"),
        (CLEAN.replace("fair", "Y"), "both headed"),
        (CLEAN + "Total,0,1.75,4.125\n", "row 5.*'Total' is not a date"),
        ('Y,Q\n"1,050","2,125"\n', "row 2.*could be"),
        ("date,Y,Q\n", "at least one season"),
    ],
)
def test_a_fault_is_named_with_its_row(tmp_path, table, cause):
    with pytest.raises(ca.InputError, match=f"nights-calendar.csv: .*{cause}"):
        load(tmp_path, table)


@pytest.mark.parametrize("name", ["mine.toml", "mine.json"])
@pytest.mark.parametrize(
    "calendar",
    [
        short("everything"),
        short("out-of-order"),
        short(ca.Problem(30, [1, 3], [stats.nbinom(5, 0.2), stats.weibull_min(2, scale=9)])),
        ca.Calendar(
            ca.Problem(9, [1, 3], [[5]] * 2, names=["=1+1", 'a,"b']),
            [[1.125, 1 / 3]],
            features={"@x": [1e-30]},
        ),
    ],
)
def test_a_saved_calendar_has_the_same_seasons(tmp_path, name, calendar):
    ca.save_calendar(calendar, tmp_path / name)
    loaded = ca.load_calendar(tmp_path / name)
    assert loaded == calendar
    for one, other in zip(loaded, calendar, strict=True):
        np.testing.assert_allclose(one.pmfs, other.pmfs, atol=1e-12)
    headings = next(tmp_path.glob("*.csv")).read_text().splitlines()[0].split(",")
    assert not any(heading.startswith(("=", "@")) for heading in headings)


def test_a_later_format_or_a_lost_table_is_named(tmp_path):
    for text, cause in (("format = 5", "upgrade"), ("format = 3", "cannot read .*nights-calendar.csv")):
        (tmp_path / "a.toml").write_text(SAMPLE.read_text().replace("format = 3", text))
        with pytest.raises(ca.InputError, match=cause):
            ca.load_calendar(tmp_path / "a.toml")


WIDE = pd.DataFrame({"date": days(3)[::-1], "Q": [12, 3, 20], "Y": [4, 5, 0]})
LONG = WIDE.melt("date", var_name="class", value_name="demand")
BOOKINGS = LONG.loc[LONG.index.repeat(LONG.demand), ["date", "class"]].reset_index(drop=True)
SPLIT = BOOKINGS.assign(year=2024, month="January", day=[each.day for each in BOOKINGS.date]).drop(
    columns="date"
)


@pytest.mark.parametrize(
    ("history", "options"),
    [
        (WIDE, {}),
        (WIDE.assign(date=[20240103, 20240102, 20240101]), {}),
        (LONG, {}),
        (BOOKINGS, {"rows": "bookings"}),
        (SPLIT, {"rows": "bookings"}),
    ],
)
def test_a_replays_optimum_is_the_best_in_hindsight(history, options):
    calendar = ca.Calendar.replay(history, 10, FARES, **options)
    assert (calendar.is_replay, calendar.dates) == (True, days(3))
    by_hand = [10 * 100, 5 * 300 + 3 * 100, 4 * 300 + 6 * 100]
    assert [ca.solve(season).expected_revenue for season in calendar] == pytest.approx(by_hand)


def test_a_replay_keeps_fractions_and_leaves_out_skipped_seasons():
    history = {"date": days(3), "Y": [1.25, None, 2.5], "Q": [9, 9, 0.75]}
    with pytest.warns(UserWarning, match="left out"):
        calendar = ca.Calendar.replay(history, 5, FARES, missing="skip")
    assert calendar.dates == days(3)[::2]
    assert [ca.solve(season).expected_revenue for season in calendar] == pytest.approx([750, 825])


@pytest.mark.parametrize(
    ("history", "doubt"),
    [
        (WIDE.assign(date=["01/01/2024", "02/01/2024", "03/01/2024"]), "no dates.*month first"),
        (WIDE.assign(date=[f"2024-01-01 {hour}:00" for hour in (10, 11, 12)]), "no dates.*share a day"),
        (
            LONG.rename(columns={"demand": "sales"}).assign(closed=[1, 0, 0, 0, 0, 0]),
            "takes sales for demand",
        ),
    ],
)
def test_a_replay_says_what_it_could_not_keep(history, doubt):
    with pytest.warns(UserWarning, match=doubt):
        assert len(ca.Calendar.replay(history, 10, FARES)) == 3


def test_an_option_that_fit_has_for_learning_is_refused():
    with pytest.raises(ca.InputError, match="unknown option of a replay 'holdout'"):
        ca.Calendar.replay(WIDE, 10, FARES, holdout=0)


def test_saving_replaces_its_own_table_and_no_other(tmp_path):
    for seed in (0, 1):
        ca.save_calendar(short(seed=seed), tmp_path / "mine.toml")
    (tmp_path / "other-calendar.csv").write_text("my own")
    with pytest.raises(ca.InputError, match="in the way"):
        ca.save_calendar(short(), tmp_path / "other.toml")
    assert (ca.load_calendar(tmp_path / "mine.toml"), (tmp_path / "other-calendar.csv").read_text()) == (
        short(seed=1),
        "my own",
    )
