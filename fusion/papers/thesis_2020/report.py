"""What notebooks/thesis_2020.ipynb computes. Its tables are laid out in tables.py."""

import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, ClassVar

from pydantic import Field

from fusion.errors import InputError
from fusion.evaluation import System
from fusion.matchers.ecg_threshold import EcgThreshold
from fusion.metrics.errors import Floats
from fusion.papers.theses import SevenThresholds, ThesisParameters
from fusion.papers.thesis_2020 import baselines, detection, simulation
from fusion.papers.thesis_2020.operating_point import (
    THESIS_FAR,
    Methods,
    methods_with,
    shifted_to_far,
)
from fusion.reports.base import Report
from fusion.reports.parameters import OnePath
from fusion.rules import And, OperatingPoint, Or, Rule, Single, method_a, method_b
from fusion.rules.fitted import FOLDS
from fusion.scores import ScoreTable, read_scores
from fusion.tables.table import Table

FINGER, SVM, CNN = "fingerprint", "ecg_svm", "ecg_cnn_svm"
AS_WRITTEN = "ecg_svm_thesis"
NO_CNN = (
    "Chapter 4's CNN matcher is left out of Figure 15, and Figure 16 with it. To add them, use "
    '-p cnn true. That needs the cnn extra (pip install ".[cnn]"), or an ONNX image classifier '
    "named in FUSION_CNN_BACKBONE, and takes far longer than the rest of this report."
)


class Thesis2020Parameters(ThesisParameters):
    paths: ClassVar = (*ThesisParameters.paths, "marked")

    cnn: bool
    long_enrol_seconds: Annotated[float, Field(gt=0, allow_inf_nan=False)]
    marked: OnePath
    experiments: Annotated[int, Field(ge=2)]

    def model_post_init(self, context: Any, /) -> None:
        super().model_post_init(context)
        if self.fingerprints and not self.ecg:
            raise InputError("The thesis pairs each finger with an ECG. Give ecg too, or neither.")


class Thesis2020Report(Report[Thesis2020Parameters]):
    """Its score tables, by name.

    ecg, long_enrolment
        Everyone's ECG alone. The second is for Figure 16, and is there only with the CNN.
    bimodal
        The ECGs paired with the fingerprints, or without fingerprints the synthetic cohort.
    reference
        Without fingerprints, the study that ships with the workbench. It has no baselines.
    """

    notebook = "thesis_2020"
    parameter_class = Thesis2020Parameters

    def compute_scores(self) -> dict[str, ScoreTable]:
        given = self.parameters
        detection.marked_folder(given.marked)
        matchers = [SVM, AS_WRITTEN, EcgThreshold(), *EcgThreshold.by_feature(), *[CNN] * given.cnn]
        found = {"ecg": given.score_ecg(matchers)}  # type: ignore[arg-type]
        if given.cnn:
            try:
                longer = given.score_ecg([CNN], enrol_seconds=given.long_enrol_seconds)
                found["long_enrolment"] = longer
            except InputError as error:
                warnings.warn(f"Figure 16 is left out. {error}", stacklevel=1)
        paired = [SVM, AS_WRITTEN, *baselines.ecg_matchers()]
        if given.fingerprints:
            found["bimodal"] = given.score(ecg_matchers=paired)
        else:
            protocol = given.protocol(ecg_protocol="same_record")
            found["bimodal"] = given.score(ecg=None, ecg_matchers=paired, protocol=protocol)
            shipped = read_scores("reference").with_matchers(FINGER, SVM, AS_WRITTEN)
            found["reference"] = ScoreTable(
                shipped.trials, info=shipped.info, study=shipped.study | {"shipped": True}
            )
        if (people := len(found["bimodal"].subjects)) < FOLDS:
            raise InputError(
                f"The data gives {people} virtual subjects, and Singh and Singh's weighted sum "
                f"learns from others, which takes {FOLDS}. Add ECGs and fingers."
            )
        return found

    @classmethod
    def rescored(cls, stored: ScoreTable, **data: Any) -> ScoreTable:
        if stored.study.get("shipped"):
            warnings.warn(
                "The reference scores are compared with those that ship with the workbench, and "
                "are not computed from raw data.",
                stacklevel=2,
            )
            return read_scores("reference").with_matchers(*stored.matchers)
        unnamed = [each for each in baselines.ecg_matchers() if each.name in stored.matchers]
        return super().rescored(stored, ecg_matchers=unnamed, **data)

    @property
    def fused(self) -> ScoreTable:
        """The scores behind Figures 20 and 21."""
        return self.scores.get("reference", self.scores["bimodal"])

    def _assessed(self, scores: ScoreTable, rules: Mapping[str, Rule]) -> dict[str, System]:
        return {name: self.parameters.assess(scores, rule) for name, rule in rules.items()}

    @cached_property
    def ecg(self) -> dict[str, System]:
        scores = self.scores["ecg"]
        rules = {"seven": SevenThresholds(), "joint": Single(EcgThreshold.name), "svm": Single(SVM)}
        found = self._assessed(scores, rules)
        if AS_WRITTEN in scores.matchers:
            found["as_written"] = self.parameters.assess(scores, Single(AS_WRITTEN))
        if CNN in scores.matchers:
            found["cnn"] = self.parameters.assess(scores, Single(CNN))
        if "long_enrolment" in self.scores:
            found["cnn_long"] = self.parameters.assess(self.scores["long_enrolment"], Single(CNN))
        return found

    @cached_property
    def svm_decision(self) -> OperatingPoint:
        return Single(SVM).measure(self.scores["ecg"], {SVM: 0})

    @cached_property
    def methods(self) -> dict[str, System]:
        rules: dict[str, Rule] = {
            "finger": Single(FINGER),
            "a": method_a(FINGER, SVM),
            "b_and": method_b(FINGER, SVM, reading="and"),
            "b_or": method_b(FINGER, SVM, reading="or"),
            "and": And(FINGER, SVM),
            "or": Or(FINGER, SVM),
        }
        return self._assessed(self.fused, rules)

    @cached_property
    def methods_by_decision(self) -> dict[tuple[str, str], Methods]:
        """By SVM, and by its decision: "own", or "far_7". Older reports lack the scores."""
        if AS_WRITTEN not in self.fused.matchers:
            return {}
        options = self.parameters.model_dump(include={"folds", "resamples", "seed"})
        found = {}
        for svm in (AS_WRITTEN, SVM):
            scores = self.fused.with_matchers(FINGER, svm)
            shifted = shifted_to_far(scores, svm, far=THESIS_FAR, seed=self.parameters.seed)
            found[svm, "own"] = methods_with(scores, svm, **options)
            found[svm, "far_7"] = methods_with(shifted, svm, **options)
        return found

    @cached_property
    def rivals(self) -> dict[str, System]:
        rules = {
            "a": method_a(FINGER, SVM),
            "singh": baselines.singh(seed=self.parameters.seed),
            "vote": baselines.manjunathswamy(),
            "finger": Single(FINGER),
        }
        return self._assessed(self.scores["bimodal"], rules)

    @cached_property
    def eer_errors(self) -> Floats:
        given = self.parameters
        return simulation.eer_errors(experiments=given.experiments, seed=given.seed)

    @cached_property
    def generated(self) -> System:
        scores = simulation.seven_scores(seed=self.parameters.seed)
        return self.parameters.assess(scores, SevenThresholds())

    def detection_table(self) -> Table:
        folder = detection.marked_folder(self.parameters.marked)
        return detection.detection_table(folder, seed=self.parameters.seed)

    def compute_tables(self) -> dict[str, Table]:
        from fusion.papers.thesis_2020.tables import all_tables

        return all_tables(self)
