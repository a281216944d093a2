"""The numbers as files: tables to read, records to analyse, and rliable's matrices."""

import json
from collections.abc import Iterator

from ..statistics.comparison import Comparison
from ..statistics.entrants import Entrant, Field, Record
from .markup import Table, as_csv, as_latex, as_markdown

FORMAT_VERSION = 1


def table_files(name: str, table: Table) -> dict[str, bytes]:
    return {f"tables/{name}.md": as_markdown(table), f"tables/{name}.tex": as_latex(table)}


def data_files(field: Field, comparison: Comparison, details: dict[str, list[Record]]) -> dict[str, bytes]:
    records = {
        "leaderboard": comparison["leaderboard"],
        "scenarios": comparison["by_scenario"],
        "pairs": comparison["pairs"],
        "profiles": comparison["profiles"],
        "curves": comparison["curves"],
        "curves-by-scenario": comparison["curves_by_scenario"],
        **details,
        "runs": list(_final_runs(field)),
    }
    files = {f"tables/{name}.csv": as_csv(rows) for name, rows in records.items() if rows}
    if field.ranked:
        files["tables/rliable.json"] = json.dumps(_matrices(field), allow_nan=False).encode()
    return files


def _final_runs(field: Field) -> Iterator[Record]:
    for record in field.results.records(final=True):
        low, high = record.pop("interval") or (None, None)
        del record["protection_levels"]
        yield record | {"simulated_ratio_low": low, "simulated_ratio_high": high}


def _matrices(field: Field) -> Record:
    """For each measure, its tasks, and each learner's (runs, tasks) matrix. A row is a seed."""
    tasks = {
        "revenue_ratio": field.shared,
        "gap_closed": [name for name in field.shared if name not in field.gapless],
    }
    seeds = {each.name: _whole_seeds(each) for each in field.ranked}
    finals = {run.key: run.final for each in field.ranked for run in each.runs}
    content: Record = {"format": FORMAT_VERSION, "seeds": seeds}
    for measure, names in tasks.items():
        scores = {
            learner: [[getattr(finals[name, learner, seed], measure) for name in names] for seed in own]
            for learner, own in seeds.items()
            if own and names
        }
        content[measure] = {"tasks": names, "scores": scores}
    return content


def _whole_seeds(entrant: Entrant) -> list[int]:
    """Those that finished on every scenario, as a matrix has no holes."""
    return sorted(set.intersection(*({run.seed for run in runs} for runs in entrant.by_problem.values())))
