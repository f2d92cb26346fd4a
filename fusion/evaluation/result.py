"""The outcome of an evaluation: systems, and comparisons between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fusion.errors import InputError, unknown_name
from fusion.evaluation.held_out import HeldOut
from fusion.metrics import cmc
from fusion.metrics.bootstrap import Band, ErrorUnits, Interval, Resampled, unseen_limit
from fusion.metrics.errors import Floats
from fusion.rules import (
    And,
    Cascade,
    OperatingPoint,
    Or,
    Rule,
    ScoreLevelRule,
    Single,
    SweptCurve,
)
from fusion.scores import ScoreTable
from fusion.tables.table import Table

BAND_FARS = np.r_[np.geomspace(1e-7, 0.5, 110), np.linspace(0.55, 0.95, 9)]


@dataclass(frozen=True, eq=False)
class System:
    """One rule on one score table. What the scores do not allow is None.

    Attributes
    ----------
    held_out
        The errors of thresholds chosen on other subjects.
    pairings
        The hull EER under each re-pairing of the virtual subjects.
    """

    curve: SweptCurve
    held_out: HeldOut | None
    pairings: Floats | None
    resampled: Resampled | None = field(repr=False)
    units: ErrorUnits = field(repr=False)

    @property
    def rule(self) -> Rule:
        return self.curve.rule

    @property
    def label(self) -> str:
        return self.curve.label

    @property
    def title(self) -> str:
        """The label, with a mark on a closed-set system."""
        return self.label + " (closed-set)" * self.is_closed_set

    @property
    def eer(self) -> float:
        return self.curve.eer

    @property
    def interval(self) -> Interval | None:
        """The 95% interval of the hull EER."""
        if not self.resampled:
            return None
        return self.resampled.eer if self.eer else Interval(0.0, self.zero_bound)

    @property
    def band(self) -> Band | None:
        """The 95% limits of the FRR along the curve."""
        return self.resampled.band(BAND_FARS) if self.resampled else None

    @property
    def zero_bound(self) -> float:
        """The 95% upper bound on an EER of which no error was seen."""
        return unseen_limit(min(self.units))

    @property
    def is_fusion(self) -> bool:
        return len(self.rule.matchers) > 1

    @property
    def is_closed_set(self) -> bool:
        return any(self.curve.scores.info[matcher].closed_set for matcher in self.rule.matchers)

    @property
    def is_score_level(self) -> bool:
        return isinstance(self.rule, ScoreLevelRule)


class Difference(NamedTuple):
    """One system's hull EER less another's, with its paired 95% interval."""

    eer: float
    interval: Interval

    @property
    def significant(self) -> bool:
        return self.interval.low > 0 or self.interval.high < 0


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """Systems evaluated on the same trials. Index it by a system's label or rule.

    Attributes
    ----------
    notes
        Which analyses these scores did not allow, and why.
    """

    scores: ScoreTable
    systems: list[System]
    notes: list[str]
    given: Any = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Evaluation of {len(self.systems)} systems on {len(self.scores):,} trials>"

    def __getitem__(self, system: str | Rule | System) -> System:
        label = system if isinstance(system, str) else system.label
        by_label = {each.label: each for each in self.systems}
        if label not in by_label:
            raise unknown_name("system", label, by_label)
        return by_label[label]

    @property
    def best_single(self) -> System | None:
        return lowest_eer([system for system in self.systems if not system.is_fusion])

    @property
    def best_fusion(self) -> System | None:
        """The decision-level rule with the lowest hull EER."""
        return lowest_eer([s for s in self.systems if s.is_fusion and not s.is_score_level])

    @cached_property
    def cmc(self) -> dict[str, Floats]:
        """Each matcher's identification rate by rank, if every probe met every reference."""
        try:
            return {matcher: cmc(self.scores, matcher) for matcher in self.scores.matchers}
        except InputError:
            return {}

    def table(self, name: str = "systems") -> Table:
        """One table of results, which can be written as CSV, Markdown or LaTeX.

        The names are "systems", "settings", "costs", "mixtures", "differences", "pairings",
        "matchers", "own_decisions" and "subjects". One that the scores do not allow is empty.
        """
        from fusion.tables.results import TABLES

        if name not in TABLES:
            raise unknown_name("table", name, TABLES)
        table = TABLES[name](self)
        table.origin = (Evaluation.table, (self, name), {})
        return table

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()

    def difference(self, first: str | Rule | System, second: str | Rule | System) -> Difference:
        """The hull EER of ``first`` less that of ``second``, on the same resamples."""
        a, b = self[first], self[second]
        if not a.resampled or not b.resampled:
            raise InputError("A paired interval needs subject names, and resamples above 0.")
        low, high = a.resampled.minus(b.resampled)
        low = max(low, 0.0) if _can_imitate(b, a) else low
        high = min(high, 0.0) if _can_imitate(a, b) else high
        return Difference(a.eer - b.eer, Interval(low, high))

    def fastest(
        self, *, far: float, frr: float, spoof: float | Mapping[str, float] | None = None
    ) -> OperatingPoint | None:
        """Of all systems' settings within the limits, the quickest for genuine users, or None."""
        found = (system.curve.fastest(far=far, frr=frr, spoof=spoof) for system in self.systems)
        return min(
            (point for point in found if point),
            key=lambda p: (round(p.seconds.genuine, 9), p.hter, len(p.thresholds)),
            default=None,
        )


def _can_imitate(wider: System, narrower: System) -> bool:
    """Whether every setting of one rule is also a setting of the other, which cannot be worse."""
    outer, inner = wider.rule, narrower.rule
    if not wider.curve.exact or outer.fixed_thresholds():
        return False
    if not set(inner.matchers) <= set(outer.matchers):
        return False
    if isinstance(outer, Cascade):
        return isinstance(inner, Single | And | Or)
    return isinstance(outer, And | Or) and isinstance(inner, Single | type(outer))


def lowest_eer(systems: list[System]) -> System | None:
    """A tie goes to the fewest thresholds, and then to the quickest.

    Closed-set systems have seen their impostors, so they compete only among themselves.
    """
    systems = [system for system in systems if not system.is_closed_set] or systems
    lowest = min((round(system.eer, 12) for system in systems), default=None)
    return min(
        (system for system in systems if round(system.eer, 12) == lowest),
        key=lambda s: (len(s.rule.threshold_names), s.curve.best.seconds.genuine),
        default=None,
    )
