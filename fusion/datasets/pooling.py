"""Several ECG sets as one, with nobody in it twice."""

from collections.abc import Sequence
from dataclasses import replace

from fusion.datasets.base import Dataset, Recording
from fusion.datasets.public_people import public_person
from fusion.errors import InputError


def pool(datasets: Sequence[Dataset[Recording]]) -> Dataset[Recording]:
    """A person who is in several sets is taken from the first.

    Their other records are not added as probes: an excerpt may hold the very samples enrolled.
    """
    subjects: dict[str, tuple[Recording, ...]] = {}
    skipped: dict[str, str] = {}
    people: dict[str, str] = {}
    taken: dict[str, str] = {}
    homes: dict[str, str] = {}
    labels: list[str] = []
    for number, dataset in enumerate(datasets, start=1):
        label = f"{dataset.name}-{number}" if dataset.name in labels else dataset.name
        labels.append(label)
        skipped |= {f"{label}/{file}": reason for file, reason in dataset.skipped.items()}
        marks_here: dict[str, str] = {}
        for person, recordings in dataset.subjects.items():
            marks = [public_person(recording) or recording.content() for recording in recordings]
            renamed = tuple(replace(r, name=f"{label}/{r.name}") for r in recordings)
            if twin := next((taken[mark] for mark in marks if mark in taken), None):
                skipped |= {r.name: f"it is of the same person as {twin}" for r in renamed}
                continue
            name = f"{label}/{person}" if dataset.public else person
            if (home := homes.setdefault(name.casefold(), label)) != label:
                raise InputError(
                    f"Both {home} and {label} have a subject {person!r}, who may be one person "
                    "or two. Say whose each file is in a manifest, or rename one of them."
                )
            subjects[name] = renamed
            if person in dataset.people:
                people[name] = dataset.people[person]
            marks_here |= dict.fromkeys(marks, name)
        taken |= marks_here
    return Dataset(
        " + ".join(labels),
        subjects,
        skipped,
        public=any(dataset.public for dataset in datasets),
        people=people,
        parts=dict(zip(labels, (dataset.name for dataset in datasets), strict=True)),
    )
