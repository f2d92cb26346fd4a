"""What the notebooks of the two theses of Arteaga Falconi share."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import Field

from fusion.errors import InputError
from fusion.evaluation import System, evaluate
from fusion.evaluation.run import check_options
from fusion.matchers import Matcher
from fusion.matchers.ecg_threshold import AMPLITUDES, TIMES
from fusion.metrics.bootstrap import ErrorUnits, unseen_limit
from fusion.reports import provenance
from fusion.reports.parameters import Count, Names, StudyParameters
from fusion.rules import OperatingPoint, Rule
from fusion.rules.hierarchy import Hierarchy
from fusion.scores import ScoreTable
from fusion.study.plan import plan_study
from fusion.study.runner import as_ecg_matchers, cohort_for, score_plan
from fusion.tables.results import ZERO_NOTE, eer_text, span
from fusion.tables.table import Cell, Table, percent, text_cell


class SevenThresholds(Hierarchy):
    """The 2013 hierarchy, on the columns of ``EcgThreshold.by_feature``."""

    def __init__(self) -> None:
        super().__init__(*TIMES, k=4, then=AMPLITUDES)

    @property
    def label(self) -> str:
        return "seven thresholds"


class ThesisParameters(StudyParameters):
    idle: ClassVar[tuple[str, ...]] = ("ecg_matchers", "impostors")
    """Study parameters that the thesis fixes or has no use for."""

    ecg_matchers: Names = Field([], exclude=True)
    steps: Annotated[int, Field(ge=3, le=12)]
    folds: Count
    resamples: Count

    def model_post_init(self, context: Any, /) -> None:
        super().model_post_init(context)
        check_options(folds=self.folds, resamples=self.resamples, tries=1)
        for name in self.idle:
            if getattr(self, name) != type(self).model_fields[name].default:
                raise InputError(f"{name} has no effect on this thesis's notebook. Drop it.")

    def score_ecg(self, matchers: Sequence[str | Matcher], **protocol: Any) -> ScoreTable:
        """A study of everyone's ECG, without fingerprints."""
        changed = self.protocol(**protocol)
        if self.ecg:
            return self.score(fingerprints=None, ecg_matchers=matchers, protocol=changed)
        plan = plan_study(cohort_for(changed, self.seed)[0], None, changed, seed=self.seed)
        return score_plan(plan, as_ecg_matchers(matchers), workers=self.workers, progress=True)

    def assess(self, scores: ScoreTable, rule: Rule) -> System:
        """Sweep a rule, with its interval and its held-out errors."""
        return evaluate(
            scores,
            rules=[rule],
            steps=self.steps if isinstance(rule, Hierarchy) else None,
            pairings=0,
            **self.model_dump(include={"folds", "resamples", "seed"}),
        ).systems[0]


class Measured(NamedTuple):
    """One of our rates, as stored and as shown, with the system that it is the hull EER of."""

    rate: float | None
    text: str
    system: System | None = None

    @classmethod
    def eer(cls, system: System) -> "Measured":
        return cls(system.eer, eer_text(system), system)

    @classmethod
    def far(cls, point: OperatingPoint) -> "Measured":
        return cls(point.far, percent(point.far, if_zero=unseen_limit(_units(point).impostor)))

    @classmethod
    def frr(cls, point: OperatingPoint) -> "Measured":
        return cls(point.frr, percent(point.frr, if_zero=unseen_limit(_units(point).genuine)))

    @classmethod
    def tar(cls, point: OperatingPoint) -> "Measured":
        if point.frr:
            return cls(1 - point.frr, percent(1 - point.frr))
        return cls(1.0, f"100% (>{percent(1 - unseen_limit(_units(point).genuine))})")

    def cell(self, key: str, title: str) -> Cell:
        return Cell(key, self.rate, title, self.text)


def _units(point: OperatingPoint) -> ErrorUnits:
    return ErrorUnits.of(point.scores, point.rule.matchers)


def published_cell(key: str, title: str, percentage: float | None) -> Cell:
    """A published rate, with the digits that the text gives."""
    if percentage is None:
        return Cell(key, None, title, "not given")
    return Cell(key, round(percentage / 100, 8), title, f"{percentage:g}%")


def held_out_text(system: System | None) -> str:
    if not system or not system.held_out:
        return ""
    bound = sum(map(unseen_limit, system.units)) / 2
    return percent(system.held_out.hter, if_zero=bound)


def eer_details(system: System | None) -> list[Cell]:
    """How far a hull EER can be trusted. The cells are blank for any other rate."""
    interval, held = (system.interval, system.held_out) if system else (None, None)
    return [
        Cell("low", interval and interval.low, "95% interval", span(*interval) if interval else ""),
        Cell("high", interval and interval.high),
        Cell("held_out_hter", held and held.hter, "Held-out HTER", held_out_text(system)),
    ]


EER_NOTE = (
    "Our EERs are hull EERs, whose thresholds are chosen on the trials that they are scored on; "
    "the held-out HTER chooses them on other subjects. “≤” marks a sweep on a grid. " + ZERO_NOTE
)


def data_of(scores: ScoreTable) -> str:
    """The data, the ECG protocol and the lengths behind a table."""
    facts = dict(provenance.study_table(scores).data.to_numpy().tolist())
    people = f"{len(scores.subjects)} subjects"
    return f"{provenance.setting_of(scores)}; {people}; {facts['ECG lengths']}"


def differences_table(rows: Iterable[tuple[str, str, str]]) -> Table:
    titles = {"aspect": "Aspect", "thesis": "The thesis", "ours": "This report"}
    return Table(list(map(text_cell, titles, titles.values(), row)) for row in rows)
