"""A store of bytes on disk that may lose anything, and never returns something wrong."""

import hashlib
import json
import math
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from fusion.errors import InputError
from fusion.files import cache_folder, replacing

_FORMAT = "studies-v1"
_CHECKSUM_BYTES = 32
_DEFAULT_GB = "10"
# Pruning leaves this share of the limit, so that it is not needed again at once.
_SHARE_KEPT = 0.8

# The bytes in each cache folder, as far as this process knows.
_sizes: dict[Path, int] = {}


def key_of(*parts: object) -> str:
    """The key of an entry that depends on this JSON data."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def load(key: str) -> bytes | None:
    """The entry, or None if it is missing or damaged."""
    try:
        stored = _path(key).read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        os.utime(_path(key))  # Pruning goes by the time of last use.
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if checksum == _checksum(key, content) else None


def load_all(keys: Iterable[str]) -> dict[str, bytes]:
    """The entries that are there, by key."""
    return {key: entry for key in keys if (entry := load(key)) is not None}


def store(key: str, content: bytes) -> bool:
    """Save an entry whole, or not at all if the disk will not take it, and say which."""
    folder, limit = cache_folder() / _FORMAT, _limit()
    if folder not in _sizes or _sizes[folder] > limit:
        _sizes[folder] = _prune(folder, limit)
    try:
        with replacing(_path(key)) as scratch:
            scratch.write_bytes(_checksum(key, content) + content)
    except OSError:
        return False
    _sizes[folder] += _CHECKSUM_BYTES + len(content)
    return True


def _limit() -> float:
    text = os.environ.get("FUSION_CACHE_GB") or _DEFAULT_GB
    with suppress(ValueError):
        if 0 < float(text) <= math.inf:
            return float(text) * 1e9
    raise InputError(f"FUSION_CACHE_GB is {text!r}. Give a positive number of gigabytes.")


def _prune(folder: Path, limit: float) -> int:
    """If the entries exceed the limit, delete those unused for longest. Return the bytes left."""
    entries = []
    for path in folder.glob("[0-9a-f][0-9a-f]/[0-9a-f]*"):
        with suppress(OSError):  # Another run may be pruning too.
            status = path.stat()
            entries.append((status.st_mtime, status.st_size, path))
    total = sum(size for _, size, _ in entries)
    for _, size, path in sorted(entries) if total > limit else ():
        if total <= _SHARE_KEPT * limit:
            break
        with suppress(OSError):
            path.unlink()
        total -= size
    return total


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def _path(key: str) -> Path:
    return cache_folder() / _FORMAT / key[:2] / key[2:]
