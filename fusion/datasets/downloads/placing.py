"""Moving checked files into the data folder, without touching anything that is there."""

import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from fusion.errors import InputError
from fusion.files import replacing, sha256_of


def refuse_to_replace(target: Path, hashes: Mapping[str, str]) -> list[str]:
    """Return the names that ``target`` lacks, provided that the rest have these hashes."""
    present = {name: target / name for name in hashes if _occupied(target / name)}
    if different := [
        path
        for name, path in present.items()
        if not path.is_file() or sha256_of(path) != hashes[name]
    ]:
        raise conflict_error(different)
    return [name for name in hashes if name not in present]


def conflict_error(paths: Sequence[Path]) -> InputError:
    others = f" (nor are {len(paths) - 1} more there)" if len(paths) > 1 else ""
    return InputError(
        f"{paths[0]} is not the published file{others}, and nothing was changed. Move it or its "
        "folder away and fetch again, or fetch into another folder with --to DIR."
    )


def place(staging: Path, names: Sequence[str], target: Path) -> None:
    """Make a new folder appear whole, in one step, or add the files to one that exists."""
    if _occupied(target):
        _add(staging, names, target)
        return
    wanted = {staging / name for name in names}
    for path in list(staging.rglob("*")):
        if path.is_file() and path not in wanted:
            path.unlink()  # from an earlier try at another source
    staging.rename(target)


def _add(staging: Path, names: Sequence[str], target: Path) -> None:
    added = []
    try:
        for name in names:
            if _occupied(target / name):
                raise conflict_error([target / name])
            added.append(target / name)
            with replacing(target / name) as scratch:
                _link_or_copy(staging / name, scratch)
    except BaseException:
        for path in added:
            path.unlink(missing_ok=True)
        raise


def _link_or_copy(source: Path, copy: Path) -> None:
    try:
        copy.hardlink_to(source)
    except OSError:  # another disk, or a file system without links
        shutil.copyfile(source, copy)


def _occupied(path: Path) -> bool:
    return path.exists() or path.is_symlink()
