"""Stays as nights, and selling in the order of booking. Expected values are from brute force."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._history.read import read_history

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
START, RATES = dt.datetime(2024, 2, 13), {"Flex": 200, "Saver": 80}


def stays(seed, count=240, days=24):
    rng = np.random.default_rng(seed)
    arrivals = pd.to_datetime(START) + pd.to_timedelta(
        np.append(range(days), rng.integers(days, size=count - days)), "D"
    )
    nights, segments = rng.integers(0, 5, count), rng.choice(list(RATES), count)
    return pd.DataFrame(
        {
            "booking_id": [f"B{n}" for n in range(count)],
            "arrival_date": arrivals,
            "departure_date": arrivals + pd.to_timedelta(nights, "D"),
            "weekend_nights": nights // 2,
            "week_nights": nights - nights // 2,
            "lead_time": rng.integers(60, size=count),
            "segment": segments,
            "rooms": rng.integers(1, 3, count),
            "adr": [RATES[name] + int(rng.integers(-20, 20)) for name in segments],
        }
    )


def by_night(frame):
    rows = [
        row._asdict() | {"night": night}
        for row in frame.itertuples()
        for night in pd.date_range(row.arrival_date, row.departure_date)[:-1]
    ]
    return pd.DataFrame(rows)


@settings(max_examples=8)
@given(
    st.integers(0, 99), st.sampled_from(["departure_date", ["weekend_nights", "week_nights"]]), st.booleans()
)
def test_a_stay_takes_its_rooms_on_each_night_at_its_nightly_price(seed, nights, as_total):
    frame = stays(seed)
    each = by_night(frame)
    rooms = each[each.night <= frame.arrival_date.max()].pivot_table("rooms", "night", "segment", "sum", 0)
    fares = (each.adr * each.rooms).groupby(each.segment).sum() / each.groupby("segment").rooms.sum()
    if as_total:
        frame["price"] = frame.pop("adr") * frame.rooms * (frame.weekend_nights + frame.week_nights)
    records = read_history(frame, nights=nights)
    assert (records.amounts == rooms[records.names].to_numpy()).all()
    assert records.fares == pytest.approx(fares[records.names].tolist())


def test_in_the_order_of_booking_each_night_earns_what_brute_force_does():
    frame, capacity = stays(1), 20
    result = ca.fit(frame, capacity, nights="departure_date")
    each = by_night(frame).assign(made=lambda rows: rows.arrival_date - pd.to_timedelta(rows.lead_time, "D"))
    demand = each.pivot_table("rooms", "night", "segment", "sum", 0)[result.classes][:24]

    def earned(night, level):
        left, revenue = capacity, 0
        for row in each[each.night == demand.index[night]].sort_values("made", kind="stable").itertuples():
            if left - row.rooms >= level * (row.segment == "Saver"):
                left, revenue = left - row.rooms, revenue + row.rooms * row.adr
        return revenue

    def level(night):
        return ca.fit(demand[:night].to_numpy(), capacity, result.fares, holdout=0).protection_levels[0]

    trials = {trial.learner: trial.mean_revenue for trial in result.booking_order_backtest.trials}
    assert list(trials) == ["empirical-dp", "forecast-dp", "emsr-b", "accept-all"]
    assert trials["empirical-dp"] == pytest.approx(np.mean([earned(n, level(n)) for n in range(18, 24)]))
    assert trials["accept-all"] == pytest.approx(np.mean([earned(n, 0) for n in range(18, 24)]))


def test_a_date_of_booking_gives_what_a_lead_time_does_and_comes_first(capalloc):
    frame = stays(2)
    by_lead = ca.fit(frame, 20, nights="departure_date").booking_order_backtest
    frame["created"] = frame.arrival_date - pd.to_timedelta(frame.pop("lead_time"), "D")
    frame.to_csv("stays.csv", index=False)
    assert ca.fit("stays.csv", 20, nights="departure_date").booking_order_backtest == by_lead
    assert ca.fit(frame, 20, nights="departure_date", booked_column="none").booking_order_backtest is None
    said = capalloc("fit", "stays.csv", "--capacity", 20, "--nights", "departure_date").out
    assert (
        said.index("Back-test in the order of booking")
        < said.index("rolling forward")
        < said.index("Back-test:")
    )


def test_counts_of_nights_are_named_in_the_warning():
    (doubt,) = read_history(stays(0).drop(columns="departure_date")).doubts
    assert "--nights weekend_nights --nights week_nights." in doubt


@pytest.mark.parametrize(
    ("frame", "options", "doubt"),
    [
        (stays(0).drop(columns="departure_date"), {"nights": "week_nights"}, "add --nights weekend_nights"),
        (
            stays(0).query("week_nights > 0"),
            {"nights": "week_nights"},
            "give --nights departure_date instead",
        ),
        (by_night(stays(0)), {"season": "arrival_date"}, "give --season night, and no --nights"),
        (by_night(stays(0)), {"season": "arrival_date", "nights": "departure_date"}, "give --season night"),
        (by_night(stays(0)), {"season": "night"}, None),
        (stays(0), {"nights": "departure_date"}, None),
        (stays(0), {"nights": ["weekend_nights", "week_nights"]}, None),
    ],
    ids=range(7),
)
def test_nights_that_are_counted_wrongly_or_twice_are_doubted(frame, options, doubt):
    assert [doubt in each for each in read_history(frame, **options).doubts] == [True] * bool(doubt)


def test_dates_that_were_still_on_sale_are_left_out():
    whole = stays(0, 1200, 60).assign(lead_time=lambda rows: rows.lead_time // 4)
    exported = whole[whole.arrival_date - pd.to_timedelta(whole.lead_time, "D") <= START + dt.timedelta(39)]
    kept, finished = (read_history(each, nights="departure_date") for each in (exported, whole))
    assert len(finished.amounts) == 60 and len(kept.amounts) == 40
    assert (kept.amounts == finished.amounts[:40]).all()
    assert "still on sale at the last booking, on 2024-03-23" in kept.reading[-1]


def test_trips_that_recur_each_day_are_doubted():
    tickets = stays(0)[["booking_id", "arrival_date", "segment", "adr"]].assign(trip=[101, 103, 105] * 80)
    assert "--season arrival_date --season trip" in read_history(tickets, amount_column="none").doubts[0]


def test_a_night_with_no_guest_is_counted_only_if_the_user_says_so():
    frame = stays(0).query("departure_date <= '2024-02-20' or arrival_date >= '2024-02-23'")
    left_out, counted = (
        read_history(frame, nights="departure_date", empty_days=how) for how in (None, "zero")
    )
    assert "--empty-days zero" in left_out.doubts[0]
    assert len(counted.amounts) == 24 > len(left_out.amounts)
    assert (counted.amounts[counted.amounts.any(axis=1)] == left_out.amounts).all()


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"departure_date": START}, {}, "is before the day of arrival"),
        ({"week_nights": 1.5}, {"nights": "week_nights"}, "1.5 is no number of nights"),
        ({"week_nights": ["", *[1] * 239]}, {"nights": "week_nights"}, "row 0.*it is empty"),
        ({"week_nights": 0}, {"nights": "week_nights"}, "no stay lasts a night"),
        ({}, {"nights": ["departure_date", "week_nights"]}, "one date of departure, or counts"),
        ({}, {"nights": "nites"}, "unknown column 'nites'"),
        ({}, {"amount_column": "week_nights", "nights": "week_nights"}, "cannot give the nights"),
        ({}, {"season": "lead_time"}, "needs the day of arrival"),
        ({}, {"booked_column": "segment"}, "does not say when the bookings were made"),
    ],
)
def test_a_fault_in_the_stays_is_named(change, options, message):
    with pytest.raises(ca.InputError, match=message):
        read_history(stays(0).assign(**change), **{"nights": "departure_date"} | options)
