"""Everything that changes a game. A change goes to the database first, and then to the game in memory.

Only the server's event loop calls these methods, so no two of them overlap.
"""

import hashlib
import secrets

import numpy as np

from .._model.checks import InputError, whole
from .._model.market import Market
from .._model.problem import Problem
from . import limits, nicknames
from .game import Game, Mode, Player, Status
from .limits import RefusedError
from .store import Store

PAST_FLIGHTS = 20
# No vowels, which could spell a word, and nothing that is misread from the back of a room.
_CODE_LETTERS = "BCDFGHJKMNPRTVWX3479"
_CODE_LENGTH = 5
_NOT_RUNNING = {"waiting": "the game has not started", "paused": "the game is paused"}


class School:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._games: dict[str, Game] = {}

    def is_teacher(self, key: str) -> bool:
        return secrets.compare_digest(_digest(key), _digest(self.store.secret))

    def game(self, code: str) -> Game:
        code = code.upper()
        game = self._games.get(code) or self.store.load(code)
        if game is None:
            raise RefusedError(404, "no game has that code")
        return self._games.setdefault(code, game)

    def player(self, game: Game, key: str) -> Player:
        player = game.players.get(_digest(key))
        if player is None:
            raise RefusedError(401, "you have not joined this game")
        if player.removed:
            raise RefusedError(403, "the teacher has removed you from this game")
        if game.solo:
            self._refuse_spoiler(game.problem)
        return player

    def fares_in_class(self) -> list[list[float]]:
        """Solo play at these fares would give away the forecast and the optimum of an unfinished game."""
        rows = self.store.class_games()
        return [self.game(row["code"]).problem.fares for row in rows if row["status"] != "ended"]

    def create(
        self, request: str, title: str, problem: Problem, mode: Mode, flights: int, solo: bool
    ) -> Game:
        """The same `request` again gives the same game."""
        whole(flights, "the number of flights", 1, limits.most_flights(problem))
        if code := self.store.code_of_request(_digest(request)):
            return self.game(code)
        if solo:
            self._refuse_spoiler(problem)
            for code in self.store.solo_games()[limits.MAX_SOLO_GAMES - 1 :]:
                self.delete(code)
        elif len(self.store.class_games()) >= limits.MAX_CLASS_GAMES:
            raise RefusedError(409, f"the limit is {limits.MAX_CLASS_GAMES} games; delete an old one first")
        # Seeded by the operating system: there is no seed to keep, or to guess.
        drawn = Market(problem).draw(np.random.default_rng(), flights + PAST_FLIGHTS).tolist()
        status: Status = "running" if solo else "waiting"
        game = Game(self._new_code(), title, problem, mode, drawn[:flights], drawn[flights:], solo, status)
        self.store.add_game(game, _digest(request))
        return self.game(game.code)

    def delete(self, code: str) -> None:
        self.store.delete_game(code)
        self._games.pop(code, None)

    def update(self, game: Game, status: Status, joining: bool) -> None:
        if game.status == "ended" and status != "ended":
            raise RefusedError(409, "the game has ended, and its answers have been shown")
        self.store.update_game(game.code, status, joining)
        game.status, game.joining = status, joining

    def join(self, game: Game, key: str, typed: str) -> Player:
        """A key that has joined already gets its player back."""
        if _digest(key) not in game.players:
            nickname = nicknames.clean(typed)
            _refuse_newcomer(game, nickname)
            number = self.store.add_player(game.code, _digest(key), nickname)
            game.players[_digest(key)] = Player(number, nickname, game.new_journey())
        return self.player(game, key)

    def remove(self, game: Game, number: int) -> None:
        player = next((player for player in game.players.values() if player.id == number), None)
        if player is None:
            raise RefusedError(404, "the game has no such player")
        self.store.remove_player(player)
        player.removed = True

    def move(self, game: Game, player: Player, number: int, amount: float) -> None:
        """Make the player's decision `number`, counted from 0. Sending it again changes nothing."""
        journey, points = player.journey, int(game.cabin.to_points(amount))
        if not 0 <= amount <= game.cabin.capacity:
            raise InputError(f"protect between 0 and {game.cabin.capacity:g}, not {amount:g}")
        if number < len(journey.moves):
            if journey.moves[number] != points:
                raise RefusedError(409, "that decision has been made already")
            return
        if game.status != "running":
            raise RefusedError(409, _NOT_RUNNING.get(game.status, "the game has ended"))
        if number > len(journey.moves) or journey.finished:
            raise RefusedError(409, "that is not your next decision")
        self.store.add_move(player, number, points)
        journey.protect(points)

    def _refuse_spoiler(self, problem: Problem) -> None:
        if problem.fares in self.fares_in_class():
            raise RefusedError(423, "a class is playing this flight; it opens again when their game ends")

    def _new_code(self) -> str:
        while True:
            code = "".join(secrets.choice(_CODE_LETTERS) for _ in range(_CODE_LENGTH))
            if self.store.load(code) is None:
                return code


def _refuse_newcomer(game: Game, nickname: str) -> None:
    if game.status == "ended":
        raise RefusedError(409, "the game has ended")
    if not game.joining or (game.solo and game.players):
        raise RefusedError(409, "the game is closed to new players")
    if len(game.present) >= limits.MAX_PLAYERS:
        raise RefusedError(409, f"the game is full; the limit is {limits.MAX_PLAYERS} players")
    if nicknames.outline(nickname) in (nicknames.outline(other.nickname) for other in game.players.values()):
        raise RefusedError(409, "that nickname, or one very like it, is taken")


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
