"""Walking a data folder, whatever it holds."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from fusion.datasets.names import natural_key
from fusion.errors import InputError
from fusion.files import sha256_of

_CLUTTER = {"__macosx", "thumbs.db", "desktop.ini"}
_PAPERWORK = re.compile(r"(?i)(readme|licen[cs]e|sha256sums|md5sums|changes|changelog)\.txt")


@dataclass(frozen=True)
class Listing:
    """The data files of a folder, by their names relative to it, in natural order."""

    files: dict[str, Path]
    skipped: dict[str, str]


def files_in(root: Path, suffixes: Collection[str]) -> dict[str, Path]:
    """The files with these suffixes, at any depth, by their names relative to the folder."""
    # macOS stores accents decomposed, and names seed the protocol.
    return {
        unicodedata.normalize("NFC", path.relative_to(root).as_posix()): path
        for path in _walk(root, frozenset())
        if path.suffix.lower() in suffixes and not _PAPERWORK.fullmatch(path.name)
    }


def arrange(root: Path, found: dict[str, Path], wanted: str, *, any_depth: bool) -> Listing:
    """Keep the files in the folder itself or those in its subfolders, whichever are more.

    With ``any_depth``, keep them all.
    """
    if not found:
        raise InputError(f"{root} holds no {wanted}. Give the folder that holds them.")
    nested = 2 * sum("/" in name for name in found) > len(found)
    reason = (
        "it lies outside the subjects' folders"
        if nested
        else "it lies in a subfolder, and most files do not"
    )
    names = sorted(found, key=natural_key)
    files = {name: found[name] for name in names if any_depth or ("/" in name) == nested}
    return Listing(files, {name: reason for name in names if name not in files})


def hash_file(path: Path) -> str:
    try:
        return sha256_of(path)
    except OSError as error:
        raise unreadable(path, error) from None


def unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path} cannot be read ({error.strerror}). Restore it or move it away.")


def _walk(folder: Path, above: frozenset[Path]) -> Iterable[Path]:
    if (real := folder.resolve()) in above:
        return
    try:
        entries = list(folder.iterdir())
    except OSError as error:
        raise unreadable(folder, error) from None
    for entry in entries:
        if entry.name.startswith((".", "~$")) or entry.name.lower() in _CLUTTER:
            continue
        if entry.is_dir():
            yield from _walk(entry, above | {real})
        else:
            yield entry
