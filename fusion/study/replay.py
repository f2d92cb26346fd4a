"""From the account of a study back to its captures and scores."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

from fusion.datasets import (
    EACH_FILE,
    IN_MEMORY,
    Dataset,
    EcgSource,
    ImageSource,
    Recording,
    UnclearNames,
    as_impressions,
    as_recordings,
    is_public_name,
)
from fusion.errors import InputError, first_few
from fusion.files import data_folder
from fusion.matchers import Matcher
from fusion.scores import ScoreSource, ScoreTable, as_table, read_study_file, shipped_studies
from fusion.study.captures import Capture, Excerpt, Excerpts, SubjectCaptures
from fusion.study.experiment import recorded_experiment
from fusion.study.matchers import as_ecg_matchers, recorded_matcher
from fusion.study.plan import Plan, Reading
from fusion.study.protocol import Protocol
from fusion.study.runner import cohort_for, score_plan
from fusion.study.transforms import Transform, recorded_transforms
from nbis_wrappers import Minutiae

Study = Mapping[str, Any]


def rescore(
    study_file: ScoreSource,
    *,
    ecg: EcgSource | None = None,
    fingerprints: ImageSource | None = None,
    ecg_matchers: Iterable[str | Matcher] = (),
    transform: Transform | Mapping[str, Transform] | None = None,
    nbis_backend: str | None = None,
    allow_changed: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> ScoreTable:
    """Score a study again, with the pairs, probe places, impostors and settings that it records.

    The scores of a paper's experiment are computed again by the procedure that they name.

    Parameters
    ----------
    study_file
        A ``.study.json`` file, or scores that carry their study: a table, its file or its name.
    ecg, fingerprints
        Where the data is. By default, under the recorded names in the data folder. Pooled sets
        go in their recorded order. The lead, rate, units, ppi and pairing are the study's.
    ecg_matchers
        Each takes the place of the study's matcher of the same name, or else adds a column.
        Matchers that are not built in must be given here.
    transform
        In place of the recorded one. A transform that is not built in must be given here.
    nbis_backend
        By default the recorded one, since the scores depend on it.
    allow_changed
        Warn, instead of refusing, when inputs no longer have their recorded hashes.
    workers, scheduler, progress
        As for :func:`score_study`.

    Returns
    -------
    ScoreTable
        The same trials, scored anew.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> from fusion.study import Protocol, score_study
    >>> records = {f"p{n}": [synthetic_ecg(seed=0, subject=n, seconds=30)] for n in range(3)}
    >>> scores = score_study(ecg=records, ecg_matchers=["ecg_threshold"],
    ...                      protocol=Protocol(enrol_seconds=15, probes=2), workers=1)
    >>> rescore(scores, ecg=records, workers=1).trials.equals(scores.trials)
    True
    >>> scores = rescore("scores.study.json", ecg="qtdb", fingerprints="uareu")  # doctest: +SKIP
    """
    study = study_of(study_file)
    given = {matcher.name: matcher for matcher in as_ecg_matchers(ecg_matchers)}
    place: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "progress": progress}
    if _is_experiment(study):
        with _reading(study_file):
            sets = _sets_of(study["experiment"], ecg)
            run = recorded_experiment(study["experiment"], given, ecg=sets, **place)
            if not given:  # Only damaged options can be at fault, and no matcher of the user's.
                return _checked_result(study, run(), allow_changed)
        return _checked_result(study, run(), allow_changed)
    folders = {"ecg": ecg, "fingerprint": fingerprints}
    with _reading(study_file):
        if given and "ecg" not in study["data"]:
            raise InputError("This study has no ECG data. Leave out the ECG matchers.")
        matchers = {
            name: given.get(name) or recorded_matcher(name, recorded, nbis_backend)
            for name, recorded in study["matchers"].items()
        }
        transform = transform or recorded_transforms(study.get("transform", {}))
        datasets = {trait: _dataset(study, trait, folders[trait]) for trait in study["data"]}
        subjects: dict[str, dict[str, SubjectCaptures]] = {name: {} for name in study["subjects"]}
        for trait, dataset in datasets.items():
            sources = _checked_sources(dataset, study["data"][trait]["inputs"], allow_changed)
            for name, by_trait in study["subjects"].items():
                subjects[name][trait] = _subject_captures(by_trait[trait], sources)
        plan = Plan(
            datasets,
            subjects,
            study["left_out"],
            Protocol(**study["protocol"]),
            study["seed"],
            _as_read(study),
            study["virtual_subjects"],
        )
    return score_plan(
        plan,
        [*(matchers | given).values()],
        impostors=study.get("impostors"),
        enrolled=study.get("enrolled"),
        transform=transform,
        **place,
    )


def enrolled_captures(
    study_file: ScoreSource,
    *,
    ecg: EcgSource | None = None,
    fingerprints: ImageSource | None = None,
    subject: str | None = None,
) -> dict[str, Any]:
    """Read what one subject enrolled with, to draw it.

    Parameters
    ----------
    study_file, ecg, fingerprints
        As for :func:`rescore`.
    subject
        By default, the first whom every matcher enrolled.

    Returns
    -------
    dict
        A :class:`fusion.ecg.Ecg` under ``"ecg"`` and a :class:`nbis_wrappers.Image` under
        ``"fingerprint"``. A trait is absent if its data is not at hand, has changed, or is only
        minutiae.

    Examples
    --------
    >>> enrolled_captures(ScoreTable({"genuine": [True], "face": [0.9]}))
    {}
    """
    if "subjects" not in (study := _record_in(study_file)):
        return {}
    folders = {"ecg": ecg, "fingerprint": fingerprints}
    captures = {}
    with _reading(study_file):
        failed = {name for m in study["failed_captures"].values() for name in m["enrolments"]}
        subject = min(study["subjects"], key=failed.__contains__) if subject is None else subject
        if subject not in study["subjects"]:
            raise InputError(f"The study has no subject {subject!r}. Take one from its table.")
        for trait, own in study["subjects"][subject].items():
            names = [part["input"] for part in own["enrolment"].get("parts", [own["enrolment"]])]
            try:
                dataset = _dataset(study, trait, folders[trait])
                recorded = {name: study["data"][trait]["inputs"][name] for name in names}
                sources = _checked_sources(dataset, recorded, allow_changed=False)
            except InputError:
                continue
            captures[trait] = _capture(own["enrolment"], sources).read()
    return {trait: read for trait, read in captures.items() if not isinstance(read, Minutiae)}


def recorded_captures(study: Study, trait: str, source: Any) -> dict[str, SubjectCaptures]:
    """Each subject's captures of one trait, from data that is as the study recorded it."""
    with _reading("The study record"):
        dataset = _dataset(study, trait, source)
        sources = _checked_sources(dataset, study["data"][trait]["inputs"], allow_changed=False)
        return {
            name: _subject_captures(own[trait], sources) for name, own in study["subjects"].items()
        }


def study_of(source: ScoreSource) -> Study:
    """The record of a study that can be scored again."""
    study = _record_in(source)
    if "subjects" not in study and not _is_experiment(study):
        raise InputError(
            f"{_label(source)} names no records or images, so its scores cannot be computed "
            "again. Use the study file that fusion score wrote."
        )
    return study


def _record_in(source: ScoreSource) -> Study:
    if isinstance(source, str | os.PathLike) and str(source) not in shipped_studies():
        is_score_file = Path(source).suffix.lower() in (".csv", ".tsv", ".gz", ".parquet")
        if not is_score_file:
            return read_study_file(source)["study"]
    return as_table(source).study


def _label(source: ScoreSource) -> str:
    return str(source) if isinstance(source, str | os.PathLike) else "This table"


@contextmanager
def _reading(source: ScoreSource) -> Iterator[None]:
    try:
        yield
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{_label(source)} is not a whole study ({type(error).__name__}: {error}). Use the "
            "study file as fusion score wrote it."
        ) from None


def _as_read(study: Study) -> Reading:
    return Reading(**{field.name: study.get(field.name) for field in fields(Reading)})


def _dataset(study: Study, trait: str, source: Any) -> Dataset[Any]:
    if isinstance(source, Dataset):
        return source
    if study["synthetic"]:
        recordings, images = cohort_for(Protocol(**study["protocol"]), study["seed"])
        return recordings if trait == "ecg" else images
    if source is None:
        data = study["data"][trait]
        found = [_in_data_folder(name, trait) for name in data.get("pooled", [data["name"]])]
        source = found if trait == "ecg" else found[0]
    how = _as_read(study)

    def find(pattern: str | None) -> Dataset[Any]:
        if trait == "fingerprint":
            return as_impressions(source, ppi=how.ppi, pattern=pattern)
        return as_recordings(
            source,
            lead=how.lead,
            sampling_rate=how.sampling_rate,
            ecg_units=how.ecg_units,
            pattern=pattern,
        )

    try:
        return find(how.ecg_pattern if trait == "ecg" else how.fingerprint_pattern)
    except UnclearNames as doubt:
        # The study itself says whose each file is, and earlier versions accepted such names.
        warnings.warn(f"The subjects are kept as the study has them. {doubt}", stacklevel=3)
        return find(EACH_FILE)


def _in_data_folder(name: str, trait: str) -> Path:
    if name == IN_MEMORY:
        raise InputError(f"The study's {trait} data was given in memory. Pass the same again.")
    path = data_folder() / Path(name).name
    if not path.exists():
        remedy = f"Run `fusion fetch {path.name}`" if is_public_name(path.name) else "Put it there"
        raise InputError(
            f"The study's {trait} data is not at {path}. {remedy}, set FUSION_DATA, or give its "
            "folder or manifest."
        )
    return path


def _checked_sources(dataset: Dataset[Any], recorded: Study, allow_changed: bool) -> Study:
    sources = {source.name: source for group in dataset.subjects.values() for source in group}
    if missing := [name for name in recorded if name not in sources]:
        raise InputError(
            f"{dataset.name} lacks inputs that the study used: {first_few(missing)}. Restore them, "
            "or give the folder that has them."
        )
    # A later reader may choose another lead, rate or resolution than the study did.
    sources |= {name: sources[name].as_recorded(then) for name, then in recorded.items()}
    changed = [
        name
        for name, then in recorded.items()
        if any(then.get(key) != now for key, now in sources[name].identity().items())
    ]
    _report_changes(dataset.name, changed, allow_changed)
    return sources


def _report_changes(name: str, changed: list[str], allow_changed: bool) -> None:
    if changed:
        message = f"Inputs in {name} have changed since the study: {first_few(changed)}."
        if not allow_changed:
            raise InputError(f"{message} Restore them, or score the data as a new study.")
        warnings.warn(message, stacklevel=4)


def _is_experiment(study: Study) -> bool:
    return isinstance(study.get("experiment"), Mapping)


def _sets_of(experiment: Study, given: Any) -> list[Any]:
    if not (given and experiment["ecg"]):
        return [_in_data_folder(name, "ecg") for name in experiment["ecg"]]
    return list(given) if isinstance(given, list | tuple) else [given]


def _checked_result(study: Study, table: ScoreTable | None, allow_changed: bool) -> ScoreTable:
    if table is None:
        raise InputError("The data has no room for the recorded experiment. Give its own data.")
    for name, data in study.get("data", {}).items():
        found = table.study["data"].get(name, {}).get("inputs", {})
        changed = [
            file
            for file, then in data["inputs"].items()
            if file not in found
            or any(found[file].get(key, was) != was for key, was in then.items())
        ]
        _report_changes(data.get("name", name), changed, allow_changed)
    return table


def _subject_captures(recorded: Study, sources: Study) -> SubjectCaptures:
    probes = tuple(_capture(probe, sources) for probe in recorded["probes"])
    return SubjectCaptures(recorded["name"], _capture(recorded["enrolment"], sources), probes)


def _capture(recorded: Study, sources: Study) -> Capture:
    if "parts" in recorded:
        return Excerpts(tuple(_excerpt(part, sources[part["input"]]) for part in recorded["parts"]))
    source = sources[recorded["input"]]
    return _excerpt(recorded, source) if isinstance(source, Recording) else source


def _excerpt(recorded: Study, source: Recording) -> Excerpt:
    start, stop = recorded["start"], recorded["stop"]
    if not 0 <= start < stop <= source.samples + source.padding:
        raise InputError(
            f"The study uses samples {start} to {stop} of {source.name}, which has "
            f"{source.samples}. Restore the record and the study file."
        )
    return Excerpt(source, start, stop)
