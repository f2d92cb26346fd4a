"""From what the user typed to a folder or a manifest."""

import os
from pathlib import Path

from fusion.datasets.public_sets import PUBLIC_SETS
from fusion.errors import InputError
from fusion.files import PathLike, data_folder

MANIFEST = "manifest.csv"


def locate(source: PathLike) -> Path:
    """A path that exists, or else a name in the data folder. A folder's own manifest stands in."""
    if not isinstance(source, str | os.PathLike) or not os.fspath(source):
        raise InputError(f"{source!r} names no data. Give a folder, a manifest or a set's name.")
    path = Path(source).expanduser()
    if not path.exists() and len(path.parts) == 1:
        path = data_folder() / path
        if not path.exists() and is_public_name(path.name):
            if not (path := in_any_case(path)).exists():
                raise InputError(
                    f"{source} is not in the data folder, {path.parent}. Download it with "
                    f"`fusion fetch {path.name}`, or set FUSION_DATA to where it is."
                )
        elif not path.exists():
            raise InputError(
                f"{source} does not exist, here or in the data folder, {path.parent}. Give a "
                "folder, a manifest or a public set's name."
            )
    if not path.exists():
        raise InputError(f"{source} does not exist. Give a folder or a manifest.")
    path = Path(os.path.normpath(path.absolute()))
    inside = path.iterdir() if path.is_dir() and os.access(path, os.R_OK) else ()
    return next((file for file in inside if file.name.lower() == MANIFEST), path)


def in_any_case(path: Path) -> Path:
    """A public set's folder as it is spelt on disk, or in lower case if it is not there."""
    name = path.name.lower()
    beside = sorted(path.parent.iterdir(), reverse=True) if path.parent.is_dir() else []
    return next((one for one in beside if one.name.lower() == name), path.with_name(name))


def name_of(path: Path) -> str:
    """The name under which :func:`locate` finds it again, once it lies in the data folder."""
    return path.parent.name if path.name.lower() == MANIFEST else path.name


def is_public_name(name: str) -> bool:
    return name.lower() in PUBLIC_SETS
