"""From folders and manifests of ECG files to people."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fusion.datasets.base import Dataset, Recording
from fusion.datasets.ecg_files import (
    OPENERS,
    EcgOptions,
    NoSuchLead,
    NotARecording,
    check_assumed_units,
    files_named_by,
)
from fusion.datasets.folders import arrange, files_in, in_natural_order
from fusion.datasets.heartprint import open_heartprint, session_and_person
from fusion.datasets.locating import is_public_name, locate, name_of
from fusion.datasets.manifest import Entry, read_manifest
from fusion.datasets.names import iso_date, people_of, session_name
from fusion.datasets.pooling import pool
from fusion.datasets.public_people import public_person
from fusion.errors import InputError
from fusion.files import PathLike

_WANTED = "ECG recordings (WFDB, EDF, MAT, NumPy, CSV, text or WAV)"


def find_recordings(
    source: PathLike | Sequence[PathLike],
    *,
    lead: str | None = None,
    sampling_rate: float | None = None,
    ecg_units: str | None = None,
) -> Dataset[Recording]:
    """Find the people in a set of ECG recordings.

    Parameters
    ----------
    source
        A folder, a manifest or a name in the data folder. A list of them is pooled. A folder
        holds either one subfolder a person, or files whose names tell the person.
    lead
        The name of the lead to use, in any letter case. By default, each record's first.
    sampling_rate, ecg_units
        For files that do not state theirs: Hz, and ``"V"``, ``"mV"``, ``"uV"`` or a converter's
        counts, like ``"200/mV"``.

    Examples
    --------
    >>> import numpy, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     numpy.savetxt(Path(folder, "ana.csv"), numpy.eye(500, 1))
    ...     find_recordings(folder, sampling_rate=250).subjects["ana"][0].seconds
    2.0
    """
    options = EcgOptions(lead=lead, sampling_rate=sampling_rate, units=ecg_units)
    sources = source if isinstance(source, Sequence) and not isinstance(source, str) else [source]
    if not sources:
        raise InputError("The list of ECG sets is empty. Name one, or pass None.")
    datasets = [recordings_at(path, options) for path in [locate(one) for one in sources]]
    return datasets[0] if len(datasets) == 1 else pool(datasets)


def recordings_at(
    path: Path, options: EcgOptions, faults: list[str] | None = None
) -> Dataset[Recording]:
    """Given ``faults``, add to it what is wrong with each file, instead of raising the first."""
    reader = _Reader(options, faults)
    people = reader.folder(path) if path.is_dir() else reader.manifest(path)
    if not people and faults is None:
        file, reason = next(iter(reader.skipped.items()))
        raise InputError(
            f"No record in {path} can be used. Take {file}: {reason}. Give a folder of ECG "
            "recordings, and with --lead a lead that they have."
        )
    reader.check_units(people)
    known = sum(public_person(group[0]) is not None for group in people.values())
    dataset = Dataset(
        name_of(path),
        in_natural_order(people),
        reader.skipped,
        public=path.is_dir() and (2 * known > len(people) or is_public_name(path.name)),
        manifest=None if path.is_dir() else path.resolve(),
    )
    if reader.heartprint:
        return replace(dataset, public=True, default_sessions=tuple(dataset.sessions))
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
        self.heartprint = False

    def folder(self, root: Path) -> dict[str, list[Recording]]:
        listing = arrange(root, recording_files(root), _WANTED)
        self.skipped |= listing.skipped
        formats: dict[str, list[str]] = defaultdict(list)
        for file, path in listing.files.items():
            formats[file.removesuffix(path.suffix)].append(file)
        found = {}
        for name, files in formats.items():
            files.sort(key=lambda file: list(OPENERS).index(Path(file).suffix.lower()))
            for at, file in enumerate(files):
                if recording := self._open(file, listing.files[file], name):
                    found[name] = replace(recording, date=recording.date or iso_date(name))
                    same = f"it is {file} in another format"
                    self.skipped |= dict.fromkeys(files[at + 1 :], same)
                    break
        people: dict[str, list[Recording]] = defaultdict(list)
        by_name, first_name = people_of(list(found)), dict[str, str]()
        for name, recording in found.items():
            if folders := session_and_person(root / f"{name}.txt"):
                self.heartprint = True
                person = folders[1]
                recording = replace(recording, session=session_name(folders[0]))
            elif listing.folder_a_subject:
                person = name.partition("/")[0]
            else:
                key = public_person(recording) or by_name[name].casefold()
                person = first_name.setdefault(key, by_name[name])
            people[person].append(recording)
        if listing.folder_a_subject:
            _refuse_whole_databases(root, list(people))
        return people

    def manifest(self, path: Path) -> dict[str, list[Recording]]:
        people: dict[str, list[Recording]] = defaultdict(list)
        for entry in read_manifest(path, "ecg"):
            try:
                people[entry.subject] += [self._listed(entry)]
            except NotARecording as reason:
                if isinstance(reason, NoSuchLead) and self.options.lead and not entry.lead:
                    self.skipped[entry.name] = str(reason)
                else:
                    self._fault(f"{entry.place}: {entry.name}: {reason}. Mend or delete the row.")
            except InputError as error:
                self._fault(f"{entry.place}: {error}")
        return {person: recordings for person, recordings in people.items() if recordings}

    def check_units(self, people: dict[str, list[Recording]]) -> None:
        try:
            check_assumed_units(recording for group in people.values() for recording in group)
        except InputError as error:
            self._fault(str(error))

    def _open(self, file: str, path: Path, name: str) -> Recording | None:
        try:
            opener = open_heartprint if session_and_person(path) else OPENERS[path.suffix.lower()]
            return opener(path, name, self.options)
        except NotARecording as reason:
            self.skipped[file] = str(reason)
        except InputError as error:
            self._fault(str(error))
        return None

    def _listed(self, entry: Entry) -> Recording:
        path = entry.path
        if path.suffix.lower() == ".dat" and path.with_suffix(".hea").exists():
            path = path.with_suffix(".hea")
        stated = self.options.sampling_rate if entry.sampling_rate is None else entry.sampling_rate
        options = EcgOptions(
            lead=entry.lead or self.options.lead,
            sampling_rate=stated,
            units=entry.units or self.options.units,
        )
        recording = OPENERS.get(path.suffix.lower(), OPENERS[".txt"])(path, entry.name, options)
        if entry.sampling_rate and abs(recording.sampling_rate / entry.sampling_rate - 1) > 0.01:
            raise InputError(
                f"the sampling rate is {entry.sampling_rate:g} Hz, but {entry.name} has "
                f"{recording.sampling_rate:g} Hz. Mend or empty the cell."
            )
        date = entry.date or recording.date or iso_date(entry.name)
        return replace(recording, date=date, session=entry.session)

    def _fault(self, message: str) -> None:
        if self.faults is None:
            raise InputError(message) from None
        self.faults.append(message)


def _refuse_whole_databases(root: Path, people: list[str]) -> None:
    if (root / "RECORDS").exists():
        return
    for person in people:
        if (root / person / "RECORDS").exists():
            raise InputError(
                f"{root / person} has a RECORDS file, so it is a whole database and not one "
                "person. Give that folder instead of the one above it."
            )
