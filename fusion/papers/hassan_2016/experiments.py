"""The thesis's experiments, in which every single beat is a probe, and ours with strangers."""

import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field

from fusion.ecg import Ecg, find_beats, packet_features
from fusion.matchers import Matcher
from fusion.matchers.ecg_wpd_forest import EcgWpdForest
from fusion.metrics import Floats
from fusion.papers.beats import classify
from fusion.papers.hassan_2016 import published
from fusion.papers.parameters import PaperParameters
from fusion.reports.parameters import Listed
from fusion.scores import MatcherInfo, ScoreTable
from fusion.study import Excerpt, Experiment, Protocol, shuffled

_SLOWEST_BEAT_SECONDS = 3.0
_Mask = NDArray[np.bool_]


class Parameters(PaperParameters):
    people: Annotated[int, Field(ge=2)] | None
    beats: Annotated[int, Field(ge=2)]
    folds: Annotated[int, Field(ge=2)]
    set_aside: bool
    later_minutes: Annotated[list[Annotated[float, Field(ge=0, le=1e6)]], Listed]
    wavelet: str
    level: int
    features: int
    trees: int

    def model_post_init(self, context: Any, /) -> None:
        super().model_post_init(context)
        settings = self.model_dump(include={"wavelet", "level", "features", "trees"})
        EcgWpdForest(**settings).check_settings()


def cross_validation(experiment: Experiment, *, folds: int, **options: Any) -> ScoreTable:
    """Score each beat by a forest that was ranked and grown without its fold."""
    first = _FirstBeats(experiment, **options)
    fold_of = first.folds(folds)
    tests = [fold_of == fold for fold in np.unique(fold_of)]
    return first.scores([(~tested, tested) for tested in tests], first.features)


def split(experiment: Experiment, **options: Any) -> ScoreTable:
    """Train on a random 66% of each person's beats, and score the rest."""
    first = _FirstBeats(experiment, **options)
    training = first.order < min(round(published.TRAINING_SHARE * first.beats), first.beats - 1)
    return first.scores([(training, ~training)], first.features)


def later(experiment: Experiment, *, minutes: float, **options: Any) -> ScoreTable | None:
    """Train on all the first beats, and score as many from ``minutes`` after the last of them.

    Someone whose recording does not go on for a second a beat stays enrolled and is not probed.
    """
    first = _FirstBeats(experiment, **options)
    starts = {}
    for person, record in enumerate(first.records):
        start = first.ends[person] + round(minutes * 60 * record.sampling_rate)
        if start + first.beats * record.sampling_rate <= record.samples:
            starts[person] = start
    if not starts:
        return None
    probes, probed = np.full_like(first.features, np.nan), np.zeros(first.order.shape, dtype=bool)
    probes[list(starts)], probed[list(starts)] = first.read(starts)[0], True
    return first.scores([(np.ones_like(probed), probed)], probes)


def verification(experiment: Experiment, *, forest: Matcher, protocol: Protocol) -> ScoreTable:
    """The standard study, with everyone enrolled."""
    return experiment.score([forest], protocol)


def half_enrolled(
    experiment: Experiment, *, forest: Matcher, protocol: Protocol, unseen: bool
) -> ScoreTable | None:
    """Enrol each half of the people in turn. It takes four people.

    The impostors are those of the other half if ``unseen``, and otherwise those of the same half.
    """
    whole = experiment.score([forest], protocol, progress=False)
    order = shuffled(whole.subjects, "halves", experiment.seed)
    if len(order) < 4:
        return None
    parts = []
    for half in (order[::2], order[1::2]):
        table = experiment.score([forest], protocol, enrolled=half, progress=False)
        trials = table.trials[table.is_genuine | (table.trials.probe_subject.isin(half) != unseen)]
        parts += [trials[trials.reference_subject == reference] for reference in half]
    # Without its subjects' captures, nobody can mistake this for a single study.
    facts = {k: v for k, v in whole.study.items() if k not in ("subjects", "failed_captures")}
    return ScoreTable(pd.concat(parts, ignore_index=True), info=whole.info, study=facts)


PROCEDURES = (cross_validation, split, later, verification, half_enrolled)


@dataclass
class _FirstBeats:
    """The first ``beats`` beats of each person's first record.

    A beat that cannot be found is a failed capture, so every person has as many probes.
    """

    experiment: Experiment
    forest: EcgWpdForest
    beats: int
    set_aside: bool

    def __post_init__(self) -> None:
        self.forest = copy.copy(self.forest)
        self.forest.training_beats = self.beats
        self.dataset = self.experiment.recordings()
        self.records = [records[0] for records in self.dataset.subjects.values()]
        self.features, self.ends = self.read(dict.fromkeys(range(len(self.records)), 0))
        numbers, seed = list(map(str, range(self.beats))), self.experiment.seed
        orders = [shuffled(numbers, "beats", seed, person) for person in self.dataset.subjects]
        self.order = np.array(orders).astype(np.intp)

    def folds(self, count: int) -> NDArray[np.intp]:
        """Each beat's fold, by person and beat. Every fold has its share of every person."""
        return (self.order + self.beats * np.arange(len(self.records))[:, None]) % count

    def read(self, starts: dict[int, int]) -> tuple[Floats, list[int]]:
        """The features by person and beat, and how many samples each person's beats take."""
        excerpts = []
        for person, start in starts.items():
            record = self.records[person]
            length = round((self.beats + 1) * _SLOWEST_BEAT_SECONDS * record.sampling_rate)
            excerpts.append(Excerpt(record, start, min(start + length, record.samples)))
        extract = partial(_beat_features, self.forest, self.set_aside)
        features, ends = zip(*self.experiment.map(extract, excerpts), strict=True)
        return np.array(features), list(ends)

    def scores(self, tests: list[tuple[_Mask, _Mask]], probes: Floats) -> ScoreTable:
        """Each test marks the first beats that train a forest, and the probes that it scores."""
        people = np.array(list(self.dataset.subjects))
        votes = np.full((*self.order.shape, len(people)), np.nan)
        found = self.experiment.map(partial(_votes, self.forest, self.features, probes), tests)
        for (_, tested), outputs in zip(tests, found, strict=True):
            votes[tested] = outputs
        probed = np.any([tested for _, tested in tests], axis=0)
        owners, beats = np.nonzero(probed)
        names = [f"{owner}-{beat + 1}" for owner, beat in zip(people[owners], beats, strict=True)]
        trials = {
            "reference_subject": np.tile(people, len(names)),
            "probe_subject": np.repeat(people[owners], len(people)),
            "probe": np.repeat(names, len(people)),
            self.forest.name: votes[probed].ravel(),
        }
        info = {self.forest.name: MatcherInfo("ecg", seconds=1.0, closed_set=True)}
        return ScoreTable(trials, info=info, study=self._study())

    def _study(self) -> dict[str, Any]:
        dataset = self.dataset
        data = {
            "name": dataset.name,
            "subjects_found": len(dataset.subjects),
            "skipped": dict(dataset.skipped),
            "inputs": {record.name: record.identity() for record in self.records},
        }
        return {
            "title": "synthetic cohort" if dataset.synthetic else dataset.name,
            "synthetic": dataset.synthetic,
            "ecg_protocol": "same_record",
            "seed": self.experiment.seed,
            "data": {"ecg": data},
        }


def _beat_features(forest: EcgWpdForest, set_aside: bool, ecg: Ecg) -> tuple[Floats, int]:
    beats, count = find_beats(ecg), forest.training_beats
    if not set_aside:
        whole = beats.verdicts != "incomplete"
        beats = replace(beats, verdicts=np.where(whole, "usable", beats.verdicts))
    found = packet_features(beats, wavelet=forest.wavelet, level=forest.level)[:count]
    padded = np.pad(found, ((0, count - len(found)), (0, 0)), constant_values=np.nan)
    return padded, int(beats.usable[:count].max(initial=0)) + round(0.4 * ecg.sampling_rate)


def _votes(
    forest: EcgWpdForest, first: Floats, probes: Floats, test: tuple[_Mask, _Mask]
) -> Floats:
    training, tested = test[0] & np.isfinite(first[..., 0]), test[1]
    enrolments = [beats[chosen] for beats, chosen in zip(first, training, strict=True)]
    return classify(lambda beats: forest.train(beats).votes, enrolments, [probes[tested]])[0]
