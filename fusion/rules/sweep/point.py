"""One setting of a rule's thresholds, and all that follows from it."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.metrics.bootstrap import ErrorUnits, unseen_limit
from fusion.rules.base import Decisions, Rule, Thresholds
from fusion.rules.sweep.quoting import exact, shortest
from fusion.rules.sweep.spoofing import attacks
from fusion.scores import ScoreTable


class ByUser(NamedTuple):
    """A mean over genuine trials, and one over impostor trials."""

    genuine: float
    impostor: float


class _Measured(NamedTuple):
    far: float
    frr: float
    seconds: ByUser
    second_capture: ByUser


class OperatingPoint:
    """A rule at one setting of its thresholds, measured by running it on every trial.

    Attributes
    ----------
    thresholds
        The setting. -inf switches a matcher off, and +inf makes it accept nobody.
    exact
        False if a search found this on a grid, so that a slightly better setting may exist.
    """

    def __init__(
        self, rule: Rule, scores: ScoreTable, thresholds: Thresholds, *, exact: bool = True
    ) -> None:
        self.rule, self.scores, self.exact = rule, scores, exact
        self.thresholds = {name: float(thresholds[name]) for name in rule.threshold_names}

    def __repr__(self) -> str:
        units = ErrorUnits.of(self.scores, self.rule.matchers or self.scores.matchers)
        far, frr = (
            f"{rate:.3%}" if rate else f"0 (<{unseen_limit(chances):.2%})"
            for rate, chances in zip((self.far, self.frr), units, strict=True)
        )
        return (
            f"<{self.rule.label} at {self.setting}: FAR {far}, FRR {frr}, "
            f"{self.seconds.genuine:.2f} s for genuine users, "
            f"{self.seconds.impostor:.2f} s for impostors>"
        )

    @cached_property
    def quoted(self) -> dict[str, str]:
        """The thresholds in few digits, which still decide each of these trials the same way."""
        columns = self.rule.compared_with(self.scores)
        return {
            name: shortest(value, columns[name]) if name in columns else exact(value)
            for name, value in self.thresholds.items()
        }

    @property
    def setting(self) -> str:
        shown = ", ".join(f"{name} = {text}" for name, text in self.quoted.items())
        return shown or self.rule.label

    @property
    def switched_off(self) -> list[str]:
        """The matchers whose scores play no part."""
        states = zip(self.rule.matchers, self.rule.switched_on(self.thresholds), strict=True)
        return [matcher for matcher, on in states if not on]

    @property
    def far(self) -> float:
        return self._measured.far

    @property
    def frr(self) -> float:
        return self._measured.frr

    @property
    def hter(self) -> float:
        return (self.far + self.frr) / 2

    @property
    def seconds(self) -> ByUser:
        """The mean time to a decision."""
        return self._measured.seconds

    @property
    def second_capture(self) -> ByUser:
        """The share of trials that need more than one capture."""
        return self._measured.second_capture

    @cached_property
    def spoof(self) -> dict[str, float]:
        """The share of attacks accepted: for each copied trait, or each kind of real attack."""
        return {
            name: float(self.rule.decide(table, self.thresholds)[rows].mean())
            for name, (table, rows) in attacks(self.scores).items()
        }

    def decisions(self) -> Decisions:
        """Whether each trial is accepted."""
        return self.rule.decide(self.scores, self.thresholds)

    def mistakes(self) -> pd.DataFrame:
        """The trials that this setting gets wrong."""
        accepted = self.decisions()
        wrong = np.where(accepted, self.scores.is_impostor, self.scores.is_genuine)
        kind = np.where(accepted[wrong], "false accept", "false reject")
        trials = self.scores.trials[wrong].copy()
        trials.insert(0, "error", kind, allow_duplicates=True)
        return trials

    def flow(self) -> pd.DataFrame:
        """How many genuine users and impostors each stage accepts, rejects and passes on."""
        trace = self.rule.trace(self.scores, self.thresholds)
        users = {"genuine": self.scores.is_genuine, "impostor": self.scores.is_impostor}
        return pd.DataFrame(
            {
                "matcher": matcher,
                "user": user,
                "accepted": np.count_nonzero(rows & (trace.stage == stage) & trace.accepted),
                "rejected": np.count_nonzero(rows & (trace.stage == stage) & ~trace.accepted),
                "passed_on": np.count_nonzero(rows & (trace.stage > stage)),
            }
            for stage, matcher in enumerate(self.rule.matchers)
            for user, rows in users.items()
        )

    def errors_by_subject(self) -> pd.DataFrame:
        """Each subject's FRR, and FAR both as the one imitated and as the impostor."""
        scores, accepted = self.scores, self.decisions()
        kinds = {
            "frr": (scores.reference_codes, scores.is_genuine, ~accepted),
            "far_as_reference": (scores.reference_codes, scores.is_impostor, accepted),
            "far_as_probe": (scores.probe_codes, scores.is_impostor, accepted),
        }
        rates = {
            name: pd.Series(wrong[rows]).groupby(codes[rows]).mean()
            for name, (codes, rows, wrong) in kinds.items()
        }
        return pd.DataFrame({"subject": pd.Series(scores.subjects), **rates})

    @cached_property
    def _measured(self) -> _Measured:
        def means(values: NDArray[Any]) -> ByUser:
            users = (self.scores.is_genuine, self.scores.is_impostor)
            return ByUser(*(float(values[rows].mean()) for rows in users))

        trace = self.rule.trace(self.scores, self.thresholds)
        far, frr = means(trace.accepted).impostor, means(~trace.accepted).genuine
        return _Measured(far, frr, means(trace.seconds), means(trace.captures > 1))
