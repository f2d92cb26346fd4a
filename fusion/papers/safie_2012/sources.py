"""Which recordings the notebook runs on."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fusion.datasets import Dataset, Recording, find_recordings
from fusion.datasets.ecg_files.wfdb_records import WfdbRecording
from fusion.files import PathLike, data_folder
from fusion.study import Protocol
from fusion.study.plan import Plan, Reading, plan_study, warn_of_oddities
from fusion.study.runner import cohort_for

_PREFERRED = ("ptbdb", "ecgiddb")
_HEALTHY = re.compile(rb"Reason for admission:\s*Healthy control", re.IGNORECASE)


def at_hand() -> list[Path]:
    """The thesis's database if the data folder has it, or else another with several days."""
    for folder in (data_folder() / name for name in _PREFERRED):
        if len({header.parent for header in folder.glob("*/*.hea")}) > 1:
            return [folder]
    return []


def plan_for(
    ecg: PathLike | Sequence[PathLike], protocol: Protocol, *, seed: int, reading: Reading
) -> Plan:
    """Without ``ecg``, the data is synthetic. ``auto`` goes across days wherever it can."""
    if not ecg:
        return plan_study(cohort_for(protocol, seed)[0], None, protocol, seed=seed)
    recordings = find_recordings(
        ecg, lead=reading.lead, sampling_rate=reading.sampling_rate, ecg_units=reading.ecg_units
    )
    returned = sum(
        first.date is not None and any(other.date not in (None, first.date) for other in others)
        for first, *others in recordings.subjects.values()
    )
    if protocol.ecg_protocol == "auto" and returned > 1:
        protocol = replace(protocol, ecg_protocol="across_days")
    plan = plan_study(recordings, None, protocol, seed=seed, reading=reading)
    warn_of_oddities(plan)
    return plan


def healthy_controls(recordings: Dataset[Recording]) -> list[str]:
    """Those whom a PTB header calls healthy. The thesis reports them apart from the patients."""
    return [
        name
        for name, (first, *_) in recordings.subjects.items()
        if isinstance(first, WfdbRecording) and _HEALTHY.search(first.header.read_bytes())
    ]
