"""What every fusion rule can do."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError, unknown_name
from fusion.scores import ScoreTable

if TYPE_CHECKING:
    from fusion.rules.sweep.curve import SweptCurve
    from fusion.rules.sweep.point import OperatingPoint
    from fusion.rules.sweep.space import Space

Thresholds = Mapping[str, float]
Decisions = NDArray[np.bool_]


class Trace(NamedTuple):
    """What happened in each trial. ``stage`` is the position of the matcher that settled it."""

    accepted: Decisions
    stage: NDArray[np.integer]
    captures: NDArray[np.integer]
    seconds: NDArray[np.float64]


class Rule(ABC):
    """A way to reach one decision from matchers' scores.

    Attributes
    ----------
    name
        The kind of rule, as files and JSON give it.
    matchers
        The matchers, in capture order.
    threshold_names
        The keys of a setting of its thresholds.
    """

    name: str
    matchers: tuple[str, ...]
    threshold_names: tuple[str, ...]

    @property
    @abstractmethod
    def label(self) -> str:
        """The rule as tables and legends name it."""

    def __repr__(self) -> str:
        return f"<{self.label}>"

    def sweep(self, scores: ScoreTable, *, steps: int | None = None) -> "SweptCurve":
        """Try every setting of the thresholds, and return the hull of the operating points.

        Parameters
        ----------
        steps
            Try only this many values of each threshold. By default the sweep is exact, unless
            that is too large; ``exact`` and ``grid`` on the result tell which it was.
        """
        from fusion.rules.sweep.curve import SweptCurve

        return SweptCurve(self.ready_for(scores), scores, steps=steps)

    def measure(self, scores: ScoreTable, thresholds: Thresholds) -> "OperatingPoint":
        """The errors, time and spoof accept rates of one setting of the thresholds."""
        from fusion.rules.sweep.point import OperatingPoint

        for name, value in thresholds.items():
            if name not in self.threshold_names:
                raise unknown_name("threshold", name, self.threshold_names)
            if np.isnan(value):
                raise InputError(f"The threshold {name!r} is NaN. Use -inf to switch it off.")
        setting = {**self.fixed_thresholds(), **thresholds}
        if missing := [name for name in self.threshold_names if name not in setting]:
            raise InputError(f"{self.label} also needs a threshold for {', '.join(missing)}.")
        return OperatingPoint(self.ready_for(scores), scores, setting)

    def fit(self, scores: ScoreTable) -> "Rule":
        """The rule with whatever it learns from data. Most learn nothing."""
        return self

    def ready_for(self, scores: ScoreTable) -> "Rule":
        """The rule itself if it is fitted already, and otherwise the rule fitted on ``scores``."""
        return self

    def compared_with(self, scores: ScoreTable) -> dict[str, NDArray[np.float64]]:
        """The scores that each threshold is compared with, where that is known."""
        return {}

    def fixed_thresholds(self) -> dict[str, float]:
        """The thresholds that a sweep leaves alone."""
        return {}

    @abstractmethod
    def decide(self, scores: ScoreTable, thresholds: Thresholds) -> Decisions:
        """Whether each trial is accepted."""

    def deciding_stage(self, scores: ScoreTable, thresholds: Thresholds) -> NDArray[np.integer]:
        """The position of the last matcher that each trial needs."""
        return np.full(len(scores), len(self.matchers) - 1)

    def switched_on(self, thresholds: Mapping[str, Any]) -> list[Any]:
        """For each matcher, whether its score can sway the decision."""
        return [np.True_] * len(self.matchers)

    def trace(self, scores: ScoreTable, thresholds: Thresholds) -> Trace:
        """Follow each trial through the rule."""
        stage = self.deciding_stage(scores, thresholds)
        captured = np.array(self.new_captures(scores, thresholds))
        seconds = captured * [scores.info[matcher].seconds for matcher in self.matchers]
        accepted = self.decide(scores, thresholds)
        return Trace(accepted, stage, captured.cumsum()[stage], seconds.cumsum()[stage])

    def new_captures(self, scores: ScoreTable, thresholds: Mapping[str, Any]) -> list[Any]:
        """For each matcher, whether reaching it takes a capture: it is on, and its trait is new."""
        held: dict[str, Any] = {}
        captures = []
        for matcher, on in zip(self.matchers, self.switched_on(thresholds), strict=True):
            trait = scores.info[matcher].trait
            already = held.get(trait, np.False_)
            captures.append(on & ~already)
            held[trait] = on | already
        return captures

    @abstractmethod
    def space(self, scores: ScoreTable, *, steps: int | None, errors_only: bool) -> "Space":
        """The settings to try. ``errors_only`` may omit those that only cut time or spoofs."""


def accepts(scores: NDArray[np.float64], threshold: float) -> Decisions:
    """Score >= threshold, where only -inf lets a failed capture through."""
    return np.ones(len(scores), dtype=bool) if threshold == -np.inf else scores >= threshold


def checked_matchers(matchers: Sequence[str], *, at_least: int) -> tuple[str, ...]:
    if not all(isinstance(matcher, str) for matcher in matchers):
        raise InputError(f"Name each matcher as an argument of its own, not {matchers!r}.")
    if len(matchers) < at_least or len(set(matchers)) < len(matchers):
        raise InputError(
            f"This rule needs {at_least} or more different matchers, not {list(matchers)}."
        )
    return tuple(matchers)
