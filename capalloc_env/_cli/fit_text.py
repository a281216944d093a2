"""What `capalloc fit` prints."""

import math

from .._fitting.backtest import FEWEST_SEASONS, Backtest
from .._fitting.fit import Fit
from .._model.checks import count
from .terminal import amount, say, say_paragraph, say_table


def say_fit(result: Fit) -> None:
    problem, kind = result.problem, "sales" if result.censored else "demand"
    steps = "" if problem.unit == 1 else f" in steps of {amount(problem.unit)}"
    seasons = count(result.seasons, "season")
    say("\n".join(result.reading) + "\n")
    say(f"{result.learner} on {seasons} of {kind}; capacity {amount(problem.capacity)}{steps}.")
    say("The first class books last. A level is held for its class and those above it.\n")
    levels = [*map(amount, result.protection_levels), ""]
    columns = [result.classes, map(_fare, result.fares), levels, map(amount, result.booking_limits)]
    say_table(["class", "fare", "protection level", "booking limit"], zip(*columns, strict=True))
    say()
    if result.ahead:
        _say_ahead(result)
    if result.certified_ratio is None:
        say("Nothing is certified, and there is no back-test: sales are censored. They do not show")
        say("the demand that was turned away, so the levels rest on an estimate of it.")
        return
    _say_certificate(result, result.certified_ratio)
    backtests = {
        "Back-test in the order of booking": result.booking_order_backtest,
        "Back-test, rolling forward": result.rolling_backtest,
        "Back-test": result.backtest,
    }
    for title, backtest in backtests.items():
        if backtest:
            _say_backtest(title, backtest)
    if result.seasons < FEWEST_SEASONS:
        say(f"\nA back-test needs at least {FEWEST_SEASONS} seasons.")


def _say_ahead(result: Fit) -> None:
    say("Protection levels for the coming dates, from forecast-dp. The certificate is not about these.\n")
    rows = ([f"{day.date} {day.date:%a}", *map(amount, day.protection_levels)] for day in result.ahead)
    say_table(["date", *result.classes[:-1]], rows)
    say()


def _fare(fare: float) -> str:
    """To the cent, or to four figures if it is small."""
    if fare < 10:
        return f"{fare:.4g}"
    return f"{fare:,.2f}".removesuffix(".00")


def _say_certificate(result: Fit, ratio: float) -> None:
    # Rounded down, so that the printed promise is never more than the proven one.
    floor = math.floor(ratio * 10_000 + 1e-9) / 10_000
    say(f"Certified ratio: {floor:.4f}, at {result.confidence * 100:.10g}% confidence.")
    if result.caveats:
        say("Do not rely on it: the warnings say why.")
    elif not floor:
        say("These seasons are too few to promise anything of these levels.")
    else:
        say(f"The levels earn at least {floor:.2%} of the best possible expected revenue,")
        say("if classes and seasons are independent and the future is like the past.")


def _say_backtest(title: str, backtest: Backtest) -> None:
    own, *rivals = backtest.trials
    earlier, later = backtest.fitted_seasons, backtest.held_out_seasons
    say(f"\n{title}: fitted on the first {earlier:,} seasons, and sold in the last {later:,}.")
    say_paragraph(backtest.assumes)
    say()
    rows = [[own.learner, f"{own.mean_revenue:,.2f}", ""]] + [
        [trial.learner, f"{trial.mean_revenue:,.2f}", f"{trial.difference:+,.2f} ± {trial.margin:,.2f}"]
        for trial in rivals
    ]
    say_table(["policy", "revenue per season", "difference (95% interval)"], rows)
