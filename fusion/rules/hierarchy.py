"""A vote that further matchers must each confirm."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion.rules.base import Decisions, Thresholds, accepts, checked_matchers
from fusion.rules.counted import CountedRule
from fusion.rules.sweep.counts import CumulativeCounts
from fusion.rules.votes import Vote
from fusion.scores import ScoreTable


class Hierarchy(CountedRule):
    """Accept when at least ``k`` of the voters do, and then every matcher in ``then``.

    Parameters
    ----------
    voters
        All of them are asked. Every matcher has one threshold, under its own name.
    k
        How many voters must accept.
    then
        Asked in this order, until one rejects.

    Examples
    --------
    >>> Hierarchy("face", "voice", "gait", k=2, then=["finger"])
    <2 of face, voice, gait, then finger>
    """

    name = "hierarchy"

    def __init__(self, *voters: str, k: int, then: Sequence[str]) -> None:
        self._vote = Vote(*voters, k=k)
        self.voters, self.k = voters, k
        self.then = checked_matchers([then] if isinstance(then, str) else then, at_least=1)
        self.matchers = self.threshold_names = checked_matchers(voters + self.then, at_least=2)

    @property
    def label(self) -> str:
        return f"{self._vote.label}, then {' AND '.join(self.then)}"

    def decide(self, scores: ScoreTable, thresholds: Thresholds) -> Decisions:
        return self._passed(scores, thresholds)[-1]

    def deciding_stage(self, scores: ScoreTable, thresholds: Thresholds) -> NDArray[np.integer]:
        return len(self.voters) - 1 + self._passed(scores, thresholds)[:-1].sum(axis=0)

    def _passed(self, scores: ScoreTable, thresholds: Thresholds) -> Decisions:
        """Which trials are left after the vote (first row), and after each confirmation."""
        confirmed = [accepts(scores[matcher], thresholds[matcher]) for matcher in self.then]
        return np.logical_and.accumulate([self._vote.decide(scores, thresholds), *confirmed])

    def switched_on(self, thresholds: Mapping[str, Any]) -> list[Any]:
        return [np.isfinite(thresholds[matcher]) for matcher in self.matchers]

    def count_accepted(self, counts: CumulativeCounts, setting: Sequence[Any]) -> Any:
        """By inclusion and exclusion over the voters. ``setting`` may stop short of the end."""
        voters = range(len(self.voters))
        confirming = {column: setting[column] for column in range(len(voters), len(setting))}
        return sum(
            (-1) ** (size - self.k)
            * math.comb(size - 1, self.k - 1)
            * counts.at_least({column: setting[column] for column in columns} | confirming)
            for size in range(self.k, len(voters) + 1)
            for columns in itertools.combinations(voters, size)
        )

    def count_reaching(self, counts: CumulativeCounts, setting: Sequence[Any]) -> list[Any]:
        return [counts.trials] * len(self.voters) + [
            self.count_accepted(counts, setting[:asked])
            for asked in range(len(self.voters), len(setting))
        ]
