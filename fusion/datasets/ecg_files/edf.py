"""EDF, EDF+ and BDF files, through edfio. Of an EDF file, only the part needed is read."""

import datetime
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion.datasets.base import Recording
from fusion.datasets.ecg_files.lead_choice import Candidate, choose_lead, names_beside
from fusion.datasets.ecg_files.options import EcgOptions
from fusion.datasets.ecg_files.padding import without_padding
from fusion.datasets.ecg_files.units import millivolts_per
from fusion.datasets.folders import hash_file, unreadable
from fusion.ecg import Ecg
from fusion.errors import InputError

# What anonymisers write in place of the date.
_NO_DATE = datetime.date(1985, 1, 1)
_RECORD_COUNT = slice(236, 244)


@dataclass(frozen=True, kw_only=True)
class EdfRecording(Recording):
    path: Path
    channel: int
    millivolts_per_unit: float

    def read(self, start: int, stop: int) -> Ecg:
        part = _part(_load(self.path)[0].signals[self.channel], start, stop)
        return Ecg(part * self.millivolts_per_unit, self.sampling_rate)

    def identity(self) -> dict[str, Any]:
        return {
            "sha256": self._hash,
            "channel": self.channel,
            "millivolts_per_unit": self.millivolts_per_unit,
        }

    def as_recorded(self, entry: Mapping[str, Any]) -> Recording:
        if entry["sha256"] != self._hash or entry["channel"] == self.channel:
            return self
        other = open_edf(self.path, self.name, EcgOptions(lead=entry["lead"], units="mV"))
        return replace(other, date=self.date, millivolts_per_unit=entry["millivolts_per_unit"])

    @cached_property
    def _hash(self) -> str:
        return hash_file(self.path)


def open_edf(path: Path, name: str, options: EcgOptions) -> EdfRecording:
    edf, records = _load(path)
    if edf.reserved.endswith("+D") and not edf.is_continuous:
        raise InputError(
            f"{path} is a discontinuous EDF+ file. Split it into continuous recordings."
        )
    signals = [
        Candidate(
            signal.label,
            # Some writers put UTF-8 in the header, where the format allows only ASCII.
            signal.physical_dimension.replace("Â", ""),
            float(signal.sampling_frequency),
            records * signal.samples_per_data_record,
            partial(_part, signal),
        )
        for signal in edf.signals
    ]
    channel, notes = choose_lead(signals, options.lead)
    lead, stored = signals[channel], edf.signals[channel]
    if stored.digital_min == stored.digital_max or stored.physical_min == stored.physical_max:
        raise _damaged(path, f"{lead.name} has no range")
    scale = millivolts_per(lead.unit) or millivolts_per(options.units or "")
    if scale is None:
        raise InputError(
            f"{path} gives {lead.name!r} in {lead.unit or 'no unit'!r}, which is no voltage. Pass "
            "--ecg-units, or choose another lead."
        )
    if edf.num_data_records > records:
        notes += (
            f"the header counts {records:,} data records but there are {edf.num_data_records:,}, "
            "and the surplus is left out",
        )
    recording = EdfRecording(
        name=name,
        sampling_rate=lead.sampling_rate,
        samples=lead.samples,
        lead=lead.name or None,
        date=_date(edf),
        other_signals=names_beside(signals, channel),
        notes=notes,
        path=path,
        channel=channel,
        millivolts_per_unit=scale,
    )
    return without_padding(recording, lead.read)


def _part(signal: Any, start: int, stop: int) -> NDArray[np.float64]:
    rate = signal.sampling_frequency
    with warnings.catch_warnings(action="ignore"):
        return signal.get_data_slice(start / rate, stop / rate)


def _load(path: Path) -> tuple[Any, int]:
    """The file, and how many of its data records count."""
    import edfio

    try:
        with path.open("rb") as file:
            start = file.read(_RECORD_COUNT.stop)
        read = edfio.read_bdf if start[:1] == b"\xff" else edfio.read_edf
        # edfio warns of a length that differs from the header's, which is judged below.
        with warnings.catch_warnings(action="ignore"):
            edf = read(path, header_encoding="latin-1")
        stated = int(start[_RECORD_COUNT])
        if not all(signal.sampling_frequency > 0 for signal in edf.signals):
            raise ValueError("a signal has no rate")
    except OSError as error:
        raise unreadable(path, error) from None
    except Exception as error:
        raise _damaged(path, str(error)) from None
    if edf.num_data_records < max(stated, 1):
        raise _damaged(path, f"it has {edf.num_data_records:,} of {stated:,} data records")
    # A recorder that was never stopped leaves -1 or 0.
    return edf, stated if stated > 0 else edf.num_data_records


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is not a whole EDF file ({cause}). Copy or export it again.")


def _date(edf: Any) -> datetime.date | None:
    try:
        return None if edf.startdate == _NO_DATE else edf.startdate
    except ValueError:
        return None
