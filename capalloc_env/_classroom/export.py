"""A game as CSV: a row for each class that has booked on each player's flights."""

from collections.abc import Iterator
from typing import Any

from .._report.markup import as_csv
from .answers import Answers
from .game import Game, Player
from .student_view import amount

COLUMNS = (
    *("nickname", "flight", "class", "fare", "left", "protected", "offered", "sold", "demand"),
    *("revenue", "optimal_level", "expected_loss"),
)


def game_as_csv(game: Game) -> bytes:
    """The last two columns give the optimum away, so they stay empty until the game ends."""
    answers = Answers(game.problem) if game.status == "ended" else None
    rows = [row for player in game.present for row in _rows(game, player, answers)]
    if not rows:
        return f"{','.join(COLUMNS)}\r\n".encode("utf-8-sig")
    return as_csv([dict(zip(COLUMNS, row, strict=True)) for row in rows])


def _rows(game: Game, player: Player, answers: Answers | None) -> Iterator[list[Any]]:
    cabin, journey = game.cabin, player.journey
    for number, sales in enumerate([*(flight.sales for flight in journey.flown), journey.boarding], 1):
        for step, sale in enumerate(sales):
            name, fare = cabin.names[-1 - step], cabin.fares[-1 - step]
            verdict: list[float | None] = [None, None]
            if answers and step < len(answers.levels):
                loss = answers.loss(step, sale.left, sale.protected)
                verdict = [amount(cabin, answers.levels[step]), round(loss, 8)]
            amounts = [amount(cabin, points) for points in sale]
            revenue = round(fare * amount(cabin, sale.sold), 8)
            yield [player.nickname, number, name, fare, *amounts, revenue, *verdict]
