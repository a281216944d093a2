"""Each file is made from a known demand, and must read back as it: at once, or by following the advice."""

import io
import re
import shlex
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._history.read import read_history

from .exports import DAYS, DEMAND, FARES, as_csv, bookings, day_of, hotel, inn, railway, snapshots, totals

NAMED = ("--fares", "Flex=200,Saver=80")


def export(headings, largest_party=1, **changes):
    """The bookings, with a heading for each of their six values. A value headed - is left out."""
    rows = [dict(zip(headings.split(","), booking, strict=True)) for booking in bookings(largest_party)]
    return [
        {key: value for key, value in row.items() if key != "-"} | {key: f(row) for key, f in changes.items()}
        for row in rows
    ]


def tally(headings):
    return [dict(zip(headings.split(","), row, strict=True)) for row in totals()]


def two_routes(heading, amount="demand"):
    return [
        {"date": day, heading: route, "class": name, amount: count + 5 * extra, "fare": fare}
        for day, name, fare, count in totals()
        for extra, route in enumerate(["North", "South"])
    ]


def wide(rows, amount):
    frame = pd.DataFrame(rows).drop(columns="fare")
    labels = [name for name in frame if name not in ("class", amount)]
    return frame.pivot_table(amount, labels, "class").reset_index().to_dict("records")


@pytest.fixture
def fit(capalloc):
    def run(rows, *options):
        Path("export.csv").write_text(as_csv(rows))
        return capalloc("fit", "export.csv", "--capacity", 12, *options)

    return run


@pytest.fixture(scope="module")
def right():
    return ca.fit(DEMAND, 12, FARES)


def check(outcome, right):
    """The back-test also shows that the seasons are in order."""
    result = outcome.json
    assert (result["classes"], result["fares"]) in ((right.classes, right.fares), (["1", "2"], right.fares))
    assert (result["seasons"], result["protection_levels"]) == (len(DEMAND), right.protection_levels)
    assert result["certified_ratio"] == right.certified_ratio
    assert result["backtest"]["trials"][0]["mean_revenue"] == right.backtest.trials[0].mean_revenue


PLAIN = {
    "parties": export("booking_id,-,departure_date,class,fare,passengers", 3),
    "two dates": export("booking_id,booked_at,departure_date,class,fare,passengers", 3),
    "no id": export("-,-,date,class,fare,pax", 3),
    "tickets": export("ticket_id,-,departure_date,class,fare,-"),
    "camel case": export("PNR,IssueDate,FlightDate,FareClass,TicketPrice,NumberOfSeats", 3),
    "unknown other date": export("-,Gebucht,travel date,cabin,price (EUR),-"),
    "a guest called Max": [
        {"guest": "Max" if k else "Sum Li"} | r for k, r in enumerate(export("-,-,night,segment,rate,-"))
    ],
    "stay": export(
        "booking_id,-,arrival,segment,adr,-",
        departure=lambda r: day_of(r["arrival"], -2 - r["booking_id"] % 3),
    ),
    "times of arrival": export(
        "booking_id,t,check_in,room_type,rate,rooms",
        2,
        check_in=lambda r: f"{r['check_in']} {r['t']:%H}:00",
        t=lambda _: "",
    ),
    "dates as numbers": export(
        "-,-,travel_date,class,fare,-", travel_date=lambda r: f"{r['travel_date']:%Y%m%d}"
    ),
    "revenue": export(
        "booking_id,-,date,class,revenue,seats", 3, revenue=lambda r: r["revenue"] * r["seats"]
    ),
    "the party's price": export(
        "booking_id,-,date,class,price,seats", 3, price=lambda r: r["price"] * r["seats"]
    ),
    "a data frame's index": [{"": k} | row for k, row in enumerate(export("-,-,start_date,class,price,-"))],
    "room nights": tally("check_in_date,room_type,avg_rate,room_nights"),
    "snapshots": snapshots("snapshot_date", day_of),
}


@pytest.mark.parametrize("name", PLAIN)
def test_a_plain_file_needs_no_options(fit, right, name):
    check(outcome := fit(PLAIN[name], "--json"), right)
    assert outcome.err == "" or (name == "stay" and "--nights departure" in outcome.err)
    assert f"{len(PLAIN[name])} rows became 12 seasons" in outcome.json["reading"][0]


UNCLEAR = {
    "hotel": (hotel(), (), "--where 'hotel=City Hotel' --where is_canceled=0"),
    "inn": (inn(), (), "--class-column market_segment_type --where 'booking_status!=Canceled'"),
    "railway": (
        railway(),
        (),
        "--class-column 'Ticket Type' --where 'Departure Station=York' --where 'Departure Time=08:00:00'",
    ),
    "routes": (two_routes("route"), (), "--where route=North"),
    "routes, wide": (wide(two_routes("route"), "demand"), NAMED, "--where route=North"),
    "routes, wide, fares in order": (
        wide(two_routes("route"), "demand"),
        ("--fares", "200,80"),
        "--where route=North",
    ),
    "lines": (two_routes("Linie", "bookings"), (), "--where Linie=North"),
    "lines and an unknown amount": (
        two_routes("Linie", "Anzahl"),
        (),
        "--amount-column Anzahl --where Linie=North",
    ),
    "days out": (snapshots("days_before_departure", lambda _, out: out), (), "--rows snapshots"),
    "days out, wide": (
        wide(snapshots("days_out", lambda _, out: out), "bookings"),
        NAMED,
        "--rows snapshots",
    ),
    "days, counted up to zero": (snapshots("day", lambda _, out: -out), (), "--rows snapshots"),
    "named stages": (snapshots("days prior", lambda _, out: f"D-{out}"), (), "--rows snapshots"),
    "classes by number": (
        [{"date": day, "Klasse": 1 + (name == "Saver"), "Zahl": count} for day, name, _, count in totals()],
        ("--fares", "200,80"),
        "--class-column Klasse --amount-column Zahl",
    ),
    "an unknown heading for the party": (
        export("booking_id,-,date,class,fare,Personen", 3),
        (),
        "--amount-column Personen",
    ),
    "snapshots under an unknown heading": (snapshots("Stand", day_of), (), "--rows snapshots"),
    "unknown headings": (tally("Datum,Tarif,fare,Anzahl"), (), "--class-column Tarif --amount-column Anzahl"),
    "unknown headings, fares in order": (
        [{key: row[key] for key in ("Datum", "Tarif", "Anzahl")} for row in tally("Datum,Tarif,-,Anzahl")],
        ("--fares", "200,80"),
        "--class-column Tarif --amount-column Anzahl",
    ),
    "nights": (tally("date,room_type,rate,nights"), (), "--amount-column nights"),
    "sold": (tally("date,class,fare,sold"), (), "--amount-column sold"),
    "guests": (export("booking_id,-,date,class,fare,guests", 3), (), "--amount-column guests"),
    "unknown dates": (
        [{"Reise": 0} | row for row in export("-,Gebucht,Reise,class,fare,-")],
        (),
        "--season Reise",
    ),
    "a time of booking": (
        export("-,time,date,class,fare,pax", 3, time=lambda r: r["time"].time()),
        (),
        "--rows bookings",
    ),
    "two flights' snapshots, under unknown headings": (
        [
            row | {"Flug": flight, "bookings": row["bookings"] + 9 * extra}
            for extra, flight in enumerate(["XY1", "XY2"])
            for row in snapshots("DBD", lambda _, out: out)
        ],
        (),
        "--where Flug=XY1 --rows snapshots",
    ),
    **{
        f"times that look like dates, headed {heading}": (
            export("ticket_id,-,date,class,fare,-", **{heading: lambda _: "06:30:00"})
            + export("ticket_id,-,date,class,fare,-", **{heading: lambda _: "07:15:00"})[:90],
            (),
            shlex.join(["--where", f"{heading}=06:30:00"]),
        )
        for heading in ("departure time", "time")
    },
    "adults": (export("booking_id,-,flight_date,class,fare,adults", 3), (), "--amount-column adults"),
    "abbreviated dates": (export("PNR,BKG_DT,DPTR_DT,class,fare,pax", 3), (), "--season DPTR_DT"),
    "a flag of cancellation": (
        export("booking_id,-,date,class,fare,-", reservation_cancelled=lambda _: 0)
        + export("booking_id,-,date,class,fare,-", reservation_cancelled=lambda _: 1)[:30],
        (),
        "--where reservation_cancelled=0",
    ),
    "two fares": (export("-,-,date,class,price,-", rate=lambda _: 1), (), "--fare-column price"),
    "a date of cancellation": (
        export("-,-,date,class,fare,-", cancelled_on=lambda _: "")
        + export("-,-,date,class,fare,-", cancelled_on=lambda r: day_of(r["date"], 3))[:30],
        (),
        "--where cancelled_on=",
    ),
}


def first_advice(message):
    """The first of the ways that are offered, for each question that is asked."""
    lines = re.findall(r"^  (--.*?)  ", message, re.MULTILINE) or re.findall(r"give (--\S+ \w+)", message)
    assert lines, message
    return shlex.split(" ".join(lines if "make up the history" in message else lines[:1]))


@pytest.mark.parametrize("name", UNCLEAR)
def test_following_the_advice_gives_the_right_answer(fit, right, name):
    rows, options, expected = UNCLEAR[name]
    advice = []
    while (outcome := fit(rows, *options, *advice, "--json")).code and len(advice) < 12:
        advice += first_advice(outcome.err)
    assert advice == shlex.split(expected)
    check(outcome, right)


def test_the_other_ways_that_are_offered(fit):
    def read(**options):
        return read_history(two_routes("route"), **options).amounts

    offered = re.findall(r"or (--.*?)  if", fit(two_routes("route")).err)
    assert offered == ["--where 'route=*'", "--season date --season route"]
    assert (read(where="route=*") == 2 * DEMAND + 5).all()
    assert (read(where={"route": ["north", "South"]}) == 2 * DEMAND + 5).all()
    assert (read(where=["route!=North"]) == DEMAND + 5).all()
    assert (read(season=["date", "route"])[1::2] == DEMAND + 5).all()
    assert (
        read_history(wide(two_routes("route"), "demand"), FARES, where="route=*").amounts == 2 * DEMAND + 5
    ).all()
    rooms = read_history(export("booking_id,-,date,class,fare,guests", 3), FARES, amount_column="none")
    assert rooms.amounts.sum() == len(bookings(3)) < DEMAND.sum()


@pytest.mark.parametrize(
    "labels",
    [
        {"report date": DAYS, "weekday": [f"{day:%a}" for day in DAYS]},
        {"report date": DAYS, "year": [day.year for day in DAYS], "month": [day.month for day in DAYS]},
        {"as of": np.repeat(DAYS[:6], 2), "time": ["08:00", "17:30"] * 6},
        {part: [getattr(day, part) for day in DAYS] for part in ("year", "month", "day")}
        | {"saved": DAYS[0]},
        {"week": range(12), "exported": DAYS[0]},
        {"date": DAYS, "category": ["peak", "off peak"] * 6},
    ],
    ids=lambda labels: ",".join(labels),
)
def test_a_row_for_each_season_stays_so_whatever_the_headings_suggest(labels):
    frame = pd.DataFrame(labels | {"Rooms": DEMAND[:, 0], "Suites": DEMAND[:, 1]})
    assert read_history(frame, [200, 80]).amounts.tolist() == DEMAND.tolist()
    long = frame.melt(list(labels), var_name="class", value_name="bookings")
    assert read_history(long, [200, 80]).amounts.tolist() == DEMAND.tolist()


def test_a_date_of_sale_may_be_the_season_if_the_user_says_so(fit, right):
    rows = [{"flight": "XY1"} | row for row in tally("sale_date,class,fare,demand")]
    (advice,) = re.findall(r"(--season .*?)  if each row is a season", fit(rows).err)
    check(fit(rows, *shlex.split(advice), "--json"), right)


def test_one_season_that_looks_like_a_table_of_classes(fit):
    rows = [{"class": name, "fare": fare, "demand": 7} for name, fare in FARES.items()]
    assert re.search("capalloc solve.*--amount-column", fit(rows).err)
    assert fit(rows, "--amount-column", "demand", "--json").json["protection_levels"] == [7]


def test_a_data_frame_takes_the_same_choices(right):
    frame = pd.read_csv(io.StringIO(as_csv(hotel())), parse_dates=["reservation_status_date"])
    frame["is_canceled"] = frame["is_canceled"].astype(bool)
    where = {"Hotel": "city hotel", "is_canceled": 0}
    result = ca.fit(frame, 12, class_column="market_segment", fare_column="adr", where=where, nights="none")
    assert (result.problem, result.backtest) == (right.problem, right.backtest)


def test_the_text_says_how_the_file_was_read(fit):
    out = fit(hotel(), "--where", "hotel=City Hotel", "--where", "is_canceled=0").out
    for words in (
        f"Read as bookings, to be added up: {DEMAND.sum()} rows became 12 seasons.",
        "Season: 'arrival_date_year', 'arrival_date_month', 'arrival_date_day_of_month'.",
        "Class: 'market_segment'. Amount: 1 for each row. Fare: 'adr'.",
        f"Kept {DEMAND.sum()} of {len(hotel())} rows, where hotel is 'City Hotel' and is_canceled is '0'.",
        "Bookings are sales. The certificate needs demand that no limit cut off.",
    ):
        assert words in out
    assert "are sales" not in fit(tally("date,class,fare,demand")).out


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (inn(), ("--where", "booking_status!=Cancelled"), "never holds 'Cancelled'. It has 'Not_Canceled'"),
        (inn(), ("--where", "status=1"), "unknown column 'status'"),
        (inn(), ("--where", "booking_status"), "written COLUMN=VALUE"),
        (hotel(), ("--where", "hotel=Resort Hotel", "--where", "is_canceled=0"), "there is no row where"),
        (inn(), ("--class-column", "segment_type"), "Did you mean 'market_segment_type'?"),
        (inn(), ("--rows", "sum"), "unknown choice for rows"),
        (export("-,Gebucht,Reise,Tarif,Preis,Personen", 3), ("--fares", "200,80"), "--class-column Tarif"),
        (export("PNR,-,-,class,fare,-", month=len, day=len), (), "\n  --season month --season day  "),
        (PLAIN["tickets"], ("--fares", "200,80"), "give the fares by name"),
        (export("booking_id,booked_at,-,class,fare,-"), (), "never that of booking"),
        (
            [*PLAIN["tickets"], {"ticket_id": "x", "class": "Flex", "fare": 1}],
            (),
            "--where 'departure_date!='",
        ),
        (tally("date,class,fare,bookings") * 2, (), "rows 2 and 26 both give class 'Flex'"),
        (snapshots("-", lambda *_: ""), ("--rows", "snapshots"), "order of the snapshots is not clear"),
        (PLAIN["snapshots"], ("--amount-column", "none"), "several snapshots"),
        (PLAIN["snapshots"] + PLAIN["snapshots"][1:2], (), "in one snapshot"),
    ],
)
def test_what_would_mislead_is_refused(fit, rows, options, message):
    outcome = fit(rows, *options)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


def test_departures_that_are_still_on_sale_are_left_out():
    today = day_of(DAYS[-2], 5)
    so_far = [row for row in snapshots("snapshot_date", day_of) if row["snapshot_date"] <= today]
    counted = [row | {"snapshot_date": (row["departure"] - row["snapshot_date"]).days} for row in so_far]
    for rows in (so_far, counted):
        with pytest.warns(UserWarning, match="still on sale at their last snapshot: 2"):
            assert (read_history(rows).amounts == DEMAND[:-2]).all()


def test_choosing_a_class_keeps_the_seasons_in_which_it_had_no_bookings():
    assert read_history(PLAIN["tickets"], where="class=Flex").amounts.tolist() == DEMAND[:, :1].tolist()


def test_fares_in_order_go_to_the_classes_and_not_to_the_columns(fit, right):
    check(fit(PLAIN["room nights"], "--fares", "200,80", "--json"), right)


def test_each_time_of_departure_is_a_season():
    rows = export("ticket_id,-,departure,class,fare,-")
    trains = [
        row | {"departure": f"{row['departure']} {time}"} for time in ("17:00", "08:00") for row in rows
    ]
    assert (read_history(trains, FARES).amounts == np.repeat(DEMAND, 2, axis=0)).all()


def test_flaws_in_single_bookings_are_reported():
    rows = export("booking_id,-,date,class,fare,pax", 3)
    with pytest.warns(UserWarning, match="negative fare, such as row 0: 1"):
        assert sorted(read_history([rows[0] | {"fare": -6.38}, *rows[1:]]).fares) == [80, 200]
    with pytest.warns(UserWarning, match="rows that repeat another, its 'booking_id' too: 2"):
        read_history(rows + rows[:2])
    with pytest.warns(UserWarning, match="empty amounts: 1; they count as zero"):
        assert (read_history([*rows, rows[0] | {"pax": None}], FARES, missing="zero").amounts == DEMAND).all()
    with pytest.warns(UserWarning, match="want of a fare: 'Saver'"):
        assert (
            read_history([row | {"fare": None} for row in rows], {"Flex": 1}).amounts == DEMAND[:, :1]
        ).all()


@pytest.mark.parametrize("nothing", ["0", "", "#DIV/0!", "-", "55"])
def test_a_fare_is_revenue_over_bookings(fit, nothing):
    """(30 × 50 + 2 × 140 + 2 × 140) / 34 = 60.588, which is below 90, though the rows' mean is above it."""
    corporate = [(30, 50), (2, 140), (0, nothing), (2, 140)]
    rows = [
        {"date": day, "class": name, "bookings": count, "adr": rate}
        for day, own in zip(DAYS, corporate, strict=False)
        for name, (count, rate) in (("Corporate", own), ("Leisure", (5, 90)))
    ]
    assert fit(rows, "--json").json["fares"] == [90, pytest.approx(2060 / 34)]
    assert re.search(r"Corporate +60\.59 ", fit(rows).out)


@pytest.mark.parametrize("month", ["%B", "%b", "%m"])
def test_months_are_put_in_order_by_name(month):
    days = pd.date_range("2023-05-01", periods=len(DEMAND), freq="MS")
    frame = pd.DataFrame(
        {"year": days.year, "month": days.strftime(month), "Flex": DEMAND[:, 0], "Saver": DEMAND[:, 1]}
    )
    assert (read_history(frame.sort_values("month"), FARES).amounts == DEMAND).all()


HEADINGS = (
    "booking_id,date,departure,snapshot_date,days out,year,month,day,route,class,cabin,fare,revenue,pax"
)
HEADINGS += ",demand,limit,status,is_canceled,Y"
CELLS = [
    "",
    "0",
    "1",
    "2",
    "-1",
    "Y",
    "M",
    "Total",
    "Cancelled",
    "n/a",
    "May",
    "2024-05-01",
    "2024-05-02 08:00",
]
CHOICES = [{}, {"rows": "snapshots"}, {"rows": "bookings"}, {"where": "route=*"}, {"missing": "zero"}]


@given(st.randoms(use_true_random=True))
def test_any_export_gives_amounts_or_a_message(random):
    for _ in range(5):
        headings = random.sample(HEADINGS.split(","), random.randint(1, 6))
        table = {heading: random.choices(random.sample(CELLS, 2), k=8) for heading in headings}
        likely = {"class": ["Y", "M"], "departure": CELLS[-2:], "pax": ["1", "2"], "fare": ["1", "2"]}
        table |= {name: random.choices(cells, k=8) for name, cells in likely.items() if random.random() < 0.7}
        with suppress(ca.InputError), warnings.catch_warnings(action="ignore", category=UserWarning):
            records = read_history(table, random.choice([None, {"Y": 2, "M": 1}]), **random.choice(CHOICES))
            assert (records.amounts >= 0).all() and np.isfinite(records.fares).all()


@given(
    demand=st.lists(st.tuples(st.integers(1, 9), st.integers(4, 9)), min_size=1, max_size=6),
    party=st.integers(1, 2),
    seed=st.integers(0, 99),
)
def test_bookings_add_up_to_the_demand_that_they_were_made_from(demand, party, seed):
    headings = ["booking_id", "booked_at", "departure", "class", "fare", "seats"]
    rows = [dict(zip(headings, row, strict=True)) for row in bookings(party, np.array(demand), seed)]
    assert read_history(rows, FARES).amounts.tolist() == list(map(list, demand))
