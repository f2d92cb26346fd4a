"""Choosing a back end."""

import os
import shutil
from functools import lru_cache
from pathlib import Path

from nbis_wrappers.base import Backend
from nbis_wrappers.direct import Direct, UnusableLibrary
from nbis_wrappers.errors import NbisError
from nbis_wrappers.executables import Executables
from nbis_wrappers.wheel import REMEDY, Wheel

_PROGRAMS = ("mindtct", "bozorth3")
_NAMES = (Executables.name, Direct.name, Wheel.name)


def backend(name: str | None = None) -> Backend:
    """Return the first NBIS back end that works here: executables, direct or wheel.

    ``"executables"`` runs NIST's programs, from the folder that ``NBIS_BIN`` names or else from
    PATH. ``"direct"`` calls NIST's functions inside the ``nbis-py`` wheel, and gives the same
    scores. ``"wheel"`` uses that wheel's own interface, whose scores differ slightly; when it is
    the fallback, its ``description`` says why. Publish the ``description`` with the scores.

    Parameters
    ----------
    name
        One of the three, to insist on it. The default is the environment variable
        ``NBIS_BACKEND``.

    Returns
    -------
    Backend

    Raises
    ------
    NbisError
        If the back end asked for is missing, or ``NBIS_BIN`` does not hold both programs.

    Examples
    --------
    >>> backend().name in ("executables", "direct", "wheel")
    True
    """
    origin = "" if name else " (from NBIS_BACKEND)"
    name = name or os.environ.get("NBIS_BACKEND") or None
    if name not in (None, *_NAMES):
        raise NbisError(
            f"There is no NBIS back end {name!r}{origin}. Choose one of {', '.join(_NAMES)}."
        )
    if name == Wheel.name:
        return _wheel()
    if name == Direct.name:
        try:
            return _direct()
        except UnusableLibrary as reason:
            raise NbisError(
                f"The direct NBIS back end was asked for{origin}, but {reason}. The back end "
                f'"executables" gives the same scores. {REMEDY}'
            ) from None

    folder = os.path.expanduser(os.environ.get("NBIS_BIN", ""))  # noqa: PTH111
    found = [shutil.which(program, path=folder or None) for program in _PROGRAMS]
    paths = [Path(path).absolute() for path in found if path]
    if len(paths) == len(_PROGRAMS):
        return _executables(*paths, changed=tuple(path.stat().st_mtime_ns for path in paths))
    missing = " or ".join(name for name, path in zip(_PROGRAMS, found, strict=True) if not path)
    if folder:
        raise NbisError(
            f"NBIS_BIN is {folder}, which holds no executable {missing}. "
            "Set it to the folder with both of NIST's programs, or unset it."
        )
    if name == Executables.name:
        raise NbisError(
            f"The NBIS executables were asked for{origin}, but PATH has no {missing}. "
            "Set NBIS_BIN to their folder, or choose another back end."
        )
    return _without_executables()


@lru_cache
def _executables(mindtct: Path, bozorth3: Path, *, changed: tuple[int, ...]) -> Backend:
    """Ask for versions once. ``changed`` makes rebuilt programs count as new ones."""
    return Executables(mindtct=mindtct, bozorth3=bozorth3)


@lru_cache
def _without_executables() -> Backend:
    try:
        return _direct()
    except UnusableLibrary as reason:
        return Wheel(fallback_reason=str(reason))


_direct = lru_cache(Direct)
_wheel = lru_cache(Wheel)
