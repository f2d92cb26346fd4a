"""The studies that ship with the workbench."""

from pathlib import Path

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
    if not Path(path).is_file() and str(path) in shipped_studies():
        return bundled(f"data/{path}{_ENDING}")
    return Path(path).expanduser()
