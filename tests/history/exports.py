"""Made-up files in the shapes of public exports. Each holds the demand that is passed in."""

import calendar
import csv
import datetime
import io

import numpy as np

DEMAND = np.random.default_rng(7).poisson([4, 9], (12, 2)) * (np.arange(12) != 3)[:, None] + [0, 1]
"""Flex and Saver in 12 seasons. In one of them nobody books Flex."""
FARES = {"Flex": 200, "Saver": 80}
# Over a year's end and a leap day, and in another order if months go by the alphabet.
DAYS = [datetime.date(2023, 11, 20) + datetime.timedelta(17 * t) for t in range(len(DEMAND))]


def as_csv(rows):
    writer = csv.DictWriter(text := io.StringIO(), rows[0], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def totals(demand=DEMAND):
    """Each season's day, and each class's name, fare and demand."""
    for day, amounts in zip(DAYS, demand.tolist(), strict=False):
        for (name, fare), amount in zip(FARES.items(), amounts, strict=True):
            yield day, name, fare, amount


def bookings(largest_party=1, demand=DEMAND, seed=0):
    """In no order: a number, the time of booking, and the day, class, fare and size of the party."""
    rng, found = np.random.default_rng(seed), []
    for day, name, fare, amount in totals(demand):
        left = amount
        while left:
            party = min(left, int(rng.integers(1, largest_party + 1)))
            ahead = datetime.timedelta(minutes=int(rng.integers(1, 90 * 1440)))
            found.append((datetime.datetime.combine(day, datetime.time()) - ahead, day, name, fare, party))
            left -= party
    return [(number, *found[k]) for number, k in enumerate(rng.permutation(len(found)))]


def hotel():
    """Two hotels, with cancellations, a date in parts, and no id. The demand is that kept at City Hotel."""
    groups = [("City Hotel", "Check-Out"), ("City Hotel", "Canceled"), ("Resort Hotel", "No-Show")]
    return [
        {
            "hotel": place,
            "is_canceled": int(status != "Check-Out"),
            "lead_time": (day - booked.date()).days,
            "arrival_date_year": day.year,
            "arrival_date_month": calendar.month_name[day.month],
            "arrival_date_week_number": day.isocalendar().week,
            "arrival_date_day_of_month": day.day,
            "stays_in_week_nights": 1 + n % 4,
            "adults": 1 + n % 2,
            "children": "NA" if n == 5 else 0,
            "market_segment": name,
            "previous_cancellations": int(n % 9 == 0),
            "reserved_room_type": "AD"[n % 2],
            "deposit_type": "No Deposit",
            "agent": "NULL" if n % 3 else 240,
            "adr": fare,
            "total_of_special_requests": n % 3,
            "reservation_status": status,
            "reservation_status_date": day + datetime.timedelta(1 + n % 4),
        }
        for seed, (place, status) in enumerate(groups)
        for n, booked, day, name, fare, _ in bookings(demand=DEMAND // (1 + seed), seed=seed)
    ]


def inn():
    """The day of the month is headed as a date, and two columns may be the class."""
    return [
        {
            "Booking_ID": f"INN{seed}{n:04}",
            "no_of_adults": 2,
            "market_segment_type": name,
            "room_type_reserved": f"Room_Type {1 + n % 3}",
            "arrival_year": day.year,
            "arrival_month": day.month,
            "arrival_date": day.day,
            "avg_price_per_room": fare,
            "booking_status": status,
        }
        for seed, status in enumerate(["Not_Canceled", "Canceled"])
        for n, _, day, name, fare, _ in bookings(seed=seed)
    ]


def railway():
    """Three trains a day. The demand is that of the busiest."""
    trains = [("York", "Leeds", "08:00:00"), ("York", "Leeds", "17:30:00"), ("Bath", "Derby", "08:00:00")]
    return [
        {
            "Transaction ID": f"{seed}a8a-{n:04x}",
            "Date of Purchase": booked.date(),
            "Time of Purchase": booked.time(),
            "Ticket Type": name,
            "Ticket Class": ["Standard", "First Class"][n % 7 == 0],
            "Price": fare,
            "Departure Station": origin,
            "Arrival Destination": destination,
            "Date of Journey": day,
            "Departure Time": time,
            "Arrival Time": "23:00:00",
            "Journey Status": ["On Time", "Delayed"][n % 5 == 0],
        }
        for seed, (origin, destination, time) in enumerate(trains)
        for n, booked, day, name, fare, _ in bookings(demand=DEMAND // (1 + seed), seed=seed)
    ]


def snapshots(stage, label):
    """The bookings so far at 60, 30, 7 and 0 days out, with `label(day, days_out)` in column `stage`."""
    return [
        {
            "departure": day,
            stage: label(day, out),
            "class": name,
            "fare": fare,
            "bookings": amount * part // 4,
        }
        for day, name, fare, amount in totals()
        for out, part in ((30, 2), (0, 4), (60, 1), (7, 3))
    ]


def day_of(day, days_out):
    return day - datetime.timedelta(days_out)
