"""Where a report may be written, and how it gets there whole."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fusion.errors import InputError
from fusion.reports import manifest

_RESERVED = (manifest.NAME, manifest.PAGE, "figures", "tables", "scores", "measurements")


def is_report(folder: Path) -> bool:
    try:
        manifest.read(folder)
    except (InputError, OSError):
        return False
    return True


def enclosing_report(path: Path) -> Path | None:
    """The finished report that this path is, or lies in."""
    whole = path.resolve()
    return next((folder for folder in (whole, *whole.parents) if is_report(folder)), None)


def check_destination(folder: Path, *more: str) -> None:
    """A report may replace an earlier report, but nothing else, and may not lie inside one."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give --out a folder.")
    if is_report(folder):
        return
    if outer := enclosing_report(folder):
        raise InputError(
            f"{folder} lies in the finished report {outer}. Choose a folder outside it."
        )
    for path in (folder / name for name in (*_RESERVED, *more)):
        if path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise InputError(
                f"{folder} is not a finished report, and a report would overwrite its "
                f"{path.name}. Choose another folder, or clear this one."
            )


def check_output(path: Path) -> None:
    """Refuse to write anything else among a finished report's own files."""
    if report := enclosing_report(path):
        parts = path.resolve().relative_to(report).parts
        if parts and (parts[0] in _RESERVED or "/".join(parts) in manifest.read(report)["files"]):
            raise InputError(f"{path} is part of the finished report {report}. Write elsewhere.")


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Yield an empty folder, whose report takes the place of ``folder``'s if the block succeeds.

    Files in ``folder`` that are no part of an earlier report are kept.
    """
    stage = folder.with_name(f".{folder.name}.{uuid.uuid4().hex[:8]}")
    stage.mkdir(parents=True)
    try:
        yield stage
        if not folder.exists():
            stage.rename(folder)
            return
        earlier = manifest.read(folder)["files"] if is_report(folder) else {}
        for name in manifest.files_in(folder):
            if name in earlier:
                (folder / name).unlink()
        for name in [*manifest.files_in(stage), manifest.NAME]:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(stage / name, folder / name)
    finally:
        shutil.rmtree(stage, ignore_errors=True)
