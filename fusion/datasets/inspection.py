"""What a study would make of a folder, a manifest or one file, in words."""

import os
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

import nbis_wrappers
from fusion.datasets.base import Dataset, Impression, Recording, copies_among
from fusion.datasets.ecg_files import OPENERS, EcgOptions, NotARecording, check_assumed_units
from fusion.datasets.folders import files_in
from fusion.datasets.images import SUFFIXES, ImageFile, find_impressions
from fusion.datasets.locating import locate
from fusion.datasets.manifest import is_manifest, read_manifest
from fusion.datasets.notes import note_sentences, notes_on
from fusion.datasets.pairing import real_owners
from fusion.datasets.recordings import recording_files, recordings_at
from fusion.datasets.unread_formats import refuse_unread, unread_files
from fusion.ecg import find_beats
from fusion.errors import InputError, first_few
from fusion.files import PathLike
from nbis_wrappers import MIN_MINUTIAE, Image, NbisError

_QUALITY_SECONDS = 30
_NAMES_SHOWN = 8


@dataclass
class Findings:
    """One trait's summary, with a row for each subject. ``faults`` would stop a study."""

    title: str
    facts: dict[str, str] = field(default_factory=dict)
    rows: list[list[str]] = field(default_factory=list)
    duplicates: list[list[str]] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def inspect_data(
    source: PathLike,
    options: EcgOptions,
    *,
    ppi: float | None = None,
    patterns: Mapping[str, str | None] | None = None,
    thorough: bool = False,
) -> list[Findings]:
    """Look at both traits. Quality is that of each subject's first file, unless ``thorough``.

    ``patterns`` holds the path pattern of each trait that has one.
    """
    path = locate(source)
    places, found, datasets = _places(path), [], []
    for trait, place in places.items():
        findings = Findings(f"{'ECG' if trait == 'ecg' else 'Fingerprints'}: {place}")
        found.append(findings)
        with _gathering(findings):
            pattern = (patterns or {}).get(trait)
            dataset = _dataset(trait, place, options, ppi, pattern, findings.faults)
            findings.skipped = dict(dataset.skipped)
            if dataset.subjects:
                describe = _describe_ecg if trait == "ecg" else _describe_prints
                describe(dataset, findings, None if thorough else 1)
                if place.is_dir() or dataset.manifest:
                    _describe_subjects(dataset, findings)
                findings.duplicates = copies_among(_everything(dataset))
                findings.notes += note_sentences(notes_on(_everything(dataset)), every=thorough)
                datasets.append(dataset)
    if path.is_dir() and len(places) == 1:
        for trait in {"ecg", "fingerprint"} - set(places):
            found[0].skipped |= unread_files(path, trait, ())
    if not datasets and not any(findings.faults for findings in found):
        found[0].faults.append("No file can be used. Check the folder, and the lead.")
    if len(datasets) == 2:
        found.append(Findings("Both traits"))
        with _gathering(found[-1]):
            owners = real_owners(datasets[0], datasets[1], "auto") or {}
            real = f"real: {len(set(owners.values()))} people have both traits"
            found[-1].facts["Pairing"] = real if owners else "virtual"
    return found


@contextmanager
def _gathering(findings: Findings) -> Iterator[None]:
    """Put the readers' warnings and errors among the findings."""
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", UserWarning)
        try:
            yield
        except (InputError, NbisError) as error:
            findings.faults.append(str(error))
    findings.notes += dict.fromkeys(str(warning.message) for warning in raised)


def _places(path: Path) -> dict[str, Path]:
    if not path.is_dir():
        if is_manifest(path):
            return dict.fromkeys(sorted({entry.trait for entry in read_manifest(path)}), path)
        if path.suffix.lower() not in {*SUFFIXES, *OPENERS}:
            refuse_unread(path)
            raise InputError(f"{path} is no recording, image or manifest. Give one, or a folder.")
        return {"fingerprint" if path.suffix.lower() in SUFFIXES else "ecg": path}
    files = {"ecg": recording_files(path), "fingerprint": files_in(path, SUFFIXES)}
    if not any(files.values()):
        refuse_unread(path)
        raise InputError(f"{path} holds no ECG recordings and no fingerprints. Check the folder.")
    if not all(files.values()):
        return {trait: path for trait in files if files[trait]}
    # Each trait may have a subfolder of its own.
    return {
        trait: Path(os.path.commonpath([file.parent for file in found.values()]))
        for trait, found in files.items()
    }


def _dataset(
    trait: str,
    path: Path,
    options: EcgOptions,
    ppi: float | None,
    pattern: str | None,
    faults: list[str],
) -> Dataset[Any]:
    if path.is_dir() or is_manifest(path):
        if trait == "fingerprint":
            return find_impressions(path, ppi=ppi, pattern=pattern)
        return recordings_at(path, options, faults, pattern=pattern)
    if trait == "fingerprint":
        return Dataset(path.name, {path.stem: (ImageFile(name=path.name, path=path, ppi=ppi),)})
    try:
        recording = OPENERS[path.suffix.lower()](path, path.name, options)
    except NotARecording as reason:
        raise InputError(f"{path} cannot be used: {reason}.") from None
    check_assumed_units([recording])
    return Dataset(path.name, {path.stem: (recording,)})


def _describe_subjects(dataset: Dataset[Any], findings: Findings) -> None:
    """Add people, sessions and each subject's first file, which show how the names were read."""
    groups = dataset.subjects.values()
    people = {dataset.people.get(name, name) for name in dataset.subjects}
    attended = Counter(session for own in groups for session in {file.session for file in own})
    sessions = [f"{name} ({attended[name]:,} subjects)" for name in dataset.sessions]
    findings.facts = {
        "Subjects": findings.facts["Subjects"],
        "People": f"{len(people):,}" if len(people) < len(groups) else "",
        "Sessions": f"{len(sessions):,}: {_some(sessions)}" if sessions else "",
    } | findings.facts
    findings.rows[0] += ["sessions"] * bool(sessions) + ["first file"]
    for row, own in zip(findings.rows[1:], groups, strict=True):
        row += [_distinct(file.session or "?" for file in own)] * bool(sessions) + [own[0].name]
    if len(groups) == 1:
        findings.notes.append(
            f"There is a single subject, {next(iter(dataset.subjects))}, and a study needs at "
            "least two. If the files are of several, say whose each is with --pattern."
        )


def _describe_ecg(dataset: Dataset[Recording], findings: Findings, judged: int | None) -> None:
    findings.rows.append(["subject", "records", "days", "seconds", "Hz", "lead", "usable beats"])
    poor, total = [], Counter[str]()
    for person, recordings in _progress(dataset):
        beats = Counter[str]()
        for recording in recordings[:judged]:
            stop = min(round(_QUALITY_SECONDS * recording.sampling_rate), recording.samples)
            try:
                counts = Counter(find_beats(recording.read(0, stop)).counts)
            except InputError as error:
                findings.faults.append(f"{recording.name}: {error}")
                continue
            del counts["incomplete"]
            beats += counts
            if 2 * counts["usable"] <= counts.total():
                poor.append(recording.name)
        total += beats
        findings.rows.append(
            [
                person,
                str(len(recordings)),
                str(len({r.date for r in recordings} - {None}) or "?"),
                f"{sum(r.seconds for r in recordings):,.0f}",
                _distinct(f"{r.sampling_rate:g}" for r in recordings),
                _distinct(r.lead or "unnamed" for r in recordings),
                f"{beats['usable']} of {beats.total()}",
            ]
        )
    everything = _everything(dataset)
    findings.facts = {
        "Subjects": f"{len(dataset.subjects):,}",
        "Records": f"{len(everything):,}, of {_span([r.seconds for r in everything])} s",
        "Rates": _tally(f"{r.sampling_rate:g} Hz" for r in everything),
        "Leads": _tally(r.lead or "unnamed" for r in everything),
        "Signals not read": _tally(name for r in everything for name in r.other_signals),
        "Quality": f"{total['usable']:,} of {total.total():,} beats are usable in the first "
        f"{_QUALITY_SECONDS} s of {'first records' if judged else 'all records'}",
        "Few usable beats": _some(poor),
        "With gaps": _some([r.name for r in everything if r.gaps]),
        "Assumed to be in mV": _some([r.name for r in everything if r.units_assumed]),
    }


def _describe_prints(dataset: Dataset[Impression], findings: Findings, judged: int | None) -> None:
    findings.rows.append(["subject", "impressions", "pixels", "ppi", "minutiae"])
    sizes, resolutions, counts = [], [], {}
    for finger, impressions in _progress(dataset):
        own_sizes, own_resolutions = [], []
        for number, impression in enumerate(impressions):
            try:
                read = impression.read()
                if not isinstance(read, Image):
                    own_sizes.append("minutiae only")
                    counts[impression.name] = len(read)
                    continue
                own_sizes.append("{1} x {0}".format(*read.pixels.shape))
                own_resolutions.append(f"{read.ppi:g}" + " assumed" * read.ppi_assumed)
                if judged is None or number < judged:
                    counts[impression.name] = len(nbis_wrappers.backend().extract(read))
            except (InputError, NbisError) as error:
                if str(error) not in findings.faults:  # A missing NBIS fails every image alike.
                    findings.faults.append(str(error))
        own = [counts[one.name] for one in impressions if one.name in counts]
        cells = [_distinct(own_sizes), _distinct(own_resolutions), _span(own)]
        findings.rows.append([finger, str(len(impressions)), *cells])
        sizes += own_sizes
        resolutions += own_resolutions
    median = f", median {np.median(list(counts.values())):g}," if counts else ""
    findings.facts = {
        "Subjects": f"{len(dataset.subjects):,}",
        "Impressions": f"{len(_everything(dataset)):,}",
        "Sizes": _tally(sizes),
        "Ppi": _tally(resolutions),
        "Quality": f"{_span(list(counts.values()))} minutiae{median} in "
        f"{'first impressions' if judged else 'all impressions'}",
        "Failed captures": _some([name for name in counts if counts[name] < MIN_MINUTIAE]),
        "One impression only": _some([f for f, own in dataset.subjects.items() if len(own) < 2]),
    }


def _progress(dataset: Dataset[Any]) -> Iterator[tuple[str, tuple[Any, ...]]]:
    yield from tqdm(dataset.subjects.items(), unit=" subjects", leave=False, disable=None)


def _everything(dataset: Dataset[Any]) -> list[Any]:
    return [source for group in dataset.subjects.values() for source in group]


def _distinct(values: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(values))


def _tally(values: Iterable[str]) -> str:
    return _some([f"{value} ({count:,})" for value, count in Counter(values).most_common()])


def _span(values: Sequence[float]) -> str:
    ends = (f"{end(values):,.1f}".removesuffix(".0") for end in (min, max)) if values else ["no"]
    return " to ".join(dict.fromkeys(ends))


def _some(names: list[str]) -> str:
    return first_few(names, most=_NAMES_SHOWN)
