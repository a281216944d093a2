"""Reading a user's file as text, in whatever encoding it was saved."""

import codecs
import re
import shlex
import unicodedata
import warnings
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from .._model.checks import InputError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950)]
_SAMPLE_BYTES = 200_000
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = b"" if (size := path.stat().st_size) > limit else file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if max(size, len(content)) > limit:
        raise InputError(f"{path} is too large; the limit is {limit // 1_000_000} MB")
    return content


def decode(content: bytes, expected: Collection[str] = ()) -> str:
    """The text, with Unix line ends and no code fence. Words `expected` in it help to tell the code page."""
    try:
        text = content.decode(unicode_form) if (unicode_form := _wide_encoding(content)) else None
    except UnicodeDecodeError:
        raise InputError(f"its {unicode_form} text is damaged or cut short") from None
    if text is None:
        if b"\0" in content:
            raise InputError("it is not a text file")
        text = _decode_narrow(content.removeprefix(codecs.BOM_UTF8), expected)
    text = (text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text).rstrip("\x1a")
    if not text or text.isspace():
        raise InputError("it is empty")
    return re.sub(r"(?m)^```\w*[ \t]*$", "", text) if text.lstrip().startswith("```") else text


def is_unicode(content: bytes) -> bool:
    """Otherwise `decode` has to guess its code page."""
    return bool(_wide_encoding(content)) or content.decode(errors="ignore").encode() == content


def clean(name: object) -> str:
    """A name without stray spaces or invisible characters, and with its accents stored one way."""
    return " ".join(unicodedata.normalize("NFC", str(name)).translate(_INVISIBLE).split())


def fold(name: object) -> str:
    """What is left of a name when letter case, spacing and underscores do not count."""
    return clean(unicodedata.normalize("NFKC", str(name)).casefold().replace("_", " "))


def printable(text: object) -> str:
    """On one line, with control characters spelt out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def listing(names: Sequence[str], most: int = 10) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f"{name!r:.60}" for name in names[:most]) + more


def option(name: str, value: str) -> str:
    """Advice that can be pasted into a shell."""
    return f"--{name} {shlex.quote(printable(value))}"


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by a zero in every other byte of digits and Latin letters.
    even, odd = content[0:400:2], content[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 10:
            return encoding
    return None


def _decode_narrow(content: bytes, expected: Collection[str]) -> str:
    with suppress(UnicodeDecodeError):
        return content.decode()
    sample = b"\n".join(content[:_SAMPLE_BYTES].splitlines()[:-1]) or content[:_SAMPLE_BYTES]
    if words := [fold(word) for word in expected if not word.isascii()]:
        for page in _CODE_PAGES:
            text = fold(sample.decode(page, "replace"))
            if all(word in text for word in words):
                return content.decode(page, "replace")
    if _mostly_utf8(sample):
        escaped = content.decode(errors="surrogateescape")
        return re.sub("[\udc80-\udcff]", _as_western, escaped)
    page = _likeliest_page(sample)
    warnings.warn(
        f"the file is not UTF-8, and was read as code page {page}. If names look wrong, save it as UTF-8",
        stacklevel=2,
    )
    return content.decode(page, "replace")


def _mostly_utf8(sample: bytes) -> bool:
    """As when one word was pasted into a UTF-8 file from elsewhere."""
    text = sample.decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= 2 * broken > 0


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _likeliest_page(sample: bytes) -> str:
    # A few accents or currency signs are too little for statistics. Other scripts come in runs.
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    import charset_normalizer

    words = b" ".join(dict.fromkeys(re.findall(rb"[\x80-\xff][\x40-\xff ]*", sample)))
    best = charset_normalizer.from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
