"""The report's section on a calendar: the loss over time, and each learner's levels beside the best."""

from collections.abc import Iterator

import numpy as np

from ..._calendars.calendar import Calendar
from ..._grading.calendar_solution import best_levels
from ..._model.checks import Floats, count
from ...harness import Run
from .. import wording
from ..figures.draw_calendar import MOST_DRAWN, draw_levels, draw_losses
from ..statistics.entrants import TRACKS, Field, Record
from .parts import PageParts


def over_time(
    field: Field, name: str, stem: str, page_parts: PageParts, drawn: bool
) -> tuple[Record, list[Record]]:
    """What the page shows, and the numbers behind it."""
    calendar: Calendar = field.results.problems[name]
    runs = sorted(field.median_runs(name), key=lambda run: (TRACKS.index(run.sees), -run.final.revenue_ratio))
    seeds = {each.name: each.by_problem.get(name, []) for each in field.entrants}
    optima = np.array(max((run.optima or [] for own in seeds.values() for run in own), key=len))
    losses = {
        run.learner: np.mean([each.losses or [] for each in seeds[run.learner]], axis=0) for run in runs
    }
    # Accepting everyone has no levels to show, and its loss would flatten the others'.
    yardsticks = {each.name for each in field.entrants if each.is_yardstick}
    rivals = [run for run in runs if run.learner not in yardsticks] or runs
    best, shown = best_levels(calendar, len(optima)), rivals[:MOST_DRAWN] if drawn else []
    labels, learners, parts = page_parts.labels, [run.learner for run in shown], {}
    if shown:
        drawing = draw_losses({learner: losses[learner] for learner in learners}, optima, labels)
        title = f"Loss over time on {name}"
        parts["What they lose"] = page_parts.picture(f"over-time-{stem}", title, drawing, learners)
    if shown and best.size:
        levels = {run.learner: np.array(run.levels) for run in shown}
        drawing = draw_levels(
            levels, best, wording.level_names(calendar.problem, labels), calendar.dates, labels
        )
        title = f"Levels on {name}"
        parts["What they protect"] = page_parts.picture(f"levels-{stem}", title, drawing, learners)
    remark = f"{count(len(optima), 'season')}. " + wording.HINDSIGHT * calendar.is_replay
    if len(shown) < len(rivals):
        remark += f" {count(len(rivals) - len(shown), 'learner')} not drawn."
    page = {"problem": calendar.problem, "optimum": optima.mean(), "remark": remark, "over_time": parts}
    return page, [record for run in runs for record in _records(run, losses[run.learner], best)]


def _records(run: Run, losses: Floats, best: Floats) -> Iterator[Record]:
    for season, (optimum, levels) in enumerate(zip(run.optima or [], run.levels or [], strict=True)):
        yield {
            "problem": run.problem,
            "learner": run.learner,
            "season": season,
            "optimum": optimum,
            "mean_loss": float(losses[season]),
            "seed": run.seed,
            "levels": " ".join(f"{level:g}" for level in levels),
            "best_levels": " ".join(f"{level:g}" for level in best[season]),
        }
