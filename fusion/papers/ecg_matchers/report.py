"""The studies and tables of the comparison."""

import warnings
from collections.abc import Iterator, Sequence
from functools import cached_property
from statistics import median
from typing import Annotated, Any, Self

from pydantic import Field

from fusion import matchers
from fusion.errors import InputError
from fusion.evaluation import Evaluation, System, evaluate
from fusion.evaluation.run import check_options
from fusion.matchers import Matcher
from fusion.papers.ecg_matchers import timing
from fusion.papers.ecg_matchers.accuracy import (
    accuracy_cells,
    each_alone,
    ecg_columns,
    matcher_cell,
)
from fusion.papers.ecg_matchers.noise import Noisy
from fusion.reports import provenance
from fusion.reports.base import Report
from fusion.reports.parameters import Listed, StudyParameters
from fusion.rules import And, Cascade, Or, Rule, Single
from fusion.scores import ScoreTable
from fusion.study import rescore
from fusion.study.runner import as_ecg_matchers
from fusion.tables.results import ZERO_NOTE, eer_text
from fusion.tables.table import Cell, Table, text_cell

Lengths = Annotated[list[Annotated[float, Field(gt=0, allow_inf_nan=False)]], Listed]
Decibels = Annotated[list[Annotated[float, Field(ge=-100, le=200)]], Listed]

# What each experiment varies, and its title.
VARIED = {"enrol_seconds": "Enrolment (s)", "probe_seconds": "Probe (s)", "snr_db": "SNR (dB)"}


class EcgMatchersParameters(StudyParameters):
    enrol_lengths: Lengths
    probe_lengths: Lengths
    snr_db: Decibels
    folds: int
    resamples: int

    def model_post_init(self, context: Any, /) -> None:
        super().model_post_init(context)
        check_options(folds=self.folds, resamples=self.resamples, tries=1)
        if self.fingerprints and not self.ecg:
            raise InputError("There are fingerprints and no ECG data to compare on. Give ecg too.")


class EcgMatchersReport(Report[EcgMatchersParameters]):
    """Any ECG matchers on the same trials: alone, in harder conditions, and with a fingerprint.

    Examples
    --------
    >>> report = EcgMatchersReport.with_parameters({"ecg": "qtdb"})
    >>> report.including(Mine()).tables["matchers"]  # doctest: +SKIP
    """

    notebook = "ecg_matchers"
    parameter_class = EcgMatchersParameters

    _own: Sequence[Matcher] = ()

    def including(self, *own: Matcher) -> Self:
        """A report that compares your own matchers as well."""
        if not own:
            return self
        report = type(self)(self.parameters, self._given_scores)
        report._own = (*self._own, *own)
        return report

    @cached_property
    def matchers(self) -> list[Matcher]:
        return as_ecg_matchers([*self.parameters.ecg_matchers, *self._own])

    def compute_scores(self) -> dict[str, ScoreTable]:
        given = self.parameters

        def score(chosen: Sequence[Matcher], **protocol: Any) -> ScoreTable:
            alone = {"fingerprints": None, "pairing": "auto"}
            return given.score(ecg_matchers=chosen, protocol=given.protocol(**protocol), **alone)

        # Pairing with fingers leaves people out, so only the fused study has them.
        found = {"scores": score(self.matchers)}
        if given.fingerprints:
            found["fused"] = given.score(ecg_matchers=self.matchers)
        lengths = {"enrol_seconds": given.enrol_lengths, "probe_seconds": given.probe_lengths}
        for varied, values in lengths.items():
            for seconds in sorted(set(values) - {getattr(given, varied)}):
                try:
                    found[_name(varied, seconds)] = score(self.matchers, **{varied: seconds})
                except InputError as error:
                    warnings.warn(f"No result for {varied} = {seconds:g}. {error}", stacklevel=1)
        for snr in sorted(set(given.snr_db)):
            noisy = [Noisy(matcher, snr_db=snr, seed=given.seed) for matcher in self.matchers]
            found[_name("snr_db", snr)] = score(noisy)
        return found

    @classmethod
    def rescored(cls, stored: ScoreTable, **data: Any) -> ScoreTable:
        noisy = [
            Noisy(matchers.create(name), **recorded["settings"]["added_noise"])
            for name, recorded in stored.study["matchers"].items()
            if "added_noise" in recorded["settings"] and name in matchers.names()
        ]
        return rescore(stored, allow_changed=True, ecg_matchers=noisy, **data)

    @property
    def table(self) -> ScoreTable:
        return self.scores["scores"]

    @cached_property
    def alone(self) -> Evaluation:
        return each_alone(self.table, **self._options)

    @cached_property
    def ranking(self) -> list[System]:
        """Best first. Closed-set matchers have seen their impostors, so they come last."""
        return sorted(self.alone.systems, key=lambda system: (system.is_closed_set, system.eer))

    @cached_property
    def fused(self) -> Evaluation | None:
        """Each matcher with the fingerprint, if there is one."""
        scores = self.scores.get("fused", self.table)
        if "fingerprint" not in scores.matchers:
            return None
        rules: list[Rule] = [Single("fingerprint")]
        for name in ecg_columns(scores):
            rules += [Single(name), *(rule("fingerprint", name) for rule in (And, Or, Cascade))]
        return evaluate(scores, rules=rules, pairings=0, **self._options)

    @property
    def _options(self) -> dict[str, Any]:
        return self.parameters.model_dump(include={"folds", "resamples", "seed"})

    def compute_tables(self) -> dict[str, Table]:
        caption = (
            "Failed counts genuine trials with a failed capture; they are rejected, and stay in "
            f"every rate. {ZERO_NOTE} Data: {provenance.setting_of(self.table)}."
        )
        tables = {
            "matchers": Table(map(self._matcher_row, self.ranking), caption=caption),
            "errors": self.alone.table("systems"),
            "own_decisions": self.alone.table("own_decisions"),
            **{varied: Table(self._varied_rows(varied), caption=caption) for varied in VARIED},
            "study": provenance.study_table(self.table),
            "failed_captures": provenance.failures_table(self.table),
            "left_out": provenance.left_out_table(self.table),
        }
        if self.fused:
            tables["fused"] = self.fused.table("systems")
        if paired := self.scores.get("fused"):
            tables["fused_study"] = provenance.study_table(paired)
            tables["fused_left_out"] = provenance.left_out_table(paired)
        return tables

    def timings(self) -> Table:
        """Measured now, on this machine."""
        captures = timing.captures_to_time(self.table, ecg=self.parameters.ecg_sets)
        return Table(
            (
                [matcher_cell(system), *timing.time_matcher(matcher, captures).cells()]
                for matcher, system in zip(self.matchers, self.alone.systems, strict=True)
            ),
            caption=(
                f"Mean processor time from the raw samples, over {(len(captures) + 1) // 2} "
                "people. A probe is scored against one template. Learning from other people is "
                "not counted, and a closed-set matcher's training is shared among those enrolled."
            ),
        )

    def _matcher_row(self, system: System) -> list[Cell]:
        cells = [matcher_cell(system), *accuracy_cells(self.alone, system)]
        best = self.ranking[0]
        if system.resampled and len(self.ranking) > 1:
            low, high = self.alone.difference(system, best).interval
            text = "" if system is best else f"{low * 100:+.2f} to {high * 100:+.2f}"
            cells += [
                Cell("difference_low", low, "EER less the first's (95%, points)", text),
                Cell("difference_high", high),
            ]
        return cells

    def _varied_rows(self, varied: str) -> Iterator[list[Cell]]:
        tables = [table for name, table in self.scores.items() if name.startswith(varied)]
        if not tables:
            return
        if varied != "snr_db":
            tables.append(self.table)
        # Records may be too short for the longer enrolments, which then repeat one study.
        by_value = {_value(varied, table): table for table in tables}
        for value, table in sorted(by_value.items()):
            evaluation = each_alone(table, **self._options | {"folds": 0})
            for system in evaluation.systems:
                yield [
                    Cell(varied, value, VARIED[varied], f"{value:g}"),
                    matcher_cell(system),
                    text_cell("people", "People", len(table.subjects)),
                    *accuracy_cells(evaluation, system),
                ]

    def summary(self) -> Iterator[str]:
        """The answer, in a sentence or three."""
        best, *rest = self.ranking
        rivals = [system for system in rest if system.is_closed_set == best.is_closed_set]
        eer = (
            f"the lowest hull EER, {eer_text(best)},"
            if rivals
            else f"a hull EER of {eer_text(best)}"
        )
        yield f"{best.title} has {eer} on {len(self.table.subjects):,} people."
        if rivals:
            text = f"Next is {rivals[0].title}, at {eer_text(rivals[0])}"
            if best.resampled:
                clear = self.alone.difference(rivals[0], best).significant
                text += f"; the gap's paired 95% interval {'excludes' if clear else 'includes'} 0"
            yield text + "."
        if closed := rest[len(rivals) :]:
            yield (
                "Closed-set matchers have seen their impostors and are ranked apart: the lowest "
                f"is {closed[0].label}, at {eer_text(closed[0])}."
            )
        if self.fused and (system := self.fused.best_fusion):
            yield (
                f"On the {len(self.fused.scores.subjects):,} people with a fingerprint, which "
                f"alone has {eer_text(self.fused['fingerprint'])}, the best fusion is "
                f"{system.title}, at {eer_text(system)}."
            )


def _name(varied: str, value: float) -> str:
    return f"{varied}_{value!r}".removesuffix(".0").replace(".", "p")


def _value(varied: str, scores: ScoreTable) -> float:
    """What the study really had, which for an enrolment may be less than was asked."""
    study = scores.study
    if varied == "snr_db":
        return study["matchers"][ecg_columns(scores)[0]]["settings"]["added_noise"]["snr_db"]
    if varied == "probe_seconds":
        return study["protocol"]["probe_seconds"]
    return median(donors["ecg"]["enrolment"]["seconds"] for donors in study["subjects"].values())
