"""What a benchmark gives: runs, each with a score at every checkpoint."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from .._calendars.calendar import Calendar
from .._grading.score import plan_of
from .._learning.task import Sees
from .._markets import market_of
from .._markets.table import PolicyTable
from .._model.checks import InputError, unknown


@dataclass(frozen=True)
class Checkpoint:
    """A learner's policy after some seasons, graded. On a calendar, what it earned over those seasons.

    Attributes:
        seasons: The seasons spent so far.
        expected_revenue, revenue_ratio, gap_closed, interval: As in `Score`. `interval` is None unless the
            policy has memory, and so was scored by simulation.
        protection_levels: None where no levels describe the policy. Those that overbook start at p_0.
        regret: The optimum's revenue minus the learner's over those seasons, on the same demand. A season
            that the learner looked at but did not sell is sold by its policy at the checkpoint before.
            On a calendar it is the sum of the seasons' expected losses.
        seconds: Wall time spent learning so far, without the grading.
    """

    seasons: int
    expected_revenue: float
    revenue_ratio: float
    gap_closed: float | None
    interval: tuple[float, float] | None
    protection_levels: list[float] | None
    regret: float
    seconds: float


@dataclass(frozen=True)
class Run:
    """One learner on one problem with one seed.

    Attributes:
        sees, budget: What the learner was allowed to see, and how many seasons it could spend.
        source, code, settings: The learner's class, a digest of its code, and its attributes.
        status: "done"; "skipped" if the learner declined the problem; "failed" if it raised.
        reason: Why it was skipped or failed.
        checkpoints: In order of seasons; empty unless the run is done.
        table: The final policy as `PolicyTable.to_dict()`, where protection levels do not describe it.
        versions: Of Python and of the packages, where the run took place.
        warnings: What the learner did that makes its scores easy to misread.
        contents: By name, digests of what `code` and `settings` see only from outside: objects, functions and
            classes. None in a run from a version that kept none.
        spent: The seasons that the learner spent. None in a run from a version that did not say.
        pretrained: Whether the learner was trained beforehand.
        losses, optima, levels: On a calendar, for each season: the expected loss, the optimum's expected
            revenue, and the protection levels. Where no levels describe the policy, they are those that it
            took on the way.
        published: Whether it is one of the leaderboard's runs, which come with the package.
    """

    problem: str
    learner: str
    seed: int
    sees: Sees
    budget: int
    source: str
    code: str | None
    settings: dict[str, Any]
    status: Literal["done", "skipped", "failed"]
    reason: str | None = None
    traceback: str | None = None
    checkpoints: list[Checkpoint] = field(default_factory=list)
    table: dict[str, Any] | None = None
    versions: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    contents: dict[str, str] | None = None
    spent: int | None = None
    pretrained: bool = False
    losses: list[float] | None = field(default=None, repr=False)
    optima: list[float] | None = field(default=None, repr=False)
    levels: list[list[float]] | None = field(default=None, repr=False)
    published: bool = False

    @property
    def key(self) -> tuple[str, str, int]:
        """The problem, the learner and the seed, which together name a run."""
        return self.problem, self.learner, self.seed

    @property
    def final(self) -> Checkpoint:
        """The last checkpoint."""
        if not self.checkpoints:
            raise InputError(
                f"{self.learner!r} on {self.problem!r} has no score: it {self.status}: {self.reason}"
            )
        return self.checkpoints[-1]

    @property
    def _unpaid(self) -> bool:
        """Whether it is to learn from seasons, yet spent none: whatever it knows came free."""
        if self.sees not in ("sales", "demand") or self.status != "done" or self.pretrained:
            return False
        return not (self.spent if self.losses else self.final.seasons)

    def _records(self, final: bool) -> list[dict[str, Any]]:
        about = {key: getattr(self, key) for key in ("problem", "learner", "seed", "sees", "budget")}
        points = self.checkpoints[-1:] if final else self.checkpoints
        return [about | asdict(point) | {"published": self.published} for point in points]

    def seasons_to_close(self, share: float) -> int | None:
        """The first checkpoint from which `gap_closed` stays at or above `share`; None if there is none."""
        seasons = None
        for checkpoint in reversed(self.checkpoints):
            if checkpoint.gap_closed is None or checkpoint.gap_closed < share:
                break
            seasons = checkpoint.seasons
        return seasons


@dataclass(frozen=True)
class Results:
    """The runs of a benchmark, their problems or calendars by name, and the folder that holds them."""

    problems: dict[str, Any]
    runs: list[Run] = field(repr=False)
    folder: Path | None = None

    def records(self, *, final: bool = False) -> list[dict[str, Any]]:
        """A plain row for each checkpoint of each finished run, or with `final` for its last alone."""
        return [row for run in self.runs for row in run._records(final)]

    def to_frame(self, *, final: bool = False) -> Any:
        """`records` as a pandas data frame, with a column for each of the learners' settings.

        A setting called like another column, such as `seed`, becomes `setting_seed`.
        """
        try:
            import pandas
        except ModuleNotFoundError:
            raise ModuleNotFoundError("to_frame() needs pandas: install it, or use records()") from None
        return pandas.DataFrame(
            row | {f"setting_{key}" if key in row else key: value for key, value in run.settings.items()}
            for run in self.runs
            for row in run._records(final)
        )

    def policy(self, problem: str, learner: str, seed: int = 0) -> PolicyTable:
        """A run's final policy."""
        runs = self.runs
        for what, wanted in (("problem", problem), ("learner", learner), ("seed", seed)):
            known = dict.fromkeys(getattr(run, what) for run in runs)
            if wanted not in known:
                raise InputError(unknown(what, wanted, map(str, known)))
            runs = [run for run in runs if getattr(run, what) == wanted]
        if runs[0].table is not None:
            return PolicyTable(**runs[0].table)
        if runs[0].final.protection_levels is None:
            why = "is of a published run" if runs[0].published else "has memory"
            raise InputError(f"the policy of {learner!r} {why}, so no table of it is kept")
        market = (
            source._market if isinstance(source := self.problems[problem], Calendar) else market_of(source)
        )
        return market.control.table_of_plan(plan_of(market, runs[0].final.protection_levels))
