"""Letting a rejected user try again."""

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.metrics import ErrorUnits
from fusion.rules.base import Decisions, Rule, Thresholds, Trace
from fusion.rules.counted import CountedRule
from fusion.rules.sweep.candidates import candidates
from fusion.rules.sweep.listed import ListedSpace
from fusion.rules.sweep.sampling import PairingSample
from fusion.rules.sweep.space import Space
from fusion.scores import (
    AllPairings,
    DerivedTable,
    Origin,
    Scores,
    ScoreSource,
    ScoreTable,
    TableCache,
)

DECISION_BUDGET = 400_000_000
SETTING_BUDGET = 20_000

Sessions = tuple[ScoreTable, NDArray[np.intp]]
_known_sessions = TableCache[dict[int, Sessions]]()


class Tries(Rule):
    """Accept when any of up to ``n`` attempts under ``rule`` is accepted.

    Each trial starts one session. Its further attempts are the same person's next probes against
    the same reference, in the table's order and wrapping round, so the attempts keep their real
    correlation. Impostors get as many tries as genuine users.

    Parameters
    ----------
    rule
        The built-in rule that decides each attempt.
    n
        How many attempts are allowed.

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

    @property
    def label(self) -> str:
        return f"{self.rule.label}, up to {self.n} tries"

    def fit(self, scores: ScoreSource | AllPairings) -> Rule:
        return Tries(self.rule.fit(scores), n=self.n)

    def ready_for(self, scores: Scores) -> Rule:
        return Tries(self.rule.ready_for(scores), n=self.n)

    def counted_on(self, scores: Scores) -> Scores:
        return super().counted_on(self.rule.counted_on(scores))

    def error_units(self, scores: Scores) -> ErrorUnits:
        """A subject's sessions share their attempts, so together they are one chance to err."""
        return ErrorUnits.of(scores, self.matchers, overlapping=self.n > 1)

    def compared_with(self, scores: Scores) -> dict[str, NDArray[np.float64]]:
        return self.rule.compared_with(scores)

    def fixed_thresholds(self) -> dict[str, float]:
        return self.rule.fixed_thresholds()

    def decide(self, scores: ScoreTable, thresholds: Thresholds) -> Decisions:
        attempts, sessions = _sessions(scores, self.n)
        return np.logical_or.reduce(self.rule.decide(attempts, thresholds)[sessions])

    def trace(self, scores: ScoreTable, thresholds: Thresholds) -> Trace:
        attempts, sessions = _sessions(scores, self.n)
        accepted, stage, captures, seconds = (
            column[sessions] for column in self.rule.trace(attempts, thresholds)
        )
        made = accepted.cumsum(axis=0) - accepted == 0
        last = made.sum(axis=0) - 1
        return Trace(
            np.logical_or.reduce(accepted),
            stage[last, np.arange(len(scores))],
            (captures * made).sum(axis=0),
            (seconds * made).sum(axis=0),
        )

    def space(self, scores: Scores, *, steps: int | None, errors_only: bool) -> Space:
        assert isinstance(scores, ScoreTable)
        budget = min(SETTING_BUDGET, DECISION_BUDGET // len(scores))
        values, grid = candidates(
            self.rule, scores, steps=steps, errors_only=errors_only, budget=max(1, budget)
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


def _sessions(scores: ScoreTable, tries: int) -> Sessions:
    """A table of attempts, and the row of each (first axis) in the session that a trial starts."""
    known = _known_sessions[scores] = _known_sessions.get(scores, {})
    if tries not in known:
        known[tries] = (
            _paired_attempts(scores, tries)
            if isinstance(scores, PairingSample)
            else (scores, _next_probes(scores, tries))
        )
    return known[tries]


def _paired_attempts(sample: PairingSample, tries: int) -> Sessions:
    """In a pairing, each trait goes on to its own subject's next probes."""
    origins = [
        Origin(table, _sessions(table, tries)[1][:, rows].ravel()) for table, rows in sample.origins
    ]
    columns = {m: t[m][rows] for m in sample.matchers for t, rows in origins if m in t.info}
    attempts = DerivedTable(
        {"genuine": np.tile(sample.is_genuine, tries), **columns},
        origins=origins,
        info=sample.info,
        folds=tuple(np.tile(sample.folds, tries)) if sample.folds else None,
    )
    return attempts, np.arange(len(attempts)).reshape(tries, -1)


def _next_probes(scores: ScoreTable, tries: int) -> NDArray[np.intp]:
    pair = scores.reference_codes.astype(np.int64) * len(scores.subjects)
    pair = (pair + scores.probe_codes) * 2 + scores.is_attack
    order = np.argsort(pair, kind="stable")
    _, first, group, size = np.unique(
        pair[order], return_index=True, return_inverse=True, return_counts=True
    )
    if (fewest := size[group][~scores.is_attack[order]].min()) < tries:
        raise InputError(
            f"{tries} tries need {tries} probes from each person against each reference, and some "
            f"have only {fewest}. Allow fewer tries."
        )
    place: np.ndarray = np.arange(len(scores)) - first[group] + np.arange(tries)[:, None]
    sessions = np.empty_like(place)
    sessions[:, order] = order[first[group] + place % size[group]]
    return sessions
