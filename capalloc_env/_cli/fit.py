"""`capalloc fit`."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from .._calendars import loading
from .._calendars.calendar import Calendar
from .._calendars.replay import replay_of
from .._files.problem_file import save_problem
from .._fitting.fit import Fit, fit_with_history
from .._model.checks import InputError
from .fit_text import say_fit
from .options import parse_learners
from .terminal import JsonFlag, say_json, tell


def fit(
    file: Annotated[
        Path,
        typer.Argument(help="Past demand, sales or bookings: CSV, TSV, xlsx, JSON or Parquet, also zipped."),
    ],
    capacity: Annotated[float, typer.Option(help="How much there is to sell in one season.")],
    fares: Annotated[
        list[str] | None, typer.Option(help="As in Y=1050,M=567. Not needed if the file has them.")
    ] = None,
    ahead: Annotated[
        int, typer.Option(metavar="N", help="Also give levels for each of the next N dates.")
    ] = 0,
    nights: Annotated[
        list[str] | None,
        typer.Option(help="Turns stays into nights: the column of departures, or of nights. Repeat to add."),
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
    booked_column: Annotated[
        str | None, typer.Option(help="The column of booking dates or lead times, or none.")
    ] = None,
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
    empty_days: Annotated[
        str | None, typer.Option(help="What a day with no booking left is: zero demand, or one to skip.")
    ] = None,
    save: Annotated[Path | None, typer.Option(help="Write the fitted problem, as TOML or JSON.")] = None,
    save_calendar: Annotated[
        Path | None, typer.Option(help="Write the history as a calendar, on which to run bench.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Let what is saved replace a file.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Fit protection levels to your own history, with a certificate and a back-test."""
    if settings and not learner:
        raise InputError("--set needs --learner, to say whose settings they are")
    for option, target in (("--save", save), ("--save-calendar", save_calendar)):
        if target:
            _check_target(option, target, file, force)
    if save and save_calendar and save.resolve() == save_calendar.resolve():
        raise InputError("--save and --save-calendar need different files")
    (chosen,) = parse_learners([learner], settings or [], []).values() if learner else [None]
    result, past = fit_with_history(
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
        nights=nights,
        booked_column=booked_column,
        empty_days=empty_days,
        ahead=ahead,
    )
    if save_calendar:
        loading.save_calendar(Calendar._of(*replay_of(past)), save_calendar)
        tell(f"Saved the history as the calendar {save_calendar}, with its table beside it")
    if save:
        about = f"Fitted to {result.seasons:,} seasons of {'sales' if result.censored else 'demand'}"
        save_problem(result.problem.replace(description=about), save)
        tell(f"Saved the fitted problem as {save}")
    if as_json:
        say_json(_as_json(result))
    else:
        say_fit(result)


def _check_target(option: str, save: Path, history: Path, force: bool) -> None:
    if save.is_dir() or not save.parent.is_dir():
        raise InputError(f"{option} needs a file's name in a folder that exists, not {save}")
    if save.exists() and history.exists() and save.samefile(history):
        raise InputError(f"{option} would replace the history itself, {history}")
    if save.exists() and not force:
        raise InputError(f"{save} exists. Choose another name, or add --force to replace it")


def _as_json(result: Fit) -> dict[str, Any]:
    content = asdict(replace(result, problem=None))  # type: ignore[arg-type]
    del content["problem"]
    ahead = [each | {"date": each["date"].isoformat()} for each in content["ahead"]]
    return content | {"ahead": ahead, "capacity": result.problem.capacity, "unit": result.problem.unit}
