"""Names and nicknames: what is allowed, and which would be taken for each other."""

import re
import unicodedata
from collections import defaultdict
from functools import lru_cache

from ..._model.checks import InputError
from ..game.lesson import Student
from ..game.limits import MAX_NICKNAME

_MAX_STACKED_MARKS = 3
# Letters and symbols by category, but drawn as nothing.
_BLANKS = "\u115f\u1160\u2800"
_LATIN_TWINS = str.maketrans("АВЕКМНОРСТУХЅІЈΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "ABEKMHOPCTYXSIJABEZHIKMNOPTYX")


def tidy(typed: str) -> str:
    """Any typed name, without invisible characters or extra spaces."""
    spaced = " ".join(unicodedata.normalize("NFKC", typed).split())
    return " ".join("".join(filter(_is_drawn, spaced)).split())


def clean(typed: str) -> str:
    """The tidy nickname, if it is allowed."""
    nickname = tidy(typed)
    kinds = "".join(unicodedata.category(character)[0] for character in nickname)
    if not set(kinds) & set("LNS"):
        raise InputError("a nickname needs at least one letter, digit or emoji")
    if len(nickname) > MAX_NICKNAME:
        raise InputError(f"a nickname has at most {MAX_NICKNAME} characters")
    if "M" * (_MAX_STACKED_MARKS + 1) in kinds:
        raise InputError("that nickname has too many accents on one letter")
    return nickname


@lru_cache(maxsize=4096)
def outline(nickname: str) -> str:
    """Equal for nicknames that differ only in case, accents, spacing, punctuation or look-alike letters."""
    # Amid small letters, a capital I passes for an l.
    unmasked = re.sub("(?<=[a-z])I", "l", nickname)
    letters = unicodedata.normalize("NFKD", unmasked).upper().translate(_LATIN_TWINS).casefold()
    bare = re.sub("[\u0300-\u036f\ufe00-\ufe0f]", "", letters)
    return "".join(c for c in bare if unicodedata.category(c)[0] not in "PZ")


def namesakes(students: list[Student]) -> dict[Student, list[str]]:
    """For each, the nicknames of the others who gave the same name, with its words in any order."""
    groups: dict[object, list[Student]] = defaultdict(list)
    for student in students:
        groups[words_of(student.name) or student].append(student)
    return {
        student: [other.nickname for other in group if other is not student]
        for group in groups.values()
        for student in group
    }


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    """Equal for names that differ only in letter case, accents and the order of their words."""
    return tuple(sorted(filter(None, map(outline, re.split(r"[\s,-]", name.lower()))))) or (name,) * bool(
        name
    )


def _is_drawn(character: str) -> bool:
    # Unassigned characters stay: they may be emoji newer than this Python.
    return unicodedata.category(character) not in ("Cc", "Cf", "Cs", "Co") and character not in _BLANKS
