"""One rule's results within an evaluation."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fusion.evaluation.held_out import HeldOut
from fusion.evaluation.intervals import Resampled
from fusion.metrics import Band, ErrorUnits, Floats, Interval, unseen_limit
from fusion.rules import Costs, LeastCost, Rule, ScoreLevelRule, SweptCurve, attack_names
from fusion.scores import tables_of

BAND_FARS = np.r_[np.geomspace(1e-7, 0.5, 110), np.linspace(0.55, 0.95, 9)]


@dataclass(frozen=True, eq=False)
class System:
    """One rule on one set of scores. What the scores do not allow is None.

    Attributes
    ----------
    curve : SweptCurve
        The rule's curve, with the settings behind it.
    held_out : HeldOut or None
        The errors of thresholds chosen on other people.

    Examples
    --------
    >>> import fusion
    >>> system = fusion.evaluate("reference", rules=[fusion.Single("ecg_svm")])["ecg_svm"]
    >>> system.interval.low < system.eer < system.interval.high
    True
    """

    curve: SweptCurve
    held_out: HeldOut | None
    resampled: Resampled | None = field(repr=False)
    units: ErrorUnits = field(repr=False)
    costs: Costs = field(repr=False)
    repaired_eers: Callable[[], Floats | None] = field(repr=False)

    @property
    def rule(self) -> Rule:
        """The rule, fitted if it learns."""
        return self.curve.rule

    @property
    def label(self) -> str:
        """The system's name in tables and legends."""
        return self.curve.label

    @property
    def title(self) -> str:
        """The label, with a mark on a closed-set system."""
        return self.label + " (closed-set)" * self.is_closed_set

    @property
    def eer(self) -> float:
        """The hull EER."""
        return self.curve.eer

    @cached_property
    def interval(self) -> Interval | None:
        """The 95% interval of the hull EER."""
        if not self.resampled:
            return None
        return self.resampled.eer if self.eer else Interval(0.0, self.zero_bound)

    @property
    def band(self) -> Band | None:
        """The 95% limits of the FRR along the curve."""
        return self.resampled.band(BAND_FARS) if self.resampled else None

    @cached_property
    def pairings(self) -> Floats | None:
        """The hull EER under each of several single pairings of the virtual subjects."""
        return self.repaired_eers()

    @cached_property
    def min_adcf(self) -> LeastCost | None:
        """The least a-DCF and its setting, for attack rows or else for a simulated copy."""
        return self.curve.min_adcf(self.costs) if attack_names(self.curve.scores) else None

    @property
    def zero_bound(self) -> float:
        """The 95% upper bound on an EER of which no error was seen."""
        if not self.resampled or self.eer:
            return unseen_limit(min(self.units))
        multiplied = len(tables_of(self.curve.scores, self.rule.matchers)) > 1
        return max(self.resampled.eer.high, 0 if multiplied else unseen_limit(min(self.units)))

    @property
    def is_fusion(self) -> bool:
        """Whether it has several matchers."""
        return len(self.rule.matchers) > 1

    @property
    def is_closed_set(self) -> bool:
        """Whether one of its matchers was trained on the enrolled impostors too."""
        return any(self.curve.scores.info[matcher].closed_set for matcher in self.rule.matchers)

    @property
    def is_score_level(self) -> bool:
        """Whether it fuses scores, as the baselines do, and not decisions."""
        return isinstance(self.rule, ScoreLevelRule)


def best_of(systems: list[System], figure: Callable[[System], float]) -> System | None:
    """The lowest figure. A tie goes to the fewest thresholds, and then to the quickest."""
    systems = competing(systems)
    lowest = min((round(figure(system), 12) for system in systems), default=None)
    return min(
        (system for system in systems if round(figure(system), 12) == lowest),
        key=lambda s: (len(s.rule.threshold_names), s.curve.best.seconds.genuine),
        default=None,
    )


def lowest_eer(systems: list[System]) -> System | None:
    return best_of(systems, lambda system: system.eer)


def competing(systems: list[System]) -> list[System]:
    """Closed-set systems have seen their impostors, so they compete only among themselves."""
    return [system for system in systems if not system.is_closed_set] or systems
