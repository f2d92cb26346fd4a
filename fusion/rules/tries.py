"""Letting a rejected user try again."""

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.rules.base import Decisions, Rule, Thresholds, Trace
from fusion.rules.sweep.counted import CountedRule
from fusion.rules.sweep.listed import ListedSpace
from fusion.rules.sweep.space import Space
from fusion.scores import ScoreTable, TableCache

DECISION_BUDGET = 400_000_000
SETTING_BUDGET = 20_000


class Tries(Rule):
    """Accept when any of up to ``n`` attempts under ``rule`` is accepted.

    Each trial starts one session. Its further attempts are the same person's next probes against
    the same reference, in the table's order and wrapping round, so the attempts keep their real
    correlation. Impostors get as many tries as genuine users.

    Examples
    --------
    >>> from fusion import Single
    >>> Tries(Single("ecg_svm"), n=3)
    <ecg_svm, up to 3 tries>
    """

    name = "tries"

    def __init__(self, rule: Rule, *, n: int) -> None:
        if not isinstance(rule, CountedRule):
            raise InputError(f"Tries cannot repeat {rule!r}. Use one of the built-in rules.")
        if not isinstance(n, int) or n < 1:
            raise InputError(f"n is {n}, but the number of tries is a whole number from 1 up.")
        self.rule, self.n = rule, n
        self.matchers, self.threshold_names = rule.matchers, rule.threshold_names
        self._attempts: TableCache[NDArray[np.intp]] = TableCache()

    @property
    def label(self) -> str:
        return f"{self.rule.label}, up to {self.n} tries"

    def fit(self, scores: ScoreTable) -> Rule:
        return Tries(self.rule.fit(scores), n=self.n)

    def ready_for(self, scores: ScoreTable) -> Rule:
        return Tries(self.rule.ready_for(scores), n=self.n)

    def compared_with(self, scores: ScoreTable) -> dict[str, NDArray[np.float64]]:
        return self.rule.compared_with(scores)

    def fixed_thresholds(self) -> dict[str, float]:
        return self.rule.fixed_thresholds()

    def decide(self, scores: ScoreTable, thresholds: Thresholds) -> Decisions:
        return np.logical_or.reduce(self.rule.decide(scores, thresholds)[self._sessions(scores)])

    def trace(self, scores: ScoreTable, thresholds: Thresholds) -> Trace:
        sessions = self._sessions(scores)
        accepted, stage, captures, seconds = (
            column[sessions] for column in self.rule.trace(scores, thresholds)
        )
        made = accepted.cumsum(axis=0) - accepted == 0
        last = made.sum(axis=0) - 1
        return Trace(
            np.logical_or.reduce(accepted),
            stage[last, np.arange(len(scores))],
            (captures * made).sum(axis=0),
            (seconds * made).sum(axis=0),
        )

    def space(self, scores: ScoreTable, *, steps: int | None, errors_only: bool) -> Space:
        budget = min(SETTING_BUDGET, DECISION_BUDGET // len(scores))
        values, grid = self.rule.candidates(
            scores, steps=steps, errors_only=errors_only, budget=max(1, budget)
        )
        fixed = self.fixed_thresholds()
        axes = [
            np.array([fixed[name]]) if name in fixed else axis
            for name, axis, each in zip(
                self.rule.column_names, values, self.rule.thresholds_each, strict=True
            )
            for _ in range(each)
        ]
        return ListedSpace(self, scores, axes, grid)

    def _sessions(self, scores: ScoreTable) -> NDArray[np.intp]:
        """The row of each attempt (first axis) in the session that each trial starts."""
        if scores not in self._attempts:
            pair = scores.reference_codes.astype(np.int64) * len(scores.subjects)
            pair = (pair + scores.probe_codes) * 2 + scores.is_attack
            order = np.argsort(pair, kind="stable")
            _, first, group, size = np.unique(
                pair[order], return_index=True, return_inverse=True, return_counts=True
            )
            if (fewest := size[group][~scores.is_attack[order]].min()) < self.n:
                raise InputError(
                    f"{self.n} tries need {self.n} probes from each person against each "
                    f"reference, and some have only {fewest}. Allow fewer tries."
                )
            place: np.ndarray = np.arange(len(scores)) - first[group] + np.arange(self.n)[:, None]
            sessions = np.empty_like(place)
            sessions[:, order] = order[first[group] + place % size[group]]
            self._attempts[scores] = sessions
        return self._attempts[scores]
