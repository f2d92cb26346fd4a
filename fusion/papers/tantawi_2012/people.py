"""Who takes part in the experiments, and the features of their records."""

import pickle
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from fusion.datasets import Dataset, Recording, find_recordings, synthetic_cohort
from fusion.datasets.public_people import public_person
from fusion.ecg import find_beats
from fusion.ecg.wave_features import WaveFeatures, wave_features
from fusion.errors import InputError
from fusion.execution import Job, Workers, cache
from fusion.matchers import create
from fusion.study.captures import Excerpt
from fusion.study.matchers import matcher_code
from fusion.study.seeding import shuffled

CONDITIONS = {
    "same_record": "same record",
    "same_day": "same day",
    "other_days": "other days",
    "undated": "undated records",
    "other_records": "other records",
}


@dataclass(frozen=True)
class Person:
    """Someone's records, each cut to the length that is read. The first one enrols."""

    name: str
    records: tuple[Excerpt, ...]

    def probe_name(self, record: Excerpt) -> str:
        return f"{self.name}-{self.records.index(record) + 1}"

    def condition(self, record: Excerpt) -> str:
        """How a record stands to the first, as a key of CONDITIONS."""
        if record is self.records[0]:
            return "same_record"
        dates = {record.recording.date, self.records[0].recording.date}
        return "undated" if None in dates else "same_day" if len(dates) == 1 else "other_days"


def open_databases(
    folders: Sequence[str], *, enrolled: int, seconds: float, seed: int, **reading: Any
) -> list[Dataset[Recording]]:
    """With no folders, a synthetic cohort of as many strangers as enrolled people."""
    if not folders:
        return [synthetic_cohort(seed=seed, subjects=2 * enrolled, seconds=seconds)[0]]
    databases = [find_recordings(folder, **reading) for folder in folders]
    names = [database.name for database in databases]
    if len(set(names)) < len(names):
        raise InputError(f"Two of the ECG folders {names} share a name. Drop or rename one.")
    return databases


def form_groups(
    databases: Sequence[Dataset[Recording]], *, enrolled: int, seconds: float, seed: int
) -> tuple[dict[str, list[Person]], dict[str, str]]:
    """Deal people into groups, each in seeded order, and say why any are left out.

    The first group holds ``enrolled`` people of the first database, those with records on several
    days before all others. The rest of that database is the second, and each other database is one.
    """
    groups: dict[str, list[Person]] = {}
    left_out: dict[str, str] = {}
    known: dict[str, str] = {}
    for database in databases:
        people = groups[database.name] = []
        for name in shuffled(database.subjects, "enrolled", seed):
            records = tuple(
                Excerpt(record, 0, min(round(seconds * record.sampling_rate), record.samples))
                for record in database.subjects[name]
            )
            person = Person(f"{database.name}/{name}", records)
            marks = [public_person(r) or r.content() for r in database.subjects[name]]
            if twin := next((known[mark] for mark in marks if mark in known), None):
                left_out[person.name] = f"is the same person as {twin}"
            else:
                people.append(person)
                known |= dict.fromkeys(marks, person.name)

    first = databases[0].name
    ranked = sorted(groups.pop(first), key=_suitability, reverse=True)
    groups = {first: ranked[:enrolled], f"rest of {first}": ranked[enrolled:], **groups}
    groups = {name: people for name, people in groups.items() if people}
    if len(groups) < 2:
        raise InputError(
            f"{first} has {len(ranked)} people, so enrolling {enrolled} leaves no strangers. "
            "Lower the parameter enrolled, or add another ECG folder."
        )
    return groups, left_out


def _suitability(person: Person) -> tuple[bool, bool]:
    return "other_days" in map(person.condition, person.records), len(person.records) > 1


def measure(records: Iterable[Excerpt], *, workers: int | None) -> dict[Excerpt, WaveFeatures]:
    """The features of each record, by way of the studies' cache."""
    code = matcher_code(create("ecg_softmax")).digest
    keys = {record: cache.key_of(code, "wave features", record.identity()) for record in records}
    known = {key: entry for key in keys.values() if (entry := cache.load(key))}
    jobs = [Job([key], partial(_measured, r), 1) for r, key in keys.items() if key not in known]
    known |= Workers(code, count=workers, scheduler=None, progress=False).run(
        jobs, "Extracting", "records"
    )
    return {record: pickle.loads(known[key]) for record, key in keys.items()}


def _measured(record: Excerpt) -> list[bytes]:
    return [pickle.dumps(wave_features(find_beats(record.read())))]
