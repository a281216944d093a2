import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._learning.ledger import Ledger
from capalloc_env._markets import market_of
from capalloc_env._model.problem import cabin_of
from capalloc_env.baselines import Sampled, SampledPooled, sampled_levels
from oracles import PUBLISHED, small_problems


def as_printed(fares, samples):
    """Section 4 of the paper, word for word."""
    levels = []
    for k, batch in enumerate(np.split(samples, len(fares) - 1)):
        sums = batch.cumsum(axis=1)
        filled = (sums[:, :k] > levels).all(axis=1)
        levels.append(
            min(p for p in [0, *sums[:, k]] if np.mean(filled & (sums[:, k] > p)) <= fares[k + 1] / fares[0])
        )
    return levels


@given(st.lists(st.integers(1, 20), min_size=2, max_size=6), st.integers(1, 40), st.integers(0, 999))
def test_on_continuous_samples_it_is_the_running_maximum_of_the_printed_algorithm(fares, each, seed):
    fares = sorted(fares, reverse=True)
    samples = np.random.default_rng(seed).gamma(4, 5, (each * (len(fares) - 1), len(fares)))
    assert sampled_levels(fares, samples) == np.maximum.accumulate(as_printed(fares, samples)).tolist()


def test_on_whole_seats_the_printed_algorithm_misses_and_the_repaired_one_does_not():
    problem = ca.load_problem("small-cabin").replace(fares=[900, 550, 540])
    samples = market_of(problem).draw(np.random.default_rng(0), 6000)
    assert as_printed(problem.fares, samples)[1] == 0
    assert sampled_levels(problem.fares, samples) == ca.solve(problem).protection_levels


@pytest.mark.parametrize("name", [*PUBLISHED, "small-cabin", "out-of-order", "cargo"])
def test_it_converges_to_the_optimum(name):
    problem = ca.load_problem(name)
    samples = market_of(problem).draw(np.random.default_rng(0), 300_000) * problem.unit
    assert ca.evaluate(problem, sampled_levels(problem.fares, samples)).revenue_ratio >= 0.9999


@given(small_problems())
def test_it_converges_on_lumpy_demand_with_fares_in_any_order(problem):
    samples = market_of(problem).draw(np.random.default_rng(0), 30_000)
    assert ca.evaluate(problem, sampled_levels(problem.fares, samples)).revenue_ratio >= 0.995


@pytest.mark.parametrize("name", ["gallego-poisson", "out-of-order"])
@pytest.mark.parametrize("learner", [Sampled, SampledPooled])
def test_the_streaming_learner_gives_the_functions_levels(name, learner):
    problem = ca.load_problem(name)
    samples = market_of(problem).draw(np.random.default_rng(0), 40_001)
    task = ca.Task(cabin_of(problem), "demand", Ledger(lambda a, b: samples[a:b], 40_001), [50, 40_001])
    expected = [
        sampled_levels(problem.fares, samples[:n], pooled=learner is SampledPooled) for n in task.checkpoints
    ]
    assert list(learner().learn(task)) == expected


def test_too_few_samples_are_refused():
    with pytest.raises(ca.InputError, match="2 protection levels need"):
        sampled_levels([3, 2, 1], [[1, 1, 1]])
