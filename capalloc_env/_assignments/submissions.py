"""Finding each student's work in a folder, and the one learner in it."""

import importlib
import importlib.util
import os
import re
import sys
from collections import Counter
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType

from .._files.text import clean
from .._learning.learner import Learner
from .._model.checks import InputError

MAX_STUDENTS = 2000
MAX_FILES = 200

_NOT_WORK = ("__pycache__", "__MACOSX", "site-packages")
# The teacher's own files, or data. Any other file is a student's, if only to be told that it is no Python.
_BESIDE_THE_WORK = (".csv", ".xlsx", ".toml", ".json", ".md")
_PYTHON = re.compile(r"(?i)\.py$")
_MAY_DEFINE_A_LEARNER = re.compile(
    rb"(?s)(?=.*class\s+\S+\s*\().*(Learner|capalloc_env|def learn\b|sees\s*[=:])"
)


def find_submissions(folder: Path) -> tuple[dict[str, Path], list[str]]:
    """Each student's file or subfolder, by name; and the names of the other files."""
    if not folder.is_dir():
        cause = "is a file. Unpack it, or put it in a folder" if folder.exists() else "does not exist"
        raise InputError(f"{folder} {cause}")
    entries = sorted(filter(_is_work, folder.resolve().iterdir()), key=lambda path: path.name.casefold())
    work = [path for path in entries if path.is_dir() or path.suffix.lower() not in _BESIDE_THE_WORK]
    if not 1 <= len(work) <= MAX_STUDENTS:
        raise InputError(
            f"{folder} must hold a .py file or a subfolder for each of 1 to {MAX_STUDENTS:,} students, "
            f"and has {len(work):,}"
        )
    uses = Counter(map(_name, work))
    named = {_name(path) if uses[_name(path)] == 1 else path.name: path for path in work}
    return named, [path.name for path in entries if path not in work]


def _is_work(path: Path) -> bool:
    hidden = path.name.startswith((".", "~$")) or path.name in _NOT_WORK
    return not (hidden or any(path.glob("pyvenv.cfg")))


def _name(path: Path) -> str:
    return clean(path.name if path.is_dir() else _PYTHON.sub("", path.stem))


def load_learner(submission: Path) -> type[Learner]:
    """Runs the student's code afresh. It changes this process's import path and folder for good."""
    for name, module in list(sys.modules.items()):
        if Path(getattr(module, "__dict__", {}).get("__file__") or "").is_relative_to(submission):
            del sys.modules[name]
    found = {
        kind: path
        for path in _likely_files(submission)
        for module in [_import(path, submission)]
        for kind in list(vars(module).values())
        if isinstance(kind, type) and issubclass(kind, Learner) and kind.__module__ == module.__name__
    }
    final = [kind for kind in found if not any(kind in other.__mro__[1:] for other in found)]
    final = [kind for kind in final if not kind.__name__.startswith("_")] or final
    if not final:
        raise InputError("no class is a learner. Write one as: class Mine(ca.Learner)")
    if len(final) > 1:
        names = ", ".join(
            f"{kind.__name__} in {found[kind].relative_to(submission.parent)}" for kind in final
        )
        raise InputError(
            f"one learner is wanted. Keep one of these classes, or start the others with _: {names}"
        )
    if submission.is_dir():
        os.chdir(_root(found[final[0]], submission))
    return final[0]


def _likely_files(submission: Path) -> list[Path]:
    """A student's other scripts, which may train or plot, are not run."""
    files = _python_files(submission) if submission.is_dir() else [submission]
    if not any(_PYTHON.search(path.name) for path in files):
        raise InputError(
            "there is no file whose name ends in .py. Hand in plain Python, unpacked, under such a name"
        )
    contents = {path: path.read_bytes() for path in files}
    likely = [path for path in files if path == submission or _may_define_a_learner(path, contents[path])]
    for path in likely:
        if b"\0" in contents[path]:
            raise InputError(f"Python cannot read {path.name}. Save it as UTF-8")
    return likely


def _may_define_a_learner(path: Path, content: bytes) -> bool:
    set_aside = path.name.startswith("_") and path.stem != "__init__"
    return not set_aside and bool(_MAY_DEFINE_A_LEARNER.match(content.replace(b"\0", b"")))


def _python_files(folder: Path) -> list[Path]:
    found = []
    for place, folders, files in os.walk(folder):
        folders[:] = sorted(name for name in folders if _is_work(Path(place, name)))
        found += [Path(place, name) for name in sorted(files) if _PYTHON.search(name) and name[0] != "."]
        if len(found) > MAX_FILES:
            raise InputError(f"there are over {MAX_FILES} .py files. Hand in only your own")
    return found


def _root(path: Path, submission: Path) -> Path:
    """The folder that holds the file, or its package."""
    root = path.parent
    while submission in root.parents and (root / "__init__.py").exists():
        root = root.parent
    return root


def _import(path: Path, submission: Path) -> ModuleType:
    """As the student would, from its root."""
    root = _root(path, submission)
    if submission.is_dir():
        sys.path[:0] = [str(root), str(submission)]
        os.chdir(root)
    if root != path.parent:
        return importlib.import_module(
            ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        )
    if getattr(module := sys.modules.get(path.stem), "__file__", None) == str(path) and module:
        return module
    # A file may be called random.py, or "Ann Lee.v2.py".
    own_name = path != submission and path.stem.isidentifier() and module is None
    name = path.stem if own_name else f"submission_{len(sys.modules)}"
    spec = importlib.util.spec_from_loader(name, SourceFileLoader(name, str(path)))
    assert spec and spec.loader
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
