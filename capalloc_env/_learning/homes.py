"""The folders that users' learners are loaded from. Each has its own modules, whatever their names."""

import importlib
import pkgutil
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from operator import attrgetter
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from .._model.checks import InputError


class Home(NamedTuple):
    """A folder. If a file in it was `named`, its modules go before the user's others of the same name."""

    folder: Path
    named: bool


_HOME_OF: WeakKeyDictionary[type, Home] = WeakKeyDictionary()
_MODULES: dict[Path, dict[str, ModuleType]] = {}
_STAMPS: dict[Path, tuple[int, int] | None] = {}
_ONE_AT_A_TIME = threading.RLock()


def load(name: str) -> Any:
    """What "module:Class" or "path/to/module.py:Class" names. A module is also looked for in this folder."""
    module, _, attribute = name.rpartition(":")
    home, path = Home(Path.cwd(), named=False), None
    if module.endswith(".py"):
        if not (path := Path(module).expanduser().resolve()).is_file():
            raise InputError(f"there is no file {module}")
        if "." in path.stem:
            raise InputError(
                f"Python cannot import a file with a further dot in its name; rename {path.name}"
            )
        home, module = Home(path.parent, named=True), path.stem
    _forget_if_edited(home.folder)
    with inside(home):
        if path and _file_of(importlib.import_module(module)) != path:
            raise InputError(f"{module!r} is also the name of another module; rename {path.name}")
        found = attrgetter(attribute)(sys.modules[module]) if path else pkgutil.resolve_name(name)
    kind = found if isinstance(found, type) else type(found)
    if module.partition(".")[0] in _MODULES[home.folder] and not is_library(kind.__module__):
        _HOME_OF[kind] = home
    return found


def home_of(*things: Any) -> Home | None:
    """That of a learner or its class, or of a class that it holds, such as a Stable-Baselines3 algorithm."""
    kinds = (kind for each in things for kind in (each, type(each), *getattr(each, "__dict__", {}).values()))
    return next((_HOME_OF[kind] for kind in kinds if isinstance(kind, type) and kind in _HOME_OF), None)


def inside(home: Home | None) -> AbstractContextManager[None]:
    """Imports find this folder's modules, and no other learner's. Afterwards all is as before."""
    return nullcontext() if home is None else _inside(*home)


@contextmanager
def _inside(folder: Path, named: bool) -> Iterator[None]:
    with _ONE_AT_A_TIME:
        own, hidden = _MODULES.setdefault(folder, {}), _rivals(folder, named)
        for name in hidden:
            del sys.modules[name]
        sys.modules.update(own)
        importlib.invalidate_caches()
        before = set(sys.modules)
        sys.path.insert(_place_on_path(folder) if named else len(sys.path), entry := str(folder))
        try:
            yield
        finally:
            with suppress(ValueError):
                sys.path.remove(entry)
            for name in sys.modules.keys() - before:
                if _comes_from(folder, name):
                    own[name] = sys.modules[name]
                    if file := _file_of(own[name]):
                        _STAMPS[file] = _stamp(file)
            sys.modules.update(hidden)


def _rivals(folder: Path, named: bool) -> dict[str, ModuleType]:
    """The imported modules of other learners' folders, and those of the user's that hide one of this."""
    shared = {Path(entry).resolve() for entry in sys.path}
    others = (modules for other, modules in _MODULES.items() if other != folder and other not in shared)
    rivals = {name for modules in others for name in modules if sys.modules.get(name) is modules[name]}
    if named:
        taken = {name for name in _names_in(folder) & sys.modules.keys() if not is_library(name)}
        taken = {name for name in taken if name != "__main__" and not _comes_from(folder, name)}
        rivals |= {name for name in list(sys.modules) if name.partition(".")[0] in taken}
    return {name: sys.modules[name] for name in rivals}


def _place_on_path(folder: Path) -> int:
    """Last, so as to hide no installed package; but before any folder of the user's that would hide it."""
    names = _names_in(folder)
    for at, entry in enumerate(sys.path):
        installed = any(Path(entry).is_relative_to(prefix) for prefix in (sys.prefix, sys.base_prefix))
        if not (installed or _is_installed(Path(entry))) and names & _names_in(Path(entry)):
            return at
    return len(sys.path)


def _forget_if_edited(folder: Path) -> None:
    own = _MODULES.get(folder, {})
    if any(_STAMPS[file] != _stamp(file) for file in map(_file_of, own.values()) if file):
        for name in [name for name in own if sys.modules.get(name) is own[name]]:
            del sys.modules[name]
        own.clear()


def _names_in(folder: Path) -> set[str]:
    return {module.name for module in pkgutil.iter_modules([str(folder)])}


def _comes_from(folder: Path, name: str) -> bool:
    top = sys.modules.get(name.partition(".")[0])
    fields = getattr(top, "__dict__", {})
    places = fields.get("__path__") or filter(None, [fields.get("__file__")])
    return any(Path(place).resolve().parent == folder for place in places)


def _file_of(module: Any) -> Path | None:
    file = getattr(module, "__dict__", {}).get("__file__")
    return Path(file).resolve() if file else None


def _stamp(file: Path) -> tuple[int, int] | None:
    return (file.stat().st_mtime_ns, file.stat().st_size) if file.exists() else None


def _is_installed(path: Path) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def is_library(module_name: str) -> bool:
    """Whether the module is ours, Python's or an installed package's, and so not a user's work in hand."""
    package = module_name.split(".")[0]
    installed = _is_installed(Path(getattr(sys.modules.get(module_name), "__file__", None) or ""))
    return package != "__main__" and (installed or package in ("capalloc_env", *sys.stdlib_module_names))
