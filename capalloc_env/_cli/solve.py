"""`capalloc solve`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from .._calendars.calendar import Calendar
from .._calendars.loading import load_either
from .._grading.solution import Solution
from .._grading.solution import solve as find_optimum
from .._model.checks import InputError
from .._model.problem import Problem, switches_of
from .._report import wording
from .._report.policies.behaviour import TOO_LARGE, Behaviour, Behaviours, can_describe, policy_of
from .._report.tables import policy_tables
from .._theory.textbook_emsr import textbook_emsr
from ..harness import Run, bench
from .solve_calendar import show_calendar
from .terminal import (
    JsonFlag,
    ProblemArgument,
    amount,
    named_amounts,
    say,
    say_json,
    say_paragraph,
    say_table,
    tell,
)

_HEURISTICS = ("emsr-b", "emsr-a", "ball-queyranne", "accept-all")
_HEURISTICS_BEYOND_THE_TEXTBOOK = ("emsr-b-adjusted", "textbook", "emsr-b", "accept-all")
_KEYS = ("protection_levels", "expected_revenue", "revenue_ratio", "gap_closed")
_WHY_FORMULAS_DIFFER = (
    "A formula is the textbook's closed form for normal demand, unrounded. The level can differ, because its "
    "exact convolution counts demand below zero as zero and stops at the capacity."
)


def solve(
    problem: ProblemArgument,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also draw the policies, into a .png or .pdf file.")
    ] = None,
    as_json: JsonFlag = False,
    capacity: Annotated[
        float | None,
        typer.Option(help="For a table of classes in CSV or xlsx; or in place of the problem's own."),
    ] = None,
) -> None:
    """Print the optimal policy beside the heuristics, and what each earns. On a calendar, over time."""
    if plot and (plot.suffix.lower() not in (".png", ".pdf") or plot.is_dir()):
        raise InputError(f"--plot needs a file whose name ends in .png or .pdf, not {plot}")
    if isinstance(loaded := load_either(problem, capacity), Calendar):
        show_calendar(loaded, problem, plot, as_json)
        return
    if plot and not can_describe(loaded):
        raise InputError(f"the problem is too large for --plot. {TOO_LARGE}")
    best, is_textbook = find_optimum(loaded), not switches_of(loaded).broken_assumptions
    runs = _heuristics(loaded, _HEURISTICS if is_textbook else _HEURISTICS_BEYOND_THE_TEXTBOOK)
    policies = {run.learner: policy_of(run) for run in runs}
    behaviours = Behaviours(loaded, policies) if can_describe(loaded) else None
    if plot and behaviours:
        _plot(behaviours, Path(problem).stem, plot)
    if as_json:
        say_json(_as_data(loaded, best, runs, behaviours))
        return
    say(f"{problem}: capacity {amount(loaded.capacity)}. {loaded.description}".rstrip())
    if not is_textbook:
        say_paragraph(f"{wording.market(loaded)} Fares: {named_amounts(loaded.names, loaded.fares)}.")
    say()
    _say_scores(best, runs)
    say()
    if is_textbook:
        _say_levels(loaded, best, runs)
    else:
        _say_decisions(loaded, best, behaviours)
    if not behaviours:
        say(f"\n{TOO_LARGE}")
        return
    _say_sheets([policy_tables.flights(behaviours)], _everyone(behaviours))
    if not is_textbook:
        _say_sheets([policy_tables.losses(behaviours)], behaviours.by_name)


def _heuristics(problem: Problem, names: tuple[str, ...]) -> list[Run]:
    runs = bench(problem, names, seeds=1).runs
    for run in runs:
        if run.status == "failed":
            tell(f"Warning: {run.learner} is left out: {run.reason}")
    return sorted((run for run in runs if run.status == "done"), key=lambda run: names.index(run.learner))


def _as_data(
    problem: Problem, best: Solution, runs: list[Run], behaviours: Behaviours | None
) -> dict[str, Any]:
    def behind(name: str) -> dict[str, Any]:
        if not behaviours:
            return dict.fromkeys(("figures", "losses", "decisions"))
        records = behaviours.records(behaviour := _everyone(behaviours)[name])
        return {
            "figures": asdict(behaviour.figures),
            "losses": records["losses"],
            "decisions": records["decisions"],
        }

    return {
        "classes": problem.names,
        "fares": problem.fares,
        **asdict(best),
        **behind("optimal"),
        "heuristics": {
            run.learner: {key: getattr(run.final, key) for key in _KEYS} | behind(run.learner) for run in runs
        },
        "closed_form_levels": textbook_emsr(problem),
        "policy": best.policy.to_dict() if best.protection_levels is None else None,
    }


def _say_levels(problem: Problem, best: Solution, runs: list[Run]) -> None:
    say("The first class books last. A level is held for its class and those above it.\n")
    levels = {"optimal": best.protection_levels}
    levels |= {run.learner: run.final.protection_levels for run in runs if run.learner != "accept-all"}
    columns = [problem.names, map(amount, problem.fares), map(amount, best.booking_limits or [])]
    columns += [[*map(amount, each or []), ""] for each in levels.values()]
    headers = ["class", "fare", "booking\nlimit", *(f"{name}\nlevel" for name in levels)]
    closed_forms = textbook_emsr(problem) or {}
    columns += [[*(f"{level:,.2f}" for level in each), ""] for each in closed_forms.values()]
    headers += [f"{name}\nformula" for name in closed_forms]
    say_table(headers, zip(*columns, strict=True))
    if closed_forms:
        say()
        say_paragraph(_WHY_FORMULAS_DIFFER)


def _say_decisions(problem: Problem, best: Solution, behaviours: Behaviours | None) -> None:
    if best.booking_limits is None:
        say("No fixed protection levels describe the optimum. --json gives all of it, and --plot draws it.")
    else:
        say(f"The optimal booking limits are {named_amounts(problem.names, best.booking_limits)}.")
    if behaviours and behaviours.steps:
        sheets = [policy_tables.decisions(behaviours, at) for at in range(len(behaviours.conditions))]
        _say_sheets(sheets, _everyone(behaviours))


def _say_scores(best: Solution, runs: list[Run]) -> None:
    has_gap = any(run.final.gap_closed is not None for run in runs)
    scores = [("optimal", best.expected_revenue, 1.0, 1.0 if has_gap else None)]
    scores += [
        (run.learner, run.final.expected_revenue, run.final.revenue_ratio, run.final.gap_closed)
        for run in runs
    ]
    rows = (
        [name, f"{revenue:,.2f}", f"{ratio:.5f}", "-" if gap is None else f"{gap:.1%}"]
        for name, revenue, ratio, gap in scores
    )
    say_table(["policy", "expected revenue", "revenue ratio", "gap closed"], rows)


def _say_sheets(sheets: list[policy_tables.Sheet], by_name: dict[str, Behaviour]) -> None:
    """Under the caption that they share, and with a column for each policy, as a terminal is narrow."""
    say()
    say_paragraph(sheets[0].caption)
    for sheet in sheets:
        if sheet.columns:
            say()
            rows = zip(sheet.columns, *map(sheet.cells, by_name.values()), strict=True)
            say_table([sheet.corner, *by_name], rows)


def _everyone(behaviours: Behaviours) -> dict[str, Behaviour]:
    return {"optimal": behaviours.optimum} | behaviours.by_name


def _plot(behaviours: Behaviours, name: str, path: Path) -> None:
    from .._report.figures import canvas
    from .._report.figures.draw_policies import draw_policies

    if not behaviours.steps:
        raise InputError("with one class and no overbooking there is no decision for --plot to draw")
    rivals = [each for each in behaviours.by_name if each != "accept-all"]
    labels = canvas.Labels([name, *behaviours.cabin.names, *behaviours.cabin.conditions])
    with canvas.styled(labels):
        canvas.save(draw_policies(behaviours, rivals, labels), f"Policies on {labels(name)}", path)
    tell(f"Picture: {path}")
