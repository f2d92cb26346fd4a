"""Formats that are recognised and not read, each with what to export instead."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from fusion.datasets.folders import files_in
from fusion.errors import InputError, first_few

_SIGNALS = "Export the recording as EDF, or as CSV with a time column"
_IMAGES = "Export the images as PNG, TIFF or WSQ"
_MINUTIAE = f"{_IMAGES}, or the minutiae as .xyt text"


class _Format(NamedTuple):
    """``trait`` is None for a format that may hold anything, and so is often just clutter."""

    trait: str | None
    suffixes: str
    name: str
    remedy: str
    signature: bytes | None = None

    @property
    def reason(self) -> str:
        return f"in a format that is not read: {self.name}. {self.remedy}"


_FORMATS = (
    _Format(
        "ecg",
        ".h5 .hdf5",
        "HDF5, as OpenSignals writes it",
        "Export the recording as OpenSignals text (.txt), EDF or CSV",
        b"\x89HDF",
    ),
    _Format("ecg", ".acq", "Biopac AcqKnowledge", "Export the recording as text, EDF or MAT"),
    _Format("ecg", ".adicht .adidat", "LabChart", "Export the recording as text"),
    _Format("ecg", ".scp", "SCP-ECG", _SIGNALS),
    _Format("ecg", ".ecg .ishne", "ISHNE or another Holter format", _SIGNALS, b"ISHNE"),
    _Format("ecg", ".dcm", "DICOM", _SIGNALS),
    _Format("ecg", ".mwf", "MFER", _SIGNALS),
    _Format("ecg", ".atc", "AliveCor ATC", _SIGNALS),
    _Format("ecg", ".xdf .xdfz", "Lab Streaming Layer XDF", _SIGNALS),
    _Format("ecg", ".gdf", "GDF", _SIGNALS),
    _Format("ecg", ".vhdr", "BrainVision", _SIGNALS),
    _Format("ecg", ".fif", "FIF", _SIGNALS),
    _Format("ecg", ".set", "EEGLAB", _SIGNALS),
    _Format("ecg", ".tdms", "LabVIEW TDMS", _SIGNALS),
    _Format(
        "fingerprint",
        ".iso .ist .fmr .ansi .fmd",
        "ISO 19794-2 or ANSI 378 minutiae",
        _MINUTIAE,
        b"FMR\0",
    ),
    _Format("fingerprint", ".fir", "ISO 19794-4 or ANSI 381", _IMAGES, b"FIR\0"),
    _Format("fingerprint", ".an2 .eft .ebts", "ANSI/NIST-ITL", _IMAGES),
    _Format("fingerprint", ".jp2 .j2k", "JPEG 2000", _IMAGES),
    _Format("fingerprint", ".jpl .ljpg", "lossless JPEG", _IMAGES),
    _Format(None, ".gif .webp .heic .ppm", "GIF, WebP, HEIC or PPM", _IMAGES),
    _Format(None, ".raw .gray", "raw pixels or samples", f"{_IMAGES}, or ECG as CSV"),
    _Format(None, ".dat", "WFDB without its .hea header, or raw data", _SIGNALS),
    _Format(None, ".xml", "XML, such as HL7 aECG or GE MUSE", _SIGNALS),
    _Format(None, ".json", "JSON", _SIGNALS),
    _Format(None, ".xls .ods", "an older or an open workbook", "Save it as .xlsx or CSV"),
    _Format(None, ".parquet .feather .pkl .pickle", "a saved data frame", "Save it as CSV"),
    _Format(None, ".pdf", "PDF", "Export the samples or the images themselves"),
    _Format(None, ".zip .gz .tgz .tar .7z .rar", "an archive", "Unpack it"),
)
_BY_SUFFIX = {suffix: one for one in _FORMATS for suffix in one.suffixes.split()}
# Suffixes under which a format can be told only by its first bytes.
_VAGUE_SUFFIXES = {"", ".bin", ".dat", ".tpl", ".template", ".min"}


def refuse_unread(path: Path) -> None:
    """Raise an ``InputError`` if a file, or any in a folder, is of a format that is not read.

    It is for a place in which nothing could be read, and says why.
    """
    files = files_in(path, {*_BY_SUFFIX, *_VAGUE_SUFFIXES}).values() if path.is_dir() else [path]
    names: dict[_Format, list[str]] = {}
    for file in sorted(files):
        if found := _format_of(file):
            names.setdefault(found, []).append(file.name)
    if names:
        found = max(names, key=lambda one: (one.trait is not None, len(names[one])))
        which = f" holds {first_few(names[found], most=2)}" if path.is_dir() else " is"
        raise InputError(f"{path}{which} {found.reason}.") from None


def unread_files(root: Path, trait: str, used: Iterable[str]) -> dict[str, str]:
    """The reason for each of a trait's files that is not read, unless a copy of it is used."""
    stems = {Path(name).with_suffix("") for name in used}
    suffixes = {suffix for suffix, one in _BY_SUFFIX.items() if one.trait == trait}
    return {
        name: f"it is {_BY_SUFFIX[path.suffix.lower()].reason}"
        for name, path in sorted(files_in(root, suffixes).items())
        if Path(name).with_suffix("") not in stems
    }


def _format_of(path: Path) -> _Format | None:
    try:
        with path.open("rb") as file:
            start = file.read(8)
    except OSError:
        start = b""
    signed = (one for one in _FORMATS if one.signature and start.startswith(one.signature))
    return next(signed, _BY_SUFFIX.get(path.suffix.lower()))
