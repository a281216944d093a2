"""A round as CSV: a row for each class that has booked on each student's flights."""

from ..game.lesson import Round, Student
from ..game.playthrough import Sale
from .sheets import sheet
from .student import Json, amount, extras

_AMOUNTS = ("left", "protected", "offered", "sold", "demand")
_COLUMNS = ("nickname", "flight", "class", "fare", *_AMOUNTS, "revenue", "optimal_level", "expected_loss")


def move_sheet(round_: Round, students: list[Student]) -> bytes:
    """The optimal level and the loss give the answer away, so they stay empty until the round ends."""
    booked = []
    for student in students:
        play = round_.playthrough(student)
        for number, sales in enumerate([*(flight.sales for flight in play.flown), play.boarding], 1):
            booked += [({"nickname": student.nickname, "flight": number}, sale) for sale in sales]
    losses = round_.optimum.losses(sale for _, sale in booked) if round_.revealed else {}
    rows = [who | _cells(round_, sale, losses.get(sale)) for who, sale in booked]
    return sheet([*_COLUMNS, *extras(round_.market)], rows)


def _cells(round_: Round, sale: Sale, loss: float | None) -> Json:
    cabin, revenue = round_.cabin, round(sale.revenue, 8)
    cells = sale._asdict() | {name: amount(cabin, getattr(sale, name)) for name in _AMOUNTS}
    cells |= {"class": cabin.names[-1 - sale.step], "fare": cabin.fares[-1 - sale.step]}
    in_whole_money = revenue.is_integer() and isinstance(cells["fare"] * cabin.unit, int)
    cells["revenue"] = int(revenue) if in_whole_money else revenue
    if cabin.conditions:
        cells["condition"] = cabin.conditions[sale.condition]
    if loss is not None:
        level = round_.optimum.level(sale.step, sale.condition, sale.left)
        cells |= {"optimal_level": amount(cabin, level), "expected_loss": round(loss, 8)}
    return cells
