"""The report's parameters, scores, tables and opening words."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Any, ClassVar

from pydantic import Field

from fusion.datasets.locating import locate
from fusion.papers.tantawi_2012 import published, tables
from fusion.papers.tantawi_2012.experiments import NETWORKS, Experiments, Training
from fusion.papers.tantawi_2012.outcomes import Attempts, Recognition, hull
from fusion.papers.tantawi_2012.people import CONDITIONS
from fusion.papers.tantawi_2012.wave_errors import read_marked_waves, wave_errors
from fusion.reports.base import Report
from fusion.reports.parameters import Parameters, Paths
from fusion.scores import ScoreTable
from fusion.tables.table import Table, percent


class TantawiParameters(Parameters):
    paths: ClassVar = ("ecg",)

    ecg: Paths
    lead: str | None
    sampling_rate: float | None
    ecg_units: str | None
    enrolled: Annotated[int, Field(ge=2)]
    record_seconds: Annotated[float, Field(ge=15, allow_inf_nan=False)]


class TantawiReport(Report[TantawiParameters]):
    notebook = "tantawi_2012"
    parameter_class = TantawiParameters

    def compute_scores(self) -> dict[str, ScoreTable]:
        given = self.parameters
        settings = given.model_dump(
            include={"lead", "sampling_rate", "ecg_units", "enrolled", "seed"}
        )
        experiments = Experiments(
            given.ecg, settings | {"seconds": given.record_seconds}, given.workers
        )
        return {name: experiments.run(name) for name in experiments.names}

    @classmethod
    def rescored(cls, stored: ScoreTable, **data: Any) -> ScoreTable:
        study, given = stored.study, data.get("ecg") or stored.study["databases"]
        folders = given if isinstance(given, list | tuple) else [given]
        ecg = [] if study["synthetic"] else [str(folder) for folder in folders]
        return Experiments(ecg, study["settings"], data.get("workers")).run(study["experiment"])

    @property
    def study(self) -> dict[str, Any]:
        return self.scores["beats"].study

    @cached_property
    def recognition(self) -> Recognition:
        return Recognition(self.scores["beats"])

    @cached_property
    def attempts(self) -> dict[str, Attempts]:
        """On the first group, by network."""
        return {network: Attempts(self.scores["attempts_1"], network) for network in NETWORKS}

    @property
    def setting(self) -> str:
        """The data, as every figure's caption names it."""
        enrolled = self.scores["attempts_1"].study["enrolled"]
        return f"{self.attempts['rbf'].enrolled} people of {enrolled}, closed-set"

    def compute_tables(self) -> dict[str, Table]:
        pools = self.study["training_beats"]
        others = {
            scores.study["enrolled"]: Attempts(scores, "rbf")
            for name, scores in sorted(self.scores.items())
            if name not in ("beats", "attempts_1")
        }
        return {
            "hulls": tables.hull_table(self.attempts),
            "stability": tables.recognition_table(
                self.recognition,
                published.STABILITY,
                pools,
                "Tables 4 and 5: the subjects and the single beats that are recognised.",
            ),
            "fewer_beats": tables.recognition_table(
                self.recognition,
                published.FEWER_BEATS,
                pools,
                "Table 6: the three settings that did best on the paper's own test beats.",
            ),
            "published_thresholds": tables.settings_table(self.attempts),
            "strangers": tables.strangers_table(self.attempts["rbf"]),
            "transfer": tables.transfer_table(others),
            "groups": tables.groups_table(self.study),
            "left_out": tables.left_out_table(self.study),
        }

    def answer(self) -> Iterator[str]:
        rbf = self.attempts["rbf"]
        strangers = rbf.strangers()
        eers = [
            tables.error_text(hull(genuine=rbf.genuine(c), impostor=strangers).eer, rbf.people(c))
            + f" with probes from {'the ' * c.startswith('same')}{CONDITIONS[c]}"
            for c in ("same_record", "other_records", "other_days")
            if c in rbf.conditions
        ]
        yield (
            f"Against {strangers.shape[1]} people who never enrolled, and who may pass as any of "
            f"the {rbf.enrolled} who did, the RBF network's hull EER is {'; '.join(eers)}. The "
            "paper reports 4.9% within a record and 9.8% across records, with 13 people enrolled. "
            f"Both are rough: here one rejected person is an FRR of {1 / rbf.enrolled:.0%}."
        )
        training = Training("rbf", False, 100)
        rates = [
            f"{percent(self.recognition.beats(training, c).rate)} ({CONDITIONS[c]})"
            for c in self.recognition.conditions
        ]
        yield (
            f"Among the enrolled people, it identifies {' and '.join(rates)} of single beats from "
            "raw features. The paper reports 98.7% on the same day and 86.3% months apart."
        )

    def wave_table(self) -> Table | None:
        """Table 3, if a folder has the cardiologists' marks of the QT Database."""
        folders = map(locate, self.parameters.ecg)
        records = [record for folder in folders for record in read_marked_waves(folder)]
        return tables.wave_table(wave_errors(records), len(records)) if records else None
