"""`capalloc list`."""

import inspect
from collections.abc import Iterable
from typing import Any

from .._calendars.loading import load_calendar
from .._harness.fingerprint import fingerprint
from .._learning.registry import installed, make_learner
from .._learning.task import VIEWS
from .._model.checks import InputError
from .._model.problem import Problem
from .._scenarios import ALL_SCENARIOS, CALENDARS, load_problem
from .terminal import JsonFlag, amount, say, say_json, say_paragraph, say_table, tell

_WIDTH = 80
_RANDOM_PROBLEMS = (
    "Seeded random problems: random-<seed>, random-hard-<seed>, random-requests-<seed> and "
    "random-choice-<seed>."
)


def catalogue(as_json: JsonFlag = False) -> None:
    """List the scenarios and the installed learners. The JSON has each learner's settings too."""
    scenarios = [_scenario(name, load_problem(name)) for name in ALL_SCENARIOS]
    calendars = [_calendar(name) for name in CALENDARS]
    learners = sorted(
        filter(None, map(_learner, installed())), key=lambda row: list(VIEWS).index(row["sees"])
    )
    if as_json:
        say_json({"scenarios": scenarios, "calendars": calendars, "learners": learners})
        return
    rows = ([row["name"], row["classes"], amount(row["capacity"]), row["description"]] for row in scenarios)
    _say(["scenario", "classes", "capacity", "about"], rows)
    say_paragraph(_RANDOM_PROBLEMS, _WIDTH)
    say()
    _say(
        ["calendar", "seasons", "capacity", "about"],
        ([row["name"], row["seasons"], amount(row["capacity"]), row["description"]] for row in calendars),
    )
    say("Seeded random calendars: random-calendar-<seed>.\n")
    for view, words in VIEWS.items():
        _say(
            ["learner", f"sees {words}"],
            ([row["name"], row["description"]] for row in learners if row["sees"] == view),
        )
    for reason in dict.fromkeys(row["unavailable"] for row in learners if row["unavailable"]):
        names = ", ".join(row["name"] for row in learners if row["unavailable"] == reason)
        say_paragraph(f"Not available: {names}. Each says that {reason}", _WIDTH)


def _say(headers: list[str], rows: Iterable[list[Any]]) -> None:
    say_table(headers, rows, text=(0, len(headers) - 1), width=_WIDTH)
    say()


def _calendar(name: str) -> dict[str, Any]:
    calendar = load_calendar(name)
    return _scenario(name, calendar.problem) | {"seasons": len(calendar)}


def _scenario(name: str, problem: Problem) -> dict[str, Any]:
    return {
        "name": name,
        "classes": len(problem.fares),
        "capacity": problem.capacity,
        "description": problem.description,
    }


def _learner(name: str) -> dict[str, Any] | None:
    try:
        learner = make_learner(name)
    except InputError as error:
        tell(f"Warning: {error}")
        return None
    return {
        "name": name,
        "sees": learner.sees,
        "description": inspect.cleandoc(type(learner).__doc__ or "").partition("\n")[0],
        "default_seasons": learner.default_seasons,
        "settings": fingerprint(learner)["settings"],
        "unavailable": learner.unavailable(),
    }
