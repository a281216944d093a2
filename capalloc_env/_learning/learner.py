"""The learner interface."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator, Sequence
from datetime import date
from typing import ClassVar, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from .._grading.score import Policy
from .._grading.simulate import WithMemory
from .._model.cabin import Cabin
from .._model.checks import Floats, Ints
from .task import Sees, Task


class Learner(ABC):
    """An algorithm that turns what it may see into a policy.

    Its public attributes are its settings: they are saved with its results, and can be set from the
    command line. A dataclass is the shortest way to declare them.

    Attributes:
        sees: "distributions", "demand", "sales" or "fares". The `Task` refuses anything more.
        default_seasons: The budget when none is given. On a calendar it is the calendar's length.
        pretrained: Whether it was trained beforehand, on other seasons than the task's. Reports say so.
    """

    sees: ClassVar[Sees]
    default_seasons: ClassVar[int] = 1000
    pretrained: ClassVar[bool] = False

    @abstractmethod
    def learn(self, task: Task) -> Iterator[Policy | WithMemory]:
        """Spend seasons, and yield a policy on reaching each of `task.checkpoints`.

        A policy is a list of protection levels, a table from `tabulate`, or `WithMemory`. Each is graded
        at once, against the seasons spent so far. A learner that spends none yields once.
        """

    def unavailable(self) -> str | None:
        """Why the learner cannot run in this installation, or None if it can."""
        return None


@runtime_checkable
class FitsSales(Protocol):
    """A learner that can also work from someone else's sales history, as `fit` needs.

    Both arrays have a row for each season and class 1 in the first column. `sales` is in lattice points,
    and `closed` is true where the class sold all that it was offered.
    """

    def fit_sales(
        self, cabin: Cabin, sales: Ints, closed: NDArray[np.bool_]
    ) -> tuple[list[Floats], list[float]]:
        """Each class's estimated mass function on the lattice, and the protection levels."""


@runtime_checkable
class ForecastsSales(Protocol):
    """A learner that can give levels for each date of such a history, and for dates after it."""

    def forecast_sales(
        self, cabin: Cabin, dates: Sequence[date], sales: Ints, closed: NDArray[np.bool_], start: int
    ) -> Iterator[list[float]]:
        """The levels for each of the `dates` from `start` on, from the sales before it, if any."""


def policies(learner: Learner, task: Task) -> Generator[Policy | WithMemory, None, None]:
    """The policies that a learner gives. One that returns a policy in place of yielding it is understood."""
    result = learner.learn(task)
    yield from result if isinstance(result, Iterator) else [] if result is None else [result]
