"""Copying a user's objects so that running the copy leaves no trace on them.

`copy.deepcopy` would not do. It fails on an open file, and it shares classes and functions, and with them the
counters and lists that a wrapper keeps in its class, in a closure or in a global.
"""

import copy
import copyreg
import dis
import io
import pickle
import sys
from abc import ABCMeta
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

# What reaches beyond the process, or would wait for a thread that the copy does not have.
_OUTWARD = {
    *("asyncio", "concurrent", "multiprocessing", "queue", "threading", "subprocess", "shutil", "tempfile"),
    *("dbm", "shelve", "sqlite3", "h5py", "socket", "http", "urllib", "httpx", "requests", "ray"),
    *("aim", "clearml", "comet_ml", "mlflow", "neptune", "tensorboard", "tensorboardX", "wandb"),
    *("logger", "loguru", "matplotlib", "tqdm"),
}
# These may be installed from a checkout, where they would look like a user's own code.
_FRAMEWORKS = ("gymnasium", "minari", "numpy", "sb3_contrib", "stable_baselines3", "torch")
_OWN_TO_EACH_CLASS = ("__dict__", "__weakref__", "_abc_impl", "__abstractmethods__")

Recipe = tuple[Any, ...]
"""How to make an object's copy, in the form of `__reduce__`."""


class Inert:
    """Takes the place of what is not copied. It swallows every call."""

    closed = False
    __iter__ = None

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return Inert()

    def _swallow(self, *arguments: Any, **keywords: Any) -> Any:
        return _Unknown()

    __call__ = __enter__ = __getitem__ = __setitem__ = __iadd__ = _swallow

    def __exit__(self, *error: Any) -> None:
        pass


class _Unknown(Inert):
    """The answer of an inert object. To act on it would be to guess."""

    def __bool__(self) -> bool:
        raise TypeError("it acts on an answer from something that cannot be copied")

    __eq__ = __ne__ = Inert._swallow
    __hash__ = Inert.__hash__


@dataclass(frozen=True)
class Shared:
    """In a recipe, it stands for this very object and not for a copy."""

    thing: Any


def replicate(thing: Any, special: Callable[[Any], Recipe | None]) -> Any:
    """A deep copy. `special` is asked first for the recipe of each object that is not plain data."""
    # Pickle walks the objects and follows the recipes. Its bytes never leave this function.
    buffer = io.BytesIO()
    copier = _Copier(buffer, special)
    copier.dump(thing)
    buffer.seek(0)

    class Reader(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            return copier.shared.__getitem__ if module == __name__ else super().find_class(module, name)

    return Reader(buffer).load()


def replaced_by(other: Any) -> Recipe:
    return _itself, (other,)


def with_attributes(kind: type, attributes: dict[str, Any]) -> Recipe:
    """An instance that is copied by its attributes, whatever its class says about pickling."""
    return _blank, (kind,), attributes, None, None, _fill


def is_library(module_name: str) -> bool:
    """Whether the module is ours, Python's or an installed package's, and so not a user's work in hand."""
    package = module_name.split(".")[0]
    folders = Path(getattr(sys.modules.get(module_name), "__file__", None) or "").parts
    installed = not {"site-packages", "dist-packages"}.isdisjoint(folders)
    return package != "__main__" and (installed or package in ("capalloc_env", *sys.stdlib_module_names))


def is_shared(module_name: str) -> bool:
    """Whether a copy uses this module's classes and functions as they are."""
    return is_library(module_name) or module_name.split(".")[0] in _FRAMEWORKS


class _ModuleCopy:
    """A user's module, of which each name is copied when it is first used."""

    def __init__(self, module: ModuleType, special: Callable[[Any], Recipe | None]) -> None:
        self.__module, self.__special = module, special

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return vars(self).setdefault(name, replicate(getattr(self.__module, name), self.__special))


class _Copier(pickle.Pickler):
    def __init__(self, buffer: io.BytesIO, special: Callable[[Any], Recipe | None]) -> None:
        super().__init__(buffer, protocol=4)
        self._special = special
        self._namespaces: dict[int, dict[str, Any]] = {}
        self.shared: list[Any] = []

    def reducer_override(self, thing: Any) -> Any:
        if thing is _look_up or type(thing) in copyreg.dispatch_table:
            return NotImplemented
        if type(thing) is Shared:
            return self._share(thing.thing)
        return self._special(thing) or self._recipe(thing) or self._share(thing)

    def _share(self, thing: Any) -> Recipe:
        self.shared.append(thing)
        return _look_up, (len(self.shared) - 1,)

    def _recipe(self, thing: Any) -> Recipe | None:
        """None for what is shared."""
        kind = type(thing)
        if issubclass(kind, type):
            return _class_recipe(thing)
        if _reaches_out(thing):
            return Inert, ()
        if kind is FunctionType:
            return self._function_recipe(thing)
        if kind is ModuleType and hasattr(thing, "__file__") and not is_shared(thing.__name__):
            return _ModuleCopy, (Shared(thing), Shared(self._special))
        if issubclass(kind, ModuleType | CodeType):
            return None
        if kind.__module__.startswith("capalloc_env.") and hasattr(kind, "__deepcopy__"):
            return self._share(copy.deepcopy(thing))
        if kind is CellType:
            with suppress(ValueError):
                return CellType, (), {"cell_contents": thing.cell_contents}, None, None, _set_all
            return CellType, ()
        if parts := _PARTS.get(kind):
            return kind, tuple(getattr(thing, part) for part in parts)
        try:
            recipe = thing.__reduce_ex__(4)
        except Exception:
            return Inert, ()
        return None if isinstance(recipe, str) else recipe

    def _function_recipe(self, function: FunctionType) -> Recipe | None:
        code, home = function.__code__, function.__globals__
        namespace: Any = Shared(home)
        used = {}
        if not is_shared(name := home.get("__name__") or ""):
            about = {"__name__": name, "__package__": home.get("__package__")}
            namespace = self._namespaces.setdefault(id(home), about)
            used = {key: home[key] for key in _globals_named(code) if key in home}
        elif "<locals>" not in code.co_qualname:
            return None
        defaults = {"__defaults__": function.__defaults__, "__kwdefaults__": function.__kwdefaults__}
        state = used, defaults | vars(function)
        return FunctionType, (code, namespace, None, None, function.__closure__), state, None, None, _equip


_PARTS: dict[type, tuple[str, ...]] = {
    MethodType: ("__func__", "__self__"),
    property: ("fget", "fset", "fdel"),
    staticmethod: ("__func__",),
    classmethod: ("__func__",),
}


def _reaches_out(thing: Any) -> bool:
    kind = type(thing)
    if issubclass(kind, ModuleType):
        homes = [thing.__name__]
    elif kind is FunctionType:
        homes = [thing.__module__ or ""]
    elif hasattr(kind, "__del__") and is_shared(kind.__module__):
        return True  # When the copy goes, it would close or delete what the original still uses.
    else:
        homes = [base.__module__ for base in kind.__mro__]
    return any(not _OUTWARD.isdisjoint(home.split(".")) and is_shared(home) for home in homes)


def _class_recipe(kind: type) -> Recipe | None:
    if type(kind) not in (type, ABCMeta) or "__slots__" in vars(kind) or is_shared(kind.__module__):
        return None
    members = {
        name: Shared(member) if name.startswith("__") and not callable(member) else member
        for name, member in vars(kind).items()
        if name not in _OWN_TO_EACH_CLASS
    }
    if hasattr(kind, "__del__"):
        members["__del__"] = Shared(lambda _: None)
    return _empty_class, (type(kind), kind.__name__, kind.__bases__), members, None, None, _set_all


def _globals_named(code: CodeType) -> Iterator[str]:
    yield from (op.argval for op in dis.get_instructions(code) if op.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals_named(constant)


def _look_up(index: int) -> Any:
    """The name under which a shared object is written. The reader puts its own lookup in its place."""


def _itself(thing: Any) -> Any:
    return thing


def _blank(kind: type) -> Any:
    return object.__new__(kind)


def _empty_class(maker: type, name: str, bases: tuple[type, ...]) -> Any:
    kind = maker(name, bases, {})
    kind.__abstractmethods__ = frozenset()
    return kind


def _fill(instance: Any, attributes: dict[str, Any]) -> None:
    vars(instance).update(attributes)


def _set_all(thing: Any, attributes: dict[str, Any]) -> None:
    for name, value in attributes.items():
        setattr(thing, name, value)


def _equip(function: FunctionType, state: tuple[dict[str, Any], dict[str, Any]]) -> None:
    function.__globals__.update(state[0])
    _set_all(function, state[1])
