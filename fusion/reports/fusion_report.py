"""What notebooks/report.ipynb computes."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field

from fusion.errors import InputError, unknown_name
from fusion.evaluation import Evaluation, System, evaluate
from fusion.evaluation.held_out import read_development
from fusion.evaluation.run import check_options
from fusion.evaluation.systems import KINDS
from fusion.metrics.bootstrap import ErrorUnits
from fusion.reports import catalogue, provenance
from fusion.reports.base import Report
from fusion.reports.parameters import (
    Count,
    Names,
    Numbers,
    OnePath,
    Paths,
    Rate,
    StudyParameters,
    as_list,
    as_mapping,
)
from fusion.rules import And, Cascade, OperatingPoint, Or, Single
from fusion.scores import ScoreTable, read_scores
from fusion.tables.point_cells import cost_cells, point_row
from fusion.tables.query import Fastest, fastest_within
from fusion.tables.results import TABLES
from fusion.tables.table import Cell, Table, percent, text_cell

MOST_LISTED = 24
_RULES: dict[str, Any] = {"single": Single, "and": And, "or": Or, "cascade": Cascade}


def _time_cell(point: OperatingPoint) -> Cell:
    return next(cell for cell in cost_cells(point) if cell.key == "seconds_genuine")


def _all_or_some(value: Any) -> Any:
    words = {"true": True, "false": False}
    return value if isinstance(value, bool) else words.get(str(value).lower(), as_list(value))


class FusionParameters(StudyParameters):
    paths: ClassVar = (*StudyParameters.paths, "scores", "genuine", "impostor", "development")

    scores: Paths
    genuine: OnePath
    impostor: OnePath
    names: Names
    distances: Annotated[bool | list[str], BeforeValidator(_all_or_some)]
    failure_code: str | None
    format: str | None
    encoding: str | None
    development: Paths

    matchers: Names
    rules: Names
    tries: int
    steps: Annotated[int, Field(ge=3)] | None
    traits: Annotated[dict[str, str], BeforeValidator(as_mapping)]
    capture_seconds: Numbers
    folds: int
    resamples: int
    pairings: Count | None

    max_far: Rate
    max_frr: Rate
    max_spoof: Numbers
    rule: Literal["single", "and", "or", "cascade"] | None
    thresholds: Numbers

    @property
    def from_files(self) -> bool:
        return bool(self.scores or self.genuine or self.impostor)

    def model_post_init(self, context: Any, /) -> None:
        super().model_post_init(context)
        check_options(folds=self.folds, resamples=self.resamples, tries=self.tries)
        if unknown := [kind for kind in self.rules if kind not in KINDS]:
            raise unknown_name("kind of rule", unknown[0], KINDS)
        if bool(self.rule) != bool(self.thresholds):
            raise InputError("To show one setting, give both rule and thresholds.")
        usual = catalogue.defaults(FusionReport.notebook)
        matching = StudyParameters.model_fields.keys() - {"out", "seed", "workers"}
        idle = sorted(
            name for name in matching if (getattr(self, name) or None) != (usual[name] or None)
        )
        if self.from_files and idle:
            raise InputError(f"{idle[0]} has no effect on scores from a file. Drop one of the two.")


class FusionReport(Report[FusionParameters]):
    notebook = "report"
    parameter_class = FusionParameters

    def compute_scores(self) -> dict[str, ScoreTable]:
        given = self.parameters
        reading = given.model_dump(include={"distances", "failure_code", "format", "encoding"})
        reading |= {"names": given.names} if given.names else {}
        if given.from_files:
            table = read_scores(
                *given.scores, genuine=given.genuine, impostor=given.impostor, **reading
            )
        else:
            table = given.score()
        found = {"scores": table}
        if given.development:
            found["development"] = read_development(given.development, table, reading)
        # Whatever only the scores can show to be wrong should fail before the notebook starts.
        chosen = self._chosen(table)
        Single(chosen.matchers[0]).sweep(chosen)
        self._setting_on(chosen)
        return found

    def _chosen(self, table: ScoreTable) -> ScoreTable:
        given = self.parameters
        timed = table.with_traits(given.traits).with_capture_seconds(given.capture_seconds)
        return timed.with_matchers(*given.matchers or table.matchers)

    def _setting_on(self, table: ScoreTable) -> OperatingPoint | None:
        kind = self.parameters.rule
        if kind == "single" and len(table.matchers) > 1:
            raise InputError("The rule 'single' takes one matcher. Name it in matchers.")
        return (
            _RULES[kind](*table.matchers).measure(table, self.parameters.thresholds)
            if kind
            else None
        )

    @cached_property
    def table(self) -> ScoreTable:
        """The scores of the chosen matchers."""
        return self._chosen(self.scores["scores"])

    @cached_property
    def evaluation(self) -> Evaluation:
        given = self.parameters
        return evaluate(
            self.table,
            rules=given.rules or None,
            development=self.scores.get("development"),
            **given.model_dump(
                include={"folds", "resamples", "pairings", "tries", "steps", "seed"}
            ),
        )

    @cached_property
    def setting(self) -> OperatingPoint | None:
        """The one setting that the parameters ask to see."""
        return self._setting_on(self.table)

    @cached_property
    def fastest(self) -> Fastest:
        given = self.parameters
        return fastest_within(
            self.evaluation, far=given.max_far, frr=given.max_frr, spoof=given.max_spoof or None
        )

    @cached_property
    def featured(self) -> list[System]:
        """The systems to draw: those within the matchers of the best fusion, or else all."""
        best = self.evaluation.best_fusion
        matchers = set(best.rule.matchers if best else self.table.matchers)
        return [
            system
            for system in self.evaluation.systems
            if set(system.rule.matchers) == matchers
            or (not system.is_fusion and system.rule.matchers[0] in matchers)
        ]

    @cached_property
    def listed(self) -> set[str]:
        """The systems that the page's tables show unfolded."""
        systems = self.evaluation.systems
        if len(systems) > MOST_LISTED:
            systems = [s for s in systems if not s.is_fusion or s in self.featured]
        return {system.label for system in systems}

    @cached_property
    def frontiers(self) -> dict[str, Any]:
        orderings = [s for s in self.featured if isinstance(s.rule, And | Or | Cascade)]
        return {s.label: s.curve.frontier() for s in sorted(orderings, key=lambda s: s.eer)[:6]}

    def compute_tables(self) -> dict[str, Table]:
        return {name: self.evaluation.table(name) for name in TABLES} | {
            "fastest": self.fastest.table,
            "frontiers": Table(self._frontier_rows()),
            "setting": Table(self._setting_rows(), caption="The setting given in the parameters."),
            "study": provenance.study_table(self.table),
            "failed_captures": provenance.failures_table(self.table),
            "left_out": provenance.left_out_table(self.table),
        }

    def headline(self) -> Table:
        best = self.evaluation.best_fusion
        rows = zip(self.evaluation.systems, self.tables["systems"].rows, strict=True)
        return Table(
            [*row, _time_cell(system.curve.best)]
            for system, row in rows
            if system is best or not system.is_fusion or not best
        )

    def _frontier_rows(self) -> Iterator[list[Cell]]:
        for label, frontier in self.frontiers.items():
            for row in frontier.to_dict("records"):
                yield [
                    text_cell("system", "System", label),
                    Cell(None, None, "Time", f"{row['genuine_seconds']:.2f} s"),
                    Cell(
                        None,
                        None,
                        "Larger error",
                        percent(row["error"], if_zero=self.evaluation[label].zero_bound),
                    ),
                    *(Cell(key, value) for key, value in row.items()),
                ]

    def _setting_rows(self) -> Iterator[list[Cell]]:
        if point := self.setting:
            yield point_row(point, ErrorUnits.of(self.table, point.rule.matchers))
