"""Putting a report on disk: each file whole, none left over, and no file of the user's touched."""

import hashlib
import json
import os
from pathlib import Path

from filelock import FileLock

from ..._files.whole import write_whole
from ..._model.checks import InputError

FORMAT_VERSION = 1
PAGE = "index.html"
SIGNATURE = b'<meta name="generator" content="capalloc-env">'

_MANIFEST = ".capalloc-report.json"
_FOLDERS = ("figures", "tables")


def check_place(out: Path) -> None:
    """Refuse early what would fail after the drawing."""
    for folder in out.parents if is_page(out) else (*(out / name for name in _FOLDERS), out, *out.parents):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file, where the report needs a folder; choose another place")


def is_page(out: Path) -> bool:
    return out.suffix.lower() in (".html", ".htm") and not out.is_dir()


def save_page(path: Path, page: bytes) -> None:
    if path.exists() and SIGNATURE not in path.read_bytes()[:1000]:
        raise _in_the_way(path)
    write_whole(path, page)


def save_folder(folder: Path, files: dict[str, bytes]) -> None:
    """A manifest holds the digest of each file written. Only a file that still has its digest is ours."""
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / ".capalloc-report.lock"):
        ours = _our_files(folder)
        for name in files:
            if name not in ours and os.path.lexists(folder / name):
                raise _in_the_way(folder / name)
        fresh = {name: _digest(content) for name, content in files.items()}
        # Old and new are both listed while writing, so that a report cut short can be written again.
        _write_manifest(folder, ours, fresh)
        for name in sorted(files, key=lambda name: name == PAGE):
            write_whole(folder / name, files[name])
        for name in ours.keys() - files.keys():
            (folder / name).unlink()
        _write_manifest(folder, fresh)


def _in_the_way(path: Path) -> InputError:
    return InputError(
        f"{path} is not from an earlier report, or was edited since. Move it, or write the report elsewhere"
    )


def _our_files(folder: Path) -> dict[str, str]:
    """Only a report's own places are searched, so a manifest cannot point at anything else."""
    listed = _read_manifest(folder / _MANIFEST)
    paths = [folder / PAGE, *(path for name in _FOLDERS for path in (folder / name).glob("*"))]
    named = {path.relative_to(folder).as_posix(): path for path in paths if path.is_file()}
    digests = {name: _digest(path.read_bytes()) for name, path in named.items() if name in listed}
    return {name: digest for name, digest in digests.items() if digest in listed[name]}


def _read_manifest(path: Path) -> dict[str, list[str]]:
    try:
        content = json.loads(path.read_bytes())
        if content["format"] == FORMAT_VERSION:
            return {name: list(digests) for name, digests in content["files"].items()}
    except FileNotFoundError:
        return {}
    except (ValueError, LookupError, TypeError, AttributeError):
        pass
    raise InputError(f"{path} is damaged or from a newer version. Remove that report, or write elsewhere")


def _write_manifest(folder: Path, *versions: dict[str, str]) -> None:
    names = sorted({name for version in versions for name in version})
    files = {name: [version[name] for version in versions if name in version] for name in names}
    write_whole(folder / _MANIFEST, json.dumps({"format": FORMAT_VERSION, "files": files}, indent=1).encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
