"""What a data set offers. Nothing here holds samples or pixels: they are read on demand."""

import datetime
import json
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from fusion.datasets.names import natural_key
from fusion.ecg import Ecg
from nbis_wrappers import Image, Minutiae


@dataclass(frozen=True, kw_only=True)
class Recording(ABC):
    """One lead of one ECG record.

    Attributes
    ----------
    name
        Unique within its data set.
    sampling_rate, samples
        Samples per second, and how many there are.
    lead, date
        The lead's name and the day of recording, where known.
    session
        The name of the session that it belongs to, where known.
    gaps
        The start and stop of each stretch in which nothing was recorded. It reads as NaN.
    units_assumed
        Whether the samples are taken for millivolts, though nothing says so.
    padding
        How many samples the file holds after the signal's end. ``samples`` does not count them.
    other_signals
        The names of the file's signals that are not read.
    notes
        What the reader left out or had to guess, each as a clause about this file.

    Examples
    --------
    >>> from fusion.datasets import synthetic_cohort
    >>> (record,) = synthetic_cohort(subjects=2, seconds=10)[0].subjects["s01"]
    >>> record.read(0, 500).seconds
    2.0
    """

    name: str
    sampling_rate: float
    samples: int
    lead: str | None = None
    date: datetime.date | None = None
    session: str | None = None
    gaps: tuple[tuple[int, int], ...] = ()
    units_assumed: bool = False
    padding: int = 0
    other_signals: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        """Its length."""
        return self.samples / self.sampling_rate

    @abstractmethod
    def read(self, start: int, stop: int) -> Ecg:
        """Read a stretch of the signal.

        Parameters
        ----------
        start, stop
            The first sample, and the one after the last.

        Returns
        -------
        Ecg
            The samples, in millivolts.
        """

    @abstractmethod
    def identity(self) -> dict[str, Any]:
        """Everything that decides the samples, as JSON data. It keys the cache."""

    def as_recorded(self, entry: Mapping[str, Any]) -> "Recording":
        """The same file, with the lead and the rate of its entry in a study record."""
        return self

    def content(self) -> str:
        """A key that a copy under another name shares, to find duplicates."""
        return json.dumps(self.identity().get("sha256") or self.identity())


@dataclass(frozen=True, kw_only=True)
class Impression(ABC):
    """One image of one finger, or its minutiae.

    Attributes
    ----------
    name
        Unique within its data set.
    session
        The name of the session that it belongs to, where known.

    Examples
    --------
    >>> from fusion.datasets import synthetic_cohort
    >>> synthetic_cohort(subjects=2)[1].subjects["s01"][0].name
    's01_1'
    """

    name: str
    session: str | None = None

    @abstractmethod
    def read(self) -> Image | Minutiae:
        """Read the image, or the minutiae.

        Returns
        -------
        nbis_wrappers.Image or nbis_wrappers.Minutiae
            Whichever the file holds.
        """

    @abstractmethod
    def identity(self) -> dict[str, Any]:
        """Everything that decides the image, as JSON data. It keys the cache."""

    def as_recorded(self, entry: Mapping[str, Any]) -> "Impression":
        """The same file, at the resolution of its entry in a study record."""
        return self

    def content(self) -> str:
        """A key that a copy under another name shares, to find duplicates."""
        return json.dumps(self.identity().get("sha256") or self.identity())


Source = TypeVar("Source", Recording, Impression)


@dataclass(frozen=True)
class Dataset(Generic[Source]):
    """The subjects of one trait.

    Attributes
    ----------
    name
        The name of the folder or of the manifest.
    subjects
        Each subject's recordings or impressions. Both levels are in natural order.
    skipped
        The reason for each file that looks like data and is not used.
    synthetic
        Whether it is generated from a seed.
    public
        Whether it is recognised as a public set, whose names mean nothing in another set.
    manifest
        The file that lists it, if one does.
    parts
        For a pool, the name of each set, by the label that its recordings' names start with.
    default_sessions
        For a set with a customary protocol, its sessions in order: the first enrols and the next
        gives the probes, unless the protocol names others.
    people
        The person of each subject, where it is known that one person gave several subjects.

    Examples
    --------
    >>> from fusion.datasets import synthetic_cohort
    >>> synthetic_cohort(subjects=3)[1]
    <Dataset synthetic: 3 subjects, 24 items, 0 skipped>
    """

    name: str
    subjects: Mapping[str, tuple[Source, ...]]
    skipped: Mapping[str, str] = field(default_factory=dict)
    synthetic: bool = False
    public: bool = False
    manifest: Path | None = None
    parts: Mapping[str, str] = field(default_factory=dict)
    default_sessions: tuple[str, ...] = ()
    people: Mapping[str, str] = field(default_factory=dict)

    @property
    def sessions(self) -> list[str]:
        """The names of the sessions, in natural order."""
        found = {source.session for group in self.subjects.values() for source in group}
        return sorted(filter(None, found), key=natural_key)

    def __repr__(self) -> str:
        items = sum(map(len, self.subjects.values()))
        return (
            f"<Dataset {self.name}: {len(self.subjects)} subjects, {items} items, "
            f"{len(self.skipped)} skipped>"
        )


def copies_among(sources: Iterable[Recording | Impression]) -> list[list[str]]:
    """The names in each group of files with the same content."""
    names: dict[str, dict[str, None]] = {}
    for source in sources:
        names.setdefault(source.content(), {})[source.name] = None
    return [list(group) for group in names.values() if len(group) > 1]
