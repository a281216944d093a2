"""The runs behind the leaderboard, which the package carries as one compressed JSON file for each suite."""

import json
import lzma
from collections.abc import Collection
from dataclasses import asdict, replace
from importlib.resources import files
from typing import Any

from ..._calendars.loading import load_either
from ..._model.checks import InputError, unknown
from ..combine import combine
from ..job import Job
from ..plan import SUITES, find_suite, named_problems, plan
from ..results import Results, Run
from ..store import collect, run_adapter

PUBLISHED = ("full", "hard", "requests", "choice", "changing")
_SUITE_OF = {name: suite for suite in PUBLISHED for name in SUITES[suite].problems}
_ONLY_SUITES = f"no runs are published on {{}}, only on the scenarios of the suites {', '.join(PUBLISHED)}"


def published(suite: str) -> Results:
    """The runs behind the leaderboard of "full", "hard", "requests", "choice" or "changing".

    Their checkpoints are whole. To keep the package small, they hold no policy that is a table, and a
    calendar's `losses`, season by season, have five digits.
    """
    if suite not in PUBLISHED:
        raise InputError(unknown("published suite", suite, PUBLISHED))
    return unpack(files(__package__).joinpath(f"{suite}.json.xz").read_bytes())


def unpack(content: bytes) -> Results:
    runs = [run_adapter().validate_python(fields) for fields in json.loads(lzma.decompress(content))]
    return collect({name: load_either(name) for name in {run.problem for run in runs}}, runs, None)


def pack(results: Results) -> bytes:
    def fields(run: Run) -> dict[str, Any]:
        points = [replace(each, seconds=float(f"{each.seconds:.2g}")) for each in run.checkpoints]
        losses = run.losses and [float(f"{loss:.5g}") for loss in run.losses]
        return asdict(replace(run, checkpoints=points, losses=losses, table=None, published=True))

    text = json.dumps([*map(fields, results.runs)], separators=(",", ":"))
    return lzma.compress(text.encode(), preset=9 | lzma.PRESET_EXTREME)


def plan_against(
    against: str, problems: Any, learners: Any, suite: str, seasons: int | None, seeds: Any
) -> tuple[list[Job], Results]:
    """As `plan`, on the published seeds and budget, and with the published runs."""
    if learners is None:
        raise InputError("name the learner to compare with the published runs")
    if problems is None and suite not in PUBLISHED:
        raise InputError(f"choose a suite whose runs are published: {', '.join(PUBLISHED)}")
    names = named_problems(problems, find_suite(suite))
    if missing := [name for name in names if name not in _SUITE_OF]:
        raise InputError(_ONLY_SUITES.format(", ".join(missing)))
    rivals, suites = rivals_on(against, names), {_SUITE_OF[name] for name in names}
    if len(suites) > 1:
        raise InputError(f"these scenarios are of the suites {', '.join(sorted(suites))}. Run one at a time")
    seeds = sorted({run.seed for run in rivals.runs}) if seeds is None else seeds
    planned = plan(names, learners, suites.pop(), seasons, seeds)
    _refuse_unpaired(planned, rivals)
    return planned, rivals


def rivals_on(against: str, problems: Collection[str]) -> Results:
    """The published runs of the suites that have these scenarios."""
    if against != "published":
        raise InputError(f"against must be 'published', not {against!r:.60}")
    if not (suites := dict.fromkeys(_SUITE_OF[name] for name in problems if name in _SUITE_OF)):
        raise InputError(_ONLY_SUITES.format(", ".join(problems) or "these problems"))
    return combine([*map(published, suites)])


def beside(results: Results, rivals: Results) -> Results:
    """With the rivals' runs on the same problems and seeds, so that all are paired."""
    asked = {(run.problem, run.seed) for run in results.runs}
    paired = [run for run in rivals.runs if (run.problem, run.seed) in asked]
    if not paired:
        raise InputError(f"no runs are published with these seeds, only with {_seeds(rivals)}")
    return replace(combine([results, collect(rivals.problems, paired, None)]), folder=results.folder)


def _refuse_unpaired(planned: list[Job], rivals: Results) -> None:
    budgets = {(run.problem, run.seed): run.budget for run in rivals.runs}
    for name, problem in {job.problem_name: job.problem for job in planned}.items():
        if problem != rivals.problems[name]:
            raise InputError(f"this {name!r} is not the scenario of that name on which runs are published")
    for job in planned:
        if (budget := budgets.get((job.problem_name, job.seed))) is None:
            raise InputError(f"no runs are published with seed {job.seed}, only with {_seeds(rivals)}")
        if budget != job.identity["budget"]:
            raise InputError(
                f"the published runs on {job.problem_name} have a budget of {budget:,} seasons, not "
                f"{job.identity['budget']:,}. Leave out the seasons, to get theirs"
            )


def _seeds(results: Results) -> str:
    seeds = [run.seed for run in results.runs]
    return f"seeds {min(seeds)} to {max(seeds)}"
