"""One ECG file to one recording, whatever its format."""

from collections.abc import Callable
from pathlib import Path

from fusion.datasets.base import Recording
from fusion.datasets.ecg_files.assumed_units import check_assumed_units
from fusion.datasets.ecg_files.decoded import DECODED_SUFFIXES, open_decoded, open_unknown
from fusion.datasets.ecg_files.edf import open_edf
from fusion.datasets.ecg_files.options import EcgOptions, NoSuchLead, NotARecording
from fusion.datasets.ecg_files.wfdb_header import files_named_by
from fusion.datasets.ecg_files.wfdb_records import open_wfdb

#: By suffix. Of two files that differ only in that, the one listed first is used.
OPENERS: dict[str, Callable[[Path, str, EcgOptions], Recording]] = {
    ".hea": open_wfdb,
    ".edf": open_edf,
    ".bdf": open_edf,
    **dict.fromkeys(DECODED_SUFFIXES, open_decoded),
}

__all__ = [
    "OPENERS",
    "EcgOptions",
    "NoSuchLead",
    "NotARecording",
    "check_assumed_units",
    "files_named_by",
    "open_unknown",
]
