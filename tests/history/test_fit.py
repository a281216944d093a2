import dataclasses
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import capalloc_env as ca
from capalloc_env._fitting.caveats import demand_caveats
from capalloc_env._history.lattice import History
from capalloc_env._markets import market_of
from capalloc_env._model.cabin import Cabin
from capalloc_env.baselines import sampled_levels
from oracles import sell_season

pytestmark = pytest.mark.filterwarnings("error")

PROBLEM = ca.load_problem("talluri-close")
DEMAND = market_of(PROBLEM).draw(np.random.default_rng(0), 1000)


def sales_under(levels, seasons=400):
    offers, sales = np.array([sell_season(100, levels, row) for row in DEMAND[:seasons].tolist()]).swapaxes(
        0, 1
    )
    columns = {
        "season": np.repeat(range(seasons), 4),
        "class": PROBLEM.names * seasons,
        "sales": sales.ravel(),
    }
    return columns, offers.ravel()


def test_a_thousand_seasons_certify_what_they_truly_reach():
    result = ca.fit(DEMAND, 100, PROBLEM.fares)
    assert 0.99 <= result.certified_ratio <= ca.evaluate(PROBLEM, result.protection_levels).revenue_ratio
    assert result.certified_ratio == ca.theory.certify(PROBLEM.fares, DEMAND, 100, result.protection_levels)
    assert (result.seasons, result.learner, result.caveats) == (1000, "empirical-dp", [])
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.seasons = 1


def test_two_classes_follow_littlewoods_rule():
    # P(D ≥ x) = (11 − x) / 10 is above 35/100 up to x = 7.
    result = ca.fit({"low": [20] * 10, "high": [3, 9, 6, 1, 10, 4, 7, 2, 8, 5]}, 12, {"low": 35, "high": 100})
    assert (result.classes, result.protection_levels, result.booking_limits) == (
        ["high", "low"],
        [7],
        [12, 5],
    )


@given(
    demand=st.lists(st.lists(st.integers(0, 12), min_size=3, max_size=3), min_size=1, max_size=9),
    fares=st.lists(st.integers(0, 9), min_size=3, max_size=3),
    arrival=st.sampled_from(["low_to_high", "as_listed"]),
)
def test_the_default_is_the_optimum_of_the_observed_values(demand, fares, arrival):
    result = ca.fit(demand, 10, fares, arrival=arrival, holdout=0)
    best = ca.solve(ca.Problem(10, fares, np.transpose(demand), arrival=arrival))
    assert result.protection_levels == best.protection_levels
    assert ca.solve(result.problem).expected_revenue == pytest.approx(best.expected_revenue)


def test_other_learners_get_the_history():
    def levels(learner):
        return ca.fit(DEMAND[:300], 100, PROBLEM.fares, learner=learner).protection_levels

    assert levels("sampled") == sampled_levels(PROBLEM.fares, DEMAND[:300])
    assert levels("kaplan-meier") == levels("optimal") == levels("empirical-dp")
    assert ca.evaluate(PROBLEM, levels("van-ryzin-mcgill")).revenue_ratio > 0.99


def test_a_policy_that_is_no_levels_is_refused():
    class Halves(ca.Learner):
        sees = "fares"

        def learn(self, task):
            yield ca.PolicyTable(np.tile(np.arange(101) // 2, (4, 1)))

    with pytest.raises(ca.InputError, match="Halves gave no protection levels"):
        ca.fit(DEMAND, 100, PROBLEM.fares, learner=Halves)


def test_the_backtest_fits_on_the_earlier_seasons_alone():
    # Six early seasons teach a level of 4. The two late ones then earn 6·1 + 4·3 and 6·1 + 2·3.
    history = {"season": range(8, 0, -1), "Y": [2, 9, 4, 4, 4, 4, 4, 4], "M": [10] * 8}
    backtest = ca.fit(history, 10, {"Y": 3, "M": 1}).backtest
    own, emsr, everyone = backtest.trials
    assert (backtest.fitted_seasons, backtest.held_out_seasons) == (6, 2)
    assert (own.protection_levels, own.mean_revenue, emsr.mean_revenue) == ([4], 15, 15)
    assert (everyone.learner, everyone.mean_revenue, everyone.difference) == ("accept-all", 10, -5)
    assert everyone.margin == pytest.approx(stats.t.ppf(0.975, 1) * stats.sem([8, 2]))


def test_the_unit_follows_the_amounts():
    history = [[1.25, 9], [1.25, 9]]
    assert ca.fit(history, 5, [2, 1]).protection_levels == [1.25]
    assert ca.fit([[np.pi, 9]], 100, [2, 1]).problem.unit == 0.01
    with pytest.warns(UserWarning, match="rounded"):
        assert ca.fit(history, 5, [2, 1], unit=1).protection_levels == [1]


@pytest.mark.parametrize("learner", ["kaplan-meier", "emsr-b-em"])
def test_sales_are_unconstrained_and_certify_nothing(learner):
    # Littlewood's level is the median, 50. The limits hide half the seasons, and sales alone give less.
    rng = np.random.default_rng(0)
    limit = rng.integers(30, 71, 2000)
    sold = np.minimum(rng.normal(50, 10, 2000).round(), limit)
    history = {"Y sales": sold, "Y limit": limit, "M sales": [30] * 2000, "M limit": [30] * 2000}
    result, naive = (
        ca.fit(history, 100, {"Y": 2, "M": 1}, learner=each) for each in (learner, "emsr-b-naive")
    )
    assert (result.censored, result.certified_ratio, result.backtest) == (True, None, None)
    assert result.protection_levels == pytest.approx([50], abs=1)
    assert naive.protection_levels < [46]


def test_offers_nested_limits_and_closed_flags_say_the_same():
    columns, offers = sales_under([20, 50, 80])
    evidence = [{"limit": offers}, {"limit": [100, 80, 50, 20] * 400}, {"closed": columns["sales"] == offers}]
    first, *others = (ca.fit(columns | each, 100, PROBLEM.fares) for each in evidence)
    assert others == [first, first]
    with pytest.raises(ca.InputError, match="sampled cannot learn from a history of sales"):
        ca.fit(columns | evidence[0], 100, PROBLEM.fares, learner="sampled")


def test_a_level_beyond_all_sales_is_called_a_guess():
    with pytest.warns(UserWarning, match="the level of class 'Y', 10, is beyond the 3"):
        ca.fit({"Y": [3], "M": [7], "Y closed": [1], "M closed": [1]}, 10, [2, 1], learner="kaplan-meier")


@pytest.mark.parametrize(
    ("change", "caveat"),
    [
        (lambda d: d + np.outer(d[:, 0], [0, 2, 0, 0]), "'class 1' and 'class 2' are correlated"),
        (lambda d: d + np.outer(np.arange(200) // 10, [1, 0, 0, 0]), "'class 1' follows the season before"),
        (lambda d: d + np.outer(np.arange(200) * 2 % 7, [5, 0, 0, 0]), "'class 1' follows seven seasons"),
        (lambda d: sales_under([0, 0, 0], 200)[0]["sales"].reshape(-1, 4), "as sales would"),
    ],
)
def test_a_broken_assumption_is_a_caveat_and_a_warning(change, caveat):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = ca.fit(change(DEMAND[:200]), 100, PROBLEM.fares)
    assert caveat in " ".join(result.caveats)
    assert [str(warning.message) for warning in caught] == result.caveats


@pytest.mark.parametrize(("seasons", "classes", "mean"), [(15, 3, 20), (200, 4, 20), (60, 26, 0.05)])
def test_independent_demand_seldom_raises_an_alarm(seasons, classes, mean):
    cabin, rng = Cabin(100, 1, (1,) * classes, ("a",) * classes), np.random.default_rng(0)
    alarms = [bool(demand_caveats(History(cabin, rng.poisson(mean, (seasons, classes))))) for _ in range(400)]
    assert sum(alarms) <= stats.binom.ppf(0.99, 400, 0.01)


@pytest.mark.parametrize(
    "options",
    [
        {"capacity": -1},
        {"unit": 0.3},
        {"confidence": 95},
        {"holdout": 1},
        {"arrival": "up"},
        {"missing": "0"},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(ca.InputError, match=next(iter(options))):
        ca.fit(DEMAND, **{"capacity": 100, "fares": PROBLEM.fares} | options)


def test_one_overbooked_season_does_not_change_what_the_limits_mean():
    columns = sales_under([20, 50, 80])[0] | {"limit": [100, 80, 50, 20] * 400}
    clean = ca.fit(columns, 100, PROBLEM.fares)
    columns["sales"][0] += 101 - columns["sales"][:4].sum()
    with pytest.warns(UserWarning, match="pass them in 1 of 400 seasons"):
        assert ca.fit(columns, 100, PROBLEM.fares).protection_levels == pytest.approx(
            clean.protection_levels, abs=1
        )


def test_sales_too_censored_for_kaplan_meier_go_to_em():
    """The optimum for N(60, 10) at fares 4 and 1 protects 67, and no season sold more than 60."""
    sales = np.minimum(np.random.default_rng(0).normal(60, 10, 500).round(), 60)
    columns = {"Y": sales, "Y closed": sales == 60, "Q": [40] * 500, "Q closed": [True] * 500}
    with pytest.warns(UserWarning) as caught:
        result = ca.fit(columns, 100, {"Y": 4, "Q": 1})
    assert "too censored" in str(caught[0].message)
    assert (result.learner, result.protection_levels) == ("emsr-b-em", pytest.approx([67], abs=2))


def test_thousands_read_as_fractions_are_a_caveat(tmp_path):
    (path := tmp_path / "cargo.csv").write_text("Y;M\n1,190;2,280\n1,170;2,520\n1,300;2,100\n")
    with pytest.warns(UserWarning, match="no season fills even 1%"):
        ca.fit(path, 3000, [10, 5])
    assert ca.fit(path, 3000, [10, 5], decimal="point").protection_levels == [1190]
    with pytest.raises(ca.InputError, match=r"'1\.050' could be"):
        ca.fit(path, 3000, "Y=1.050;M=567,50")


def test_a_summary_row_is_dropped_if_known_and_named_if_not(tmp_path):
    text = "week,Y,M\nW1,17,40\nW2,15,44\nW3,20,38\nStd dev,2.5,3.1\nCapacity,70,70\n"
    (path := tmp_path / "weeks.csv").write_text(text)
    assert ca.fit(path, 70, [2, 1]).seasons == 3
    path.write_text(text + "Hunch,20,45\n")
    with pytest.warns(UserWarning, match="row 7, 'Hunch', counts as a season"):
        ca.fit(path, 70, [2, 1])
