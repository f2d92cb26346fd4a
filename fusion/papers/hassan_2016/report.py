"""The tables and sentences of the notebook, which follow from its scores."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from fusion.errors import InputError
from fusion.evaluation import System, evaluate
from fusion.files import data_folder
from fusion.metrics.bootstrap import unseen_limit
from fusion.papers.hassan_2016.classification import Confusion
from fusion.papers.hassan_2016.experiments import MATCHER, Experiments, HassanParameters
from fusion.reports import provenance
from fusion.reports.base import Report
from fusion.rules import OperatingPoint, Single
from fusion.scores import ScoreTable
from fusion.tables.point_cells import error_cells
from fusion.tables.results import ZERO_NOTE, eer_cells, span
from fusion.tables.table import Cell, Table, percent, rate_cell, text_cell

# Table 6.1 and chapter 6.
PUBLISHED = {"people": 47, "beats": 705, "wrong": 52, "accuracy": 653 / 705}
_PUBLISHED_RATES = (0.933, 0.926, 0.923, 0.002)
_RATES = {
    "precision": "Precision",
    "recall": "Recall",
    "f_measure": "F-measure",
    "false_positive_rate": "FP rate",
}
_IMPOSTORS = {
    "study": "all enrolled",
    "enrolled_impostors": "half enrolled, impostors among them",
    "unseen_impostors": "half enrolled, impostors never seen",
}


class HassanReport(Report[HassanParameters]):
    notebook = "hassan_2016"
    parameter_class = HassanParameters

    def compute_scores(self) -> dict[str, ScoreTable]:
        return Experiments(self.parameters).all()

    @classmethod
    def rescored(cls, stored: ScoreTable, **data: Any) -> ScoreTable:
        study = stored.study
        if not {"experiment", "parameters", "data"} <= study.keys():
            raise InputError("These scores do not say how they were made. Restore the report.")
        recorded = study["data"]["ecg"]
        names = recorded.get("pooled", [recorded["name"]])
        ecg = data.get("ecg") or [data_folder() / Path(name).name for name in names]
        where = {"ecg": [] if study.get("synthetic") else ecg, "workers": data.get("workers")}
        parameters = cls.with_parameters(study["parameters"] | where).parameters
        if (fresh := Experiments(parameters).table(study["experiment"])) is None:
            raise InputError("The records are shorter than the report's. Restore them.")
        return fresh

    @property
    def main(self) -> ScoreTable:
        """The scores under the thesis's protocol."""
        return self.scores["cross_validation"]

    @cached_property
    def later(self) -> dict[str, float]:
        """The later tests for which some record was long enough."""
        return {name: gap for name, gap in self.parameters.later.items() if name in self.scores}

    @cached_property
    def labels(self) -> dict[str, str]:
        """What each test of single beats is called."""
        return {
            "cross_validation": f"{self.parameters.folds}-fold",
            "split": "66% to 34% split",
            **{
                name: f"{minutes:g} min later" if minutes else "the next beats"
                for name, minutes in self.later.items()
            },
        }

    @cached_property
    def confusions(self) -> dict[str, Confusion]:
        return {name: Confusion.of(self.scores[name], MATCHER) for name in self.labels}

    @cached_property
    def systems(self) -> dict[str, System]:
        """Verification under the standard protocol, by who the impostors are."""
        seed = self.parameters.seed
        return {
            name: evaluate(self.scores[name], rules=["single"], folds=0, seed=seed).systems[0]
            for name in _IMPOSTORS
            if name in self.scores
        }

    @cached_property
    def points(self) -> dict[str, OperatingPoint]:
        """Each system at its own best threshold, except that strangers meet the enrolled one's."""
        points = {name: system.curve.best for name, system in self.systems.items()}
        if "unseen_impostors" in points:
            thresholds = points["enrolled_impostors"].thresholds
            unseen = self.scores["unseen_impostors"]
            points["unseen_impostors"] = Single(MATCHER).measure(unseen, thresholds)
        return points

    def answer(self) -> list[str]:
        main = self.confusions["cross_validation"]
        sentences = [
            f"Under the thesis's protocol the forest identifies {main.right.sum():,} of "
            f"{main.probes.sum():,} beats of {len(main.people)} people, or {main.accuracy:.2%}. "
            f"The thesis reports {PUBLISHED['accuracy']:.2%} on the {PUBLISHED['people']} people "
            "of the MIT-BIH Arrhythmia Database."
        ]
        if self.later:
            found = (f"{self.confusions[n].accuracy:.2%} ({self.labels[n]})" for n in self.later)
            sentences.append(
                f"Of beats from after all its training beats, it identifies {', '.join(found)}."
            )
        if "unseen_impostors" in self.systems:
            enrolled, unseen = self.tables["verification"].shown.to_dict("records")[1:]
            sentences.append(
                f"The method is closed-set. Its hull EER is {enrolled['Hull EER']} against "
                f"impostors who are enrolled, and {unseen['Hull EER']} against those it never saw. "
                f"The threshold that admits {enrolled['FAR']} of the first admits {unseen['FAR']} "
                "of the second."
            )
        return sentences

    def omissions(self) -> list[str]:
        """The experiments that the data has no room for."""
        notes = [
            f"No record is long enough for the test {minutes:g} min later."
            for name, minutes in self.parameters.later.items()
            if name not in self.scores
        ]
        if "study" in self.scores and "unseen_impostors" not in self.scores:
            notes.append("It takes four people to measure impostors who were never enrolled.")
        return notes

    def compute_tables(self) -> dict[str, Table]:
        tables = {
            "identification": Table(
                [self._published_row(), *map(self._identification_row, self.labels)],
                caption=f"Closed-set identification of single beats; ours on "
                f"{provenance.setting_of(self.main)}. Ties and failed captures are wrong. The "
                "intervals resample people. Recall is also the thesis's TP rate.",
            ),
            "confusions": Table(self._confusion_rows()),
            "left_out": provenance.left_out_table(self.scores.get("study", self.main)),
        }
        if "study" in self.scores:
            tables["verification"] = Table(
                map(self._verification_row, self.systems),
                caption=f"{provenance.setting_of(self.scores['study'])}. Thresholds are chosen on "
                "the trials shown, except that the impostors never seen meet the threshold of the "
                f"row above. {ZERO_NOTE}",
            )
            tables["study"] = provenance.study_table(self.scores["study"])
            tables["failed_captures"] = provenance.failures_table(self.scores["study"])
        return tables

    def _published_row(self) -> list[Cell]:
        cells = _counts("published, 10-fold", *(PUBLISHED[k] for k in ("people", "beats", "wrong")))
        return [
            *cells,
            Cell("failed", None, "Failed", "n/a"),
            _accuracy_cell(PUBLISHED["accuracy"]),
            Cell("accuracy_low", None, "95% interval", "n/a"),
            Cell("accuracy_high"),
            *(
                Cell(key, rate, title, f"{rate:.1%}")
                for (key, title), rate in zip(_RATES.items(), _PUBLISHED_RATES, strict=True)
            ),
        ]

    def _identification_row(self, name: str) -> list[Cell]:
        found = self.confusions[name]
        people, beats = int((found.probes > 0).sum()), int(found.probes.sum())
        low, high = found.interval(self.parameters.seed)
        rates = (found.precision, found.accuracy, found.f_measure, found.false_positive_rate)
        bound = unseen_limit(people) / (len(found.people) - 1)
        return [
            *_counts(self.labels[name], people, beats, beats - int(found.right.sum())),
            text_cell("failed", "Failed", found.failed),
            _accuracy_cell(found.accuracy),
            Cell("accuracy_low", low, "95% interval", span(low, high)),
            Cell("accuracy_high", high),
            *(
                rate_cell(key, title, rate, if_zero=bound if key == "false_positive_rate" else None)
                for (key, title), rate in zip(_RATES.items(), rates, strict=True)
            ),
        ]

    def _confusion_rows(self) -> Iterator[list[Cell]]:
        for name, found in self.confusions.items():
            answers = [*found.people, "nobody (failed capture)"]
            for person, answer in zip(*found.counts.nonzero(), strict=True):
                if person != answer:
                    yield [
                        text_cell("test", "Test", self.labels[name]),
                        text_cell("person", "Person", found.people[person]),
                        text_cell("taken_for", "Taken for", answers[answer]),
                        text_cell("beats", "Beats", int(found.counts[person, answer])),
                    ]

    def _verification_row(self, name: str) -> list[Cell]:
        system, point = self.systems[name], self.points[name]
        threshold = point.thresholds[MATCHER]
        return [
            text_cell("people", "People", _IMPOSTORS[name]),
            text_cell("impostor_trials", "Impostor trials", int(point.scores.is_impostor.sum())),
            *eer_cells(system),
            Cell("threshold", threshold, "Threshold", f"{percent(threshold)} of votes"),
            *error_cells(point, system.units),
        ]


def _counts(test: str, people: float, beats: float, wrong: float) -> list[Cell]:
    return [
        text_cell("test", "Test", test),
        text_cell("people", "People", people),
        text_cell("beats", "Beats", beats),
        text_cell("wrong", "Wrong", wrong),
    ]


def _accuracy_cell(accuracy: float) -> Cell:
    return Cell("accuracy", accuracy, "Accuracy", f"{accuracy:.2%}")
