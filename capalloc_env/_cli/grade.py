"""`capalloc grade`."""

import itertools
from pathlib import Path
from typing import Annotated, Any

import typer

from .._files.text import listing
from .._files.whole import write_whole
from .._harness.bench import Workers
from .._model.checks import InputError, count
from .._report.tables.markup import as_csv
from .options import SeedsOption, parse_seeds
from .terminal import JsonFlag, progress_bar, say, say_json, say_table, tell


def grade(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="It has a .py file or a subfolder for each student.")
    ],
    problem: Annotated[
        list[str], typer.Option(help="A scenario, or a problem's or calendar's file. Repeat for more.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The CSV to write.")] = Path("grades.csv"),
    sees: Annotated[
        str, typer.Option(help="The most that a learner may see: distributions, demand, sales or fares.")
    ] = "distributions",
    seasons: Annotated[
        int | None, typer.Option(help="Everyone's budget. The default is 1,000, or a calendar's length.")
    ] = None,
    seeds: SeedsOption = "5",
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For loading a submission, and for each of its runs.")
    ] = 60,
    jobs: Annotated[
        int | None, typer.Option(help="Students at once. The default is one for each core.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Run each student's learner on the same seasons. This runs their code, and is no sandbox."""
    from joblib import cpu_count

    from .._assignments import sheet
    from .._assignments.submissions import find_submissions

    workers = Workers(cpu_count() if jobs is None else jobs, None, time_limit)
    terms = sheet.terms_of(problem, seasons, parse_seeds(seeds or ""), time_limit, sees)
    submissions, others = find_submissions(folder)
    _check_place(out)
    if others := [name for name in others if (folder / name).resolve() != out.resolve()]:
        tell(f"Left out, as no student's work: {listing(others)}")
    if len(submissions) == 1 and (only := next(iter(submissions.values()))).is_dir():
        tell(f"There is one student here. If the class is inside {only.name}, name that folder.")
    tell(
        f"Running the code of {count(len(submissions), 'student')} with your own rights. This is no sandbox."
    )
    with progress_bar("attempts") as show:
        rows = sheet.grade(submissions, terms, workers.jobs, show)
    if as_json:
        say_json({"students": rows})
    else:
        _say_rows(rows)
    _save(out, as_csv(rows))


def _check_place(out: Path) -> None:
    """Before the long work."""
    if out.suffix.lower() != ".csv" or out.is_dir():
        raise InputError(f"--out must name a .csv file, not {out}")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {out.parent} for --out: {error.strerror}") from None


def _save(out: Path, content: bytes) -> None:
    """An earlier sheet may hold marks that the teacher corrected."""
    if out.exists() and out.read_bytes() != content:
        names = (out.with_stem(f"{out.stem}-earlier-{number}") for number in itertools.count(1))
        write_whole(kept := next(name for name in names if not name.exists()), out.read_bytes())
        tell(f"The earlier {out.name} is kept as {kept}")
    write_whole(out, content)
    tell(f"Grades: {out}")


def _say_rows(rows: list[dict[str, Any]]) -> None:
    def cells(row: dict[str, Any]) -> list[str]:
        forms = {"revenue_ratio": ".5f", "gap_closed": "z.1%", "regret": "z,.0f"}
        scores = ["-" if row[key] is None else format(row[key], form) for key, form in forms.items()]
        return [row["student"], row["status"], row["sees"] or "-", *scores]

    say_table(
        ["student", "status", "sees", "revenue ratio", "gap closed", "regret"],
        map(cells, rows),
        text=(0, 1, 2),
    )
    for row in rows:
        if row["message"]:
            say(f"\n{row['student']}: {row['message']}")
    if beyond := [
        row["student"] for row in rows if row["status"] == "done" and row["sees"] == "distributions"
    ]:
        say(f"\nThese read the true distributions, and so need not learn: {listing(beyond)}. See --sees.")
