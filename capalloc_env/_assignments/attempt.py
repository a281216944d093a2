"""One student's learner on one problem. As a program, this is the process in which that takes place."""

import faulthandler
import json
import os
import re
import sys
import traceback
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import fmean
from typing import Any, Literal, TextIO

from .._calendars.loading import from_mapping
from .._grading.solution import solve
from .._harness.bench import bench
from .._harness.results import Run
from .._harness.run import PAST_BUDGET, SHARED, UNPAID
from .._learning.registry import make_learner
from .._learning.task import VIEWS
from .._model.checks import InputError
from .._report.statistics.entrants import NEARLY
from .submissions import load_learner

# The files through which the two processes talk, in a temporary folder.
ORDERS, OUTCOME, LAST_WORDS = "orders.json", "outcome.json", "last-words"

_SCRIPT_ADVICE = 'Put code that should run only when you start the file under: if __name__ == "__main__"'


@dataclass(frozen=True)
class Terms:
    """What every student gets. `sees` is the most that a learner may declare; `problem` is as in a file."""

    problem: dict[str, Any]
    seasons: int
    seeds: list[int]
    time_limit: float
    sees: str


@dataclass
class Outcome:
    """`scores` are means over the seeds, and there are none unless every run is done."""

    status: Literal["done", "failed", "timed out", "refused"] = "failed"
    message: str = ""
    sees: str = ""
    scores: dict[str, float | None] = field(default_factory=dict)


def place_in(submission: Path, trace: str, innermost: int = -1) -> str:
    """Such as "mine.py, line 12: ", for the student's own innermost line in a traceback."""
    # The dump at a time limit spells out what is not ASCII.
    trace = re.sub(r"\\(x[0-9a-f]{2}|u[0-9a-f]{4})", lambda code: chr(int(code[1][1:], 16)), trace)
    frames = ((Path(file), line) for file, line in re.findall(r'File "(.+)", line (\d+)', trace))
    own = [f"{file.name}, line {line}: " for file, line in frames if file.is_relative_to(submission)]
    return own[innermost] if own else ""


@dataclass
class _Attempt:
    """What it knows so far is on disk, in case the process ends without warning."""

    _submission: Path
    _terms: Terms
    _exchange: Path
    _last_words: TextIO
    _sees: str = ""

    def make(self) -> None:
        try:
            self._grade()
        except BaseException as error:
            self._note(Outcome("failed", self._explain(error)))

    def _grade(self) -> None:
        terms, problem = self._terms, from_mapping(None, self._terms.problem, None)
        runs = []
        for seed in terms.seeds:
            # For each seed, so that no global carries anything over.
            self._start("loading the file", _SCRIPT_ADVICE)
            learner = make_learner(load_learner(self._submission))
            self._sees = learner.sees
            if list(VIEWS).index(learner.sees) < list(VIEWS).index(terms.sees):
                cause = f"it declares sees = {learner.sees!r}, but may see no more than {terms.sees!r}"
                return self._note(Outcome("refused", cause))
            self._start(f"a run of {terms.seasons:,} seasons", "Look for a loop that never ends, or do less")
            (run,) = bench([problem], {"it": learner}, seasons=terms.seasons, seeds=[seed]).runs
            if run.status != "done":
                return self._note(Outcome("failed", self._reason(run)))
            runs.append(run)
        faulthandler.cancel_dump_traceback_later()
        return self._note(Outcome("done", ". ".join(_remarks(runs)), scores=_scores(runs, problem)))

    def _start(self, step: str, advice: str) -> None:
        limit = self._terms.time_limit
        self._note(Outcome("timed out", f"{step} took longer than the time limit of {limit:g} s. {advice}"))
        faulthandler.dump_traceback_later(limit, file=self._last_words, exit=True)

    def _note(self, outcome: Outcome) -> None:
        (self._exchange / OUTCOME).write_text(json.dumps(asdict(outcome) | {"sees": self._sees}))

    def _reason(self, run: Run) -> str:
        if run.status == "skipped":
            return f"it declined the problem: {run.reason}"
        place = place_in(self._submission, run.traceback or "") or "in what learn() gave: "
        return place + str(run.reason).removeprefix("InputError: ")

    def _explain(self, error: BaseException) -> str:
        place = place_in(self._submission, "".join(traceback.format_exception(error)))
        if isinstance(error, SystemExit | EOFError):
            return f"{place}it exits, or asks for input, while it is loaded. {_SCRIPT_ADVICE}"
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        return f"{place}{kind}{error.msg if isinstance(error, SyntaxError) else error}"


def _scores(runs: list[Run], problem: Any) -> dict[str, float | None]:
    """A learner that stops early sells the rest of the seasons under its last policy, as in the report."""
    best = 0 if runs[0].losses else solve(problem).expected_revenue
    finals = [run.final for run in runs]
    gaps = [final.gap_closed for final in finals if final.gap_closed is not None]
    regrets = [end.regret + (runs[0].budget - end.seasons) * (best - end.expected_revenue) for end in finals]
    return {
        "revenue_ratio": fmean(final.revenue_ratio for final in finals),
        "gap_closed": fmean(gaps) if gaps else None,
        "regret": fmean(regrets),
    }


def _remarks(runs: list[Run]) -> list[str]:
    """A benchmark's warnings give advice that a student cannot take, so the common ones are put anew."""
    learns, budget = runs[0].sees in ("sales", "demand") and not runs[0].pretrained, runs[0].budget
    spent, warnings = min(run.spent or 0 for run in runs), [each for run in runs for each in run.warnings]
    estimated = any(run.final.interval for run in runs)
    remarks = {
        "it spent no season, and so learnt nothing from them. Use task.sell": learns and not spent,
        f"it spent only {spent:,} of its {budget:,} seasons": learns and 0 < spent < NEARLY * budget,
        "it asked for a season past its budget, so its last policy is that of the checkpoint before. "
        "Sell only while task.used < checkpoint": any(each.startswith(PAST_BUDGET) for each in warnings),
        "its policy has memory, so its scores are estimates by simulation": estimated,
        "it says that it was trained beforehand": runs[0].pretrained,
    }
    others = dict.fromkeys(each for each in warnings if not each.startswith((PAST_BUDGET, SHARED, UNPAID)))
    return [*(remark for remark, holds in remarks.items() if holds), *others]


def _main(exchange: Path) -> None:
    orders = json.loads((exchange / ORDERS).read_text())
    sys.argv = [orders["submission"]]
    with (exchange / LAST_WORDS).open("w") as last_words:
        _Attempt(Path(orders["submission"]), Terms(**orders["terms"]), exchange, last_words).make()
        os._exit(0)  # No thread of the student's is waited for.


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
