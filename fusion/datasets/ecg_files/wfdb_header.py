"""The text of a WFDB header. Fields that do not decide the samples may hold anything."""

import datetime
import math
import re
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from fusion.datasets.ecg_files.dates import stated_date
from fusion.datasets.folders import unreadable
from fusion.errors import InputError

# The format itself defines these for a header that leaves them out.
_DEFAULT_RATE, _DEFAULT_GAIN, _DEFAULT_UNIT = 250.0, 200.0, "mV"
_STORAGE = re.compile(r"(\d+)(?:x(\d+))?(?::(\d+))?(?:\+(\d+))?")
_CALIBRATION = re.compile(r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)?(?:\((-?\d+)\))?(?:/(.*))?")


@dataclass(frozen=True, kw_only=True)
class Signal:
    """One signal's line. ``skew`` is in frames, and ``offset`` in bytes."""

    file: str
    format: int
    samples_per_frame: int
    skew: int
    offset: int
    gain: float
    baseline: int
    first_value: int
    unit: str
    name: str


@dataclass(frozen=True, kw_only=True)
class Header:
    """A record has signals, or else segments: each a name and a number of frames.

    A frame holds one or more samples of every signal. ``frames`` is 0 if it is not stated.
    """

    path: Path
    frame_rate: float
    frames: int
    date: datetime.date | None
    signals: tuple[Signal, ...] = ()
    segments: tuple[tuple[str, int], ...] = ()


def read_header(path: Path) -> Header:
    try:
        return _parse(path, _lines(path))
    except InputError:
        raise
    except (ValueError, IndexError):
        raise InputError(
            f"{path} is not a whole WFDB header in ASCII or UTF-8. Restore it or move it away."
        ) from None


def files_named_by(header: Path) -> set[Path]:
    """A record's signal files, or its segments' headers. They are not recordings of their own."""
    try:
        names = [line.split()[0] for line in _lines(header) if not line.startswith("#")]
    except InputError:
        return set()
    ending = ".hea" if names and _segment_count(names[0]) is not None else ""
    return {header.parent / (name + ending) for name in names[1:]} - {header}


def _lines(path: Path) -> list[str]:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from None
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    return [line for raw in text.splitlines() if (line := raw.strip().strip("\0\x1a"))]


def _segment_count(record_name: str) -> int | None:
    match = re.fullmatch(r".+/(\d+)", record_name)
    return int(match[1]) if match else None


def _parse(path: Path, lines: list[str]) -> Header:
    first, *listed = (line for line in lines if not line.startswith("#"))
    record = first.split()
    rate = float(record[2].split("/")[0]) if len(record) > 2 else _DEFAULT_RATE
    frames = int(record[3]) if len(record) > 3 else 0
    segments = _segment_count(record[0])
    count = int(record[1]) if segments is None else segments
    if len(listed) != count or not 0 < rate < math.inf or frames < 0:
        raise ValueError
    # WFDB's own field puts the day first, and so do the comments of ECG-ID and PTB.
    texts = record[4:6] + [line for line in lines if "ecg date" in line.lower()]
    return Header(
        path=path,
        frame_rate=rate,
        frames=frames,
        date=next(filter(None, (stated_date(text, day_first=True) for text in texts)), None),
        signals=() if segments else tuple(map(_signal, listed)),
        segments=tuple(map(_segment, listed)) if segments else (),
    )


def _segment(line: str) -> tuple[str, int]:
    name, frames = line.split()
    if not frames.isdecimal():
        raise ValueError
    return name, int(frames)


def _signal(line: str) -> Signal:
    fields = line.split()
    storage = _STORAGE.fullmatch(fields[1])
    calibration = _CALIBRATION.fullmatch(fields[2] if len(fields) > 2 else "")
    if not storage or not calibration:
        raise ValueError
    # The resolution, the converter's zero, the first value, the checksum and the block size.
    numbers = list(takewhile(re.compile(r"[-+]?\d+").fullmatch, fields[3:8]))
    zero = int(numbers[1]) if len(numbers) > 1 else 0
    gain = float(calibration[1] or 0)
    return Signal(
        file=fields[0],
        format=int(storage[1]),
        samples_per_frame=int(storage[2] or 1) or 1,
        skew=int(storage[3] or 0),
        offset=int(storage[4] or 0),
        gain=gain or _DEFAULT_GAIN,
        baseline=int(calibration[2] or zero),
        first_value=int(numbers[2]) if len(numbers) > 2 else zero,
        unit=calibration[3] or _DEFAULT_UNIT,
        name="".join(line.split(maxsplit=3 + len(numbers))[3 + len(numbers) :]),
    )
