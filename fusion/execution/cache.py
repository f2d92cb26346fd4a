"""A store of bytes on disk that may lose anything, and never returns something wrong."""

import hashlib
import json
from pathlib import Path

from fusion.files import cache_folder, replacing

_FORMAT = "studies-v1"
_CHECKSUM_BYTES = 32


def key_of(*parts: object) -> str:
    """The key of an entry that depends on this JSON data."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def load(key: str) -> bytes | None:
    """The entry, or None if it is missing or damaged."""
    try:
        stored = _path(key).read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if checksum == _checksum(key, content) else None


def store(key: str, content: bytes) -> bool:
    """Save an entry whole, or not at all if the disk will not take it, and say which."""
    try:
        with replacing(_path(key)) as scratch:
            scratch.write_bytes(_checksum(key, content) + content)
    except OSError:
        return False
    return True


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def _path(key: str) -> Path:
    return cache_folder() / _FORMAT / key[:2] / key[2:]
