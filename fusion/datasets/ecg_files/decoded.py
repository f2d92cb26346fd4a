"""Formats that must be decoded whole. What is learnt of a file is cached, so a rerun skips that."""

import datetime
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion.datasets.base import Recording
from fusion.datasets.ecg_files.arrays import read_arrays
from fusion.datasets.ecg_files.options import EcgOptions, NoSuchLead, NotARecording, UnknownRate
from fusion.datasets.ecg_files.padding import without_padding
from fusion.datasets.ecg_files.tables import Lead, lead_of
from fusion.datasets.folders import hash_file
from fusion.datasets.metadata_cache import cached_metadata
from fusion.datasets.unread_formats import refuse_unread
from fusion.ecg import Ecg
from fusion.ecg.phone_case import demodulate
from fusion.errors import InputError

MAX_SOUND_SAMPLES = 200_000_000
_ARRAYS = (".mat", ".npz", ".npy")
DECODED_SUFFIXES = (*_ARRAYS, ".csv", ".tsv", ".txt", ".xlsx", ".wav")


@dataclass(frozen=True, kw_only=True)
class DecodedRecording(Recording):
    """``beat_span`` is the typical range of the numbers in two seconds, if they have no unit.

    ``replayed_with`` picks the lead of a stored study, where another would be chosen now.
    """

    path: Path
    sha256: str
    options: EcgOptions
    beat_span: float | None = None
    replayed_with: EcgOptions | None = None

    def read(self, start: int, stop: int) -> Ecg:
        lead = _decode(self.path, self.sha256, self.replayed_with or self.options)
        return Ecg(lead.values[start:stop] * (lead.millivolts_per_unit or 1), self.sampling_rate)

    def identity(self) -> dict[str, Any]:
        recorded = {"lead": self.lead, "sampling_rate": self.sampling_rate}
        source = {"sha256": self.sha256, "read_with": asdict(self.options)}
        return source | recorded if self.replayed_with else source

    def as_recorded(self, entry: Mapping[str, Any]) -> Recording:
        lead, rate = entry["lead"], entry["sampling_rate"]
        if entry["sha256"] != self.sha256 or (lead, rate) == (self.lead, self.sampling_rate):
            return self
        options = replace(self.options, lead=lead)
        try:
            _decode(self.path, self.sha256, options)
        except NoSuchLead:
            # The column's heading is understood differently now.
            options = self.options
        return replace(self, lead=lead, sampling_rate=rate, replayed_with=options)


def open_decoded(path: Path, name: str, options: EcgOptions) -> DecodedRecording:
    sha256 = hash_file(path)
    source: dict[str, Any] = {"name": name, "path": path, "sha256": sha256, "options": options}

    def describe() -> dict[str, Any]:
        lead = _decode(path, sha256, options)
        whole = DecodedRecording(
            sampling_rate=lead.sampling_rate,
            samples=len(lead.values),
            lead=lead.name,
            gaps=lead.gaps,
            units_assumed=lead.millivolts_per_unit is None,
            other_signals=lead.other_signals,
            notes=lead.notes,
            **source,
        )
        recording = without_padding(whole, lambda start, stop: lead.values[start:stop])
        facts = {key: value for key, value in vars(recording).items() if key not in source}
        if recording.units_assumed:
            facts["beat_span"] = _beat_span(lead.values[: recording.samples], lead.sampling_rate)
        return facts | {"date": lead.date and lead.date.isoformat()}

    facts = cached_metadata(describe, sha256, path.suffix.lower(), asdict(options))
    facts["date"] = facts["date"] and datetime.date.fromisoformat(facts["date"])
    return DecodedRecording(**source, **{key: _as_tuples(value) for key, value in facts.items()})


def open_unknown(path: Path, name: str, options: EcgOptions) -> DecodedRecording:
    """A file with any other suffix is tried as text, before it is judged by that suffix."""
    try:
        return open_decoded(path, name, options)
    except (NoSuchLead, UnknownRate):
        raise
    except InputError:
        refuse_unread(path)
        raise


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value


def _beat_span(values: NDArray[np.float64], rate: float) -> float | None:
    known = values[np.isfinite(values)]
    pieces = np.array_split(known, max(int(len(known) / (2 * rate)), 1))
    spans = [span for piece in pieces if len(piece) and (span := np.ptp(piece))]
    return float(np.median(spans)) if spans else None


@lru_cache(maxsize=2)
def _decode(path: Path, sha256: str, options: EcgOptions) -> Lead:
    """The hash is an argument so that an edited file is decoded anew."""
    if path.suffix.lower() == ".wav":
        return _phone_case(path)
    if path.suffix.lower() in _ARRAYS:
        return lead_of(read_arrays(path), options)
    from fusion.datasets.ecg_files.text import read_text_table

    return lead_of(read_text_table(path), options)


def _phone_case(path: Path) -> Lead:
    import soundfile

    try:
        with path.open("rb") as file, soundfile.SoundFile(file) as sound:
            if sound.frames * sound.channels > MAX_SOUND_SAMPLES:
                raise InputError(f"The limit is {MAX_SOUND_SAMPLES:,} samples. Save a part.")
            channels = sound.read(dtype="float32", always_2d=True).T
            # Microphones are not mixed: at 19 kHz, two of them can cancel each other.
            found = [demodulate(channel, sound.samplerate) for channel in channels]
    except soundfile.SoundFileError:
        raise InputError(f"{path} is not a whole WAV file. Copy or export it again.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    ecg = min(found, key=lambda ecg: int(np.isnan(ecg.millivolts).sum()))
    heard = np.flatnonzero(np.isfinite(ecg.millivolts))
    if not len(heard):
        raise NotARecording("it holds no 19 kHz tone from a phone case")
    return Lead(ecg.millivolts[heard[0] : heard[-1] + 1], ecg.sampling_rate)
