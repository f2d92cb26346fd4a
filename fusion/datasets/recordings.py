"""From folders and manifests of ECG files to people."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from fusion.datasets import heartprint
from fusion.datasets.base import Dataset, Recording
from fusion.datasets.ecg_files import (
    OPENERS,
    EcgOptions,
    NoSuchLead,
    NotARecording,
    check_assumed_units,
    files_named_by,
    open_unknown,
)
from fusion.datasets.folders import arrange, files_in
from fusion.datasets.labelling import Label, PathPattern, group_by_subject, label_files
from fusion.datasets.locating import is_public_name, locate, name_of
from fusion.datasets.manifest import Entry, read_manifest
from fusion.datasets.names import date_in
from fusion.datasets.pooling import pool
from fusion.datasets.public_people import public_person
from fusion.datasets.unread_formats import refuse_unread, unread_files
from fusion.errors import InputError
from fusion.files import PathLike

_WANTED = "ECG recordings (WFDB, EDF, MAT, NumPy, CSV, text or WAV)"


def find_recordings(
    source: PathLike | Sequence[PathLike],
    *,
    lead: str | None = None,
    sampling_rate: float | None = None,
    ecg_units: str | None = None,
    pattern: str | None = None,
) -> Dataset[Recording]:
    """Find the people in a set of ECG recordings.

    Parameters
    ----------
    source
        A folder, a manifest or a name in the data folder. A list of them is pooled. A folder
        holds either one subfolder a person, or files whose names tell the person.
    lead
        The name of the lead to use, in any letter case. By default, the first ECG signal.
    sampling_rate, ecg_units
        For files that do not state theirs: Hz, and ``"V"``, ``"mV"``, ``"uV"`` or a converter's
        counts, like ``"200/mV"``.
    pattern
        How the paths within a folder tell whose each file is, like
        ``"{session}/{subject}/{date}_*"``. Names that leave doubt are refused without it.

    Returns
    -------
    Dataset
        Each person's recordings. No samples are held until they are read.

    Examples
    --------
    >>> import numpy, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     numpy.savetxt(Path(folder, "ana.csv"), numpy.sin(numpy.arange(500)))
    ...     find_recordings(folder, sampling_rate=250).subjects["ana"][0].seconds
    2.0
    """
    options = EcgOptions(lead=lead, sampling_rate=sampling_rate, units=ecg_units)
    sources = source if isinstance(source, Sequence) and not isinstance(source, str) else [source]
    if not sources:
        raise InputError("The list of ECG sets is empty. Name one, or pass None.")
    paths = [locate(one) for one in sources]
    # A pool may join a set of your own, which needs the pattern, with public ones, which do not.
    own = [path for path in paths if not is_public_name(path.name)] or paths
    datasets = [recordings_at(p, options, pattern=pattern if p in own else None) for p in paths]
    return datasets[0] if len(datasets) == 1 else pool(datasets)


def recordings_at(
    path: Path, options: EcgOptions, faults: list[str] | None = None, *, pattern: str | None = None
) -> Dataset[Recording]:
    """Given ``faults``, add to it what is wrong with each file, instead of raising the first."""
    reader = _Reader(options, faults)
    if path.is_dir():
        found = reader.folder(path, PathPattern(pattern) if pattern else None)
    else:
        found = reader.manifest(path)
    if not found and faults is None:
        file, reason = next(iter(reader.skipped.items()))
        raise InputError(
            f"No record in {path} can be used. Take {file}: {reason}. Give a folder of ECG "
            "recordings, and with --lead a lead that they have."
        )
    recordings = [recording for recording, _ in found]
    reader.check_units(recordings)
    subjects = group_by_subject(found)
    dataset = Dataset(
        name_of(path),
        subjects.files,
        reader.skipped,
        public=path.is_dir() and (reader.is_heartprint or _is_public(path, recordings)),
        manifest=None if path.is_dir() else path.resolve(),
        people=subjects.people,
    )
    if dataset.public and reader.is_heartprint:
        return replace(dataset, default_sessions=tuple(dataset.sessions))
    return dataset


def recording_files(root: Path) -> dict[str, Path]:
    """The files that may each be a recording: not the parts of a WFDB record."""
    files = files_in(root, OPENERS)
    headers = [path for path in files.values() if path.suffix.lower() == ".hea"]
    if headers and (root / "RECORDS").exists():
        files = {name: path for name, path in files.items() if path.suffix.lower() == ".hea"}
    parts = {part for header in headers for part in files_named_by(header)}
    return {name: path for name, path in files.items() if path not in parts}


class _Reader:
    def __init__(self, options: EcgOptions, faults: list[str] | None) -> None:
        self.options = options
        self.faults = faults
        self.skipped: dict[str, str] = {}
        self.is_heartprint = False

    def folder(self, root: Path, pattern: PathPattern | None) -> list[tuple[Recording, Label]]:
        if not (readable := recording_files(root)):
            refuse_unread(root)
        listing = arrange(root, readable, _WANTED, any_depth=bool(pattern))
        self.skipped |= unread_files(root, "ecg", readable) | listing.skipped
        files = listing.files
        if pattern:  # Before opening them, so that a pattern can pass over a damaged file.
            labels, unlabelled = label_files(root, list(files), pattern, fingers=False)
            found = self._open_all({file: files[file] for file in labels})
        else:
            _refuse_whole_databases(root, files)
            found = self._open_all(files)
            trusted = _is_public(root, list(found.values()))
            labels, unlabelled = label_files(
                root, list(found), None, fingers=False, trusted=trusted
            )
        self.skipped |= unlabelled
        labelled, first_names = [], dict[str, str]()
        for file, label in labels.items():
            if recording := found.get(file):
                # Some public sets have two records of one person under different names.
                twin = None if pattern or "/" in file else public_person(recording)
                subject = first_names.setdefault(twin or label.subject, label.subject)
                dated = replace(recording, date=recording.date or label.date)
                labelled.append((dated, replace(label, subject=subject)))
        return labelled

    def manifest(self, path: Path) -> list[tuple[Recording, Label]]:
        labelled = []
        for entry in read_manifest(path, "ecg"):
            try:
                labelled.append((self._listed(entry), entry.label))
            except NotARecording as reason:
                if isinstance(reason, NoSuchLead) and self.options.lead and not entry.lead:
                    self.skipped[entry.name] = str(reason)
                else:
                    self._fault(f"{entry.place}: {entry.name}: {reason}. Mend or delete the row.")
            except InputError as error:
                self._fault(f"{entry.place}: {error}")
        return labelled

    def check_units(self, recordings: list[Recording]) -> None:
        try:
            check_assumed_units(recordings)
        except InputError as error:
            self._fault(str(error))

    def _open_all(self, paths: dict[str, Path]) -> dict[str, Recording]:
        """Open each record once, in the first of its formats that holds an ECG."""
        formats: dict[str, list[str]] = defaultdict(list)
        for file, path in paths.items():
            formats[file.removesuffix(path.suffix)].append(file)
        found = {}
        for name, files in formats.items():
            files.sort(key=lambda file: list(OPENERS).index(Path(file).suffix.lower()))
            for at, file in enumerate(files):
                if recording := self._open(file, paths[file], name):
                    found[file] = recording
                    same = f"it is {file} in another format"
                    self.skipped |= dict.fromkeys(files[at + 1 :], same)
                    break
        return found

    def _options_for(self, path: Path) -> EcgOptions:
        if not heartprint.is_heartprint(path):
            return self.options
        self.is_heartprint = True
        rate = self.options.sampling_rate or heartprint.SAMPLING_RATE
        return replace(self.options, sampling_rate=rate)

    def _open(self, file: str, path: Path, name: str) -> Recording | None:
        try:
            return OPENERS[path.suffix.lower()](path, name, self._options_for(path))
        except NotARecording as reason:
            self.skipped[file] = str(reason)
        except InputError as error:
            self._fault(str(error))
        return None

    def _listed(self, entry: Entry) -> Recording:
        path = entry.path
        if path.suffix.lower() == ".dat" and path.with_suffix(".hea").exists():
            path = path.with_suffix(".hea")
        rate = self._options_for(path).sampling_rate
        options = EcgOptions(
            lead=entry.lead or self.options.lead,
            sampling_rate=rate if entry.sampling_rate is None else entry.sampling_rate,
            units=entry.units or self.options.units,
        )
        recording = OPENERS.get(path.suffix.lower(), open_unknown)(path, entry.name, options)
        if entry.sampling_rate and abs(recording.sampling_rate / entry.sampling_rate - 1) > 0.01:
            raise InputError(
                f"the sampling rate is {entry.sampling_rate:g} Hz, but {entry.name} has "
                f"{recording.sampling_rate:g} Hz. Mend or empty the cell."
            )
        return replace(recording, date=entry.date or recording.date or date_in(entry.name))

    def _fault(self, message: str) -> None:
        if self.faults is None:
            raise InputError(message) from None
        self.faults.append(message)


def _is_public(root: Path, recordings: list[Recording]) -> bool:
    known = sum(public_person(recording) is not None for recording in recordings)
    return 2 * known > len(recordings) or is_public_name(root.name)


def _refuse_whole_databases(root: Path, files: Iterable[str]) -> None:
    if (root / "RECORDS").exists():
        return
    for person in dict.fromkeys(file.partition("/")[0] for file in files):
        if (root / person / "RECORDS").exists():
            raise InputError(
                f"{root / person} has a RECORDS file, so it is a whole database and not one "
                "person. Give that folder instead of the one above it."
            )
