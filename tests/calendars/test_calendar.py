"""The calendar itself: its seasons, its scenarios and its checks."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from calendar_oracles import KNOWN, days, short
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import capalloc_env as ca
from capalloc_env._harness.fingerprint import digest

TWO = ca.Problem(10, [100, 300], [stats.poisson(8), stats.poisson(3)], names=["low", "high"])


@pytest.mark.parametrize("name", [name for name in KNOWN if name != "all-change"])
def test_the_known_answers_are_reproduced(name, capalloc):
    found, known = capalloc("solve", name, "--json").json, KNOWN[name]
    assert (found["seasons"], found["pooled_levels"]) == (known["seasons"], known["pooled_levels"])
    assert found["optimum"] == pytest.approx(known["optimum"], rel=1e-9)
    for key in ("pooled", "accept_all"):
        assert found[key] == pytest.approx(known[key], abs=1e-6)
    assert found["is_replay"] == (name == "city-hotel")


def test_the_known_seasons_with_every_change_are_reproduced():
    calendar = ca.load_calendar("all-change")
    assert calendar.problem == ca.load_problem(KNOWN["all-change"]["problem"]).replace(
        description=calendar.problem.description
    )
    for season, optimum in KNOWN["all-change"]["optimum_of_season"].items():
        assert ca.solve(calendar[int(season)]).expected_revenue == pytest.approx(optimum, abs=1e-4)


@pytest.mark.parametrize("name", ["talluri-close", "cargo", "out-of-order", "everything"])
def test_a_calendar_of_ones_is_its_problem(name):
    problem = ca.load_problem(name)
    calendar, levels = ca.Calendar(name, np.ones((3, len(problem.fares)))), [1] * (len(problem.fares) - 1)
    assert list(calendar) == [problem] * 3
    assert vars(ca.evaluate(calendar, levels)) == pytest.approx(vars(ca.evaluate(name, levels)))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.sampled_from(["talluri-close", "gallego-poisson", "heavy-tails", "two-humps", "buy-up", "everything"]),
    st.lists(st.sampled_from([0, 0.3, 1, 2.5]), min_size=8, max_size=8),
)
def test_a_scale_acts_as_a_conditions_does_and_multiplies_with_one(name, scales):
    problem = ca.load_problem(name)
    scales = np.array(scales[: len(problem.fares)])
    conditions = problem.conditions or [{"probability": 1, "scale": 1}]
    twin = problem.replace(conditions=[each | {"scale": scales * each["scale"]} for each in conditions])
    expected = ca.solve(twin).expected_revenue
    assert ca.solve(ca.Calendar(problem, [scales])[0]).expected_revenue == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "scales",
    [[[2, 5]], {"high": [5], "low": [2]}, pd.DataFrame({"High": [5], "low": [2]}), pd.DataFrame([[2, 5]])],
)
def test_columns_follow_the_classes_as_listed_or_by_name(scales):
    calendar = ca.Calendar(TWO, scales)
    assert [demand.mean for demand in calendar[0].demands] == [15, 16]
    assert calendar.scales.tolist() == [[2, 5]]


def test_it_is_a_sequence_that_cannot_be_changed():
    calendar = short()
    assert (len(calendar), calendar[-1], calendar.dates) == (12, calendar[11], days(12))
    assert pickle.loads(pickle.dumps(calendar)) == copy.deepcopy(calendar) != short(seed=1)
    with pytest.raises(IndexError):
        calendar[12]
    with pytest.raises(ValueError, match="read-only"):
        calendar.features["fair"][0] = 1


@pytest.mark.parametrize(
    "dates", [pd.date_range("2024-01-01", periods=2), ["2024-01-01", "2 Jan 2024"], days(2)]
)
def test_dates_come_in_any_usual_form(dates):
    assert ca.Calendar(TWO, np.ones((2, 2)), dates=dates).dates == days(2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"scales": [[1, 1], [1, -2]]}, "row 1, column 'high': '-2' is negative"),
        ({"scales": [[1, 1], [None, 1]]}, "row 1, column 'low': the scale is missing"),
        ({"scales": np.array([[1, np.nan], [1, 1]])}, "row 0, column 'high': the scale is missing"),
        ({"scales": [[1, 1], [1, np.inf]]}, "row 1.*not a number"),
        ({"scales": [[1, 1], [1, 1e10]]}, "row 1.*the limit is 1e"),
        ({"scales": [1, 2]}, "a number for each of the 2 classes"),
        ({"scales": []}, "at least one season"),
        ({"scales": np.ones((100_001, 2))}, "the limit is 100,000"),
        ({"scales": {"low": [1, 1]}}, "no column for class 'high'"),
        ({"scales": {"low": [1, 1], "hihg": [1, 1]}}, "a column 'hihg'"),
        ({"dates": days(1) * 2}, "row 1.*repeats"),
        ({"dates": days(2)[::-1]}, "row 1.*comes before"),
        ({"dates": ["01/02/2024", "02/03/2024"]}, "row 0.*day or the month first"),
        ({"dates": ["2024-01-01", "soon"]}, "row 1.*'soon' is not a date"),
        ({"dates": days(3)}, "differ in length"),
        ({"features": {"fair": [0, "yes"]}}, "row 1, column 'fair': 'yes' is not a number"),
        ({"features": {"Low": [0, 1]}}, "different names"),
        ({"features": {"date": [0, 1]}, "dates": days(2)}, "different names"),
        ({"features": [0, 1]}, "mapping from names"),
        ({"features": {f"f{n}": [0, 1] for n in range(101)}}, "the limit is 100"),
        ({"problem": "lee-hersh", "scales": np.ones((2, 4))}, "cannot have periods"),
    ],
)
def test_bad_input_is_named(options, cause):
    with pytest.raises(ca.InputError, match=cause):
        ca.Calendar(**{"problem": TWO, "scales": np.ones((2, 2))} | options)


def test_a_calendar_and_a_problem_are_not_taken_for_each_other():
    for source in ("weekly", "random-calendar-3", short(), short().to_dict()):
        with pytest.raises(ca.InputError, match="load_calendar"):
            ca.solve(source)
    with pytest.raises(ca.InputError, match="is a problem, and no calendar"):
        ca.load_calendar("two-class")
    with pytest.raises(ca.InputError, match="Did you mean 'weekly'"):
        ca.load_calendar("weekyl")


def test_random_calendars_are_fixed_for_good_and_hold_each_kind_of_change():
    calendars = [ca.load_calendar(f"random-calendar-{seed}") for seed in range(20)]
    assert digest([each.to_dict() for each in calendars]) == "6799a3c01adb"  # As first released.
    about = " ".join(each.problem.description for each in calendars)
    assert all(kind in about for kind in ("weeks", "events", "drift", "shocks", "spells"))


def test_the_listed_order_outlasts_a_change_of_capacity():
    wider = ca.Calendar(TWO.replace(capacity=20), ca.Calendar(TWO, [[2, 5]]).scales)
    assert [demand.mean for demand in wider[0].demands] == [15, 16]


def test_a_date_in_a_time_zone_keeps_its_own_day():
    index = pd.date_range("2024-01-01", periods=3, tz="Europe/Berlin")
    frame = pd.DataFrame({"low": 1, "high": 2}, index)
    calendars = ca.Calendar(TWO, frame), ca.Calendar.replay(frame.reset_index(names="date"), 5, [1, 2])
    assert [each.dates for each in calendars] == [days(3)] * 2


def test_a_slice_is_a_calendar_of_those_seasons():
    part = short()[3:9:2]
    assert (list(part), part.dates) == (list(short())[3:9:2], days(12)[3:9:2])
    assert part.features["fair"].tolist() == [-1, 1, 0]
