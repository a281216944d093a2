"""Make the tables of docs/leaderboard.md, and the README's figure, from the results of the suites.

    python benchmarks/leaderboard.py RESULTS

RESULTS holds a results folder for each suite, under the suite's name. A suite that has none keeps its tables.
"""

import argparse
import math
import re
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import capalloc_env as ca
from capalloc_env._files.whole import write_whole
from capalloc_env._harness.plan import SUITES
from capalloc_env._report.figures import canvas
from capalloc_env._report.figures.charts import Charts, footer
from capalloc_env._report.figures.draw_chart import draw_chart
from capalloc_env._report.statistics.comparison import compare_field
from capalloc_env._report.statistics.entrants import Field
from capalloc_env._report.tables import score_tables
from capalloc_env._report.tables.markup import as_markdown
from capalloc_env._report.wording import count, listed

PUBLISHED = ("full", "hard", "requests", "choice", "changing")
PANELS = {"full": "Where the textbook's assumptions hold", "hard": "Where they fail"}
FEATURED = ("sampled", "van-ryzin-mcgill", "ppo", "fitted-dp", "emsr-b")
MOST_SCENARIOS_ACROSS = 7


def whole_seeds(results):
    """Without a seed that is still running or was cut short, so that one command repeats the figures."""
    runs = Counter(run.seed for run in results.runs)
    most = max(runs.values(), default=0)
    if partial := [str(seed) for seed in sorted(runs) if runs[seed] < most]:
        print(f"{results.folder}: left out seed {listed(partial)}, for which some runs are missing")
    return replace(results, runs=[run for run in results.runs if runs[run.seed] == most])


def contents(suite, results):
    """What the folder holds, which may be less than the suite asks for."""
    runs = results.runs
    seeds, learners = sorted({run.seed for run in runs}), {run.learner for run in runs}
    budgets = defaultdict(set)
    for run in runs:
        if run.checkpoints and run.final.seasons and not run.losses:
            budgets[run.budget].add(run.learner)
    seasons = [
        count(budget, "season") + f" for {', '.join(sorted(names))}" * (len(budgets) > 1)
        for budget, names in sorted(budgets.items())
    ]
    sizes = [
        count(len(learners), "learner"),
        count(len(results.problems), "scenario"),
        count(len(seeds), "seed"),
    ]
    text = listed(sizes) + (f", with a budget of {'; '.join(seasons)}." if budgets else ".")

    asked = SUITES.get(suite)
    if not asked or (learners, set(results.problems)) != (set(asked.learners), set(asked.problems)):
        return f"{text} These are not the suite's own learners and scenarios."
    command = f"capalloc bench --suite {suite} --seeds {len(seeds)}"
    if len(budgets) == 1 and (budget := next(iter(budgets))) != asked.seasons:
        command += f" --seasons {budget}"
    return f"{text}\n\n```sh\n{command} --out capalloc-results/{suite}\n```"


def by_scenario(table):
    """In blocks narrow enough for a page, with the caption under the last."""
    columns = len(table.headers) - 1
    blocks = math.ceil(columns / MOST_SCENARIOS_ACROSS)
    for block in range(blocks):
        part = slice(1 + block * columns // blocks, 1 + (block + 1) * columns // blocks)
        headers, *rows = ([row[0], *row[part]] for row in (table.headers, *table.rows))
        yield replace(table, headers=headers, rows=rows, caption=table.caption * (block == blocks - 1))


def section(suite, field, comparison):
    shown = [score_tables.leaderboard(comparison), *by_scenario(score_tables.scenarios(field, comparison))]
    parts = [contents(suite, field.results), *(as_markdown(table).decode().strip() for table in shown)]
    if absent := {run.learner for run in field.results.runs} - {each.name for each in field.entrants}:
        parts.append(f"These finished no scenario: {', '.join(sorted(absent))}.")
    return "\n\n".join(parts)


def figure(suites):
    """The same learners on each suite, and so the same numbers as in its table."""
    panels, extents = [], []
    with canvas.styled(labels := canvas.Labels(FEATURED)):
        for suite, title in PANELS.items():
            chart = Charts(*suites[suite], labels, FEATURED).learning()
            if not chart.panels:
                raise ca.InputError(f"none of {listed(FEATURED)} learnt on the suite {suite}")
            panels.append(chart.panels[0]._replace(title=title))
            extents.append(f"{score_tables.extent(suites[suite][1])} (suite {suite})")
        about = footer(f"Interquartile means over {', and '.join(extents)}", panels, labels)
        drawn = draw_chart(replace(chart, panels=panels, footer=["Lower is better.", *about]), labels)
        return canvas.as_png(canvas.as_image(drawn), drawn.dpi)


def publish(folder, docs):
    suites, page = {}, (docs / "leaderboard.md").read_text("utf-8")
    for suite in PUBLISHED:
        if not (folder / suite).exists():
            print(f"{suite}: there is no {folder / suite}, so its tables stay as they are")
            continue
        field = Field(whole_seeds(ca.load_results(folder / suite)))
        if not field.ranked:
            raise ca.InputError(f"{folder / suite} has no finished run")
        suites[suite] = field, compare_field(field)
        if not (place := re.search(f"<!-- {suite}: .*?-->\n(.*?)<!-- end -->", page, re.DOTALL)):
            raise ca.InputError(
                f"{docs / 'leaderboard.md'} has lost the comments around the tables of {suite}"
            )
        page = f"{page[: place.start(1)]}\n{section(suite, *suites[suite])}\n\n{page[place.end(1) :]}"
        print(f"{suite}: {contents(suite, field.results).splitlines()[0]}")
    if not suites:
        raise ca.InputError(f"{folder} holds no folder called {', '.join(PUBLISHED)}")
    files = {docs / "leaderboard.md": page.encode()}
    if PANELS.keys() <= suites.keys():
        files[docs / "images/main-result.png"] = figure(suites)
    else:
        print(f"The figure needs {listed(list(PANELS))}, so it stays as it is")
    for path, content in files.items():
        write_whole(path, content)
        print(f"Wrote {path}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("results", type=Path)
    parser.add_argument("--docs", type=Path, default=Path(__file__).parents[1] / "docs")
    arguments = parser.parse_args()
    try:
        publish(arguments.results, arguments.docs)
    except ca.InputError as error:
        sys.exit(f"Error: {error}")
