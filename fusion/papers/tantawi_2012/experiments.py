"""The experiments of sections 4.2 to 4.5, and who takes part in them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, product
from typing import Annotated, Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from fusion.datasets import Dataset, Recording, public_person
from fusion.ecg import Ecg, find_beats
from fusion.ecg.wave_features import WaveFeatures, wave_features
from fusion.errors import InputError
from fusion.matchers.beat_network import Array, reached_by
from fusion.matchers.ecg_rbf_network import EcgRbfNetwork
from fusion.matchers.ecg_softmax import EcgSoftmax
from fusion.papers.beats import classify
from fusion.papers.parameters import PaperParameters
from fusion.scores import ScoreTable
from fusion.study import Excerpt, Experiment, Protocol, draw, shuffled

NETWORKS: dict[str, Any] = {"softmax": EcgSoftmax, "rbf": EcgRbfNetwork}
CHOICES = ("successive", "random")
COUNTS = (5, 10, 15, 20, 40, 80, 100)
SHARES = tuple(tenths / 10 for tenths in range(1, 11))
RECORD_BEATS = 100
STRANGERS = "strangers: "
CONDITIONS = {
    "same_record": "same record",
    "same_day": "same day",
    "other_days": "other days",
    "undated": "undated records",
    "other_records": "other records",
}


class Parameters(PaperParameters):
    unused = (*PaperParameters.unused, *vars(Protocol()))

    enrolled: Annotated[int, Field(ge=2)]
    record_seconds: Annotated[float, Field(ge=15, allow_inf_nan=False)]


class Training(NamedTuple):
    network: str
    normalised: bool
    beats: int
    choice: str = "successive"

    @property
    def column(self) -> str:
        kind = "normalised" if self.normalised else "raw"
        return f"{self.network}_{kind}_{self.beats}_{self.choice}"


# Table 7.
VERIFIERS = {"softmax": Training("softmax", False, 10), "rbf": Training("rbf", True, 10)}


def share_column(network: str, share: float) -> str:
    return f"{network}_share_{round(100 * share)}"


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


class _Probe(NamedTuple):
    person: Person
    record: Excerpt
    group: str
    skipped_beats: int = 0

    @property
    def name(self) -> str:
        return self.person.probe_name(self.record)


def beats(experiment: Experiment, *, enrolled: int, seconds: float) -> ScoreTable:
    """Two trials for each test beat: its owner's output, and the highest of the others.

    The first group is enrolled. A record with no usable beat counts as one failed beat.
    """
    everyone = _Groups(experiment, enrolled, seconds)
    people, probes = everyone.first, list(everyone.later_records())
    usable = [len(everyone.features[person.records[0]].raw) for person in people]
    pools = [min(count if probes else count // 2, RECORD_BEATS) for count in usable]
    probes = probes or [
        _Probe(person, person.records[0], "same_record", pool)
        for person, pool in zip(people, pools, strict=True)
    ]
    trainings = list(map(Training._make, product(NETWORKS, (True, False), COUNTS, CHOICES)))
    found = everyone.outputs(trainings, people, pools, probes)
    labels = [
        (reference, probe.person.name, f"{probe.name}#{beat + 1}")
        for probe, outputs in zip(probes, found[0], strict=True)
        for beat in range(len(outputs))
        for reference in (probe.person.name, "best rival")
    ]
    owners = [people.index(probe.person) for probe in probes]
    columns = {
        training.column: np.concatenate([*map(_own_and_rival, outputs, owners)]).ravel()
        for training, outputs in zip(trainings, found, strict=True)
    }
    return everyone.table(labels, columns, probes, training_beats=pools)


def attempts(
    experiment: Experiment, *, enrolled: int, seconds: float, group: int
) -> ScoreTable | None:
    """Whole records against each enrolled person, with a column for each share of beats.

    ``group`` counts from 1. Its people enrol, if it has two, and everyone else is a stranger.
    """
    everyone = _Groups(experiment, enrolled, seconds)
    name, people = [*everyone.groups.items(), ("", [])][min(group - 1, len(everyone.groups))]
    if len(people := people[:enrolled]) < 2:
        return None
    count = VERIFIERS["rbf"].beats
    probes = [_Probe(person, person.records[0], "same_record", count) for person in people]
    probes += everyone.later_records() if group == 1 else []
    probes += [
        _Probe(person, person.records[0], STRANGERS + source)
        for source, others in everyone.groups.items()
        for person in others
        if person not in people
    ]
    found = everyone.outputs([*VERIFIERS.values()], people, [count] * len(people), probes)
    columns = {
        share_column(network, share): np.concatenate([reached_by(share, each) for each in outputs])
        for network, outputs in zip(VERIFIERS, found, strict=True)
        for share in SHARES
    }
    labels = [(person.name, probe.person.name, probe.name) for probe in probes for person in people]
    return everyone.table(labels, columns, probes, enrolled=name)


PROCEDURES = (beats, attempts)


def form_groups(
    databases: Sequence[Dataset[Recording]], *, enrolled: int, seconds: float, seed: int
) -> tuple[dict[str, list[Person]], dict[str, str]]:
    """Split people into groups, each in seeded order, and say why any are left out.

    The first group holds ``enrolled`` people of the first database, those with records on several
    days before all others. The rest of that database is the second, and each other database is one.
    """
    if len(names := [database.name for database in databases]) > len(set(names)):
        raise InputError(f"Two of the ECG folders {names} share a name. Drop or rename one.")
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


class _Groups:
    """The groups of people, and the features of every record that an experiment reads."""

    def __init__(self, experiment: Experiment, enrolled: int, seconds: float) -> None:
        self._experiment = experiment
        self.groups, self._left_out = form_groups(
            experiment.databases, enrolled=enrolled, seconds=seconds, seed=experiment.seed
        )
        self.first = next(iter(self.groups.values()))
        records = [person.records[0] for group in self.groups.values() for person in group]
        records += [probe.record for probe in self.later_records()]
        self.features = dict(zip(records, experiment.map(_features, records), strict=True))

    def later_records(self) -> Iterator[_Probe]:
        for person in self.first:
            for record in person.records[1:]:
                yield _Probe(person, record, person.condition(record))

    def outputs(
        self,
        trainings: Sequence[Training],
        people: Sequence[Person],
        pools: Sequence[int],
        probes: Sequence[_Probe],
    ) -> list[list[Array]]:
        """For each training on the first ``pools`` beats of the people, every probe's outputs."""
        enrolments = {
            person.name: (self.features[person.records[0]], slice(pool))
            for person, pool in zip(people, pools, strict=True)
        }
        tested = [
            (self.features[p.record], slice(p.skipped_beats, p.skipped_beats + RECORD_BEATS))
            for p in probes
        ]
        train = partial(_train_and_test, enrolments, tested, self._experiment.seed)
        return self._experiment.map(train, trainings)

    def table(
        self,
        labels: Sequence[tuple[str, str, str]],
        columns: Mapping[str, Array],
        probes: Sequence[_Probe],
        **facts: Any,
    ) -> ScoreTable:
        databases, used = self._experiment.databases, {one.recording for one in self.features}
        data = {
            database.name: {
                "skipped": dict(database.skipped),
                "inputs": {
                    r.name: r.identity() for r in chain(*database.subjects.values()) if r in used
                },
            }
            for database in databases
        }
        groups = {
            name: {
                "people": len(group),
                "usable_beats": [
                    len(self.features[r].raw)
                    for p in group
                    for r in p.records
                    if r in self.features
                ],
            }
            for name, group in self.groups.items()
        }
        study = {
            "title": ", ".join(data),
            "synthetic": databases[0].synthetic,
            "seed": self._experiment.seed,
            "data": data,
            "left_out": self._left_out,
            "groups": groups,
            "probes": {probe.name: probe.group for probe in probes},
        }
        trials = pd.DataFrame(labels, columns=["reference_subject", "probe_subject", "probe"])
        return ScoreTable({**trials, **columns}, study=study | facts)


_Beats = tuple[WaveFeatures, slice]


def _features(ecg: Ecg) -> WaveFeatures:
    return wave_features(find_beats(ecg))


def _train_and_test(
    enrolments: Mapping[str, _Beats], probes: Sequence[_Beats], seed: int, training: Training
) -> list[Array]:
    def of(features: WaveFeatures, part: slice) -> Array:
        return (features.normalised if training.normalised else features.raw)[part]

    chosen = []
    for name, enrolment in enrolments.items():
        order = list(range(len(pool := of(*enrolment))))
        if training.choice == "random":
            order.sort(key=partial(draw, seed, name))
        chosen.append(pool[sorted(order[: training.beats])])
    network = NETWORKS[training.network](training_beats=training.beats)
    return classify(network.train, chosen, [of(*probe) for probe in probes])


def _own_and_rival(outputs: Array, own: int) -> Array:
    return np.c_[outputs[:, own], np.fmax.reduce(np.delete(outputs, own, axis=1), axis=1)]
