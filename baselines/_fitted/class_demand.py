"""One class's demand and buy-up, from what it was offered and sold. All amounts are lattice points."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from capalloc_env.learning import Floats, Ints

from .posterior import BUY_UP_LOGIT_MEAN, BUY_UP_LOGIT_SD, Likelihood, Posterior, log_scale_sds

# Demand is followed up to this many times the seats, on a grid that is even in its square root.
_REACH, _GRID = 4, 600
_BUMPS, _BUMP_SD = 20, 0.7
# The weights, in seasons, of a vague first guess in the smooth fit, and of that fit against the counts.
_GUESS_WEIGHT, _SMOOTH_WEIGHT = 0.03, 50
_STRAY_MASS = 1e-5
_IMPOSSIBLE = 1e-12
_MOST_CELLS = 2_500
_CELLS_AT_ONCE = 2**20


class ClassDemand:
    """In condition c the demand is s_c·Y, rounded. Each customer turned away buys up with the chance b.

    The log-density of √Y is a parabola, which makes √Y normal, plus bumps that grow as the sales call for
    them. The parameters are the weights of those shapes, then each log s_c, then logit b.

    Attributes:
        amounts: The values that Y can take.
    """

    def __init__(self, seats: int, classes: int, conditions: int, buys_up: bool) -> None:
        self._buys_up = buys_up
        # On a very fine lattice, sales are counted in wider cells. Buy-up never comes with one.
        self._width = math.ceil(seats / _MOST_CELLS)
        cells = seats * (_REACH if buys_up else 1) // self._width + 1
        self._cell_edges = np.arange(1, cells) * self._width - 0.5
        self._exact, self._at_least = np.zeros((2, conditions, cells))
        # Outcomes with buy-up, as rows: the condition, the offer, those who bought up, and 1 if they filled
        # the cabin. Each is kept once, with the times that it was seen.
        self._climbs, self._times = np.zeros((0, 4), dtype=np.int64), np.zeros(0)

        roots = (np.arange(_GRID) + 0.5) / _GRID
        self.amounts, self._edges = (
            _REACH * seats * roots**2,
            _REACH * seats * np.linspace(0, 1, _GRID + 1) ** 2,
        )
        bumps = np.exp(-((roots[:, None] * _BUMPS - np.arange(_BUMPS + 1)) ** 2) / 2)
        self._shapes = np.column_stack([roots, roots**2, bumps])
        self._weights = slice(self._shapes.shape[1])
        sds = np.array([1e5, 1e5, *[_BUMP_SD] * (_BUMPS + 1), *log_scale_sds(conditions), BUY_UP_LOGIT_SD])
        # The first guess is wide, with a mean of 1.5 times the class's equal share of the seats.
        mean = np.array([0, -_REACH * classes / 3, *[0] * (len(sds) - 3), BUY_UP_LOGIT_MEAN])
        self._posterior = Posterior(mean, np.diag(sds**-2))
        self._guess = special.softmax(self._shapes @ mean[self._weights])

    def add(self, conditions: Ints, offered: Ints, sales: Ints, bought_up: Ints, seats_left: Ints) -> None:
        """Count some seasons. `seats_left` is what the sales left for those who would buy up."""
        closed = sales == offered
        climbing = closed & (seats_left > 0) & self._buys_up
        np.add.at(self._exact, (conditions, sales // self._width), ~closed * 1.0)
        np.add.at(self._at_least, (conditions, sales // self._width), (closed & ~climbing) * 1.0)
        seen = np.column_stack([conditions, offered, bought_up, bought_up == seats_left])[climbing]
        self._climbs, which = np.unique(np.vstack([self._climbs, seen]), axis=0, return_inverse=True)
        self._times = np.bincount(which.ravel(), np.append(self._times, np.ones(len(seen)))).astype(float)

    def refit(self) -> None:
        # A bump near zero can stand in for a condition with hardly any demand, and no small step leads from
        # there to the small scale that is the truth.
        quiet = np.flatnonzero(2 * self._exact[:, 0] > self._exact.sum(axis=1))
        mode = self._posterior.mode
        self._posterior.update(self._likelihood, mode - 2 * np.eye(len(mode))[self._weights.stop + quiet])

    @property
    def buy_up_error(self) -> float:
        """The standard error of b."""
        low, high = (special.expit(self._posterior.moved([-1], np.array([z]))[-1]) for z in (-1, 1))
        return float(high - low) / 2 * self._buys_up

    def estimate(self, error: float) -> tuple[Floats, Floats, float]:
        """The chances of Y, the scales and b, supposing that b is `error` standard errors above its fit.

        The smooth fit spreads each censored season over the demands that would explain it. Y is a blend of
        that fit and these counts, so that it comes to show any lumps.
        """
        fit = self._posterior.moved([-1], np.array([error]))
        masses = (1 - _STRAY_MASS) * special.softmax(self._shapes @ fit[self._weights]) + _STRAY_MASS / _GRID
        below, counts = np.append(0, np.cumsum(masses)), _SMOOTH_WEIGHT * masses
        scales, buy_up = self._scales(fit), float(special.expit(fit[-1]))
        for condition, scale in enumerate(scales):
            bounds = np.concatenate([[0], np.interp(self._cell_edges / scale, self._edges, below), [1]])
            spread = self._spread(condition, np.abs(np.diff(bounds)) + _IMPOSSIBLE, buy_up)
            counts += np.maximum(np.diff(np.interp(below, bounds, np.append(0, np.cumsum(spread)))), 0)
        return counts / counts.sum(), scales, buy_up * self._buys_up

    def _scales(self, parameters: Floats) -> Floats:
        return np.asarray(np.exp(parameters[self._weights.stop : -1].clip(-10, 10)))

    def _spread(self, condition: int, pmf: Floats, buy_up: float) -> Floats:
        """How many of a condition's seasons had each demand, in expectation given what they showed."""
        ratios = np.cumsum(self._at_least[condition] / _from_the_top(pmf))
        for times, chances, _ in self._explanations(condition, buy_up, len(pmf)):
            ratios += times / (chances @ pmf + _IMPOSSIBLE) @ chances
        return np.asarray(self._exact[condition] + pmf * ratios)

    def _likelihood(self, parameters: Floats) -> Likelihood:
        """The information of the seasons is the sum of their scores' outer products."""
        logs = special.log_softmax(self._shapes @ parameters[self._weights])
        masses = np.exp(logs)
        centred = np.zeros((_GRID, len(parameters)))
        centred[:, self._weights] = self._shapes - masses @ self._shapes
        value, gradient = _GUESS_WEIGHT * self._guess @ logs, _GUESS_WEIGHT * self._guess @ centred
        information = _GUESS_WEIGHT * centred.T * masses @ centred
        # From here on, a column of chances is followed by their derivatives by each parameter.
        on_grid = masses[:, None] * np.column_stack([np.ones(_GRID), centred])
        for times, outcomes in self._outcomes(on_grid, parameters):
            chances = np.maximum(outcomes[:, 0], 0) + _IMPOSSIBLE
            scores = outcomes[:, 1:] / chances[:, None]
            value += times @ np.log(chances)
            gradient += times @ scores
            information += scores.T * times @ scores
        return Likelihood(value, gradient, information)

    def _outcomes(self, on_grid: Floats, parameters: Floats) -> Iterator[tuple[Floats, Floats]]:
        """In groups: how often each outcome was seen, and its chance."""
        tails, density = _from_the_top(on_grid), on_grid[:, 0] / np.diff(self._edges)
        for condition, scale in enumerate(self._scales(parameters)):
            edges = self._cell_edges / scale
            places = np.interp(edges, self._edges, np.arange(_GRID + 1))
            within = np.minimum(places.astype(int), _GRID - 1)
            at_least = np.zeros((len(edges) + 2, on_grid.shape[1]))
            at_least[0, 0] = 1
            at_least[1:-1] = tails[within] - on_grid[within] * (places - within)[:, None]
            at_least[1:-1, 1 + self._weights.stop + condition] = edges * density[within] * (places < _GRID)
            exactly = at_least[:-1] - at_least[1:]
            for counts, outcomes in (
                (self._exact[condition], exactly),
                (self._at_least[condition], at_least),
            ):
                seen = np.flatnonzero(counts)
                yield counts[seen], outcomes[seen]
            # Most of the reach is never used, and leaving it out saves most of the work.
            cells = int((at_least[:, 0] > _IMPOSSIBLE).sum())
            for times, chances, slopes in self._explanations(condition, special.expit(parameters[-1]), cells):
                outcomes = chances @ exactly[:cells]
                outcomes[:, -1] = slopes @ exactly[:cells, 0]
                yield times, outcomes

    def _explanations(
        self, condition: int, buy_up: float, cells: int
    ) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Outcomes with buy-up: their counts, their chances given each demand, and slopes by logit b."""
        if not (own := self._climbs[:, 0] == condition).any():
            return
        (offered, bought_up, filled), times = self._climbs[own, 1:].T, self._times[own]
        # With zeros in front, a window on the tables shifts "turned away" to "demand".
        tables = np.zeros((2, 2, bought_up.max() + 1, 2 * cells))
        tables[..., cells:] = _binomials(bought_up.max(), cells, buy_up)
        by_offer, rows = sliding_window_view(tables, cells, axis=-1), max(_CELLS_AT_ONCE // cells, 1)
        for start in range(0, len(times), rows):
            part = slice(start, start + rows)
            place = filled[part], bought_up[part], np.maximum(cells - offered[part], 0)
            yield times[part], by_offer[0][place], by_offer[1][place]


def _binomials(most: int, cells: int, chance: float) -> list[list[Floats]]:
    """[slope by the logit, or more, u, m]: the chance that u of the m turned away would buy up.

    Where those who bought up took the last seat, all that is known is that u or more would have.
    """
    up, away = np.ogrid[: most + 1, :cells]
    chance, gone = min(max(chance, _IMPOSSIBLE), 1 - _IMPOSSIBLE), np.maximum(away - up, 0)
    factorials = special.gammaln(np.arange(max(cells, most + 1)) + 1)
    ways = factorials[away] - factorials[up] - factorials[gone]
    exactly = np.exp((ways + up * math.log(chance) + gone * math.log1p(-chance)).clip(-60, 0)) * (away >= up)
    or_more = np.maximum(1 - np.cumsum(exactly, axis=0) + exactly, 0)
    return [[exactly, or_more], [exactly * (up - away * chance), exactly * up * (1 - chance)]]


def _from_the_top(masses: Floats) -> Floats:
    return np.cumsum(masses[::-1], axis=0)[::-1]
