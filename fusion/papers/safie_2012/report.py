"""The notebook's parameters, scores, tables and opening answer."""

from collections.abc import Mapping
from dataclasses import fields
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import Field, FiniteFloat

from fusion.errors import InputError
from fusion.evaluation.run import check_options
from fusion.files import data_folder
from fusion.matchers.ecg_pulse import EcgPulse
from fusion.papers.safie_2012 import pin_tables, published, sources, tables
from fusion.papers.safie_2012.experiments import KEY, Choices, Experiments
from fusion.papers.safie_2012.results import Results
from fusion.reports import provenance
from fusion.reports.base import Report
from fusion.reports.parameters import Listed, Parameters, Paths
from fusion.scores import ScoreTable
from fusion.study import Protocol
from fusion.study.plan import Reading
from fusion.tables.results import eer_text, span
from fusion.tables.table import Table, percent


class SafieParameters(Parameters):
    paths: ClassVar = ("ecg",)

    ecg: Paths
    lead: str | None
    sampling_rate: float | None
    ecg_units: str | None
    ecg_protocol: str
    enrol_seconds: float
    probe_seconds: float
    probes: int
    beats: int | None
    noise_pin: str
    snr_db: Annotated[list[Annotated[FiniteFloat, Field(ge=-100, le=300)]], Listed]
    resamples: int

    def model_post_init(self, context: Any, /) -> None:
        self.protocol()
        EcgPulse.from_pin(self.noise_pin, beats=self.beats).coder()
        check_options(folds=0, resamples=self.resamples, tries=1)

    def protocol(self) -> Protocol:
        return Protocol(**self.model_dump(include={field.name for field in fields(Protocol)}))

    def choices(self) -> Choices:
        return Choices(self.beats, self.noise_pin, self.snr_db)


def _reading(values: Mapping[str, Any]) -> Reading:
    return Reading(**{field.name: values.get(field.name) for field in fields(Reading)})


class SafieReport(Report[SafieParameters]):
    notebook = "safie_2012"
    parameter_class = SafieParameters

    @cached_property
    def experiments(self) -> Experiments:
        given = self.parameters
        ecg, reading = given.ecg or sources.at_hand(), _reading(given.model_dump())
        plan = sources.plan_for(ecg, given.protocol(), seed=given.seed, reading=reading)
        return Experiments(plan, given.choices(), workers=given.workers)

    def compute_scores(self) -> dict[str, ScoreTable]:
        return {name: self.experiments.table(name) for name in Experiments.names}

    @classmethod
    def rescored(cls, stored: ScoreTable, **data: Any) -> ScoreTable:
        study = stored.study
        try:
            name, choices = study[KEY]["table"], Choices(**study[KEY]["choices"])
            recorded = study["data"]["ecg"]
            sets = [
                data_folder() / Path(n).name for n in recorded.get("pooled", [recorded["name"]])
            ]
            ecg = [] if study["synthetic"] else data.get("ecg") or sets
            protocol, seed = Protocol(**study["protocol"]), study["seed"]
            Experiments.names.index(name)
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"These scores do not say which experiment made them ({error!r}). Use the study "
                "files as the report wrote them."
            ) from None
        plan = sources.plan_for(ecg, protocol, seed=seed, reading=_reading(study))
        return Experiments(plan, choices, workers=data.get("workers")).table(name)

    @cached_property
    def results(self) -> dict[str, Results]:
        given = self.parameters
        return {
            name: Results(scores, resamples=given.resamples, seed=given.seed)
            for name, scores in self.scores.items()
        }

    def compute_tables(self) -> dict[str, Table]:
        main, varied, pinned, noisy = (self.results[name] for name in Experiments.names)
        return {
            "headline": tables.headline(main, varied),
            "features": tables.features(main, varied),
            "distances_paw": tables.distances(varied, "PAW"),
            "distances_apaw": tables.distances(varied, "APAW"),
            "regions": tables.regions(varied),
            "ranges": tables.ranges(varied),
            "pin_readings": pin_tables.readings(pinned),
            "pin_cases": pin_tables.cases(pinned),
            "known_pins": pin_tables.known_pins(pinned),
            "noise": pin_tables.noise_study(noisy, self.parameters.choices()),
            "study": provenance.study_table(main.scores),
            "failed_captures": provenance.failures_table(main.scores),
            "left_out": provenance.left_out_table(main.scores),
        }

    def answer(self) -> list[str]:
        main = self.results["main"]
        evaluation = main.evaluation(*main.scores.matchers)
        ours = evaluation["ecg_pulse"]
        interval = f" (95% interval {span(*ours.interval)})" if ours.interval else ""
        theirs = published.DISTANCES["APAW"]["cosine"]
        sentences = [
            f"APAW with the cosine distance has a hull EER of {eer_text(ours)}{interval} on these "
            f"{len(main.scores.subjects)} people. The thesis reports "
            f"{percent(theirs.patients_eer)} on 98 patients and {percent(theirs.healthy_eer)} on "
            "14 healthy people of the PTB database."
        ]
        for name, column in tables.BASELINES.items():
            baseline = evaluation[column]
            verdict = ""
            if ours.resampled and baseline.resampled:
                low, high = ours.resampled.minus(baseline.resampled)
                verdict = ", a difference that these trials cannot tell from chance"
                if low > 0 or high < 0:
                    verdict = f", which is significantly {'better' if low > 0 else 'worse'}"
            sentences.append(f"The {name} baseline has {eer_text(baseline)}{verdict}.")
        pooled, known = self.tables["pin_readings"].shown["Our hull EER"]
        return [
            " ".join(sentences),
            f"Scored the thesis's way, the PIN scheme has a hull EER of {pooled}. Against an "
            f"impostor who knows the PIN, it has {known}.",
        ]
