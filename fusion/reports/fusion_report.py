"""What notebooks/report.ipynb uses: its parameters, its choice of systems and its own tables."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal

import pandas as pd
from pydantic import BeforeValidator, Field

from fusion.errors import InputError, unknown_name
from fusion.evaluation import (
    KINDS,
    OTHER_PAIRINGS,
    Evaluation,
    System,
    Verdict,
    check_options,
    lowest_eer,
    prepared,
)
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
from fusion.rules import And, Cascade, Costs, OperatingPoint, Or, Single, has_real_attacks
from fusion.scores import Scores, ScoreTable, read_apart, read_scores
from fusion.tables import (
    Cell,
    Table,
    fastest_within,
    percent,
    point_row,
    recommendation_table,
    text_cell,
    verdict_table,
)

DEFAULT_LIMIT = 0.01
ERROR_LIMITS = ("max_far", "max_frr")
HOW_TO_LIMIT = (
    "Limits may change the answer. To set them, give the parameters max_far, max_frr, max_seconds "
    "or max_spoof."
)
MOST_COPIES = 2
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
    enforce: Annotated[list[Literal["max_far", "max_frr"]], Listed]
    rule: Literal["single", "and", "or", "cascade"] | None
    thresholds: Numbers

    @classmethod
    def implied(cls, given: Collection[str]) -> dict[str, Any]:
        limits = [name for name in ERROR_LIMITS if name in given]
        return {"enforce": limits} if limits and "enforce" not in given else {}

    @property
    def limits(self) -> dict[str, Any]:
        """The limits that the user set. A default is no limit, unless ``enforce`` names it."""
        far, frr = (
            value
            if (value := getattr(self, name)) != DEFAULT_LIMIT or name in self.enforce
            else None
            for name in ERROR_LIMITS
        )
        return {"far": far, "frr": frr, "seconds": self.max_seconds, "spoof": self.max_spoof}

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


def attacks_in_question(verdict: Verdict) -> list[str | None]:
    """The attacks that sway the verdict. None stands for all attack rows together."""
    if isinstance(limited := verdict.limits.spoof, Mapping):
        return list(limited)
    real = has_real_attacks(verdict.evaluation.counted)
    return [verdict.chosen.system.costs.attack] if real else []


def other_copies(verdict: Verdict) -> list[str]:
    """The other traits of which a copy is simulated, from the one that gets in most often."""
    rates = {} if has_real_attacks(verdict.evaluation.counted) else verdict.chosen.spoof
    others = [name for name in rates if name not in attacks_in_question(verdict)]
    return sorted(others, key=lambda name: -rates[name])[:MOST_COPIES]


def far_allowed(verdict: Verdict) -> float:
    """The limit on the FAR or, without one, a whole percentage that admits the chosen setting."""
    if verdict.limits.far is not None:
        return verdict.limits.far
    return max(1, math.ceil(100 * verdict.chosen.point.far)) / 100


def frontiers(result: Evaluation) -> dict[System, pd.DataFrame]:
    """The lowest error within each mean time, for the best of the featured orderings."""
    orderings = [s for s in featured_systems(result) if isinstance(s.rule, And | Or | Cascade)]
    best = sorted(orderings, key=lambda system: system.eer)[:MOST_FRONTIERS]
    return {system: system.curve.frontier() for system in best}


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
def compared_table(verdict: Verdict) -> Table:
    """The chosen system and its main alternatives."""
    return verdict_table(verdict)


@recomputable
def recommended_table(verdict: Verdict) -> Table:
    """The chosen setting against each limit. It is empty without limits."""
    found = verdict.chosen.recommendation
    return recommendation_table(found) if found else Table([])


@recomputable
def frontiers_table(result: Evaluation) -> Table:
    return Table(
        [
            text_cell("system", "System", system.label),
            Cell(None, None, "Time", f"{row['genuine_seconds']:.2f} s"),
            Cell(None, None, "Larger error", percent(row["error"], if_zero=system.zero_bound)),
            *(Cell(key, value) for key, value in row.items()),
        ]
        for system, frontier in frontiers(result).items()
        for row in frontier.to_dict("records")
    )


@recomputable
def fastest_table(result: Evaluation, **limits: Any) -> Table:
    """The fastest setting within the limits. The caption says it, or that there is none."""
    fastest = fastest_within(result, **limits)
    return Table(fastest.table.rows, caption=fastest.sentence)


def headline_table(verdict: Verdict, systems: Table) -> Table:
    """For a grid's page: the systems compared, each matcher alone and the best fusion."""
    result, choices = verdict.evaluation, {each.system: each for each in verdict.compared}
    for system in result.systems:
        if system not in choices and (system is result.best_fusion or not system.is_fusion):
            choices[system] = verdict.choose([system])
    figures = dict(zip(result.systems, systems.rows, strict=True))
    rows = verdict_table(verdict, list(choices.values())).rows
    return Table(
        [*row, *(cell._replace(title=None) for cell in figures[system])]
        for system, row in zip(choices, rows, strict=True)
    )
