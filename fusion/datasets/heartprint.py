"""What Heartprint's files do not say about themselves (Islam et al. 2022, Data 7(10):141)."""

import re
from pathlib import Path

SAMPLING_RATE = 250.0

_PATH = re.compile(
    r"(?i).*/(?:heartprint[^/]*/(?:[^/]+/)?session-\d[lr]?/[^/]+/[^/]+"
    r"|heartprint/(?:[^/]+/){0,3}\d{8}_\d+_\d+_ecg)\.txt"
)


def is_heartprint(path: Path) -> bool:
    """Whether a file is below a folder named Heartprint, with its published folders or name.

    >>> is_heartprint(Path("/data/Heartprint/Session-3L/001/20220615_0238_04_ECG.txt"))
    True
    """
    return bool(_PATH.fullmatch(path.as_posix()))
