"""`capalloc fit`."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from .._files.problem_file import save_problem
from .._fitting import fit as fitting
from .._fitting.backtest import FEWEST_SEASONS, Backtest
from .._model.checks import InputError
from .options import parse_learners
from .terminal import JsonFlag, amount, say, say_json, say_table, tell


def fit(
    file: Annotated[
        Path, typer.Argument(help="Past demand, sales or bookings: CSV, TSV or xlsx, or a zip or gz of one.")
    ],
    capacity: Annotated[float, typer.Option(help="How much there is to sell in one season.")],
    fares: Annotated[
        list[str] | None, typer.Option(help="As in Y=1050,M=567. Not needed if the file has them.")
    ] = None,
    learner: Annotated[
        str | None, typer.Option(help="The default is empirical-dp, and kaplan-meier for sales.")
    ] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", help="SETTING=VALUE for --learner. Repeat for more.")
    ] = None,
    unit: Annotated[
        float | None, typer.Option(help="The step of the levels. The default is 1 for whole numbers.")
    ] = None,
    arrival: Annotated[
        str, typer.Option(help="low_to_high, or as_listed: the first of --fares books first.")
    ] = "low_to_high",
    confidence: Annotated[float, typer.Option(help="The probability that the certificate holds.")] = 0.95,
    holdout: Annotated[float, typer.Option(help="The share of seasons that the back-test sells.")] = 0.25,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet, or the zip's file.")] = None,
    season: Annotated[
        list[str] | None, typer.Option(help="The column that names the seasons. Repeat if several do.")
    ] = None,
    class_column: Annotated[str | None, typer.Option(help="The column that names each row's class.")] = None,
    amount_column: Annotated[
        str | None, typer.Option(help="The column of seats or rooms, or none to count the rows.")
    ] = None,
    fare_column: Annotated[str | None, typer.Option(help="The column of fares or revenue.")] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(help="Keep the rows with COLUMN=VALUE, or with COLUMN!=VALUE. Repeat for more."),
    ] = None,
    rows: Annotated[
        str | None, typer.Option(help="bookings, to add rows up; or snapshots, to take the latest.")
    ] = None,
    decimal: Annotated[str | None, typer.Option(help="point or comma, if the file does not show.")] = None,
    missing: Annotated[
        str, typer.Option(help="What an empty cell means: error, zero, or skip its season.")
    ] = "error",
    save: Annotated[Path | None, typer.Option(help="Write the fitted problem, as TOML or JSON.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Let --save replace a file.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Fit protection levels to your own history, with a certificate and a back-test."""
    if settings and not learner:
        raise InputError("--set needs --learner, to say whose settings they are")
    if save:
        _check_target(save, file, force)
    (chosen,) = parse_learners([learner], settings or [], []).values() if learner else [None]
    result = fitting.fit(
        file,
        capacity,
        ",".join(fares) if fares else None,
        learner=chosen,
        unit=unit,
        arrival=arrival,
        confidence=confidence,
        holdout=holdout,
        sheet=sheet,
        season=season,
        decimal=decimal,
        missing=missing,
        class_column=class_column,
        amount_column=amount_column,
        fare_column=fare_column,
        where=where,
        rows=rows,
    )
    if save:
        about = f"Fitted to {result.seasons:,} seasons of {'sales' if result.censored else 'demand'}"
        save_problem(result.problem.replace(description=about), save)
        tell(f"Saved the fitted problem as {save}")
    if as_json:
        say_json(_as_json(result))
    else:
        _say_fit(result)


def _check_target(save: Path, history: Path, force: bool) -> None:
    if save.is_dir() or not save.parent.is_dir():
        raise InputError(f"--save needs a file's name in a folder that exists, not {save}")
    if save.exists() and history.exists() and save.samefile(history):
        raise InputError(f"--save would replace the history itself, {history}")
    if save.exists() and not force:
        raise InputError(f"{save} exists. Choose another name, or add --force to replace it")


def _as_json(result: fitting.Fit) -> dict[str, Any]:
    content = {key: value for key, value in vars(result).items() if key != "problem"}
    backtest = asdict(result.backtest) if result.backtest else None
    return content | {"backtest": backtest, "capacity": result.problem.capacity, "unit": result.problem.unit}


def _say_fit(result: fitting.Fit) -> None:
    problem, kind = result.problem, "sales" if result.censored else "demand"
    steps = "" if problem.unit == 1 else f" in steps of {amount(problem.unit)}"
    seasons = f"{result.seasons:,} season{'s' * (result.seasons != 1)}"
    say("\n".join(result.reading) + "\n")
    say(f"{result.learner} on {seasons} of {kind}; capacity {amount(problem.capacity)}{steps}.")
    say("The first class books last. A level is held for its class and those above it.\n")
    levels = [*map(amount, result.protection_levels), ""]
    columns = [result.classes, map(_fare, result.fares), levels, map(amount, result.booking_limits)]
    say_table(["class", "fare", "protection level", "booking limit"], zip(*columns, strict=True))
    say()
    if result.certified_ratio is None:
        say("Nothing is certified, and there is no back-test: sales are censored. They do not show")
        say("the demand that was turned away, so the levels rest on an estimate of it.")
        return
    _say_certificate(result, result.certified_ratio)
    if result.backtest:
        _say_backtest(result.backtest)
    elif result.seasons < FEWEST_SEASONS:
        say(f"\nA back-test needs at least {FEWEST_SEASONS} seasons.")


def _fare(fare: float) -> str:
    """To the cent, or to four figures if it is small."""
    if fare < 10:
        return f"{fare:.4g}"
    return f"{fare:,.2f}".removesuffix(".00")


def _say_certificate(result: fitting.Fit, ratio: float) -> None:
    # Rounded down, so that the printed promise is never more than the proven one.
    floor = math.floor(ratio * 10_000 + 1e-9) / 10_000
    say(f"Certified ratio: {floor:.4f}, at {result.confidence * 100:.10g}% confidence.")
    if result.caveats:
        say("Do not rely on it: this history breaks its assumptions, as the warnings say.")
    elif not floor:
        say("These seasons are too few to promise anything of these levels.")
    else:
        say(f"The levels earn at least {floor:.2%} of the best possible expected revenue,")
        say("if classes and seasons are independent and the future is like the past.")


def _say_backtest(backtest: Backtest) -> None:
    own, *rivals = backtest.trials
    earlier, later = backtest.fitted_seasons, backtest.held_out_seasons
    say(f"\nBack-test: fitted on the first {earlier:,} seasons, and sold in the last {later:,}.\n")
    rows = [[own.learner, f"{own.mean_revenue:,.2f}", ""]] + [
        [trial.learner, f"{trial.mean_revenue:,.2f}", f"{trial.difference:+,.2f} ± {trial.margin:,.2f}"]
        for trial in rivals
    ]
    say_table(["policy", "revenue per season", "difference (95% interval)"], rows)
