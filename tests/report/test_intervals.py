import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from capalloc_env._report.statistics.intervals import iqm, iqm_of_losses, share

losses = st.floats(0, 1).map(lambda loss: round(loss, 9))
ragged = st.lists(st.lists(losses, min_size=2, max_size=6), min_size=1, max_size=5)


@given(st.integers(1, 6), st.integers(1, 7), st.integers(0, 99))
def test_with_equal_seeds_it_is_scipys_trimmed_mean_as_in_rliable(scenarios, seeds, draw):
    values = np.random.default_rng(draw).random((scenarios, seeds))
    assert iqm(values).value == pytest.approx(stats.trim_mean(values.ravel(), 0.25))


def test_where_nothing_is_trimmed_it_is_students_interval():
    values = [1.0, 2.0, 4.0]
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert iqm([values])[1:] == pytest.approx(expected, abs=0.15)


def test_a_scenario_with_more_seeds_weighs_no_more():
    assert iqm([[0.0] * 10, [1.0] * 2]).value == pytest.approx(0.5)
    assert share([[0.0] * 10, [1.0] * 2]).value == 0.5


@given(ragged)
def test_an_interval_holds_its_estimate_and_no_negative_loss(strata):
    value, low, high = iqm_of_losses(strata, certain=True)
    assert 0 <= low <= value <= high
    assert min(map(min, strata)) <= value <= max(map(max, strata))


@given(ragged)
def test_scaling_the_losses_scales_the_interval(strata):
    scaled = [[4 * loss for loss in stratum] for stratum in strata]
    expected = [each and 4 * each for each in iqm_of_losses(strata)]
    assert iqm_of_losses(scaled) == pytest.approx(expected)


@pytest.mark.parametrize("estimate", [iqm, iqm_of_losses, share])
@pytest.mark.parametrize("strata", [[[0.1]], [[0.1], [0.5], [0.9]], [[0.1, 0.2, 0.3], [0.5]]])
def test_one_seed_gives_no_interval(estimate, strata):
    assert estimate(strata)[1:] == (None, None)


def test_differences_between_scenarios_add_no_width():
    value, low, high = iqm_of_losses([[0.1] * 3, [0.7] * 3, [0.3] * 3], certain=True)
    assert low == value == high


@given(ragged)
def test_an_interval_has_some_width_or_there_is_none(strata):
    _, low, high = iqm(strata)
    assert low is None or low < high


@pytest.mark.parametrize("wins", range(7))
def test_a_share_has_scipys_exact_binomial_interval(wins):
    outcomes = np.reshape(np.arange(6) < wins, (2, 3))
    assert share(outcomes)[1:] == pytest.approx(stats.binomtest(wins, 6).proportion_ci())
