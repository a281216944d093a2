"""Codes that people type, and the digests that are stored in place of secrets."""

import hashlib
import secrets

# No vowels, which could spell a word, and nothing that is misread from the back of a room.
_LETTERS = "BCDFGHJKMNPRTVWX3479"


def new_code(length: int) -> str:
    return "".join(secrets.choice(_LETTERS) for _ in range(length))


def new_key() -> str:
    return secrets.token_hex(16)


def digest(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()
