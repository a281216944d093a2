"""Zipped and gzipped files."""

import gzip
import io
import lzma
import re
import zipfile
import zlib

from .._model.checks import InputError, unknown
from .text import fold, listing, option

MAX_UNPACKED_BYTES = 500_000_000
ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"
DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, UnicodeDecodeError)
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}
_HIDDEN = re.compile(r"/$|(?:^|/)(?:\.(?!\.?/)|__MACOSX/)")
_NOTES = re.compile(r"(?:^|/)(?:readme|licen[cs]e)s?(?![a-z])[^/]*$", re.IGNORECASE)
# Beside a table, JSON is likely to be its description.
_TABLES = [
    re.compile(rf"\.(?:{kinds})$", re.IGNORECASE)
    for kinds in ("csv|tsv|xlsx", "parquet|jsonl|ndjson", "json")
]


def unpacked(content: bytes, sheet: str | None) -> tuple[bytes, str | None]:
    """The file in an archive, or any other content as it is; and `sheet`, unless it chose that file."""
    try:
        if content.startswith(GZIP):
            return _gunzipped(content), sheet
        if content.startswith(ZIP):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                    name, sheet = _chosen(archive.namelist(), sheet)
                    check_unpacked_size(size := archive.getinfo(name).file_size)
                    # Asking for no more than it claims to hold keeps a false claim from filling the memory.
                    with archive.open(name) as member:
                        return member.read(size + 1), sheet
    except DAMAGE as error:
        raise InputError(f"it is damaged, or locked with a password ({error})") from None
    return content, sheet


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 1_000_000} MB")


def _gunzipped(content: bytes) -> bytes:
    """A gzip file does not state its size for certain, so it is measured before any of it is kept."""
    with gzip.open(io.BytesIO(content)) as file:
        check_unpacked_size(size := file.seek(MAX_UNPACKED_BYTES + 1))
        file.rewind()
        return file.read(size)


def _chosen(members: list[str], wanted: str | None) -> tuple[str, str | None]:
    files = [name for name in members if not _HIDDEN.search(name)]
    for name in files:
        if wanted is not None and fold(wanted) in map(
            fold, (name, name.removeprefix("./"), name.rpartition("/")[2])
        ):
            return name, None
    data = [name for name in files if not _NOTES.search(name)]
    kinds = (list(filter(kind.search, names)) for names in (data, files) for kind in _TABLES)
    tables = next(filter(None, kinds), data)
    if not tables:
        raise InputError("the archive holds no table")
    if len(tables) == 1:
        return tables[0], wanted
    if wanted is not None:
        raise InputError(unknown("file in the archive", wanted, tables[:20]))
    raise InputError(f"the archive holds {listing(tables)}. Choose one, as in {option('sheet', tables[0])}")
