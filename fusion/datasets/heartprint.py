"""What Heartprint's files do not say about themselves (Islam et al. 2022, Data 7(10):141)."""

import re
from dataclasses import replace
from pathlib import Path

from fusion.datasets.base import Recording
from fusion.datasets.ecg_files import OPENERS, EcgOptions

_PATH = re.compile(r"(?i).*/heartprint[^/]*/(?:[^/]+/)?(session-\d[lr]?)/([^/]+)/[^/]+\.txt")
_SAMPLING_RATE = 250.0


def session_and_person(path: Path) -> tuple[str, str] | None:
    """The two folders of a file that lies as published, below a folder named Heartprint.

    >>> session_and_person(Path("/data/Heartprint/Session-3L/001/20220615_0238_04_ECG.txt"))
    ('Session-3L', '001')
    """
    match = _PATH.fullmatch(path.as_posix())
    return (match[1], match[2]) if match else None


def open_heartprint(path: Path, name: str, options: EcgOptions) -> Recording:
    """Open a file at the published rate. Like any file, it loses the padding after its signal."""
    rate = options.sampling_rate or _SAMPLING_RATE
    return OPENERS[".txt"](path, name, replace(options, sampling_rate=rate))
