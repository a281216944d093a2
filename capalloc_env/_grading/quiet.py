"""Running a user's code without its usual effects on the rest of the program."""

import builtins
import gc
import io
import logging
import os
import pickle
import random
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import Any

import numpy as np

_CHANGES_TO_FILES = ("fsync", "mkdir", "remove", "rename", "replace", "unlink")
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def generators_kept() -> Iterator[None]:
    """Puts back the global random generators of Python, NumPy and torch."""
    with ExitStack() as undo:
        undo.callback(random.setstate, random.getstate())
        undo.callback(np.random.set_state, np.random.get_state())  # noqa: NPY002
        if torch := sys.modules.get("torch"):
            undo.callback(torch.set_rng_state, torch.get_rng_state())
        yield


def generator_states(others: list[Any]) -> bytes:
    """Something that changes whenever a number is drawn from these generators or from a global one."""
    torch = sys.modules.get("torch")
    states = random.getstate(), np.random.get_state(), torch and torch.get_rng_state().numpy()  # noqa: NPY002
    return pickle.dumps((states, others))


@contextmanager
def quietly() -> Iterator[None]:
    """Nothing is printed, logged or warned of. This thread's files go nowhere, and it does not sleep."""
    with _ONE_AT_A_TIME, generators_kept(), warnings.catch_warnings(action="ignore"), ExitStack() as undo:
        undo.enter_context(redirect_stdout(io.StringIO()))
        undo.enter_context(redirect_stderr(io.StringIO()))
        undo.callback(logging.disable, logging.root.manager.disable)
        logging.disable()
        if gc.isenabled():
            # The clean-up of some other object, which is meant to happen, must not fall in here.
            undo.callback(gc.enable)
            gc.disable()
        real_open = open

        def open_for_nothing(file: Any, mode: str = "r", *arguments: Any, **keywords: Any) -> Any:
            if not set(mode).isdisjoint("wax+"):
                file, mode = os.devnull, mode.replace("x", "w")
            return real_open(file, mode, *arguments, **keywords)

        for module in (builtins, io):
            _divert(undo, module, "open", open_for_nothing)
        for name in _CHANGES_TO_FILES:
            _divert(undo, os, name, lambda *_, **__: None)
        _divert(undo, time, "sleep", lambda _: None)
        yield


def _divert(undo: ExitStack, module: Any, name: str, instead: Callable[..., Any]) -> None:
    """Another function under this name, for this thread and until `undo` closes."""
    usual, threads = getattr(module, name), {threading.get_ident()}

    def either(*arguments: Any, **keywords: Any) -> Any:
        return (instead if threading.get_ident() in threads else usual)(*arguments, **keywords)

    undo.callback(setattr, module, name, usual)
    undo.callback(threads.clear)  # A module that was imported meanwhile may have kept `either`.
    setattr(module, name, either)
