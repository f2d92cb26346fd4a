"""What notebooks/report.ipynb uses: its parameters, its choice of systems and its own tables."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal

import pandas as pd
from pydantic import BeforeValidator, Field

from fusion.errors import InputError, unknown_name
from fusion.evaluation import Evaluation, System, check_options, lowest_eer, prepared
from fusion.evaluation.run import OTHER_PAIRINGS
from fusion.evaluation.systems import KINDS
from fusion.reports.parameters import (
    Count,
    Listed,
    Names,
    Numbers,
    OnePath,
    Parameters,
    Paths,
    Rate,
    StudyParameters,
    as_list,
    as_mapping,
)
from fusion.reports.recipes import recomputable
from fusion.rules import And, Cascade, Costs, OperatingPoint, Or, Single
from fusion.scores import Scores, ScoreTable, read_apart, read_scores
from fusion.tables.point_cells import cost_cells, point_row
from fusion.tables.query import fastest_within, recommendation_table, recommendation_text
from fusion.tables.table import Cell, Table, percent, text_cell

MOST_LISTED = 24
MOST_FRONTIERS = 6
_RULES: dict[str, Any] = {"single": Single, "and": And, "or": Or, "cascade": Cascade}


Assignments = str | list[str] | dict[str, Any] | None


def _all_or_some(value: Any) -> Any:
    words = {"true": True, "false": False}
    return value if isinstance(value, bool) else words.get(str(value).lower(), as_list(value))


class FusionParameters(StudyParameters):
    paths: ClassVar = (
        *StudyParameters.paths,
        "scores",
        "genuine",
        "impostor",
        "people",
        "development",
    )

    scores: Paths
    genuine: OnePath
    impostor: OnePath
    names: Names
    distances: Annotated[bool | list[str], BeforeValidator(_all_or_some)]
    failure_code: str | None
    format: str | None
    encoding: str | None
    columns: Assignments
    labels: Assignments
    people: OnePath | dict[str, Any]
    histogram: bool
    development: Paths

    matchers: Names
    rules: Names
    tries: int
    steps: Annotated[int, Field(ge=3)] | None
    traits: Annotated[dict[str, str], BeforeValidator(as_mapping)]
    capture_seconds: Numbers
    folds: int
    resamples: int
    all_pairings: bool | None
    pairings: Count | None
    priors: Annotated[list[float], Listed]
    costs: Annotated[list[float], Listed]
    attack: str | None

    max_far: Rate
    max_frr: Rate
    max_seconds: Annotated[float, Field(gt=0)] | None
    max_spoof: Numbers
    rule: Literal["single", "and", "or", "cascade"] | None
    thresholds: Numbers

    @property
    def from_files(self) -> bool:
        return bool(self.scores or self.genuine or self.impostor)

    @property
    def score_options(self) -> dict[str, Any]:
        """How to read the score files, as :func:`fusion.read_scores` takes it."""
        names = ["names", "distances", "failure_code", "format", "encoding"]
        names += ["columns", "labels", "people", "histogram"]
        return {name: value for name in names if (value := getattr(self, name))}

    @property
    def attack_costs(self) -> Costs | None:
        given = {n: value for n in ("priors", "costs", "attack") if (value := getattr(self, n))}
        return Costs(**given) if given else None

    @property
    def allows_all_pairings(self) -> bool:
        return self.all_pairings is not False and self.pairings is None

    def read(self, paths: Sequence[str], **more: Any) -> list[ScoreTable]:
        """Score files as one table or, for all pairings, as a table each."""
        options = more | self.score_options
        return (
            read_apart(*paths, **options) if self.all_pairings else [read_scores(*paths, **options)]
        )

    def read_development(self, like: Sequence[ScoreTable]) -> list[ScoreTable]:
        """A lone matcher is named after its file, so it takes the name of its counterpart."""
        lone = all(len(table.matchers) == 1 for table in like)
        return self.read(self.development, names=[t.matchers[0] for t in like] if lone else None)

    def prepared(self, tables: Sequence[ScoreTable]) -> Scores:
        """The chosen matchers' scores, with their traits and capture times."""
        chosen = self.model_dump(include={"matchers", "traits", "capture_seconds"})
        return prepared(tables, paired=bool(self.all_pairings), **chosen)

    def other_pairings(self, scores: Scores) -> int | None:
        """``pairings`` as ``evaluate`` takes it. None leaves the choice of all pairings to it."""
        if self.all_pairings is False and self.pairings is None:
            traits = {info.trait for info in scores.info.values()}
            return OTHER_PAIRINGS if scores.study.virtual_subjects and len(traits) > 1 else 0
        return self.pairings

    def model_post_init(self, context: Any, /) -> None:
        super().model_post_init(context)
        check_options(folds=self.folds, resamples=self.resamples, tries=self.tries)
        if unknown := [kind for kind in self.rules if kind not in KINDS]:
            raise unknown_name("kind of rule", unknown[0], KINDS)
        if self.all_pairings and self.pairings is not None:
            raise InputError("pairings counts the table as it is, unlike all_pairings. Drop one.")
        _ = self.attack_costs
        if bool(self.rule) != bool(self.thresholds):
            raise InputError("To show one setting, give both rule and thresholds.")
        idle = [
            name
            for name, field in StudyParameters.model_fields.items()
            if name not in Parameters.model_fields
            and (getattr(self, name) or None) != (field.default or None)
        ]
        if self.from_files and idle:
            raise InputError(f"{idle[0]} has no effect on scores from a file. Drop one of the two.")


def by_trait(name: str, tables: Sequence[ScoreTable]) -> dict[str, ScoreTable]:
    """Names to store tables under: ``name`` for one, and for several also their traits."""
    traits = ["_".join(dict.fromkeys(i.trait for i in table.info.values())) for table in tables]
    if len(set(traits)) < len(traits):
        traits = [f"{trait}_{number}" for number, trait in enumerate(traits, start=1)]
    return {
        f"{name}_{t}" if len(tables) > 1 else name: s for t, s in zip(traits, tables, strict=True)
    }


def stored(name: str, scores: Mapping[str, ScoreTable]) -> list[ScoreTable]:
    """The tables that :func:`by_trait` named."""
    return [table for key, table in scores.items() if key.partition("_")[0] == name]


def best_of(systems: Sequence[System], *kinds: str) -> list[System]:
    """Of each kind of rule, such as "and" or "cascade", the system with the lowest hull EER."""
    found = (lowest_eer([s for s in systems if s.rule.name.startswith(kind)]) for kind in kinds)
    return [system for system in found if system]


def featured_systems(result: Evaluation) -> list[System]:
    """The systems on the matchers of the best fusion, or all if nothing is fused."""
    best = result.best_fusion
    matchers = set(best.rule.matchers if best else result.scores.matchers)
    return [
        system
        for system in result.systems
        if set(system.rule.matchers) == matchers
        or (not system.is_fusion and system.rule.matchers[0] in matchers)
    ]


def listed_systems(result: Evaluation) -> set[str]:
    """The labels of the systems to show in tables, before a reader unfolds the rest."""
    featured = featured_systems(result) if len(result.systems) > MOST_LISTED else result.systems
    return {s.label for s in result.systems if not s.is_fusion or s in featured}


def frontiers(result: Evaluation) -> dict[str, pd.DataFrame]:
    """The lowest error within each mean time, for the best of the featured orderings."""
    orderings = [s for s in featured_systems(result) if isinstance(s.rule, And | Or | Cascade)]
    best = sorted(orderings, key=lambda system: system.eer)[:MOST_FRONTIERS]
    return {system.label: system.curve.frontier() for system in best}


def measure_setting(
    scores: Scores, rule: str, matchers: Sequence[str], thresholds: Mapping[str, float]
) -> OperatingPoint:
    """Measure one kind of rule at these thresholds, on these matchers in order, or else on all."""
    matchers = matchers or scores.matchers
    if rule == "single" and len(matchers) > 1:
        raise InputError("The rule 'single' takes one matcher. Name it in matchers.")
    return _RULES[rule](*matchers).measure(scores, thresholds)


@recomputable
def setting_table(result: Evaluation, *setting: Any) -> Table:
    """The setting that :func:`measure_setting` measures, on the scores that ``result`` counts."""
    point = measure_setting(result.counted, *setting)
    row = point_row(point, point.rule.error_units(result.counted))
    return Table([row], caption="The setting given in the parameters.")


@recomputable
def recommended_table(result: Evaluation, **limits: Any) -> Table:
    """The setting that keeps to the limits on new people. The caption says it in full."""
    found = result.recommend(**limits)
    return Table(recommendation_table(found).rows, caption=recommendation_text(found))


@recomputable
def frontiers_table(result: Evaluation) -> Table:
    return Table(
        [
            text_cell("system", "System", label),
            Cell(None, None, "Time", f"{row['genuine_seconds']:.2f} s"),
            Cell(
                None, None, "Larger error", percent(row["error"], if_zero=result[label].zero_bound)
            ),
            *(Cell(key, value) for key, value in row.items()),
        ]
        for label, frontier in frontiers(result).items()
        for row in frontier.to_dict("records")
    )


@recomputable
def fastest_table(result: Evaluation, **limits: Any) -> Table:
    """The fastest setting within the limits. The caption says it, or that there is none."""
    fastest = fastest_within(result, **limits)
    return Table(fastest.table.rows, caption=fastest.sentence)


def headline_table(result: Evaluation) -> Table:
    """Each matcher alone and the best fusion, with their times, for a grid's page."""
    best = result.best_fusion
    return Table(
        [*row, *(cell for cell in cost_cells(system.curve.best) if cell.key == "seconds_genuine")]
        for system, row in zip(result.systems, result.table("systems").rows, strict=True)
        if system is best or not system.is_fusion or not best
    )
