"""The notebook's parameters, and the score table of each experiment."""

import warnings
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Annotated, Any, ClassVar

import pandas as pd
from pydantic import Field

from fusion.datasets import Dataset, Recording, find_recordings
from fusion.errors import InputError
from fusion.matchers.ecg_wpd_forest import EcgWpdForest
from fusion.papers.hassan_2016.beat_trials import BeatTrials
from fusion.papers.hassan_2016.strangers import trials_by_halves
from fusion.reports.parameters import Listed, Parameters, Paths
from fusion.scores import MatcherInfo, ScoreTable
from fusion.study import Protocol
from fusion.study.plan import Plan, Reading, plan_study
from fusion.study.runner import cohort_for, score_plan

MATCHER = EcgWpdForest.name
_FEWEST_FOR_HALVES = 4


class HassanParameters(Parameters):
    paths: ClassVar = ("ecg",)

    ecg: Paths
    lead: str | None
    sampling_rate: float | None
    ecg_units: str | None
    people: Annotated[int, Field(ge=2)] | None

    beats: Annotated[int, Field(ge=2)]
    folds: Annotated[int, Field(ge=2)]
    set_aside: bool
    later_minutes: Annotated[list[Annotated[float, Field(ge=0, le=1e6)]], Listed]

    wavelet: str
    level: int
    features: int
    trees: int

    enrol_seconds: float
    probe_seconds: float
    probes: int
    ecg_protocol: str

    def model_post_init(self, context: Any, /) -> None:
        self.protocol()
        self.matcher().check_settings()

    def protocol(self) -> Protocol:
        names = {"enrol_seconds", "probe_seconds", "probes", "ecg_protocol"}
        return Protocol(**self.model_dump(include=names))

    def matcher(self, **changes: Any) -> EcgWpdForest:
        names = {"wavelet", "level", "features", "trees", "seed"}
        return EcgWpdForest(**self.model_dump(include=names), **changes)

    @property
    def reading(self) -> dict[str, Any]:
        return self.model_dump(include={"lead", "sampling_rate", "ecg_units"})

    @property
    def later(self) -> dict[str, float]:
        """The minutes of each later test, by the name of its table."""
        return {f"later_{60 * minutes:.0f}_s": minutes for minutes in sorted(self.later_minutes)}


class Experiments:
    """Each table is computed when it is asked for, and records how to compute it again."""

    def __init__(self, parameters: HassanParameters) -> None:
        self.parameters = parameters

    def all(self) -> dict[str, ScoreTable]:
        """Every experiment that the data has room for."""
        names = ["cross_validation", "split", *self.parameters.later]
        if self._plan is not None:
            names.append("study")
            if len(self._plan.subjects) >= _FEWEST_FOR_HALVES:
                names += ["enrolled_impostors", "unseen_impostors"]
        tables = {name: self.table(name) for name in names}
        return {name: table for name, table in tables.items() if table is not None}

    def table(self, name: str) -> ScoreTable | None:
        given = self.parameters
        if name == "cross_validation":
            return self._scores(name, self._beats.cross_validated(given.folds), self._of_beats)
        if name == "split":
            return self._scores(name, self._beats.split(), self._of_beats)
        if name in given.later:
            return self._scores(name, self._beats.later(given.later[name]), self._of_beats)
        if name == "study":
            return self._scores(name, self._study.trials, self._study.study)
        trials = self._halves[name == "unseen_impostors"]
        # Without its subjects' captures, nobody can mistake this for a study and rescore it as one.
        left_out = ("subjects", "failed_captures")
        facts = {key: fact for key, fact in self._study.study.items() if key not in left_out}
        return self._scores(name, trials, facts)

    def _scores(self, name: str, trials: pd.DataFrame, facts: dict[str, Any]) -> ScoreTable | None:
        if trials.empty:
            return None
        recipe = self.parameters.model_dump(exclude={"ecg", "out", "workers"})
        seconds = 1.0 if facts is self._of_beats else self.parameters.probe_seconds
        return ScoreTable(
            trials,
            info={MATCHER: MatcherInfo("ecg", seconds=seconds, closed_set=True)},
            study=facts | {"experiment": name, "parameters": recipe},
        )

    @cached_property
    def _dataset(self) -> Dataset[Recording]:
        given = self.parameters
        if given.ecg:
            found = find_recordings(given.ecg, **given.reading)
        else:
            found = cohort_for(given.protocol(), given.seed)[0]
        return replace(found, subjects=dict(islice(found.subjects.items(), given.people)))

    @cached_property
    def _beats(self) -> BeatTrials:
        given = self.parameters
        first = {person: records[0] for person, records in self._dataset.subjects.items()}
        matcher = given.matcher(training_beats=given.beats)
        return BeatTrials(first, matcher, given.beats, given.set_aside, given.seed)

    @cached_property
    def _of_beats(self) -> dict[str, Any]:
        dataset = self._dataset
        inputs = {each.name: each.identity() for each in self._beats.recordings.values()}
        data: dict[str, Any] = {
            "name": dataset.name,
            "subjects_found": len(dataset.subjects),
            "inputs": inputs,
        }
        data |= {"skipped": dict(dataset.skipped)}
        if dataset.parts:
            data["pooled"] = list(dataset.parts.values())
        return {
            "title": "synthetic cohort" if dataset.synthetic else dataset.name,
            "synthetic": dataset.synthetic,
            "ecg_protocol": "same_record",
            "seed": self.parameters.seed,
            "data": {"ecg": data},
        }

    @cached_property
    def _plan(self) -> Plan | None:
        given = self.parameters
        dataset, reading = self._dataset, Reading(**given.reading)
        try:
            return plan_study(dataset, None, given.protocol(), seed=given.seed, reading=reading)
        except InputError as reason:
            warnings.warn(f"Verification is left out. {reason}", stacklevel=2)
            return None

    @cached_property
    def _study(self) -> ScoreTable:
        assert self._plan is not None
        given = self.parameters
        return score_plan(self._plan, [given.matcher()], workers=given.workers, progress=False)

    @cached_property
    def _halves(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        assert self._plan is not None
        return trials_by_halves(self._plan, self.parameters.matcher())
