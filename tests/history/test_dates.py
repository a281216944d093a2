"""Levels by date. Expected values are the optimum of the demand that made each history, or identities."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import capalloc_env as ca
from capalloc_env._fitting.patterns import patterns_in
from capalloc_env._grading.statistics import mean_and_margin, mean_and_margin_in_time

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FARES = {"Y": 300, "Q": 100}


def mean_of_y(dates):
    return np.where(pd.DatetimeIndex(dates).day_of_week == 4, 30, 10)


def history(seasons=140, freq="D"):
    dates, rng = pd.date_range("2024-01-01", periods=seasons, freq=freq), np.random.default_rng(0)
    return pd.DataFrame({"date": dates, "Y": rng.poisson(mean_of_y(dates)), "Q": rng.poisson(60, seasons)})


@pytest.mark.parametrize("censored", [False, True])
def test_each_coming_date_gets_about_littlewoods_level(censored):
    past = history()
    if censored:
        limits = np.random.default_rng(1).integers(8, 40, len(past))
        sales = {"Y sales": np.minimum(past.Y, limits), "Y limit": limits, "Q sales": past.Q, "Q limit": 200}
        past = pd.DataFrame({"date": past.date, **sales})
    ahead = ca.fit(past, 50, FARES, ahead=7, holdout=0).ahead
    assert [day.date for day in ahead] == list(pd.date_range("2024-05-20", periods=7).date)
    best = stats.poisson.ppf(2 / 3, mean_of_y([day.date for day in ahead]))
    assert [day.protection_levels[0] for day in ahead] == pytest.approx(best, abs=3)


@pytest.mark.parametrize("freq", ["W-FRI", "B", "MS", "ME", "2D"])
def test_the_coming_dates_keep_the_historys_rhythm(freq):
    ahead = ca.fit(history(30, freq), 50, FARES, ahead=6, holdout=0).ahead
    assert [day.date for day in ahead] == list(history(36, freq).date[30:].dt.date)


def test_rolling_forward_sells_each_season_by_the_forecast_of_the_day_before():
    past = history(20)
    trial = ca.fit(past, 50, FARES, holdout=0.1).rolling_backtest.trials[1]
    levels = [ca.fit(past[:n], 50, FARES, ahead=1, holdout=0).ahead[0].protection_levels for n in (18, 19)]
    days = [ca.Problem(50, [300, 100], [[past.Y[n]], [past.Q[n]]]) for n in (18, 19)]
    earned = [ca.evaluate(day, held).expected_revenue for day, held in zip(days, levels, strict=True)]
    assert (trial.learner, trial.mean_revenue) == ("forecast-dp", pytest.approx(np.mean(earned)))


def test_the_command_gives_the_dates_names_the_option_and_saves_the_replay(capalloc):
    history(42).to_csv("past.csv", index=False)
    command = "fit", "past.csv", "--capacity", 50, "--fares", "Y=300,Q=100", "--holdout", 0
    said = capalloc(*command, "--json").json["caveats"][-1]
    assert said.startswith("demand follows the weekday, so") and "--ahead" in said
    found = capalloc(*command, "--ahead", 2, "--json", "--save-calendar", "past.toml").json
    assert [day["date"] for day in found["ahead"]] == ["2024-02-12", "2024-02-13"]
    assert f"2024-02-13 Tue {found['ahead'][1]['protection_levels'][0]:g}" in " ".join(
        capalloc(*command, "--ahead", 2).out.split()
    )
    assert ca.load_calendar("past.toml") == ca.Calendar.replay("past.csv", 50, FARES)
    assert "--force" in capalloc(*command, "--save-calendar", "past.toml").err


@pytest.mark.parametrize(
    ("past", "message"),
    [
        ({"Y": [1, 2], "Q": [3, 4]}, "not named by dates"),
        ({"date": ["01/02/2024", "01/03/2024"], "Y": [1, 2], "Q": [3, 4]}, "the day or the month first"),
        ({"date": ["2024-01-01 08:00", "2024-01-01 09:00"], "Y": [1, 2], "Q": [3, 4]}, "share a day"),
    ],
)
def test_levels_by_date_need_dates(past, message):
    with pytest.raises(ca.InputError, match=message):
        ca.fit(past, 5, FARES, ahead=3)


def test_a_pattern_is_named_where_it_was_put_and_seldom_elsewhere():
    days, rng = np.arange(800), np.random.default_rng(0)
    effects = {
        "the weekday": days % 7 == 2,
        "the time of year": np.sin(days / 58.1) / 2,
        "a trend": days / 600,
    }
    for name, effect in effects.items():
        assert patterns_in(stats.zscore(effect[:, None] + rng.normal(size=(800, 1))), days) == [name]
    assert sum(bool(patterns_in(stats.zscore(rng.normal(size=(30, 3))), days[:30])) for _ in range(300)) <= 3


def test_the_interval_holds_where_one_day_resembles_the_next():
    """The series are autoregressive with a mean of 0, where the plain interval fails."""
    series = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=(600, 250)))[:, 50:]
    plain, ours = (
        np.mean([abs(mean) <= margin for mean, margin in map(estimate, series)])
        for estimate in (mean_and_margin, mean_and_margin_in_time)
    )
    assert plain < 0.6 and 0.92 <= ours <= 0.98
