"""Make the tables of docs/leaderboard.md, and the README's figure, from the runs that the package carries.

    python benchmarks/leaderboard.py [RESULTS] [--check]

RESULTS holds results folders under the suites' names. Their learners' runs first replace the published ones.
"""

import argparse
import math
import re
import sys
from dataclasses import replace
from pathlib import Path

from main_result import main_result, summary

import capalloc_env as ca
from capalloc_env._files.whole import write_whole
from capalloc_env._harness.plan import SUITES, plan
from capalloc_env._harness.published import PUBLISHED, pack
from capalloc_env._harness.store import collect
from capalloc_env._model.checks import count
from capalloc_env._report.statistics.comparison import compare_field
from capalloc_env._report.statistics.entrants import Field
from capalloc_env._report.tables import score_tables
from capalloc_env._report.tables.markup import as_markdown
from capalloc_env._report.wording import listed

ROOT = Path(__file__).parents[1]
SEEDS = 5
MOST_SCENARIOS_ACROSS = 7


def standard_runs(suite, results):
    """Its runs on the published seeds. Each learner must be an installed one, as the suite would run it."""
    found, learners = {run.key: run for run in results.runs}, sorted({run.learner for run in results.runs})
    jobs = plan(None, learners, suite, None, SEEDS)
    for job in jobs:
        run, name = found.get(job.key), "{1} on {0} with seed {2}".format(*job.key)
        if not run or run.status == "failed":
            raise ca.InputError(f"{results.folder} has no finished run of {name}")
        same = all(getattr(run, key) == value for key, value in job.identity.items())
        if not same or results.problems[job.problem_name] != job.problem:
            raise ca.InputError(f"{name} did not have the suite's own problem, budget and settings")
    return [found[job.key] for job in jobs]


def take_in(folder, package):
    if not (suites := [suite for suite in PUBLISHED if (folder / suite).exists()]):
        raise ca.InputError(f"{folder} holds no folder called {', '.join(PUBLISHED)}")
    for suite in suites:
        results, path = ca.load_results(folder / suite), package / f"{suite}.json.xz"
        runs = [*(ca.published(suite).runs if path.exists() else []), *standard_runs(suite, results)]
        write_whole(path, pack(collect(results.problems, runs, None)))
        print(f"Wrote {path}")


def contents(suite, results):
    sizes = [
        count(len({run.learner for run in results.runs}), "learner"),
        count(len(results.problems), "scenario"),
        count(len({run.seed for run in results.runs}), "seed"),
    ]
    seasons = SUITES[suite].seasons
    return listed(sizes) + (f", with a budget of {count(seasons, 'season')}." if seasons else ".")


def by_scenario(table):
    """In blocks narrow enough for a page."""
    columns = len(table.headers) - 1
    blocks = math.ceil(columns / MOST_SCENARIOS_ACROSS)
    for block in range(blocks):
        part = slice(1 + block * columns // blocks, 1 + (block + 1) * columns // blocks)
        headers, *rows = ([row[0], *row[part]] for row in (table.headers, *table.rows))
        yield replace(table, headers=headers, rows=rows)


def bare(table):
    """The page explains the tables once."""
    return as_markdown(replace(table, caption="")).decode().strip()


def section(suite, field, comparison):
    overall, by_name = (
        score_tables.leaderboard(comparison),
        by_scenario(score_tables.scenarios(field, comparison)),
    )
    notes = " ".join(comparison["notes"])
    parts = [
        contents(suite, field.results),
        bare(overall),
        notes,
        "Loss on each scenario, in percent, as the interquartile mean of the seeds:",
        *map(bare, by_name),
    ]
    return "\n\n".join(filter(None, parts))


def compared(suite):
    return (field := Field(ca.published(suite))), compare_field(field)


def filled(page, suites):
    parts = {"summary": bare(summary(suites))} | {
        suite: section(suite, *each) for suite, each in suites.items()
    }
    for name, text in parts.items():
        if not (place := re.search(f"<!-- {name}: .*?-->\n(.*?)<!-- end -->", page, re.DOTALL)):
            raise ca.InputError(f"leaderboard.md has lost the comments around the tables of {name}")
        page = f"{page[: place.start(1)]}\n{text}\n\n{page[place.end(1) :]}"
    return page


def publish(docs, check=False):
    suites, page = {suite: compared(suite) for suite in PUBLISHED}, docs / "leaderboard.md"
    text = filled(page.read_text("utf-8"), suites)
    if check:
        sys.exit(None if text == page.read_text("utf-8") else f"{page} is stale. Run `make leaderboard`")
    write_whole(page, text.encode())
    write_whole(picture := docs / "images/main-result.png", main_result(suites))
    print(f"Wrote {page} and {picture}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("results", type=Path, nargs="?")
    parser.add_argument("--check", action="store_true", help="Only say whether the page is up to date.")
    options = parser.parse_args()
    try:
        if options.results:
            take_in(options.results, ROOT / "capalloc_env/_harness/published")
        publish(ROOT / "docs", options.check)
    except ca.InputError as error:
        sys.exit(f"Error: {error}")
