"""Who takes part in a study, and with which captures. Nothing is matched here."""

import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, TypeVar

from fusion.datasets import (
    Dataset,
    Impression,
    Recording,
    copies_among,
    note_sentences,
    notes_on,
    real_owners,
    signal_digests,
)
from fusion.errors import InputError, first_few
from fusion.study.captures import (
    LeftOut,
    SubjectCaptures,
    choose_excerpts,
    choose_impressions,
    split_records,
)
from fusion.study.protocol import Protocol
from fusion.study.seeding import shuffled
from fusion.study.sessions import goes_by_session, with_sessions_of

_Given = TypeVar("_Given")
_Chosen = TypeVar("_Chosen")
_Split = tuple[list[Recording], list[Recording]]


class TooFewSubjects(InputError):
    """The protocol fits fewer than two subjects."""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What the user said about the files. The names are those of the study file."""

    lead: str | None = None
    sampling_rate: float | None = None
    ecg_units: str | None = None
    ppi: float | None = None
    ecg_pattern: str | None = None
    fingerprint_pattern: str | None = None

    def as_json(self) -> dict[str, Any]:
        """As the study file holds it, which names a pattern only where one was given."""
        return {k: v for k, v in asdict(self).items() if v or not k.endswith("_pattern")}


@dataclass(frozen=True)
class Plan:
    """A study before any matcher has run.

    Attributes
    ----------
    datasets
        By trait.
    subjects
        Each subject's captures, by trait. A subject has as many probes of one trait as of another.
    left_out
        The trait, subject and reason for everyone in the data who takes no part.
    """

    datasets: Mapping[str, Dataset[Any]]
    subjects: Mapping[str, Mapping[str, SubjectCaptures]]
    left_out: list[dict[str, str]]
    protocol: Protocol
    seed: int
    reading: Reading
    virtual: bool

    def sources(self, trait: str) -> list[Any]:
        """The recordings or impressions that are used, each once."""
        found = {one.name: one for own in self.subjects.values() for one in own[trait].sources}
        return [found[name] for name in sorted(found)]

    def probe_names(self, subject: str) -> list[str]:
        """The enrolment is capture 1, so probes count from 2."""
        captures = next(iter(self.subjects[subject].values()))
        return [f"{subject}-{n + 2}" for n in range(len(captures.probes))]


def plan_study(
    recordings: Dataset[Recording] | None,
    images: Dataset[Impression] | None,
    protocol: Protocol,
    *,
    seed: int,
    reading: Reading | None = None,
    pairing: str = "auto",
) -> Plan:
    datasets: dict[str, Dataset[Any]] = {}
    by_trait: dict[str, dict[str, SubjectCaptures]] = {}
    reasons: dict[str, dict[str, str]] = {"ecg": {}, "fingerprint": {}}
    if recordings is not None:
        protocol = _resolved(protocol, recordings, images)
        datasets["ecg"] = recordings
        by_trait["ecg"] = _ecg_captures(recordings, protocol, seed, reasons["ecg"])
    if images is not None:
        if protocol.names_sessions and (recordings is None or not recordings.sessions):
            protocol = with_sessions_of(images, protocol)
        datasets["fingerprint"] = images
        by_trait["fingerprint"] = _finger_captures(images, protocol, reasons["fingerprint"])
    for trait, dataset in datasets.items():
        if len(by_trait[trait]) < 2:
            raise _too_few(dataset, reasons[trait])

    owners, virtual = None, False
    if recordings is not None and images is not None:
        owners = real_owners(recordings, images, pairing)
        virtual = owners is None
    if owners is not None:
        subjects = _pair_by_owner(by_trait, owners, reasons)
    elif virtual:
        subjects = _pair_by_seed(by_trait, seed)
    else:
        subjects = {
            name: {trait: captures}
            for trait in by_trait
            for name, captures in by_trait[trait].items()
        }
    left_out = []
    for trait, dataset in datasets.items():
        taken = {subject[trait].name for subject in subjects.values()}
        unpaired = (
            f"has no partner: the other trait has only {len(subjects)} subjects"
            if virtual
            else "has no usable data of the other trait"
        )
        left_out += [
            {"trait": trait, "subject": name, "reason": reasons[trait].get(name, unpaired)}
            for name in dataset.subjects
            if name not in taken
        ]
    return Plan(datasets, subjects, left_out, protocol, seed, reading or Reading(), virtual)


def warn_of_data_problems(plan: Plan) -> None:
    """Warn of copied files, and of pooled sets that the protocol leaves out whole."""
    for trait, dataset in plan.datasets.items():
        sources = plan.sources(trait)
        for sentence in note_sentences(notes_on(sources)):
            warnings.warn(sentence, stacklevel=3)
        if copies := copies_among(sources):
            warnings.warn(
                f"{' and '.join(copies[0][:2])} in {dataset.name} are the same file, which "
                "distorts the error rates. Remove every copy; fusion inspect lists them.",
                stacklevel=3,
            )
        for label in dataset.parts:
            if not any(source.name.startswith(f"{label}/") for source in sources):
                warnings.warn(
                    f"Nobody from {label} takes part under the ECG protocol "
                    f"{plan.protocol.ecg_protocol}. Choose a protocol and lengths that fit every "
                    "set; the study file gives each reason.",
                    stacklevel=3,
                )


def _resolved(
    protocol: Protocol, recordings: Dataset[Recording], images: Dataset[Impression] | None
) -> Protocol:
    """The protocol with ``auto`` decided, and with the sessions as the ECG set spells them."""
    for_images = images is not None and images.sessions and not recordings.sessions
    named = protocol.names_sessions and not for_images
    if protocol.ecg_protocol == "across_sessions" or (
        protocol.ecg_protocol == "auto" and (named or goes_by_session(recordings, protocol))
    ):
        return with_sessions_of(recordings, replace(protocol, ecg_protocol="across_sessions"))
    if protocol.ecg_protocol != "auto":
        if named:
            raise InputError(
                f"The ECG protocol {protocol.ecg_protocol} does not go by sessions. Drop it, or "
                "the sessions."
            )
        return protocol
    groups = recordings.subjects.values()
    several = 2 * sum(len(own) > 1 for own in groups) > len(groups)
    across = several or (protocol.enrol_records or 1) > 1
    return replace(protocol, ecg_protocol="across_records" if across else "same_record")


def _finger_captures(
    images: Dataset[Impression], protocol: Protocol, reasons: dict[str, str]
) -> dict[str, SubjectCaptures]:
    by_session = goes_by_session(images, protocol)
    # Fingerprints from another collection than the ECGs need not have the ECGs' sessions.
    if images.sessions and protocol.names_sessions and not by_session:
        warnings.warn(
            f"{images.name} has sessions {first_few(images.sessions)}, which are not those that "
            "the protocol names, so its impressions are taken in order.",
            stacklevel=4,
        )
    choose = partial(choose_impressions, protocol=protocol, by_session=by_session)
    return _for_each(images.subjects, choose, reasons)


def _ecg_captures(
    recordings: Dataset[Recording], protocol: Protocol, seed: int, reasons: dict[str, str]
) -> dict[str, SubjectCaptures]:
    records = _for_each(recordings.subjects, lambda _, own: split_records(own, protocol), reasons)
    if protocol.ecg_protocol != "same_record":
        records = _without_copies(records, reasons)
    return _for_each(
        records, lambda name, own: choose_excerpts(name, *own, protocol, seed), reasons
    )


def _without_copies(records: Mapping[str, _Split], reasons: dict[str, str]) -> dict[str, _Split]:
    """Take out the records to probe that repeat an enrolled record, whoever enrolled with it."""
    digests = signal_digests(r for split in records.values() for group in split for r in group)
    enrolled = [record.name for enrolling, _ in records.values() for record in enrolling]
    originals = {digests[name]: name for name in reversed(enrolled) if name in digests}
    kept, dropped = {}, []
    for name, (enrolling, others) in records.items():
        fresh = [record for record in others if digests.get(record.name) not in originals]
        copies = [
            f"{record.name} is a copy of {originals[digests[record.name]]}"
            for record in others
            if record not in fresh
        ]
        if fresh:
            kept[name] = (enrolling, fresh)
            dropped += copies
        else:
            reasons[name] = f"has only copies of enrolled records to probe: {copies[0]}"
    if dropped:
        warnings.warn(
            f"Copies of enrolled records give no probes: {first_few(dropped, most=3)}.",
            stacklevel=5,
        )
    return kept


def _for_each(
    subjects: Mapping[str, _Given],
    choose: Callable[[str, _Given], _Chosen],
    reasons: dict[str, str],
) -> dict[str, _Chosen]:
    """What is chosen for each subject. Those who are left out get their reason in ``reasons``."""
    chosen = {}
    for name, given in subjects.items():
        try:
            chosen[name] = choose(name, given)
        except LeftOut as reason:
            reasons[name] = str(reason)
    return chosen


def _too_few(dataset: Dataset[Any], reasons: dict[str, str]) -> TooFewSubjects:
    found = len(dataset.subjects)
    if found == 1:
        skipped = "".join(
            f" {file} was skipped: {why}." for file, why in list(dataset.skipped.items())[:1]
        )
        return TooFewSubjects(
            f"{dataset.name} holds a single subject ({next(iter(dataset.subjects))}), and "
            f"impostor trials need at least two.{skipped} Add another subject."
        )
    commonest = Counter(reasons.values()).most_common(1)[0][0]
    example = next(name for name, reason in reasons.items() if reason == commonest)
    return TooFewSubjects(
        f"The protocol fits {found - len(reasons)} of the {found} subjects of {dataset.name}, and "
        f"a study needs at least two. For example, {example} {commonest}. Change the protocol "
        "or add data."
    )


def _pair_by_owner(
    by_trait: dict[str, dict[str, SubjectCaptures]],
    owners: dict[str, str],
    reasons: dict[str, dict[str, str]],
) -> dict[str, dict[str, SubjectCaptures]]:
    """Each person gives their first usable finger. The others get their reason in ``reasons``."""
    fingers: dict[str, SubjectCaptures] = {}
    for name, finger in by_trait["fingerprint"].items():
        if name in owners and fingers.setdefault(owners[name], finger) is not finger:
            reasons["fingerprint"][name] = f"is a further finger of {owners[name]}"
    subjects = {
        name: _equally_probed({"ecg": captures, "fingerprint": fingers[name]})
        for name, captures in by_trait["ecg"].items()
        if name in fingers
    }
    if len(subjects) < 2:
        raise InputError(
            f"The protocol fits both traits of {len(subjects)} people, and a study needs at least "
            "two. Change the protocol, add data, or pass --pairing virtual."
        )
    return subjects


def _pair_by_seed(
    by_trait: dict[str, dict[str, SubjectCaptures]], seed: int
) -> dict[str, dict[str, SubjectCaptures]]:
    queues = [shuffled(group, "pairs", seed, trait) for trait, group in by_trait.items()]
    pairs = list(zip(*queues, strict=False))
    digits = max(len(str(len(pairs))), 2)
    return {
        f"s{number:0{digits}}": _equally_probed(
            {trait: by_trait[trait][name] for trait, name in zip(by_trait, pair, strict=True)}
        )
        for number, pair in enumerate(pairs, start=1)
    }


def _equally_probed(by_trait: dict[str, SubjectCaptures]) -> dict[str, SubjectCaptures]:
    count = min(len(captures.probes) for captures in by_trait.values())
    return {
        trait: replace(captures, probes=captures.probes[:count])
        for trait, captures in by_trait.items()
    }
