"""Finding learners by name. The built-in ones are found just as a stranger's are."""

import inspect
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, get_type_hints

from pydantic import ConfigDict, TypeAdapter, ValidationError

from .._model.checks import InputError, describe_invalid, unknown
from .homes import home_of, inside, load
from .learner import Learner
from .task import VIEWS

_GROUP = "capalloc.learners"
_SB3_ADAPTER = "sb3"


@cache
def installed() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=_GROUP)}


def make_learner(source: Any, /, **settings: Any) -> Learner:
    """A learner with some of its settings changed.

    `source` is an installed learner's name, "module:Class" (the current folder is searched too), a
    `Learner` class or object, or a Stable-Baselines3 algorithm class.
    """
    found = _find(source) if isinstance(source, str) else source
    if is_sb3_algorithm(found):
        return make_learner(_SB3_ADAPTER, algorithm=found, **settings)
    if not issubclass(found if inspect.isclass(found) else type(found), Learner):
        raise InputError(f"{source!r:.80} is no learner: it must be a subclass of capalloc_env.Learner")
    if getattr(found, "sees", None) not in VIEWS:
        raise InputError(
            f"{default_name(source)} must declare `sees` as one of {', '.join(map(repr, VIEWS))}"
        )
    if inspect.isclass(found):
        with inside(home_of(found, *settings.values())):
            return _construct(found, default_name(source), settings)
    if settings:
        raise InputError(
            f"{default_name(source)} is already an object; name its class to change its settings"
        )
    learner: Learner = found
    return learner


def default_name(source: Any) -> str:
    """What results call a learner that was given no name."""
    if isinstance(source, str) and ":" not in source:
        return source
    found = _find(source) if isinstance(source, str) else source
    if isinstance(name := getattr(found, "name", None), str):
        return name
    kind = found if inspect.isclass(found) else type(found)
    package = kind.__module__.rpartition(".")[0]
    homes = (f"{package}:{kind.__name__}", f"{kind.__module__}:{kind.__name__}")
    return next((name for name, entry in installed().items() if entry.value in homes), kind.__name__)


def is_sb3_algorithm(found: Any) -> bool:
    return inspect.isclass(found) and any(base.__name__ == "BaseAlgorithm" for base in found.__mro__)


def _find(name: str) -> Any:
    if ":" not in name and name not in installed():
        raise InputError(unknown("learner", name, installed()) + ". For your own, write module:Class")
    try:
        return load(name) if ":" in name else installed()[name].load()
    except (Exception, SystemExit) as error:
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"cannot load learner {name!r}: {kind}{error}") from error


def _construct(kind: Any, name: str, settings: dict[str, Any]) -> Learner:
    parameters = inspect.signature(kind).parameters
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    attributes = [
        key
        for key, value in inspect.getmembers(kind)
        if key[0] != "_" and key not in (*parameters, *dir(Learner), "sees") and not hasattr(value, "__get__")
    ]
    for key in settings:
        if key not in (*parameters, *attributes) and not takes_any:
            raise InputError(unknown(f"{name} setting", key, [*parameters, *attributes]))
    checked = {key: _checked_setting(kind, name, key, value) for key, value in settings.items()}
    try:
        learner: Learner = kind(**{key: value for key, value in checked.items() if key not in attributes})
        vars(learner).update({key: value for key, value in checked.items() if key in attributes})
    except Exception as error:
        raise InputError(f"cannot make learner {name!r}: {error}") from error
    return learner


def _checked_setting(kind: type[Learner], name: str, key: str, value: Any) -> Any:
    try:
        annotation = get_type_hints(kind).get(key, Any)
    except NameError:
        return value
    adapter = TypeAdapter(list[annotation], config=ConfigDict(arbitrary_types_allowed=True))  # type: ignore[valid-type]
    try:
        return adapter.validate_python([value])[0]
    except ValidationError as error:
        raise InputError(f"{name} setting {key}{describe_invalid(error).replace('#1', '')}") from None
