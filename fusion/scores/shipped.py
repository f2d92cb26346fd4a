"""The studies that ship with the workbench."""

import os
from pathlib import Path

from fusion.errors import InputError
from fusion.files import PathLike, bundled

_ENDING = ".csv.gz"


def shipped_studies() -> list[str]:
    """The names that stand for shipped scores wherever a score file can be given.

    Returns
    -------
    list of str

    Examples
    --------
    >>> "reference" in shipped_studies()
    True
    """
    return sorted(path.name.removesuffix(_ENDING) for path in bundled("data").glob(f"*{_ENDING}"))


def located(path: PathLike) -> Path:
    """The file that a name stands for. A file of the user's own comes before a shipped study."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"Scores cannot be read from a value of type {type(path).__name__}. Give a DataFrame "
            "with a row for each trial, score files, or the name of a shipped study "
            f"({', '.join(shipped_studies())})."
        )
    if not Path(path).is_file() and str(path) in shipped_studies():
        return bundled(f"data/{path}{_ENDING}")
    if str(path).isalpha() and not Path(path).exists():
        raise InputError(
            f"{path} does not exist. Check the name and the folder, or name a shipped study: "
            f"{', '.join(shipped_studies())}."
        )
    return Path(path).expanduser()
