"""How often the 95% intervals hold the true value. As a script, it prints the larger study in the docs."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

import capalloc_env as ca
from capalloc_env._report.statistics.intervals import iqm, iqm_of_losses, share

SEEDS, SCENARIOS = (2, 3, 5, 10), (1, 2, 6, 14)
LOSSES = {
    "normal": lambda rng, size: abs(rng.normal(1, 0.2, size)),
    "chi-squared": lambda rng, size: rng.chisquare(3, size),
    "lognormal": lambda rng, size: rng.lognormal(0, 1, size),
    "sometimes stuck": lambda rng, size: rng.chisquare(3, size) * np.where(rng.random(size) < 0.1, 20, 1),
}


def population(shape, scenarios):
    """Very many seeds of each scenario. The hardest loses ten times as much as the easiest."""
    return np.geomspace(1, 10, scenarios)[:, None] * LOSSES[shape](
        np.random.default_rng(0), (scenarios, 40_000)
    )


def coverage(losses, seeds, trials, estimate=iqm_of_losses):
    """Where no interval is given, none misses."""
    rng, truth = np.random.default_rng(seeds), stats.trim_mean(losses.ravel(), 0.25)
    picks = rng.integers(losses.shape[1], size=(trials, len(losses), seeds))
    estimates = (estimate(np.take_along_axis(losses, pick, axis=1)) for pick in picks)
    return np.mean([low is None or low <= truth <= high for _, low, high in estimates])


def percentile_bootstrap(strata):
    rng, (scenarios, seeds) = np.random.default_rng(0), strata.shape
    resamples = np.take_along_axis(strata[None], rng.integers(seeds, size=(1000, scenarios, seeds)), axis=2)
    return None, *np.percentile(stats.trim_mean(resamples.reshape(1000, -1), 0.25, axis=1), [2.5, 97.5])


def test_intervals_cover_about_95_percent_with_few_seeds():
    rates = [coverage(population("chi-squared", k), n, 100) for k, n in product(SCENARIOS, SEEDS)]
    # One rate has a standard error of 0.022, and their mean of 0.005.
    assert min(rates) >= 0.89
    assert 0.94 <= np.mean(rates) <= 0.975


@pytest.mark.parametrize(("scenarios", "seeds"), [(1, 3), (2, 3), (6, 5)])
def test_where_most_runs_tie_an_interval_seldom_misses(scenarios, seeds):
    losses = population("chi-squared", scenarios)
    assert coverage(losses * (np.random.default_rng(1).random(losses.shape) < 0.35), seeds, 200) >= 0.92


def test_the_study_exposes_the_percentile_bootstrap():
    """From one scenario it can span no more than the three seeds, which hold the median 3 times in 4."""
    assert coverage(population("normal", 1), 3, 200, percentile_bootstrap) < 0.82
    assert 0.92 <= coverage(population("normal", 1), 3, 400, iqm) <= 0.98


@pytest.mark.parametrize("chances", [[0.5], [0.9], [0.2, 0.95], np.linspace(0.1, 1, 6)])
@pytest.mark.parametrize("seeds", [2, 5])
def test_the_interval_of_a_chance_covers_at_least_95_percent(chances, seeds):
    wins = np.random.default_rng(0).random((300, len(chances), seeds)) < np.array(chances)[:, None]
    assert np.mean([low <= np.mean(chances) <= high for _, low, high in map(share, wins)]) >= 0.94


def real_losses(learner):
    results = ca.bench(ca.SCENARIOS[:6], learner, seasons=200, seeds=100)
    return 1 - np.reshape([run.final.revenue_ratio for run in results.runs], (6, -1)).clip(max=1)


if __name__ == "__main__":
    print("seeds:", SEEDS)
    for scenarios in SCENARIOS:
        everyone = [population(shape, scenarios) for shape in LOSSES]
        ours = np.array([[coverage(losses, n, 1000) for n in SEEDS] for losses in everyone])
        plain = np.mean(
            [[coverage(x, n, 100, percentile_bootstrap) for n in SEEDS] for x in everyone], axis=0
        )
        print(f"{scenarios} scenarios: mean {ours.mean(0).round(3)} worst {ours.min(0)} percentile {plain}")
    for learner in ("sampled", "van-ryzin-mcgill"):
        losses = real_losses(learner)
        print(f"{learner} on 6 scenarios:", np.array([coverage(losses, n, 1000) for n in SEEDS]))
