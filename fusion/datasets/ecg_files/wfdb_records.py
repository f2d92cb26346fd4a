"""WFDB records, of one segment or several. Each signal is read at its own rate."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion.datasets.base import Recording
from fusion.datasets.ecg_files.lead_choice import Candidate, choose_lead, names_beside, no_such_lead
from fusion.datasets.ecg_files.lead_names import find_lead
from fusion.datasets.ecg_files.options import EcgOptions, NoSuchLead
from fusion.datasets.ecg_files.padding import without_padding
from fusion.datasets.ecg_files.units import millivolts_per
from fusion.datasets.ecg_files.wfdb_header import Header, read_header
from fusion.datasets.ecg_files.wfdb_samples import count_frames, read_frames
from fusion.datasets.folders import hash_file
from fusion.ecg import Ecg
from fusion.errors import InputError
from fusion.execution import key_of


@dataclass(frozen=True, kw_only=True)
class WfdbRecording(Recording):
    """``averaged`` reads each frame's mean, which is what some stored studies were scored on."""

    record: Header
    channel: int
    millivolts_per_unit: float
    averaged: bool = False

    @property
    def header(self) -> Path:
        return self.record.path

    @property
    def samples_per_frame(self) -> int:
        return 1 if self.averaged else self.record.signals[self.channel].samples_per_frame

    def read(self, start: int, stop: int) -> Ecg:
        values = _read(self.record, self.channel, start, stop, self.averaged)
        return Ecg(values * self.millivolts_per_unit, self.sampling_rate)

    def identity(self) -> dict[str, Any]:
        factors = {
            "millivolts_per_unit": self.millivolts_per_unit,
            "samples_per_frame": self.samples_per_frame,
        }
        unusual = {key: factor for key, factor in factors.items() if factor != 1}
        return {"sha256": dict(self._hashes), "channel": self.channel, **unusual}

    def content(self) -> str:
        return f"{self._hashes[self._signal_file.name]}/{self.channel}"

    def as_recorded(self, entry: Mapping[str, Any]) -> Recording:
        channel, averaged = entry["channel"], "samples_per_frame" not in entry
        is_same = channel == self.channel and not (averaged and self.samples_per_frame > 1)
        if is_same or entry["sha256"].get(self.header.name) != hash_file(self.header):
            return self
        lead = _lead(self.record, channel, entry.get("millivolts_per_unit", 1.0), averaged)
        return replace(lead, name=self.name, date=self.date)

    @property
    def _signal_file(self) -> Path:
        return self.header.parent / self.record.signals[self.channel].file

    @cached_property
    def _hashes(self) -> dict[str, str]:
        return {path.name: hash_file(path) for path in (self.header, self._signal_file)}


@dataclass(frozen=True, kw_only=True)
class SegmentedRecording(Recording):
    """``segments`` has the first sample of each segment that holds the lead."""

    record: Header
    options: EcgOptions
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

    def as_recorded(self, entry: Mapping[str, Any]) -> Recording:
        if (entry["lead"], entry["sampling_rate"]) == (self.lead, self.sampling_rate):
            return self
        averaged = entry["sampling_rate"] == self.record.frame_rate
        lead = _segmented(self.record, replace(self.options, lead=entry["lead"]), averaged)
        return replace(lead, name=self.name, date=self.date)

    @cached_property
    def _hash(self) -> str:
        parts = [part.identity() for _, part in self.segments]
        return key_of(hash_file(self.record.path), parts)


def open_wfdb(path: Path, name: str, options: EcgOptions) -> Recording:
    """Describe one lead of a record, and check that its samples are all there."""
    header = read_header(path)
    recording = _segmented(header, options) if header.segments else _single(header, options)
    return without_padding(replace(recording, name=name, date=header.date))


def _read(
    header: Header, channel: int, start: int, stop: int, averaged: bool = False
) -> NDArray[np.float64]:
    each = 1 if averaged else header.signals[channel].samples_per_frame
    first, skipped = divmod(start, each)
    frames = read_frames(header, channel, first, -(-stop // each), averaged=averaged)
    return frames.ravel()[skipped : skipped + stop - start]


def _single(header: Header, options: EcgOptions, averaged: bool = False) -> WfdbRecording:
    names = [signal.name for signal in header.signals]
    # Unlike a table's lone column, a record's unnamed signal does not pass for any lead.
    if not names or (options.lead is not None and find_lead(names, options.lead) is None):
        raise no_such_lead(options.lead, names)
    frames = header.frames or count_frames(header, 0)
    signals = [
        Candidate(
            signal.name,
            signal.unit,
            header.frame_rate * signal.samples_per_frame,
            frames * signal.samples_per_frame,
            partial(_read, header, channel),
        )
        for channel, signal in enumerate(header.signals)
    ]
    channel, notes = choose_lead(signals, options.lead, default_to_first=True)
    unit = signals[channel].unit
    if not (scale := millivolts_per(unit) or millivolts_per(options.units or "")):
        raise NoSuchLead(f"its signal is in {unit}, which is no voltage without --ecg-units")
    lead = _lead(header, channel, scale, averaged)
    return replace(lead, other_signals=names_beside(signals, channel), notes=notes)


def _lead(header: Header, channel: int, scale: float, averaged: bool) -> WfdbRecording:
    signal = header.signals[channel]
    each = 1 if averaged else signal.samples_per_frame
    return WfdbRecording(
        name=header.path.stem,
        sampling_rate=header.frame_rate * each,
        samples=count_frames(header, channel) * each,
        lead=signal.name or None,
        record=header,
        channel=channel,
        millivolts_per_unit=scale,
        averaged=averaged,
    )


def _segmented(header: Header, options: EcgOptions, averaged: bool = False) -> SegmentedRecording:
    """Null segments are gaps, and so are those without the lead, which the first one settles."""
    segments: list[tuple[int, WfdbRecording]] = []
    gaps, start, reason = [], 0, no_such_lead(options.lead, [])
    for name, frames in header.segments:
        segment = None
        if name != "~" and frames:
            try:
                part = read_header(header.path.parent / f"{name}.hea")
                segment = _single(part, options, averaged)
            except NoSuchLead as error:
                reason = error
        if segment:
            segments.append((start, segment))
            expected = frames * segment.samples_per_frame, segments[0][1].sampling_rate
            if (segment.samples, segment.sampling_rate) != expected:
                raise InputError(
                    f"{segment.header} has another length or rate than {header.path.name} "
                    "needs. Restore the record or move it away."
                )
            options = replace(options, lead=segment.lead)
        elif frames:
            gaps.append((start, start + frames))
        start += frames
    if not segments:
        raise reason
    first = segments[0][1]
    each = first.samples_per_frame
    return SegmentedRecording(
        name=header.path.stem,
        sampling_rate=first.sampling_rate,
        samples=start * each,
        lead=options.lead,
        gaps=tuple((low * each, high * each) for low, high in gaps),
        other_signals=first.other_signals,
        notes=first.notes,
        record=header,
        options=options,
        segments=tuple((frame * each, segment) for frame, segment in segments),
    )
