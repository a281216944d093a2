import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import capalloc_env as ca
from capalloc_env._markets import market_of
from capalloc_env.theory import certify
from oracles import any_levels, small_problems


def history_and_levels(problem, seasons, seed):
    samples = market_of(problem).draw(np.random.default_rng(seed), seasons) * problem.unit
    return samples, ca.solve(problem.replace(demands=list(samples.T))).protection_levels


@pytest.mark.parametrize("name", ["talluri-close", "heavy-tails", "two-humps", "out-of-order", "small-cabin"])
@pytest.mark.parametrize("seasons", [30, 400])
def test_it_exceeds_the_true_ratio_no_more_often_than_its_confidence_allows(name, seasons):
    problem, excesses = ca.load_problem(name), []
    for seed in range(50):
        samples, levels = history_and_levels(problem, seasons, seed)
        certified = certify(problem.fares, samples, problem.capacity, levels, confidence=0.8)
        excesses.append(certified > ca.evaluate(problem, levels).revenue_ratio + 1e-12)
    assert np.mean(excesses) <= 0.2


@given(small_problems(), st.data())
def test_it_holds_for_any_levels(problem, data):
    levels, (samples, _) = data.draw(any_levels(problem)), history_and_levels(problem, 3000, 0)
    certified = certify(problem.fares, samples, problem.capacity, levels, confidence=0.999)
    assert 0 <= certified <= ca.evaluate(problem, levels).revenue_ratio + 1e-9


def test_a_thousand_seasons_certify_what_theorem_3_needs_millions_for():
    problem = ca.load_problem("talluri-close")
    histories = (history_and_levels(problem, 1000, seed) for seed in range(10))
    assert min(certify(problem.fares, samples, 100, levels) for samples, levels in histories) >= 0.99


def test_it_does_not_depend_on_the_unit_of_measure():
    problem = ca.load_problem("cargo")
    samples, levels = history_and_levels(problem, 500, 0)
    in_kilos = certify(problem.fares, np.round(samples * 1000), 20_000, np.multiply(levels, 1000))
    assert 0.9 < certify(problem.fares, samples, 20, levels) == pytest.approx(in_kilos, abs=1e-9)


@pytest.mark.parametrize(
    ("samples", "message"), [([[1, np.nan]], r"samples\[0, 1\]"), ([[1, 2, 3]], "2 columns")]
)
def test_bad_samples_are_refused(samples, message):
    with pytest.raises(ca.InputError, match=message):
        certify([2, 1], samples, 10, [1])
