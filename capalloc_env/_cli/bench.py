"""`capalloc bench`."""

from collections import defaultdict
from math import hypot
from pathlib import Path
from statistics import fmean
from typing import Annotated

import typer

from .._calendars.calendar import Calendar
from .._harness.bench import Workers, execute
from .._harness.fingerprint import digest
from .._harness.job import Job, versions
from .._harness.plan import find_suite, plan
from .._harness.published import beside, plan_against
from .._learning.task import VIEWS
from .._model.checks import InputError
from .._report.statistics.comparison import Comparison, compare_field
from .._report.statistics.entrants import Field
from .._report.wording import HINDSIGHT
from ..harness import Results, Run
from .options import SeedsOption, parse_learners, parse_seeds
from .report import say_leaderboard
from .terminal import JsonFlag, progress_bar, say, say_json, say_table, tell

Many = list[str] | None


def bench(
    suite: Annotated[
        str, typer.Option(help="quick, full, hard, requests, choice or changing. It supplies the rest.")
    ] = "quick",
    problem: Annotated[
        Many, typer.Option(help="A scenario, or a problem's or calendar's file. Repeat for more.")
    ] = None,
    learner: Annotated[
        Many, typer.Option(help="A learner's name, or module:Class. NAME=... renames it. Repeat for more.")
    ] = None,
    settings: Annotated[Many, typer.Option("--set", help="LEARNER.SETTING=VALUE. Repeat for more.")] = None,
    sweep: Annotated[
        Many, typer.Option(help="LEARNER.SETTING=A,B,C: a learner for each value. Repeat for a grid.")
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="published", help="Run only your learners, and place them on the leaderboard."),
    ] = None,
    seasons: Annotated[int | None, typer.Option(help="Every learner's budget of seasons.")] = None,
    seeds: SeedsOption = None,
    jobs: Annotated[
        int | None, typer.Option(help="Local processes. The default is one for each core.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(help="The address of a Dask scheduler to run on.")] = None,
    out: Annotated[
        Path | None, typer.Option(help="The results folder. The default is one under capalloc-results/.")
    ] = None,
    report: Annotated[bool, typer.Option(help="Write the HTML report at the end.")] = True,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="A run that takes longer fails; the others go on.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Run learners on problems, and grade them exactly. The same command resumes where it stopped."""
    from joblib import cpu_count

    specs = learner or ([] if against else list(find_suite(suite).learners))
    learners = parse_learners(specs, settings or [], sweep or []) if specs else None
    asked = problem or None, learners, suite, seasons, None if seeds is None else parse_seeds(seeds)
    planned, rivals = (plan(*asked), None) if against is None else plan_against(against, *asked)
    folder = out or _default_folder(planned)
    workers = Workers(cpu_count() if jobs is None else jobs, scheduler, time_limit)
    try:
        results = _execute(planned, workers, folder)
    except (KeyboardInterrupt, OSError) as error:
        tell(f"Stopped: {error}" if isinstance(error, OSError) else "Interrupted.")
        tell(f"Any runs that finished are in {folder}. The same command resumes.")
        raise typer.Exit(1 if isinstance(error, OSError) else 130) from None

    finished = any(run.status == "done" for run in results.runs)
    everyone = beside(results, rivals) if rivals else results
    compared = None
    if as_json:
        _say_json(everyone)
    elif rivals and finished:
        say_leaderboard(*(compared := _compare(everyone)))
    else:
        _say_scores(results)
    keys = {job.key for job in planned}
    _tell_unfinished(unfinished := [run for run in results.runs if run.status != "done" and run.key in keys])
    tell(f"Results: {folder}")
    if report and finished:
        _report(everyone, compared)
    if any(run.status == "failed" for run in unfinished):
        raise typer.Exit(1)


def _say_json(results: Results) -> None:
    def about(run: Run) -> dict[str, object]:
        return {"problem": run.problem, "learner": run.learner, "seed": run.seed}

    unfinished = [
        about(run) | {"status": run.status, "reason": run.reason}
        for run in results.runs
        if run.status != "done"
    ]
    warnings = [about(run) | {"warning": warning} for run in results.runs for warning in run.warnings]
    say_json(
        {
            "runs": results.records(),
            "unfinished": unfinished,
            "warnings": warnings,
            "folder": str(results.folder),
        }
    )


def _execute(planned: list[Job], workers: Workers, folder: Path) -> Results:
    counts = []
    with progress_bar("runs") as show:

        def progress(done: int, total: int) -> None:
            counts.append(done)
            show(done, total)

        results = execute(planned, workers, folder, progress)
    if counts[0]:
        tell(f"{counts[0]:,} of the {len(planned):,} runs were already in {folder}, and were not repeated.")
    return results


def _compare(results: Results) -> tuple[Field, Comparison]:
    return (field := Field(results)), compare_field(field)


def _report(results: Results, compared: tuple[Field, Comparison] | None) -> None:
    """The scores are saved and printed by now, so a report that cannot be written is only a warning."""
    from .._report.page.build import write_report

    try:
        tell(f"Report: {write_report(*(compared or _compare(results)), out=None)}")
    except (InputError, OSError) as error:
        tell(f"Warning: no report was written: {error}")
    except MemoryError:
        tell("Warning: no report was written: out of memory")


def _default_folder(planned: list[Job]) -> Path:
    """The same command, with any number of seeds, finds its folder again. Any other change gets a new one."""
    problems = {job.problem_name: job.problem for job in planned}
    learners = {job.learner_name: job.identity for job in planned}
    budgets = {
        job.problem_name: job.identity["budget"] for job in planned if isinstance(job.problem, Calendar)
    }
    content: list[object] = [
        {name: problem.to_dict() for name, problem in problems.items()},
        learners,
        versions(),
    ]
    # Seeds that are kept apart for tuning, or for a test, must not be pooled with the others.
    content += [budgets] * bool(budgets) + [planned[0].seed] * bool(planned[0].seed)
    return Path("capalloc-results", digest(content)[:8])


def _say_scores(results: Results) -> None:
    finished: dict[str, dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in results.runs:
        if run.status == "done":
            finished[run.problem][run.learner].append(run)
    for problem, by_learner in finished.items():
        ranked = sorted(
            by_learner.values(),
            key=lambda runs: (_is_unpaid(runs), -fmean(run.final.revenue_ratio for run in runs)),
        )
        source = results.problems[problem]
        say(f"\n{problem}" + (f". {HINDSIGHT}" if isinstance(source, Calendar) and source.is_replay else ""))
        headers = ["learner", "revenue ratio", "gap closed", "seasons", "seeds", "saw"]
        say_table(headers, map(_score_row, ranked), text=(0, 5))
    on_calendars = {isinstance(results.problems[problem], Calendar) for problem in finished}
    if False in on_calendars:
        estimated = any(run.checkpoints and run.final.interval for run in results.runs)
        note = " ~ marks an estimate by simulation, with its 95% margin." if estimated else ""
        say(f"\nMeans over seeds of each final policy's exact expected revenue, against the optimum's.{note}")
    if True in on_calendars:
        say("\nOn a calendar: means over seeds of what was earned on the way, against each season's optimum.")


def _score_row(runs: list[Run]) -> list[object]:
    finals = [run.final for run in runs]
    gaps = [final.gap_closed for final in finals if final.gap_closed is not None]
    ratio = f"{fmean(final.revenue_ratio for final in finals):.5f}"
    if margins := [(final.interval[1] - final.interval[0]) / 2 for final in finals if final.interval]:
        ratio = f"~{ratio} ± {hypot(*margins) / len(finals):.5f}"
    seasons = f"{fmean(final.seasons for final in finals):,.0f}"
    saw = VIEWS[runs[0].sees] + "; trained beforehand" * runs[0].pretrained
    return [
        runs[0].learner,
        ratio,
        f"{fmean(gaps):z.1%}" if gaps else "-",
        seasons,
        len(runs),
        "not ranked: it spent no season" if _is_unpaid(runs) else saw,
    ]


def _is_unpaid(runs: list[Run]) -> bool:
    return any(run._unpaid for run in runs)


def _tell_unfinished(runs: list[Run]) -> None:
    problems: dict[tuple[str, str, str | None], dict[str, None]] = defaultdict(dict)
    for run in runs:
        problems[run.status, run.learner, run.reason][run.problem] = None
    for (status, learner, reason), names in problems.items():
        tell(f"{status.capitalize()}: {learner} on {', '.join(names)}: {reason}")
    if any(run.traceback for run in runs):
        tell("Each failed run's file holds its traceback.")
