"""The statistics of one learner, or of one pair, as plain records."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import partial
from itertools import takewhile
from statistics import fmean

import numpy as np

from ..._markets.market import TIE
from ...harness import Checkpoint, Run
from .entrants import Entrant, Field, Record
from .intervals import Estimate, Strata, iqm, iqm_of_losses, share, weights_of

MILESTONES = (10, 100, 1000)

_MOST_POINTS, _MOST_STEPS = 30, 200
_TOLERANCES = [float(f"{digit}e{power}") for power in range(-6, 6) for digit in (1, 2, 5)]


def summary(field: Field, entrant: Entrant) -> Record:
    """The final policies' scores, and what it took to get them."""
    gaps = entrant.strata(lambda run: None if (gap := run.final.gap_closed) is None else _short_of_one(gap))
    regret = _regret(field, entrant, lambda run: run.final)
    return (
        entrant.describe()
        | _columns("revenue_ratio", _loss(field, entrant, lambda run: run.final).complement())
        | _columns("gap_closed", iqm_of_losses(gaps, certain=entrant.is_fixed).complement() if gaps else None)
        | _seasons_to_close(entrant, 90)
        | _seasons_to_close(entrant, 99)
        | _columns("regret", regret if entrant.seasons else None)
        | {"seconds": _median(entrant.strata(lambda run: run.final.seconds))}
        | _tails(entrant)
    )


def pace(field: Field, entrant: Entrant) -> Record:
    """How fast it learnt, in terms that are the same whatever its budget."""
    regrets = entrant.strata(partial(_regret_to_horizon, field))
    return (
        {"horizon": field.horizon}
        | _columns("horizon_regret", iqm(regrets, certain=entrant.is_fixed))
        | {"mean_horizon_regret": fmean(map(fmean, regrets))}
        | {f"loss_after_{seasons}": _loss_after(field, entrant, seasons) for seasons in MILESTONES}
        | {"untrained_until": _untrained_until(entrant)}
    )


def mean_losses(entrant: Entrant) -> dict[str, float]:
    """By scenario, over all seeds."""
    losses = entrant.strata(lambda run: _short_of_one(run.final.revenue_ratio))
    return dict(zip(entrant.by_problem, map(fmean, losses), strict=True))


def _tails(entrant: Entrant) -> Record:
    """What the interquartile mean leaves out."""
    losses = mean_losses(entrant)
    worst = max(losses, key=losses.__getitem__)
    return {"mean_loss": fmean(losses.values()), "worst_loss": losses[worst], "worst_scenario": worst}


def curve(field: Field, entrant: Entrant) -> list[Record]:
    """Loss and regret by seasons. Between its checkpoints, and after its last, a run keeps its policy."""

    def point(seasons: int) -> Record:
        latest = partial(_latest, seasons)
        return (
            {"learner": entrant.name, "sees": entrant.runs[0].sees, "seasons": seasons}
            | _columns("loss", _loss(field, entrant, latest))
            | _columns("regret", _regret(field, entrant, latest))
        )

    return [point(seasons) for seasons in _curve_seasons(entrant.runs)]


def runs_after(field: Field, entrant: Entrant, measure: str, seasons: int) -> list[float]:
    """The "loss" or "regret" of each run behind a point of a curve."""
    points = [(run, _latest(seasons, run)) for run in entrant.runs]
    if measure == "regret":
        return [field.in_seasons(run, point.regret) for run, point in points]
    return [_short_of_one(point.revenue_ratio) for _, point in points]


def profile(field: Field, entrant: Entrant, *, exact: bool = False) -> list[Record]:
    """The share of runs that end within each tolerance, up to 100% or, if that is more, the worst loss.

    An `exact` one also has a point at each run's own loss, which is where the share steps up.
    """
    worst = max(1 - run.final.revenue_ratio for each in field.ranked for run in each.runs)
    limits = _TOLERANCES[: bisect_left(_TOLERANCES, max(worst, 1)) + 1]
    losses = entrant.strata(lambda run: _short_of_one(run.final.revenue_ratio))
    if exact:
        own = sorted({loss for stratum in losses for loss in stratum if loss > limits[0]})
        limits = sorted({*limits, *own[:: -(len(own) // _MOST_STEPS + 1)]})
    about = {"learner": entrant.name, "sees": entrant.runs[0].sees, "seasons": entrant.seasons}
    certain = entrant.is_fixed

    def within(tolerance: float) -> Estimate:
        return share([[loss <= tolerance + TIE for loss in stratum] for stratum in losses], certain=certain)

    return [about | {"loss": limit} | _columns("share", within(limit)) for limit in limits]


def duel(learner: Entrant, rival: Entrant) -> Record | None:
    """The chance that `learner` ends above `rival` on the same scenario and seed; a tie counts half."""
    theirs = {(run.problem, run.seed): run.final.revenue_ratio for run in rival.runs}

    def outcome(run: Run) -> float | None:
        if (other := theirs.get((run.problem, run.seed))) is None:
            return None
        lead = run.final.revenue_ratio - other
        return 0.5 if abs(lead) <= TIE else float(lead > 0)

    if not (outcomes := learner.strata(outcome)):
        return None
    every = [each for stratum in outcomes for each in stratum]
    return {
        "learner": learner.name,
        "sees": learner.runs[0].sees,
        "seasons": learner.seasons,
        "rival": rival.name,
        "rival_sees": rival.runs[0].sees,
        "rival_seasons": rival.seasons,
        **_columns("probability", share(outcomes, certain=learner.is_fixed and rival.is_fixed)),
        "wins": every.count(1),
        "ties": every.count(0.5),
        "losses": every.count(0),
        "scenarios": len(outcomes),
    }


def _columns(name: str, estimate: Estimate | None) -> Record:
    return dict(zip((name, f"{name}_low", f"{name}_high"), estimate or (None, None, None), strict=True))


def _short_of_one(score: float) -> float:
    """Rounding must not leave the optimum a hair above or below itself."""
    return 0.0 if abs(1 - score) <= TIE else 1 - score


def _loss(field: Field, entrant: Entrant, checkpoint: Callable[[Run], Checkpoint]) -> Estimate:
    losses = entrant.strata(lambda run: _short_of_one(checkpoint(run).revenue_ratio))
    loss = iqm_of_losses(losses, certain=entrant.is_fixed)
    # Only by paying for passengers denied can a policy lose more than everything.
    if loss.high is None or any(field.problem(name).overbooking for name in entrant.by_problem):
        return loss
    return loss._replace(high=min(loss.high, 1.0))


def _regret(field: Field, entrant: Entrant, checkpoint: Callable[[Run], Checkpoint]) -> Estimate:
    regrets = entrant.strata(lambda run: field.in_seasons(run, checkpoint(run).regret))
    return iqm(regrets, certain=entrant.is_fixed)


def _untrained_until(entrant: Entrant) -> int | None:
    """The last checkpoint at which every run still had its first policy, if it learnt afterwards."""

    def unchanged_until(points: list[Checkpoint]) -> int:
        same = takewhile(lambda each: each.revenue_ratio == points[0].revenue_ratio, points[1:])
        return max((each.seasons for each in same), default=0)

    until = min(unchanged_until(run.checkpoints) for run in entrant.runs)
    before, after = (fmean(1 - run.checkpoints[at].revenue_ratio for run in entrant.runs) for at in (0, -1))
    return until if until and after < before / 2 else None


def _loss_after(field: Field, entrant: Entrant, seasons: int) -> float | None:
    """None if a run had no policy yet, or was not allowed to learn for so long."""
    runs = entrant.runs
    if any(
        run.checkpoints[0].seasons > seasons or (run.final.seasons and run.budget < seasons) for run in runs
    ):
        return None
    return _loss(field, entrant, partial(_latest, seasons)).value


def _regret_to_horizon(field: Field, run: Run) -> float:
    """A run that stops sooner, or spends no seasons, sells the rest under its final policy."""
    rest = 0 if run.losses else max(field.horizon - run.final.seasons, 0)
    return field.in_seasons(run, run.final.regret) + rest * _short_of_one(run.final.revenue_ratio)


def _median(strata: Strata) -> float:
    """Always one of the values, so that it may be infinite: the least that half of the runs do not exceed."""
    values = np.concatenate(strata)
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weights_of(strata)[order]), 0.5 - 1e-9)])


def _seasons_to_close(entrant: Entrant, percent: int) -> Record:
    """A run that never gets there counts as slower than all that do, and is not left out."""

    def needed(run: Run) -> float | None:
        if run.final.gap_closed is None:
            return None
        seasons = run.seasons_to_close(percent / 100)
        return math.inf if seasons is None else seasons

    strata = entrant.strata(needed)
    median = _median(strata) if strata else math.inf
    reached = share([[each < math.inf for each in stratum] for stratum in strata]).value if strata else None
    return {
        f"seasons_to_{percent}": int(median) if median < math.inf else None,
        f"reached_{percent}": reached,
    }


def _latest(seasons: int, run: Run) -> Checkpoint:
    return run.checkpoints[bisect_right(run.checkpoints, seasons, key=lambda each: each.seasons) - 1]


def _curve_seasons(runs: list[Run]) -> list[int]:
    """From the first count at which every run has a policy; thinned evenly on a log scale if many."""
    first = max(run.checkpoints[0].seasons for run in runs)
    counts = sorted({each.seasons for run in runs for each in run.checkpoints if each.seasons >= first})
    if len(counts) <= _MOST_POINTS:
        return counts
    targets = np.geomspace(max(counts[0], 1), counts[-1], _MOST_POINTS).round()
    return sorted({counts[bisect_right(counts, target) - 1] for target in targets})
