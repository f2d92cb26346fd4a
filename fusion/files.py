"""Where files live, and how they are written without ever being half there."""

import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

PathLike = str | os.PathLike[str]


def cache_folder() -> Path:
    """``FUSION_CACHE``, or else the platform's cache folder."""
    return Path(os.environ.get("FUSION_CACHE") or platformdirs.user_cache_dir("fusion"))


def data_folder() -> Path:
    """``FUSION_DATA``, or else the platform's data folder."""
    return Path(os.environ.get("FUSION_DATA") or platformdirs.user_data_dir("fusion"))


def bundled(name: str) -> Path:
    """A file under ``notebooks/`` or ``data/``, in an installed wheel or in a checkout.

    Parameters
    ----------
    name
        Its path within the repository.

    Returns
    -------
    Path
        Where it is on this machine.

    Examples
    --------
    >>> bundled("notebooks/report.ipynb").is_file()
    True
    """
    package = Path(__file__).parent
    root = package / "_bundled"
    return (root if root.is_dir() else package.parent) / name


def sha256_of(path: PathLike) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that takes the place of ``path`` only if the block succeeds."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}.{target.name}")
    try:
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)
