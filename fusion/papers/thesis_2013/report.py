"""What notebooks/thesis_2013.ipynb computes."""

import warnings
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from fusion.errors import InputError
from fusion.evaluation import System
from fusion.matchers.ecg_threshold import AMPLITUDES, TIMES, TOLERANCES, EcgThreshold
from fusion.matchers.thesis_baselines import EcgSingh
from fusion.papers import theses
from fusion.papers.theses import Measured, SevenThresholds, ThesisParameters, published_cell
from fusion.papers.thesis_2013 import tuning
from fusion.papers.thesis_2013.tuning import Combinations, Setting
from fusion.reports import provenance
from fusion.reports.base import Report
from fusion.reports.parameters import OnePath
from fusion.rules import OperatingPoint, Rule, Single, Tries
from fusion.scores import ScoreTable
from fusion.tables.results import ZERO_NOTE
from fusion.tables.table import Cell, Table, text_cell

MATCHER, UNSCALED = EcgThreshold.name, "ecg_unscaled"
# Table 4-6, as TAR and FAR in percent.
PHYSIONET, PHONE_CASE, SINGH = (84.93, 1.29), (81.82, 1.41), (82.0, 7.0)
# Figure 4-2. Cases A and B scale to the mean TP valley, and C to the median.
CASES = {"A, B": (61.54, 7.44), "C": (40.0, 2.22), "D": (58.97, 8.46)}
PUBLISHED_WIDEST = 21


class Thesis2013Parameters(ThesisParameters):
    idle: ClassVar = (
        *ThesisParameters.idle,
        *("fingerprints", "enrol_impression", "nbis_backend", "ppi", "pairing"),
    )

    fingerprints: OnePath = Field(None, exclude=True)
    enrol_impression: int = Field(1, exclude=True)
    nbis_backend: Any = Field(None, exclude=True)

    tries: Annotated[int, Field(ge=1)]
    long_probe_seconds: Annotated[float, Field(ge=0, allow_inf_nan=False)]

    def model_post_init(self, context: Any, /) -> None:
        super().model_post_init(context)
        if self.tries > self.probes:
            raise InputError(
                f"{self.tries} tries need as many probes, and probes is {self.probes}. Raise "
                "probes, or lower tries."
            )


class Thesis2013Report(Report[Thesis2013Parameters]):
    notebook = "thesis_2013"
    parameter_class = Thesis2013Parameters

    def compute_scores(self) -> dict[str, ScoreTable]:
        given = self.parameters
        unscaled = EcgThreshold(tolerances=dict.fromkeys(TIMES, 0.08), min_valid=5, scaled=False)
        unscaled.name = UNSCALED
        matchers = [EcgThreshold(), *EcgThreshold.by_feature(), unscaled, EcgSingh()]
        found = {"scores": given.score_ecg(matchers)}
        if seconds := given.long_probe_seconds:
            try:
                found["long_probes"] = given.score_ecg([MATCHER], probe_seconds=seconds)
            except InputError as error:
                warnings.warn(f"Probes of {seconds:g} s are left out. {error}", stacklevel=1)
        return found

    @classmethod
    def rescored(cls, stored: ScoreTable, **data: Any) -> ScoreTable:
        unnamed = [EcgSingh()] if EcgSingh.name in stored.matchers else []
        return super().rescored(stored, ecg_matchers=unnamed, **data)

    @property
    def table(self) -> ScoreTable:
        return self.scores["scores"]

    def with_tries(self, scores: ScoreTable) -> Tries:
        """As many of the tries asked for as everyone has probes."""
        fewest = int(np.unique(scores.probe_codes[scores.is_genuine], return_counts=True)[1].min())
        return Tries(Single(MATCHER), n=min(self.parameters.tries, fewest))

    @cached_property
    def decisions(self) -> dict[str, OperatingPoint]:
        """The published tolerances, with one try first and then with several."""
        found = {}
        for scores in self.scores.values():
            seconds = scores.info[MATCHER].seconds
            for rule in (Tries(Single(MATCHER), n=1), self.with_tries(scores)):
                label = f"{_tries(rule.n)} of {seconds:g} s"
                found[label] = rule.measure(scores, {MATCHER: 0})
        return found

    @cached_property
    def systems(self) -> dict[str, System]:
        tries = self.with_tries(self.table)
        rules: dict[str, Rule] = {
            "All seven tolerances widened or narrowed together": Single(MATCHER),
            "Each tolerance on its own": SevenThresholds(),
        }
        if tries.n > 1:
            rules[f"Together, with {_tries(tries.n)}"] = tries
        rules["Singh and Singh"] = Single(EcgSingh.name)
        return {name: self.parameters.assess(self.table, rule) for name, rule in rules.items()}

    @cached_property
    def cases(self) -> dict[str, OperatingPoint]:
        scaled = tuning.min_valid()[-1].measure(self.table)
        unscaled = Single(UNSCALED).measure(self.table, {UNSCALED: 0})
        return dict(zip(CASES, (scaled, scaled, unscaled), strict=True))

    @cached_property
    def combinations(self) -> Combinations:
        return Combinations.of(self.table)

    def summary(self) -> list[str]:
        ours = "; ".join(
            f"TAR {Measured.tar(point).text} at FAR {Measured.far(point).text} with {label}"
            for label, point in self.decisions.items()
            if point.scores is self.table
        )
        together, apart, *_ = (Measured.eer(system).text for system in self.systems.values())
        first, second, *_ = (theses.held_out_text(system) for system in self.systems.values())
        honest = (
            f" Chosen on other people, they give HTERs of {first} and {second}." if first else ""
        )
        return [
            f"The thesis reports TAR {PHYSIONET[0]}% at FAR {PHYSIONET[1]}% on 73 PhysioNet "
            f"records, with three tries. Its tolerances, unchanged, here give {ours}.",
            f"With one try the hull EER is {together} when the seven tolerances move together, and "
            f"{apart} when each is chosen on its own from {self.parameters.steps} values."
            f"{honest}",
        ]

    def compute_tables(self) -> dict[str, Table]:
        data = f"Ours: {theses.data_of(self.table)}."
        stepwise = [each for part in tuning.one_at_a_time().values() for each in part]
        settings = {
            "figure_4_1": ("Figure 4-1.", tuning.common_tolerance()),
            "figure_4_3": ("Figure 4-3.", tuning.min_valid()),
            "figures_4_7_to_4_11": ("Figures 4-7 to 4-11.", stepwise),
            "table_4_2": ("Table 4-2: the times alone.", tuning.times_alone()),
            "table_4_3": ("Table 4-3: a vote among all seven.", tuning.flat_vote()),
            "table_4_4": ("Table 4-4. The eleventh row is Table 3-5.", tuning.hierarchy()),
        }
        return {
            "table_4_6": Table(self._comparison(), caption=f"Table 4-6. {data} {ZERO_NOTE}"),
            "hulls": Table(self._hulls(), caption=f"{data} {theses.EER_NOTE}"),
            "figure_4_2": Table(
                (
                    [text_cell("case", "Case", case), *_rate_cells(point, *CASES[case])]
                    for case, point in self.cases.items()
                ),
                caption=f"Figure 4-2. {data}",
            ),
            "figure_4_6": Table(self._widest(), caption=f"Figure 4-6. {data}"),
            **{
                name: Table(self._settings(listed), caption=f"{text} {data}")
                for name, (text, listed) in settings.items()
            },
            "differences": theses.differences_table(self._differences()),
            "study": provenance.study_table(self.table),
            "failed_captures": provenance.failures_table(self.table.with_matchers(MATCHER)),
            "left_out": provenance.left_out_table(self.table),
        }

    def _comparison(self) -> Iterator[list[Cell]]:
        def row(system: str, point: OperatingPoint | None, *rates: float | None) -> list[Cell]:
            people = Cell("subjects", point and len(point.scores.subjects))
            return [text_cell("system", "System", system), *_rate_cells(point, *rates), people]

        for label, point in self.decisions.items():
            like_published = isinstance(point.rule, Tries) and point.rule.n == 3
            rates = PHYSIONET if like_published else (None, None)
            people = len(point.scores.subjects)
            yield row(f"The hierarchy, {label}, {people} people", point, *rates)
        yield row("The hierarchy on the phone case's 10 people", None, *PHONE_CASE)
        singh = self.systems["Singh and Singh"].curve.at(far=SINGH[1] / 100)
        yield row("Singh and Singh, 1 try, at a FAR of at most 7%", singh, *SINGH)

    def _hulls(self) -> Iterator[list[Cell]]:
        for name, system in self.systems.items():
            yield [
                text_cell("system", "System", name),
                Measured.eer(system).cell("eer", "Hull EER"),
                *theses.eer_details(system),
            ]

    def _settings(self, settings: Sequence[Setting]) -> Iterator[list[Cell]]:
        for setting in settings:
            yield [
                text_cell("rule", "Rule", _rule_in_words(setting.rule)),
                *(
                    Cell(name, round(value / 100, 8), name, f"{value:g}%")
                    for name in TOLERANCES
                    if (value := setting.tolerances.get(name))
                ),
                *_rate_cells(setting.measure(self.table), setting.tar, setting.far),
            ]

    def _widest(self) -> Iterator[list[Cell]]:
        ours = self.combinations.tolerances[self.combinations.widest].tolist()
        for whose, values in {"Published": [PUBLISHED_WIDEST] * len(TIMES), "Ours": ours}.items():
            setting = Setting(0, tuning.FOUR_TIMES, dict(zip(TIMES, values, strict=True)))
            cells = next(self._settings([setting]))[1:]
            yield [
                text_cell("choice", "Widest gap", whose),
                *(cell for cell in cells if not str(cell.key).startswith("published")),
            ]

    def _differences(self) -> Iterator[tuple[str, str, str]]:
        ours = theses.data_of(self.table)
        yield (
            "Data for Table 4-6",
            "73 records of edb, nsrdb, mitdb and qtdb; three people twice",
            ours,
        )
        yield (
            "Data for tuning",
            "10 people, a phone case at the fingers, three sessions",
            "as for Table 4-6",
        )
        yield (
            "Probes",
            "4 s, but 20 s for PhysioNet in 4.3.2, 10 s in Figure 4-1 and 6 s in Figure 4-2",
            "one length for every figure; Table 4-6 may add a longer one",
        )
        yield (
            "Tries",
            "its rates fit one session of three a pair of people: 62 of 73, and 68 of 5,256",
            "a session starts at every probe, and impostors get as many tries",
        )
        yield "Failed captures", "not reported", "counted as rejections"
        yield (
            "Fiducial points",
            "its own R-peak detector, upright waves, valleys at zero slope, every beat",
            "the default detector, waves either way up, valleys at the wave's foot, usable beats",
        )
        yield (
            "Singh and Singh",
            "their own published rates, from records of 3 minutes or more",
            "our reading of their 20 features, with the threshold chosen on these trials",
        )


def _tries(count: int) -> str:
    return "1 try" if count == 1 else f"up to {count} tries"


def _rule_in_words(rule: Any) -> str:
    if isinstance(rule, SevenThresholds):
        return f"4 of 5, {', '.join(AMPLITUDES)}"
    return f"{rule.k} of {len(rule.matchers)}"


def _rate_cells(point: OperatingPoint | None, tar: float | None, far: float | None) -> list[Cell]:
    absent = Measured(None, "no such data")
    return [
        published_cell("published_tar", "Published TAR", tar),
        (Measured.tar(point) if point else absent).cell("tar", "Our TAR"),
        published_cell("published_far", "Published FAR", far),
        (Measured.far(point) if point else absent).cell("far", "Our FAR"),
    ]
