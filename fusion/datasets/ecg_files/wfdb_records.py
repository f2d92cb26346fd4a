"""WFDB records. The wfdb package reads the samples; a glance at the header does not load it."""

import datetime
import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from fusion.datasets.base import Recording
from fusion.datasets.ecg_files.options import (
    OTHER_SIGNALS,
    EcgOptions,
    NoSuchLead,
    find_lead,
    millivolts_per,
    no_such_lead,
)
from fusion.datasets.folders import hash_file, unreadable
from fusion.ecg import Ecg
from fusion.errors import InputError
from fusion.execution import key_of

_BITS = {8: 8, 16: 16, 24: 24, 32: 32, 61: 16, 80: 8, 160: 16, 212: 12, 310: 32 / 3, 311: 32 / 3}
_FLAC_FORMATS = (508, 516, 524)
_STORAGE = re.compile(r"(\d+)(?:x(\d+))?(?::\d+)?(?:\+(\d+))?")
_DATE = re.compile(r"(\d{1,2})[./](\d{1,2})[./](\d{4})")


@dataclass(frozen=True, kw_only=True)
class WfdbRecording(Recording):
    header: Path
    signal_file: Path
    channel: int
    millivolts_per_unit: float
    length_in_header: bool

    def read(self, start: int, stop: int) -> Ecg:
        import wfdb

        # wfdb seeks only in records whose header states their length.
        part = {"sampfrom": start, "sampto": stop} if self.length_in_header else {}
        try:
            record = wfdb.rdrecord(
                str(self.header.with_suffix("")), channels=[self.channel], **part
            )
        except Exception as error:
            raise InputError(
                f"{self.header} cannot be read as a WFDB record ({error}). Restore it or move "
                "it away."
            ) from None
        signal = record.p_signal[:, 0] if part else record.p_signal[start:stop, 0]
        return Ecg(signal * self.millivolts_per_unit, self.sampling_rate)

    def identity(self) -> dict[str, Any]:
        scale = {"millivolts_per_unit": self.millivolts_per_unit}
        return {"sha256": dict(self._hashes), "channel": self.channel} | (
            {} if self.millivolts_per_unit == 1 else scale
        )

    def content(self) -> str:
        return f"{self._hashes[self.signal_file.name]}/{self.channel}"

    @cached_property
    def _hashes(self) -> dict[str, str]:
        return {path.name: hash_file(path) for path in (self.header, self.signal_file)}


@dataclass(frozen=True, kw_only=True)
class SegmentedRecording(Recording):
    """``segments`` has the first sample of each segment that holds the lead."""

    header: Path
    segments: tuple[tuple[int, WfdbRecording], ...]

    def read(self, start: int, stop: int) -> Ecg:
        samples = np.full(stop - start, np.nan)
        for first, segment in self.segments:
            low, high = max(start, first), min(stop, first + segment.samples)
            if low < high:
                part = segment.read(low - first, high - first)
                samples[low - start : high - start] = part.millivolts
        return Ecg(samples, self.sampling_rate)

    def identity(self) -> dict[str, Any]:
        return {"sha256": self._hash, "channel": self.lead}

    def content(self) -> str:
        return " ".join(segment.content() for _, segment in self.segments)

    @cached_property
    def _hash(self) -> str:
        return key_of(hash_file(self.header), [part.identity() for _, part in self.segments])


@dataclass(frozen=True)
class _Signal:
    file: str
    format: int
    samples_per_frame: int
    offset: int
    unit: str
    name: str


def open_wfdb(header: Path, name: str, options: EcgOptions) -> Recording:
    """Describe one lead of a record, and check that its samples are all there."""
    lines, fields = _header(header)
    date = _date(
        (fields[0][5:6] if fields else []) + [line for line in lines if "ecg date" in line.lower()]
    )
    opened = _segmented if _has_segments(fields) else _single
    return replace(opened(header, fields, options), name=name, date=date)


def files_named_by(header: Path) -> set[Path]:
    """A record's signal files, or its segments' headers. They are not recordings of their own."""
    try:
        _, fields = _header(header)
    except InputError:
        return set()
    ending = ".hea" if _has_segments(fields) else ""
    return {header.parent / (line[0] + ending) for line in fields[1:]} - {header}


def _header(header: Path) -> tuple[list[str], list[list[str]]]:
    try:
        content = header.read_bytes()
    except OSError as error:
        raise unreadable(header, error) from None
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    return lines, [line.split(maxsplit=8) for line in lines if not line.startswith("#")]


def _has_segments(fields: list[list[str]]) -> bool:
    return bool(fields and re.fullmatch(r".+/\d+", fields[0][0]))


def _damaged(header: Path) -> InputError:
    return InputError(
        f"{header} is not a whole WFDB header in ASCII or UTF-8. Restore it or move it away."
    )


def _single(header: Path, fields: list[list[str]], options: EcgOptions) -> WfdbRecording:
    try:
        sampling_rate, stated_length, signals = _parse(fields)
    except (ValueError, IndexError):
        raise _damaged(header) from None
    channel, scale = _choose_channel(signals, options)
    return WfdbRecording(
        name=header.stem,
        sampling_rate=sampling_rate,
        samples=_checked_length(header, signals, signals[channel], stated_length),
        lead=signals[channel].name or None,
        header=header,
        signal_file=header.parent / signals[channel].file,
        channel=channel,
        millivolts_per_unit=scale,
        length_in_header=stated_length > 0,
    )


def _segmented(header: Path, fields: list[list[str]], options: EcgOptions) -> SegmentedRecording:
    """Null segments are gaps, and so are those without the lead, which the first one settles."""
    record, *listed = fields
    if record[0].rpartition("/")[2] != str(len(listed)) or not all(
        len(line) == 2 and line[1].isdecimal() for line in listed
    ):
        raise _damaged(header)
    segments: list[tuple[int, WfdbRecording]] = []
    gaps, start, reason = [], 0, no_such_lead(options.lead, [])
    for name, length in ((line[0], int(line[1])) for line in listed):
        segment = None
        if name != "~" and length:
            path = header.parent / f"{name}.hea"
            try:
                segment = _single(path, _header(path)[1], options)
            except NoSuchLead as error:
                reason = error
        if segment:
            segments.append((start, segment))
            if (segment.samples, segment.sampling_rate) != (length, segments[0][1].sampling_rate):
                raise InputError(
                    f"{segment.header} has another length or rate than {header.name} needs. "
                    "Restore the record or move it away."
                )
            options = replace(options, lead=segment.lead)
        elif length:
            gaps.append((start, start + length))
        start += length
    if not segments:
        raise reason
    return SegmentedRecording(
        name=header.stem,
        sampling_rate=segments[0][1].sampling_rate,
        samples=start,
        lead=options.lead,
        gaps=tuple(gaps),
        header=header,
        segments=tuple(segments),
    )


def _parse(fields: list[list[str]]) -> tuple[float, int, list[_Signal]]:
    record, *signal_lines = fields
    # The format itself defines a missing rate as 250 Hz.
    sampling_rate = float(record[2].split("/")[0]) if len(record) > 2 else 250.0
    length = int(record[3]) if len(record) > 3 else 0
    if len(signal_lines) != int(record[1]) or not 0 < sampling_rate < math.inf or length < 0:
        raise ValueError
    signals = []
    for line in signal_lines:
        if not (storage := _STORAGE.fullmatch(line[1])):
            raise ValueError
        unit = line[2].partition("/")[2] if len(line) > 2 else ""
        signals.append(
            _Signal(
                file=line[0],
                format=int(storage[1]),
                samples_per_frame=int(storage[2] or 1) or 1,
                offset=int(storage[3] or 0),
                unit=unit or "mV",
                name=line[8] if len(line) > 8 else "",
            )
        )
    return sampling_rate, length, signals


def _choose_channel(signals: list[_Signal], options: EcgOptions) -> tuple[int, float]:
    names = [signal.name for signal in signals]
    if options.lead is None:
        wanted = [at for at, name in enumerate(names) if not OTHER_SIGNALS.match(name)]
    else:
        wanted = [] if (at := find_lead(names, options.lead)) is None else [at]
    for channel in wanted:
        if scale := millivolts_per(signals[channel].unit):
            return channel, scale
    if wanted and (scale := millivolts_per(options.units or "")):
        return wanted[0], scale
    if wanted:
        unit = signals[wanted[0]].unit
        raise NoSuchLead(f"its signal is in {unit}, which is no voltage without --ecg-units")
    raise no_such_lead(options.lead, names)


def _checked_length(header: Path, signals: list[_Signal], chosen: _Signal, stated: int) -> int:
    path = header.parent / chosen.file
    if not path.is_file():
        raise InputError(f"{path} is missing. Restore it, or move {header.name} away.")
    if chosen.format in _FLAC_FORMATS and stated:
        return stated
    if chosen.format not in _BITS:
        raise InputError(
            f"{header} stores its samples in format {chosen.format}, which cannot be read. "
            "Convert the record to format 16."
        )
    frame = sum(signal.samples_per_frame for signal in signals if signal.file == chosen.file)
    bits = 8 * max(path.stat().st_size - chosen.offset, 0)
    present = int(bits / (frame * _BITS[chosen.format]) + 1e-6)
    if present < max(stated, 1):
        raise InputError(
            f"{path} is truncated: it holds {present:,} samples, and {header.name} promises "
            f"{f'{stated:,}' if stated else 'some'}. Copy or download it again, or move the "
            "record away."
        )
    return stated or present


def _date(texts: list[str]) -> datetime.date | None:
    """WFDB's own field puts the day first, and so do the comments of ECG-ID and PTB."""
    for text in texts:
        try:
            if match := _DATE.search(text):
                return datetime.date(int(match[3]), int(match[2]), int(match[1]))
            if match := re.search(r"\d{4}-\d\d-\d\d", text):
                return datetime.date.fromisoformat(match[0])
        except ValueError:
            continue
    return None
