"""The experiments of sections 4.2 to 4.5. Each gives a score table."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from fusion.ecg.wave_features import WaveFeatures
from fusion.errors import InputError
from fusion.matchers.beat_network import Array, reached_by
from fusion.matchers.ecg_rbf_network import EcgRbfNetwork
from fusion.matchers.ecg_softmax import EcgSoftmax
from fusion.papers.tantawi_2012.people import Person, form_groups, measure, open_databases
from fusion.scores import ScoreTable
from fusion.study.captures import Excerpt
from fusion.study.seeding import draw

NETWORKS: dict[str, Any] = {"softmax": EcgSoftmax, "rbf": EcgRbfNetwork}
CHOICES = ("successive", "random")
COUNTS = (5, 10, 15, 20, 40, 80, 100)
SHARES = tuple(tenths / 10 for tenths in range(1, 11))
RECORD_BEATS = 100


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


class _Probe(NamedTuple):
    person: Person
    record: Excerpt
    group: str
    skipped_beats: int = 0


class Experiments:
    def __init__(self, ecg: Sequence[str], settings: dict[str, Any], workers: int | None) -> None:
        self._settings, self._workers = settings, workers
        self._databases = open_databases(ecg, **settings)
        dealing = {name: settings[name] for name in ("enrolled", "seconds", "seed")}
        self._groups, self._left_out = form_groups(self._databases, **dealing)
        self._first = next(iter(self._groups.values()))

    @property
    def names(self) -> list[str]:
        """In ``attempts_N`` group N is enrolled: the first to test it, the others for transfer."""
        sizes = enumerate(map(len, self._groups.values()), start=1)
        return ["beats", *(f"attempts_{number}" for number, size in sizes if size > 1)]

    def run(self, name: str) -> ScoreTable:
        if name not in self.names:
            raise InputError(f"This data gives no experiment {name!r}. Give the report's own data.")
        if name == "beats":
            trials, facts = self._beats()
        else:
            trials, facts = self._attempts(list(self._groups)[int(name.rpartition("_")[2]) - 1])
        return ScoreTable(trials, study={"experiment": name, **self._study, **facts})

    @cached_property
    def _features(self) -> dict[Excerpt, WaveFeatures]:
        records = [person.records[0] for group in self._groups.values() for person in group]
        records += [record for person in self._first for record in person.records[1:]]
        return measure(records, workers=self._workers)

    @cached_property
    def _study(self) -> dict[str, Any]:
        used = {record.recording for record in self._features}
        return {
            "title": ", ".join(database.name for database in self._databases),
            "databases": [database.name for database in self._databases],
            "synthetic": self._databases[0].synthetic,
            "seed": self._settings["seed"],
            "settings": self._settings,
            "data": {
                database.name: {
                    "skipped": dict(database.skipped),
                    "inputs": {
                        record.name: record.identity()
                        for records in database.subjects.values()
                        for record in records
                        if record in used
                    },
                }
                for database in self._databases
            },
            "left_out": self._left_out,
            "groups": {
                name: {
                    "people": len(group),
                    "usable_beats": [
                        len(self._features[record].raw)
                        for person in group
                        for record in person.records
                        if record in self._features
                    ],
                }
                for name, group in self._groups.items()
            },
        }

    def _beats(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Two trials for each test beat: its owner's output, and the highest of the others.

        A record with no usable beat counts as one failed beat.
        """
        pools = [min(len(self._features[p.records[0]].raw), RECORD_BEATS) for p in self._first]
        probes = list(self._later_records())
        if not probes:
            halves = (len(self._features[person.records[0]].raw) // 2 for person in self._first)
            pools = [min(half, RECORD_BEATS) for half in halves]
            probes = [
                _Probe(person, person.records[0], "same_record", pool)
                for person, pool in zip(self._first, pools, strict=True)
            ]
        labels = [
            (reference, probe.person.name, f"{probe.person.probe_name(probe.record)}#{beat + 1}")
            for probe in probes
            for beat in range(max(len(self._beats_of(probe, normalised=False)), 1))
            for reference in (probe.person.name, "best rival")
        ]
        trials: dict[str, Any] = _label_columns(labels)
        for training in map(Training._make, product(NETWORKS, (True, False), COUNTS, CHOICES)):
            outputs = self._trained(training, self._first, pools)
            pairs = [_own_and_rival(outputs(p), self._first.index(p.person)) for p in probes]
            trials[training.column] = np.concatenate(pairs).ravel()
        return trials, {"probes": _groups_of(probes), "training_beats": pools}

    def _attempts(self, group: str) -> tuple[dict[str, Any], dict[str, Any]]:
        """Whole records against each enrolled person, with a column for each share of beats."""
        enrolled = self._groups[group][: self._settings["enrolled"]]
        count = VERIFIERS["rbf"].beats
        probes = [_Probe(person, person.records[0], "same_record", count) for person in enrolled]
        if self._groups[group] is self._first:
            probes += self._later_records()
        probes += [
            _Probe(person, person.records[0], f"strangers: {name}")
            for name, people in self._groups.items()
            for person in people
            if person not in enrolled
        ]
        trials: dict[str, Any] = _label_columns(
            [
                (r.name, p.person.name, p.person.probe_name(p.record))
                for p in probes
                for r in enrolled
            ]
        )
        for name, training in VERIFIERS.items():
            outputs = list(map(self._trained(training, enrolled, [count] * len(enrolled)), probes))
            for share in SHARES:
                reached = [reached_by(share, each) for each in outputs]
                trials[share_column(name, share)] = np.concatenate(reached)
        return trials, {"probes": _groups_of(probes), "enrolled": group}

    def _later_records(self) -> Iterator[_Probe]:
        for person in self._first:
            for record in person.records[1:]:
                yield _Probe(person, record, person.condition(record))

    def _beats_of(self, probe: _Probe, *, normalised: bool) -> Array:
        features = self._features[probe.record]
        beats = features.normalised if normalised else features.raw
        return beats[probe.skipped_beats :][:RECORD_BEATS]

    def _trained(
        self, training: Training, people: Sequence[Person], pools: Sequence[int]
    ) -> Callable[[_Probe], Array]:
        """Train on a choice of each person's first ``pools`` beats. A failure's outputs are NaN."""
        chosen = {}
        for column, (person, pool) in enumerate(zip(people, pools, strict=True)):
            first = _Probe(person, person.records[0], "enrolment")
            beats = self._beats_of(first, normalised=training.normalised)[:pool]
            order = list(range(len(beats)))
            if training.choice == "random":
                order.sort(key=lambda beat: draw(self._settings["seed"], person.name, beat))
            if order:
                chosen[column] = beats[sorted(order[: training.beats])]
        if len(chosen) < 2:
            raise InputError(
                f"Fewer than two of {people[0].name} and those enrolled with them have usable "
                "beats, and a network needs two. Check the lead, or raise record_seconds."
            )
        network = NETWORKS[training.network](training_beats=training.beats).train(
            [*chosen.values()]
        )

        def outputs(probe: _Probe) -> Array:
            beats = self._beats_of(probe, normalised=training.normalised)
            found = np.full((max(len(beats), 1), len(people)), np.nan)
            if len(beats):
                found[:, list(chosen)] = network(beats)
            return found

        return outputs


def _own_and_rival(outputs: Array, own: int) -> Array:
    return np.c_[outputs[:, own], np.fmax.reduce(np.delete(outputs, own, axis=1), axis=1)]


def _label_columns(labels: Sequence[tuple[str, str, str]]) -> dict[str, Any]:
    columns = map(list, zip(*labels, strict=True))
    return dict(zip(("reference_subject", "probe_subject", "probe"), columns, strict=True))


def _groups_of(probes: Sequence[_Probe]) -> dict[str, str]:
    return {probe.person.probe_name(probe.record): probe.group for probe in probes}
