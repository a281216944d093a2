"""An export, with a row for each booking or ticket."""

import re
import warnings

import numpy as np

from ..._files.numbers import shown
from ..._files.table import Column, check_size
from ..._files.text import fold, option
from ..._model.checks import Floats, InputError, Ints
from ..columns.headings import role, suggests
from ..columns.roles import booking_id, offer
from ..columns.season_columns import FEWEST_BOOKINGS_A_SEASON, ask_for_season, booking_labels, names_time
from ..columns.season_order import days_of, seasons_in_time
from ..options import BOOKINGS, NO_COLUMN, SNAPSHOTS
from ..questions.days_of_sale import ask_about_days_of_sale
from ..questions.empty_days import with_emptied_days
from ..questions.on_sale import finished_seasons
from ..questions.prices import doubt_price
from ..questions.rides import doubt_rides
from ..questions.stays import doubt_stays
from ..questions.which_rows import ask_which_rows
from ..records import Bookings, Records, one_row_each, titles
from .booking_times import booking_times
from .class_rows import ClassRows
from .mean_fares import mean_fares
from .nights import arrival_days, lengths_of_stay, nights_sold, spread_over


def read_bookings(rows: ClassRows) -> Records:
    reader, choices = rows.reader, rows.reader.choices
    stays = _stay_columns(rows)
    labels = booking_labels(rows.spare(stays), choices.season)
    for column in labels:
        reader.refuse_unnamed(column, "season")
    showing, own = (labels, slice(None)) if stays else with_emptied_days(reader, labels)
    seasons = seasons_in_time(showing, len(showing[0].codes), stated=bool(choices.season))
    named, seasons, spare = one_row_each(showing, seasons), seasons[own], rows.spare(labels + stays)
    check_size(len(named[0].codes), len(rows.names))
    readings = days_of(named)
    days = readings[0][seasons] if len(readings) == 1 else None
    _ask_questions(rows, labels, spare, seasons)

    starts, stops, nights = seasons, seasons + 1, np.ones(len(seasons))
    if stays:
        arrivals = arrival_days(named, readings)[seasons]
        lengths = lengths_of_stay(reader, stays, arrivals)
        *named, starts, stops = nights_sold(reader, arrivals, lengths)
        nights = lengths.astype(float)
    doubt_stays(reader, spare, days, nights if stays else None)
    made = booking_times(reader, spare, seasons, days)
    # A season in which only a class with no fare booked is still a season.
    rows = rows.keep(priced := rows.classes >= 0)
    starts, stops, nights = starts[priced], stops[priced], nights[priced]
    amounts = reader.to_be_added(rows.reader.amounts(rows.amount)) if rows.amount else np.ones(len(starts))
    fares, source, prices = mean_fares(rows, amounts, are_bookings=True, nights=nights if stays else None)
    doubt_price(rows, rows.spare(labels + stays), fares, amounts, nights)
    used = {
        "Season": f"each night from {titles(labels)}, by {titles(stays)}" if stays else titles(labels),
        "Class": rows.of_class.title,
        "Amount": f"the sum of {rows.amount.title}" if rows.amount else "1 for each row",
        "Fare": source,
    } | ({"Booked": made[0].title} if made else {})
    records = Records(
        rows.names,
        fares,
        _totals(starts, stops, rows.classes, amounts, (len(named[0].codes), len(rows.names))),
        layout=BOOKINGS,
        used=used,
        are_bookings=True,
        labels=named,
        bookings=made and Bookings(starts, stops, rows.classes, amounts, prices, made[1][priced]),
    )
    if not made or days is None:
        return records
    dates = (days_of(named) if stays else readings)[0]
    finished = finished_seasons(reader, dates, days, made[1]) if (np.diff(dates) >= 0).all() else len(dates)
    return records.take(np.arange(finished)) if finished < len(dates) else records


def _stay_columns(rows: ClassRows) -> list[Column]:
    stays = [rows.reader.table.column(name) for name in dict.fromkeys(rows.reader.choices.of_stays)]
    if taken := [column for column in stays if column not in rows.spare([])]:
        raise InputError(
            f"column {taken[0].title} cannot give the nights, as it gives the class, amount or fare"
        )
    return stays


def _totals(starts: Ints, stops: Ints, classes: Ints, amounts: Floats, shape: tuple[int, int]) -> Floats:
    """NaN where an amount is missing."""
    check_size(*shape)
    offsets, size = classes * shape[0], shape[0] * shape[1]
    totals, gaps = (
        spread_over(offsets + starts, offsets + stops, each, size)
        for each in (np.nan_to_num(amounts), np.isnan(amounts) * 1.0)
    )
    return np.where(gaps, np.nan, totals).reshape(shape[::-1]).T


def _ask_questions(rows: ClassRows, labels: list[Column], spare: list[Column], seasons: Ints) -> None:
    reader, choices = rows.reader, rows.reader.choices
    ask_about_days_of_sale(reader, labels, spare)
    _refuse_snapshots(rows, spare)
    if choices.amount_column is None:
        _ask_about_amount(rows, spare, seasons)
    if choices.fares.values and not choices.fares.names and len(rows.names) > 1:
        example = ",".join(f"{name}=..." for name in rows.names[:4])
        raise InputError(f"bookings come in no order, so give the fares by name: {option('fares', example)}")
    count = np.count_nonzero(np.bincount(seasons))
    if (
        not (choices.season or choices.of_stays)
        and count > 1
        and len(seasons) / count < FEWEST_BOOKINGS_A_SEASON
    ):
        raise ask_for_season(f"by {titles(labels)}, most seasons have one booking", rows.spare([]))
    ask_which_rows(spare, seasons, labels, choices)
    _warn_of_twins(rows)
    for column in spare:
        if role(column.name) in ("limit", "closed"):
            warnings.warn(f"column {column.title} is not used where rows are added up", stacklevel=2)
    if not choices.of_stays:
        doubt_rides(rows, labels, spare, seasons)


def _ask_about_amount(rows: ClassRows, spare: list[Column], seasons: Ints) -> None:
    """Counting the rows is right only if no column holds the amount under a heading that is not known."""
    amount, choices = rows.amount, rows.reader.choices
    numeric = [column for column in spare if column.name and column.holds_numbers and not names_time(column)]
    likely = [column for column in numeric if suggests(column.name, "amount", "party")]
    if amount:
        # "Sales" may be money, and a hotel's passengers are guests.
        share_rooms = choices.of_stays and re.search("pax|passenger", fold(amount.name))
        if suggests(amount.name, "party") or fold(amount.name) == "sales" or share_rooms:
            raise _amount_question([*likely, amount])
        return
    if not any(suggests(column.name, "lodging") for column in rows.reader.table.columns):
        likely += [column for column in numeric if suggests(column.name, "adults")]
    unknown = [column for column in numeric if not (choices.conditions_on(column) or _is_known(column))]
    parties = list(filter(_may_hold_parties, unknown))
    if likely or 0 < len(parties) <= 2:
        raise _amount_question(likely or parties)
    if not (choices.rows or choices.of_stays or booking_id(rows.reader.table)):
        # Bookings come in uneven numbers, and the rows of a table of totals do not.
        _, sizes = np.unique(seasons * (len(rows.names) + 1) + rows.classes, return_counts=True)
        if len(unknown) == 1 or len(np.unique(sizes)) <= 2:
            raise _amount_question(unknown or numeric)


def _amount_question(likely: list[Column]) -> InputError:
    return InputError(
        f"which column gives the amount? Name it with --amount-column{offer('amount', likely)}\n"
        f"  --amount-column {NO_COLUMN}  (each row takes one seat or room)"
    )


def _may_hold_parties(column: Column) -> bool:
    sizes = column.commonest()[:3] if len(column.cells) < 100 else []
    return {"1", "2"} <= set(sizes) and "0" not in map(shown, column.cells)


def _is_known(column: Column) -> bool:
    return suggests(column.name, "fare", "revenue", "lead", "resource", "cancellation", "detail", "period")


def _refuse_snapshots(rows: ClassRows, spare: list[Column]) -> None:
    """Lists of bookings from several days would count a booking once for each."""
    choices, ids = rows.reader.choices, booking_id(rows.reader.table)
    if choices.rows or (ids and len(ids.cells) == len(ids.codes)):
        return
    for column in spare:
        if suggests(column.name, "snapshot") and len(column.cells) > 1:
            raise InputError(
                f"column {column.title} shows several snapshots. If a column holds the bookings so far, name "
                f"it with --amount-column, and give --rows {SNAPSHOTS}. If no booking is listed twice, give "
                f"--rows {BOOKINGS}"
            )


def _warn_of_twins(rows: ClassRows) -> None:
    """A booking may have a row for each passenger. Rows that are alike in every cell are another matter."""
    table = rows.reader.table
    if (ids := booking_id(table)) is None or len(ids.cells) == len(ids.codes):
        return
    shared = np.bincount(ids.codes)[ids.codes] > 1
    cells = np.column_stack([column.codes[shared] for column in table.columns])
    if twins := len(cells) - len(np.unique(cells.view(f"V{cells[0].nbytes}"))):
        warnings.warn(
            f"rows that repeat another, its {ids.title} too: {twins:,}. They all count", stacklevel=2
        )
