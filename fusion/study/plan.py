"""Who takes part in a study, and with which captures. Nothing is read or matched here."""

import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from fusion.datasets import Dataset, Impression, Recording
from fusion.datasets.base import copies_among
from fusion.datasets.notes import note_sentences, notes_on
from fusion.datasets.pairing import real_owners
from fusion.errors import InputError
from fusion.study.captures import Donor, Excerpt, LeftOut, choose_excerpts, choose_impressions
from fusion.study.protocol import Protocol
from fusion.study.seeding import shuffled


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What the user said about the files. The names are those of the study file."""

    lead: str | None = None
    sampling_rate: float | None = None
    ecg_units: str | None = None
    ppi: float | None = None


@dataclass(frozen=True)
class Plan:
    """A study before any matcher has run.

    Attributes
    ----------
    datasets
        By trait.
    subjects
        Each subject's donors, by trait. A subject has as many probes of one trait as of another.
    left_out
        The trait, subject and reason for everyone in the data who takes no part.
    """

    datasets: Mapping[str, Dataset[Any]]
    subjects: Mapping[str, Mapping[str, Donor]]
    left_out: list[dict[str, str]]
    protocol: Protocol
    seed: int
    reading: Reading
    virtual: bool

    def sources(self, trait: str) -> list[Any]:
        """The recordings or impressions that are used, each once."""
        captures = (one for donors in self.subjects.values() for one in donors[trait].captures)
        found = {c.name: c.recording if isinstance(c, Excerpt) else c for c in captures}
        return [found[name] for name in sorted(found)]

    def probe_names(self, subject: str) -> list[str]:
        """The enrolment is capture 1, so probes count from 2."""
        donor = next(iter(self.subjects[subject].values()))
        return [f"{subject}-{n + 2}" for n in range(len(donor.probes))]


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
    choosers: dict[str, Callable[..., Donor]] = {}
    if recordings is not None:
        protocol = _resolved(protocol, recordings)
        datasets["ecg"], choosers["ecg"] = recordings, partial(choose_excerpts, seed=seed)
    if images is not None:
        datasets["fingerprint"], choosers["fingerprint"] = images, choose_impressions

    donors, reasons = {}, {}
    for trait, dataset in datasets.items():
        donors[trait], reasons[trait] = _admit(dataset, partial(choosers[trait], protocol=protocol))

    owners, virtual = None, False
    if recordings is not None and images is not None:
        owners = real_owners(recordings, images, pairing)
        virtual = owners is None
    if owners is not None:
        subjects = _pair_by_owner(donors, owners, reasons)
    elif virtual:
        subjects = _pair_by_seed(donors, seed)
    else:
        subjects = {
            name: {trait: donor} for trait in donors for name, donor in donors[trait].items()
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


def warn_of_oddities(plan: Plan) -> None:
    """Copied files, and pooled sets that the protocol leaves out whole."""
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


def _resolved(protocol: Protocol, recordings: Dataset[Recording]) -> Protocol:
    if protocol.ecg_protocol != "auto":
        return protocol
    several = sum(len(records) > 1 for records in recordings.subjects.values())
    most = 2 * several > len(recordings.subjects)
    return replace(protocol, ecg_protocol="across_records" if most else "same_record")


def _admit(
    dataset: Dataset[Any], choose: Callable[..., Donor]
) -> tuple[dict[str, Donor], dict[str, str]]:
    donors, reasons = {}, {}
    for name, sources in dataset.subjects.items():
        try:
            donors[name] = choose(name, sources)
        except LeftOut as reason:
            reasons[name] = str(reason)
    if len(donors) < 2:
        raise _too_few(dataset, reasons)
    return donors, reasons


def _too_few(dataset: Dataset[Any], reasons: dict[str, str]) -> InputError:
    found = len(dataset.subjects)
    if found == 1:
        skipped = "".join(
            f" {file} was skipped: {why}." for file, why in list(dataset.skipped.items())[:1]
        )
        return InputError(
            f"{dataset.name} holds a single subject ({next(iter(dataset.subjects))}), and "
            f"impostor trials need at least two.{skipped} Add another subject."
        )
    commonest = Counter(reasons.values()).most_common(1)[0][0]
    example = next(name for name, reason in reasons.items() if reason == commonest)
    return InputError(
        f"The protocol fits {found - len(reasons)} of the {found} subjects of {dataset.name}, and "
        f"a study needs at least two. For example, {example} {commonest}. Change the protocol "
        "or add data."
    )


def _pair_by_owner(
    donors: dict[str, dict[str, Donor]], owners: dict[str, str], reasons: dict[str, dict[str, str]]
) -> dict[str, dict[str, Donor]]:
    """Each person gives their first usable finger. The others get their reason in ``reasons``."""
    fingers: dict[str, Donor] = {}
    for name, finger in donors["fingerprint"].items():
        if name in owners and fingers.setdefault(owners[name], finger) is not finger:
            reasons["fingerprint"][name] = f"is a further finger of {owners[name]}"
    subjects = {
        name: _equally_probed({"ecg": donor, "fingerprint": fingers[name]})
        for name, donor in donors["ecg"].items()
        if name in fingers
    }
    if len(subjects) < 2:
        raise InputError(
            f"The protocol fits both traits of {len(subjects)} people, and a study needs at least "
            "two. Change the protocol, add data, or pass --pairing virtual."
        )
    return subjects


def _pair_by_seed(donors: dict[str, dict[str, Donor]], seed: int) -> dict[str, dict[str, Donor]]:
    queues = [shuffled(group, "pairs", seed, trait) for trait, group in donors.items()]
    pairs = list(zip(*queues, strict=False))
    digits = max(len(str(len(pairs))), 2)
    return {
        f"s{number:0{digits}}": _equally_probed(
            {trait: donors[trait][name] for trait, name in zip(donors, pair, strict=True)}
        )
        for number, pair in enumerate(pairs, start=1)
    }


def _equally_probed(donors: dict[str, Donor]) -> dict[str, Donor]:
    count = min(len(donor.probes) for donor in donors.values())
    return {trait: replace(donor, probes=donor.probes[:count]) for trait, donor in donors.items()}
