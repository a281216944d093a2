"""Files in the shapes of public exports, each with its right result, which was worked out with the file."""

import re
import shlex
from pathlib import Path

import pytest

FIELD = Path(__file__).with_name("field")


@pytest.fixture
def fit(capalloc):
    return lambda name, capacity, *options: capalloc("fit", FIELD / name, "--capacity", capacity, *options)


@pytest.mark.parametrize(
    ("command", "cause", "advice", "right"),
    [
        (
            ("rides_pooled.csv", 10),
            "several rides",
            "--season travel_date --season ride_id",
            {"seasons": 36, "protection_levels": [2]},
        ),
        (
            ("stay_totals.csv", 5),
            "each counts once",
            "--nights checkout_date",
            {
                "seasons": 14,
                "classes": ["Corporate", "Leisure"],
                "fares": [150, 90],
                "protection_levels": [3],
            },
        ),
        (
            ("list_price.csv", 5),
            "could both be the price",
            "--fare-column booking_price",
            {"classes": ["Direct", "Agent"], "fares": [200, 110], "protection_levels": [2]},
        ),
        (
            ("empty_days.csv", 5, "--where", "departure_time=21:00"),
            "20 days",
            "--empty-days zero",
            {"seasons": 30, "protection_levels": [0]},
        ),
    ],
)
def test_a_doubt_is_named_and_its_advice_gives_the_right_result(fit, command, cause, advice, right):
    first = fit(*command)
    assert re.search(f"{cause}.*{advice}", first.err)
    assert "Do not rely on it" in first.out
    settled = fit(*command, *shlex.split(advice), "--json")
    assert {key: settled.json[key] for key in right} == right
    assert cause not in settled.err


@pytest.mark.parametrize(
    ("command", "cause", "seasons"),
    [
        (("rides_pooled.csv", 10, "--where", "ride_id=*"), "several rides", 12),
        (("rides_pooled.csv", 10, "--season", "ride_id"), "several rides", 36),
        (("stay_totals.csv", 5, "--nights", "none"), "each counts once", 14),
        (("list_price.csv", 5, "--fare-column", "base_price"), "could both", 14),
        (("empty_days.csv", 5, "--where", "departure_time=21:00", "--empty-days", "skip"), "20 days", 10),
        (("one_sailing.csv", 40, "--season", "date"), "one departure", 20),
    ],
)
def test_the_other_answer_settles_it_too(fit, command, cause, seasons):
    outcome = fit(*command, "--json")
    assert outcome.json["seasons"] == seasons
    assert cause not in outcome.err


def test_nights_that_the_file_cannot_cover_are_told(fit):
    said = fit("stay_totals.csv", 5, "--nights", "checkout_date").out
    assert "Left out: 4 nights after the last arrival" in said
    assert "may lack guests who arrived before 2025-05-01" in said


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("one_sailing.csv", "one departure, on 2025-06-20. That is one season, and no history"),
        ("forecast_by_class.csv", "means and deviations of demand, which are for `capalloc solve`.*no fares"),
    ],
)
def test_what_is_no_history_is_refused(fit, name, message):
    outcome = fit(name, 40)
    assert outcome.code == 2 and re.search(message, outcome.err)


def test_a_capacity_that_is_far_from_the_demand_is_doubted(fit):
    fares = "--fares", "Y=400,M=250,Q=5"
    assert re.search("no season came near the capacity.*no difference", fit("slack.csv", 100, *fares).err)
    assert "times the capacity" in fit("slack.csv", 10, *fares).err
    assert fit("slack.csv", 45, *fares).err == ""


def test_json_lines_are_read(fit):
    found = fit("bookings.jsonl", 5, "--json").json
    assert (found["seasons"], found["protection_levels"]) == (12, [2])


def test_classes_need_no_names(capalloc):
    assert capalloc("solve", FIELD / "blank_names.csv", "--capacity", 100, "--json").json[
        "protection_levels"
    ] == [17, 61]
