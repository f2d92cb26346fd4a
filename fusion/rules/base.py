"""What every fusion rule can do."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError, unknown_name
from fusion.metrics import ErrorUnits
from fusion.rules.sweep.curve import SweptCurve
from fusion.rules.sweep.decisions import Decisions, Thresholds, Trace, accepts
from fusion.rules.sweep.point import OperatingPoint
from fusion.rules.sweep.sampling import sample_of
from fusion.rules.sweep.space import Space
from fusion.scores import AllPairings, Scores, ScoreSource, ScoreTable, as_scores

__all__ = ["Decisions", "Rule", "Thresholds", "Trace", "accepts", "checked_matchers"]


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

    Examples
    --------
    >>> import fusion
    >>> rule = fusion.Cascade("fingerprint", "ecg_svm")
    >>> rule.matchers, rule.threshold_names
    (('fingerprint', 'ecg_svm'), ('fingerprint.low', 'fingerprint.high', 'ecg_svm'))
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

    def sweep(self, scores: ScoreSource | AllPairings, *, steps: int | None = None) -> SweptCurve:
        """Try every setting of the thresholds.

        Parameters
        ----------
        scores
            A score table, anything that can be read as one, or all pairings.
        steps
            Try only this many values of each threshold. By default the sweep is exact, unless
            that is too large; ``exact`` and ``grid`` on the result tell which it was.

        Returns
        -------
        SweptCurve
            The convex hull of the operating points, and the settings behind them.

        Examples
        --------
        >>> import fusion
        >>> fusion.Or("fingerprint", "ecg_svm").sweep(fusion.all_pairings("reference"))
        <Curve of fingerprint OR ecg_svm: hull EER 0.277%>
        """
        counted = self.counted_on(as_scores(scores))
        return SweptCurve(self.ready_for(counted), counted, steps=steps)

    def measure(self, scores: ScoreSource | AllPairings, thresholds: Thresholds) -> OperatingPoint:
        """Run the rule at one setting of its thresholds.

        Parameters
        ----------
        scores
            A score table, anything that can be read as one, or all pairings.
        thresholds
            A value for each of ``threshold_names``, on the table's scale: higher is more alike, so
            the threshold of a distance is negated.

        Returns
        -------
        OperatingPoint
            Its errors, time and spoof accept rates.

        Examples
        --------
        >>> import fusion
        >>> fusion.Single("fingerprint").measure("reference", {"fingerprint": 40}).far
        0.0
        """
        for name, value in thresholds.items():
            if name not in self.threshold_names:
                raise unknown_name("threshold", name, self.threshold_names)
            if np.isnan(value):
                raise InputError(f"The threshold {name!r} is NaN. Use -inf to switch it off.")
        setting = {**self.fixed_thresholds(), **thresholds}
        if missing := [name for name in self.threshold_names if name not in setting]:
            raise InputError(f"{self.label} also needs a threshold for {', '.join(missing)}.")
        counted = self.counted_on(as_scores(scores))
        return OperatingPoint(self.ready_for(counted), counted, setting)

    def counted_on(self, scores: Scores) -> Scores:
        """The scores, or a sample of all pairings if the rule's rates do not multiply."""
        return sample_of(scores, self.matchers) if isinstance(scores, AllPairings) else scores

    def error_units(self, scores: Scores) -> ErrorUnits:
        """How many independent chances to err the trials give this rule."""
        return ErrorUnits.of(scores, self.matchers or scores.matchers)

    def fit(self, scores: ScoreSource | AllPairings) -> "Rule":
        """The rule with whatever it learns from data. Most learn nothing.

        Parameters
        ----------
        scores
            The trials to learn from.

        Returns
        -------
        Rule
            A fitted copy, or the rule itself if it learns nothing.
        """
        return self

    def ready_for(self, scores: Scores) -> "Rule":
        """The rule itself if it is fitted already, and otherwise the rule fitted on ``scores``."""
        return self

    def compared_with(self, scores: Scores) -> dict[str, NDArray[np.float64]]:
        """The scores that each threshold is compared with, where that is known."""
        return {}

    def thresholds_by_matcher(self, thresholds: Sequence[float]) -> dict[str, list[float]]:
        """The thresholds that each matcher's score is compared with, where that is known."""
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

    def new_captures(self, scores: Scores, thresholds: Mapping[str, Any]) -> list[Any]:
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
    def space(self, scores: Scores, *, steps: int | None, errors_only: bool) -> Space:
        """The settings to try. ``errors_only`` may omit those that only cut time or spoofs."""

    @staticmethod
    def constant(*, accept: bool) -> "Rule":
        """The rule at an end of every hull, which gives everybody one answer with no capture."""
        return _Constant(accept)


class _Constant(Rule):
    name, matchers, threshold_names = "blind", (), ()

    def __init__(self, accept: bool) -> None:
        self.accept = accept

    @property
    def label(self) -> str:
        return "accept everybody" if self.accept else "accept nobody"

    def decide(self, scores: ScoreTable, thresholds: Thresholds) -> Decisions:
        return np.full(len(scores), self.accept)

    def trace(self, scores: ScoreTable, thresholds: Thresholds) -> Trace:
        nothing = np.zeros(len(scores), dtype=int)
        return Trace(self.decide(scores, thresholds), nothing, nothing, np.zeros(len(scores)))

    def space(self, scores: Scores, *, steps: int | None, errors_only: bool) -> Space:
        raise InputError(f"'{self.label}' has no thresholds to sweep.")


def checked_matchers(matchers: Sequence[str], *, at_least: int) -> tuple[str, ...]:
    if not all(isinstance(matcher, str) for matcher in matchers):
        raise InputError(f"Name each matcher as an argument of its own, not {matchers!r}.")
    if len(matchers) < at_least or len(set(matchers)) < len(matchers):
        raise InputError(
            f"This rule needs {at_least} or more different matchers, not {list(matchers)}."
        )
    return tuple(matchers)
