"""`capalloc solve` on a calendar."""

from calendar import day_name
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from .._calendars.calendar import Calendar
from .._envs.calendar.codec import weekdays_of
from .._grading.calendar_solution import CalendarSolution, solve_calendar
from .._model.checks import InputError, count
from .._report import wording
from .terminal import amount, named_amounts, say, say_json, say_paragraph, say_table, tell

_PARTS = 13


def show_calendar(calendar: Calendar, name: str, plot: Path | None, as_json: bool) -> None:
    solution = solve_calendar(calendar)
    if plot:
        _plot(calendar, solution, Path(name).stem, plot)
    if as_json:
        say_json(_as_data(calendar, solution))
        return
    problem, pooled = calendar.problem, solution.pooled.protection_levels
    seasons = count(len(calendar), "season")
    say(f"{name}: {seasons}, capacity {amount(problem.capacity)}. {problem.description}".rstrip())
    fares = named_amounts(problem.names, problem.fares)
    say_paragraph(
        f"{wording.market(problem)} Fares: {fares}. {wording.HINDSIGHT * calendar.is_replay}".strip()
    )
    total, score = solution.optima.sum(), solution.pooled_score
    average = "the best " + ("policy" if pooled is None else f"levels ({', '.join(map(amount, pooled))})")
    ratios = {
        "each season's optimum": 1.0,
        f"{average} for the average season": score.revenue_ratio,
        "accept-all": solution.accept_all,
    }
    rows = (
        [policy, f"{ratio * total:,.2f}", f"{ratio:.5f}", f"{1 - ratio:.2%}"]
        for policy, ratio in ratios.items()
    )
    say()
    say_table(["policy", "revenue in all", "revenue ratio", "loss"], rows)
    _say_levels(calendar, solution)


def _say_levels(calendar: Calendar, solution: CalendarSolution) -> None:
    def table(corner: str, groups: Iterable[tuple[str, Any]]) -> None:
        rows = (
            [title, *map(_spread, solution.levels[seasons].T), f"{solution.optima[seasons].mean():,.0f}"]
            for title, seasons in groups
        )
        say()
        say_table([corner, *wording.level_names(calendar.problem), "revenue\na season"], rows)

    say("\nThe optimal protection levels: the median of the seasons, and then the least and the most.")
    if solution.pooled.protection_levels is None:
        say("No fixed levels describe the optimum. These are what it takes on one draw of each season.")
    dates, parts = calendar.dates, np.array_split(np.arange(len(calendar)), min(_PARTS, len(calendar)))
    spans = (f"{part[0]}–{part[-1]}" + (f", from {dates[part[0]]}" if dates else "") for part in parts)
    table("seasons", zip(spans, parts, strict=True))
    if dates:
        weekdays = weekdays_of(calendar)
        table("weekday", ((day_name[day], weekdays == day) for day in np.unique(weekdays)))


def _spread(levels: Any) -> str:
    least, median, most = map(amount, np.quantile(levels, [0, 0.5, 1], method="nearest"))
    return median if least == most else f"{median} ({least} to {most})"


def _as_data(calendar: Calendar, solution: CalendarSolution) -> dict[str, Any]:
    return {
        "classes": calendar.problem.names,
        "fares": calendar.problem.fares,
        "seasons": len(calendar),
        "dates": calendar.dates and list(map(str, calendar.dates)),
        "is_replay": calendar.is_replay,
        "optimum": float(solution.optima.sum()),
        "optima": solution.optima.tolist(),
        "levels": solution.levels.tolist(),
        "pooled_levels": solution.pooled.protection_levels,
        "pooled": solution.pooled_score.revenue_ratio,
        "accept_all": solution.accept_all,
    }


def _plot(calendar: Calendar, solution: CalendarSolution, name: str, path: Path) -> None:
    from .._report.figures import canvas
    from .._report.figures.draw_calendar import draw_levels

    if not solution.levels.size:
        raise InputError("with one class and no overbooking there is no decision for --plot to draw")
    labels = canvas.Labels([name, *calendar.problem.names])
    loss = 1 - solution.pooled_score.revenue_ratio
    own = {f"The best for the average season, which loses {loss:.1%}": solution.pooled_levels}
    title = f"Levels on {labels(name)}" + ", a replay: the best is in hindsight" * calendar.is_replay
    with canvas.styled(labels):
        names = wording.level_names(calendar.problem, labels)
        canvas.save(draw_levels(own, solution.levels, names, calendar.dates, labels), title, path)
    tell(f"Picture: {path}")
