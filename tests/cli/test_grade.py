"""A class is graded in one command. `bench` and `evaluate` give the expected values."""

import csv
import re
import shutil
from pathlib import Path
from statistics import fmean

import pytest

import capalloc_env as ca
from capalloc_env._assignments.submissions import find_submissions

ROOT = Path(__file__).parents[2]
FIXED = """import capalloc_env as ca
{top}
class Mine(ca.Learner):
    sees = "{sees}"
    def learn(self, task):
        yield [{level}] * (len(task.fares) - 1)
"""


def fixed(level=70, top="", sees="fares"):
    return FIXED.format(level=level, top=top, sees=sees)


def hand_in(files):
    for name, text in files.items():
        (path := Path("class", name)).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")


def sheet():
    return {
        row["student"]: row for row in csv.DictReader(Path("grades.csv").read_text("utf-8-sig").splitlines())
    }


def test_each_fault_costs_only_its_student(capalloc):
    faults = {
        "syntax.py": (fixed("1 +"), "failed", "syntax.py, line 6: SyntaxError"),
        "crash.py": (fixed("1 / 0"), "failed", "crash.py, line 6: ZeroDivisionError"),
        "zoë.py": (fixed(top="while True: pass"), "timed out", "zoë.py, line 2: loading the file took"),
        "loop.py": (fixed("sum(iter(int, 1))"), "timed out", "loop.py, line 6: a run of 20 seasons took"),
        "gone.py": (fixed(top="import os; os._exit(0)"), "failed", "its process ended"),
        "peek.py": (fixed(sees="demand"), "refused", "it declares sees = 'demand'"),
        "twice.py": (fixed(top="class B(ca.Learner): pass"), "failed", "one learner is wanted"),
        "book.ipynb": ("{}", "failed", "there is no file whose name"),
    }
    hand_in({name: text for name, (text, *_) in faults.items()} | {"notes.md": "", "__MACOSX/a.py": ""})
    hand_in({"ann/policy.py": fixed("helper.X.pop()", "import helper"), "ann/helper.py": "X = [0, 60]"})
    hand_in(
        {
            "=bo/hw/policy.py": fixed("X", "from helper import X"),
            "=bo/hw/helper.py": "X = int(open('x').read()); print(X)",
        }
    )
    hand_in({"ann/plot.py": "raise SystemExit", "=bo/hw/x": "80"})
    Path("grades.csv").write_text("corrected")
    options = ["--problem", "two-class", "--seasons", 20, "--seeds", 2, "--time-limit", 2, "--sees", "sales"]
    outcome, rows = capalloc("grade", "class", *options), sheet()
    assert (outcome.code, "no sandbox" in outcome.err, "notes.md" in outcome.err) == (0, True, True)
    assert (len(rows), Path("grades-earlier-1.csv").read_text()) == (len(faults) + 2, "corrected")
    for name, (_, status, message) in faults.items():
        row = rows[Path(name).stem]
        assert (row["status"], row["message"][: len(message)], row["gap_closed"]) == (status, message, "")
    for student, level in (("ann", 60), ("'=bo", 80)):
        score = ca.evaluate("two-class", [level])
        lost = 20 * (ca.solve("two-class").expected_revenue - score.expected_revenue)
        graded = [float(rows[student][column]) for column in ("revenue_ratio", "gap_closed", "regret")]
        assert graded == pytest.approx([score.revenue_ratio, score.gap_closed, lost])


def test_a_row_is_what_bench_gives_on_a_flight_and_on_a_calendar(capalloc):
    Path("class").mkdir()
    shutil.copy(ROOT / "examples/starter.py", "class/Ann Lee.py")
    options = ["--problem", "no-shows", "--problem", "weekly", "--seasons", 30, "--seeds", "7-8", "--json"]
    (row,) = capalloc("grade", "class", *options).json["students"]
    runs = ca.bench(["no-shows", "weekly"], "class/Ann Lee.py:Mine", seasons=30, seeds=[7, 8]).runs
    for score in ("revenue_ratio", "gap_closed", "regret"):
        assert row[score] == pytest.approx(fmean(getattr(run.final, score) for run in runs))
        assert row[f"weekly_{score}"] == pytest.approx(fmean(getattr(run.final, score) for run in runs[2:]))


def test_the_ready_assignment_quotes_todays_scores():
    """On the calendar, the baselines have published runs."""
    table = re.findall(
        r"\| `?([\w -]+)`? \| ([\d.]+%) \| ([\d.]+%)", (ROOT / "docs/assignments.md").read_text("utf-8")
    )
    assert len(table) == 4
    published = ca.published("changing").runs
    for name, flight, calendar in table:
        learner = f"{ROOT}/examples/starter.py:Mine" if name == "the starter" else name
        on_calendar = [run for run in published if run.key[:2] == ("weekly", name)]
        on_flight = ca.bench("talluri-spread", learner, seasons=200).runs
        for runs, quoted in ((on_flight, flight), (on_calendar, calendar))[: 1 + (name != "the starter")]:
            assert f"{fmean(run.final.gap_closed for run in runs):.1%}" == quoted


def test_two_entries_of_one_name_are_both_kept(capalloc):
    hand_in({"ann.py": "", "ann/a.py": "", "Bo B.v2.PY": "", ".hidden.py": "", "env/pyvenv.cfg": ""})
    assert list(find_submissions(Path("class"))[0]) == ["ann", "ann.py", "Bo B.v2"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nowhere"], "does not exist"),
        (["class/ann.py"], "is a file"),
        (["empty"], "and has 0"),
        (["class", "--sees", "all"], "unknown choice of --sees"),
        (["class", "--time-limit", 0], "time_limit"),
        (["class", "--out", "marks.csv/a.csv"], "cannot make the folder"),
        (["class", "--out", "marks.xlsx"], "a .csv file"),
    ],
)
def test_the_teachers_mistakes_are_refused_before_any_code_runs(capalloc, tmp_path, arguments, cause):
    hand_in({"ann.py": f"open({str(tmp_path / 'ran')!r}, 'w')"})
    Path("empty").mkdir()
    Path("marks.csv").write_text("student,mark\nann,1")
    outcome = capalloc("grade", *arguments, "--problem", "two-class")
    assert (outcome.code, cause in outcome.err, Path("ran").exists()) == (2, True, False)
