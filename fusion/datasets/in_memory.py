"""Data sets of signals and images that are already in memory."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fusion.datasets.base import Dataset, Impression, Recording
from fusion.datasets.images import find_impressions
from fusion.datasets.names import natural_key
from fusion.datasets.recordings import find_recordings
from fusion.ecg import Ecg, checked_samples
from fusion.errors import InputError
from fusion.files import PathLike
from nbis_wrappers import Image, Minutiae

IN_MEMORY = "data in memory"

EcgSource = PathLike | Sequence[PathLike] | Mapping[str, Ecg | Sequence[Ecg]] | Dataset[Recording]
ImageSource = PathLike | Mapping[str, Sequence[Image | Minutiae]] | Dataset[Impression]


def as_recordings(source: EcgSource, **reading: Any) -> Dataset[Recording]:
    """Open files with :func:`find_recordings`, or take records by subject, or an open data set."""
    if isinstance(source, Mapping | Dataset):
        return _dataset(source, _recording, reading)
    return find_recordings(source, **reading)


def as_impressions(source: ImageSource, **reading: Any) -> Dataset[Impression]:
    """Open files with :func:`find_impressions`, or take images by subject, or an open data set."""
    if isinstance(source, Mapping | Dataset):
        return _dataset(source, _impression, reading)
    return find_impressions(source, **reading)


@dataclass(frozen=True, kw_only=True)
class _HeldRecording(Recording):
    millivolts: np.ndarray = field(compare=False, repr=False)
    sha256: str

    def read(self, start: int, stop: int) -> Ecg:
        return Ecg(self.millivolts[start:stop].copy(), self.sampling_rate)

    def identity(self) -> dict[str, Any]:
        return {"sha256": self.sha256}


@dataclass(frozen=True, kw_only=True)
class _HeldImpression(Impression):
    held: Image | Minutiae = field(compare=False, repr=False)
    sha256: str

    def read(self) -> Image | Minutiae:
        return self.held

    def identity(self) -> dict[str, Any]:
        return {"sha256": self.sha256}


def _dataset(
    subjects: Mapping[str, Any] | Dataset[Any],
    wrap: Callable[[str, Any], Any],
    reading: Mapping[str, Any],
) -> Dataset[Any]:
    if given := [name for name, value in reading.items() if value is not None]:
        raise InputError(f"{given[0]} says how to read files, and the data is in memory. Drop it.")
    if isinstance(subjects, Dataset):
        return subjects
    named = {str(name): held for name, held in subjects.items()}
    if len(named) < max(len(subjects), 2):
        raise InputError("Data in memory needs two or more subjects, each with a name of its own.")
    wrapped = {}
    for name in sorted(named, key=natural_key):
        held = named[name] if isinstance(named[name], list | tuple) else [named[name]]
        if not held:
            raise InputError(f"The subject {name} has no data. Give some, or take the name out.")
        wrapped[name] = tuple(wrap(f"{name}/{n}", one) for n, one in enumerate(held, start=1))
    return Dataset(IN_MEMORY, wrapped)


def _recording(name: str, ecg: Any) -> Recording:
    if not isinstance(ecg, Ecg) or ecg.joins:
        raise InputError(
            f"{name} is not one ECG record. Give fusion.ecg.Ecg(millivolts, sampling_rate)."
        )
    try:
        samples = checked_samples(ecg.millivolts, ecg.sampling_rate).copy()
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    edges = np.flatnonzero(np.diff(np.r_[False, np.isnan(samples), False])).tolist()
    return _HeldRecording(
        name=name,
        sampling_rate=float(ecg.sampling_rate),
        samples=len(samples),
        gaps=tuple(zip(edges[::2], edges[1::2], strict=True)),
        millivolts=samples,
        sha256=_sha256(samples, float(ecg.sampling_rate)),
    )


def _impression(name: str, held: Any) -> Impression:
    if isinstance(held, Image):
        digest = _sha256(held.pixels, held.pixels.shape, float(held.ppi))
    elif isinstance(held, Minutiae):
        digest = _sha256(held.x, held.y, held.theta, held.quality)
    else:
        raise InputError(f"{name} is not a fingerprint. Give nbis_wrappers.Image(pixels, ppi).")
    return _HeldImpression(name=name, held=held, sha256=digest)


def _sha256(*arrays: Any) -> str:
    return hashlib.sha256(b"".join(np.asarray(array).tobytes() for array in arrays)).hexdigest()
