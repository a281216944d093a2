"""From what the user asked for to a list of jobs."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

from .._calendars.calendar import Calendar
from .._calendars.loading import load_either
from .._learning.registry import default_name, make_learner
from .._model.checks import InputError, unknown, whole
from .._scenarios import CALENDARS, CHOICE, HARD, REQUESTS, SCENARIOS
from .job import Job, identify

MAX_SEASONS = 10**9
MAX_RUNS = 1_000_000


@dataclass(frozen=True)
class Suite:
    """`seasons=None` gives each learner its own default budget, and each calendar its length."""

    problems: tuple[str, ...]
    learners: tuple[str, ...]
    seeds: int
    seasons: int | None


_QUICK_LEARNERS = ("optimal", "emsr-a", "emsr-b", "accept-all", "sampled", "van-ryzin-mcgill", "ppo")
_MORE_LEARNERS = (
    *("ball-queyranne", "sampled-pooled", "empirical-dp"),
    *("marginal-gradient", "kaplan-meier", "emsr-b-em", "emsr-b-naive"),
    *("q-learning", "a2c", "dqn", "sac"),
)
_HARD_LEARNERS = (*_QUICK_LEARNERS, *_MORE_LEARNERS, "textbook", "emsr-b-adjusted", "fitted-dp")
_REQUEST_LEARNERS = (
    *("optimal", "textbook", "accept-all", "best-fixed", "emsr-b", "emsr-b-adjusted", "fitted-dp"),
    *("q-learning", "ppo", "a2c", "dqn"),
)
_CALENDAR_LEARNERS = (
    *("optimal", "emsr-b", "accept-all", "sampled", "van-ryzin-mcgill", "kaplan-meier", "fitted-dp", "ppo"),
    *("van-ryzin-mcgill-tracking", "emsr-b-window", "forecast-dp", "ppo-pretrained"),
)
SUITES = {
    "quick": Suite(("talluri-close", "gallego-poisson"), _QUICK_LEARNERS, seeds=5, seasons=None),
    "full": Suite(SCENARIOS, _QUICK_LEARNERS + _MORE_LEARNERS, seeds=15, seasons=20_000),
    "hard": Suite(HARD, _HARD_LEARNERS, seeds=15, seasons=20_000),
    "requests": Suite(REQUESTS, _REQUEST_LEARNERS, seeds=10, seasons=5000),
    "choice": Suite(CHOICE, (*_REQUEST_LEARNERS, "logit-dp"), seeds=5, seasons=5000),
    "changing": Suite(CALENDARS, _CALENDAR_LEARNERS, seeds=5, seasons=None),
}


def find_suite(name: str) -> Suite:
    if name not in SUITES:
        raise InputError(unknown("suite", name, SUITES))
    return SUITES[name]


def plan(problems: Any, learners: Any, suite: str, seasons: int | None, seeds: Any) -> list[Job]:
    """Every job, seed by seed, so that a benchmark cut short is still balanced. None means the suite's."""
    defaults = find_suite(suite)
    loaded = {name: load_either(source) for name, source in named_problems(problems, defaults).items()}
    sources = _named(
        defaults.learners if learners is None else learners, "learner", lambda x, _: default_name(x)
    )
    made = {name: make_learner(source) for name, source in sources.items()}
    seasons = defaults.seasons if seasons is None else seasons
    identities = {
        name: identify(
            learner, whole(learner.default_seasons if seasons is None else seasons, "seasons", 1, MAX_SEASONS)
        )
        for name, learner in made.items()
    }
    lengths = {name: len(each) for name, each in loaded.items() if isinstance(each, Calendar)}
    budgets = {name: {"budget": min(length, seasons or length)} for name, length in lengths.items()}
    return [
        Job(
            problem_name,
            problem,
            learner_name,
            learner,
            identities[learner_name] | budgets.get(problem_name, {}),
            seed,
        )
        for seed in _seeds(defaults.seeds if seeds is None else seeds, len(loaded) * len(made))
        for problem_name, problem in loaded.items()
        for learner_name, learner in made.items()
    ]


def named_problems(problems: Any, suite: Suite) -> dict[str, Any]:
    is_one = isinstance(problems, Mapping) and {"capacity", "classes"} & problems.keys()
    given = [problems] if is_one or isinstance(problems, Calendar) else problems
    return _named(suite.problems if given is None else given, "problem", _problem_name)


def _named(given: Any, what: str, name_of: Callable[[Any, int], str]) -> dict[str, Any]:
    """One source, a list of them, or a mapping of names to them, as a mapping."""
    if isinstance(given, Mapping):
        named = {str(name): source for name, source in given.items()}
    else:
        named = {}
        sources = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        for position, source in enumerate(sources, 1):
            if named.setdefault(name := name_of(source, position), source) != source:
                raise InputError(f"two {what}s are both called {name!r}; give them different names")
    if not named or not all(name.strip() for name in named):
        raise InputError(f"at least one {what} is needed, and each must have a name")
    return named


def _problem_name(source: Any, position: int) -> str:
    return Path(source).stem if isinstance(source, str | PathLike) else f"problem-{position}"


def _seeds(seeds: Any, runs_each: int) -> list[int]:
    most = MAX_RUNS // runs_each
    if not isinstance(seeds, Iterable):
        return list(range(whole(seeds, "seeds", 1, most)))
    listed = list(dict.fromkeys(whole(seed, "a seed", 0) for seed in islice(seeds, MAX_RUNS + 1)))
    if not 1 <= len(listed) <= most:
        raise InputError(f"the number of seeds must be from 1 to {most:,}")
    return listed
