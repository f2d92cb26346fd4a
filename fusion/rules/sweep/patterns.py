"""All pairings at one setting. Trials that pass the same thresholds are decided once."""

import math
from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from fusion.metrics import Floats
from fusion.rules.sweep.groups import Group, trials_of
from fusion.scores import AllPairings, ScoreTable, tables_of


class Patterns:
    """Every way in which a trial can fall between each matcher's thresholds.

    Attributes
    ----------
    table
        One made-up trial for each pattern.
    """

    def __init__(self, pairings: AllPairings, thresholds: Mapping[str, Sequence[float]]) -> None:
        self._pairings, self._matchers = pairings, tuple(thresholds)
        self._tables = tables_of(pairings, self._matchers)
        self._cuts = {
            matcher: sorted(set(filter(math.isfinite, thresholds[matcher])))
            for table in self._tables
            for matcher in table.matchers
            if matcher in thresholds
        }
        scores = np.meshgrid(*([np.nan, *cuts] for cuts in self._cuts.values()), indexing="ij")
        columns = {matcher: each.ravel() for matcher, each in zip(self._cuts, scores, strict=True)}
        kind = {"genuine": np.zeros(scores[0].size, dtype=bool)}
        self.table = ScoreTable(kind | columns, info=pairings.info)

    def counts(self, group: Group) -> Floats:
        """How many of the group's pairings have each pattern."""
        return reduce(np.multiply.outer, self._counts_by_table(group)).ravel()

    def chance(self, outcomes: NDArray[np.bool_], table: ScoreTable, group: Group) -> Floats:
        """For each trial of one table, the share of its pairings in this group with the outcome."""
        shares = [counts / counts.sum() for counts in self._counts_by_table(group)]
        by_pattern = outcomes.reshape([len(each) for each in shares]).astype(float)
        for axis in reversed(range(len(shares))):
            if self._tables[axis] is not table:
                by_pattern = np.tensordot(by_pattern, shares[axis], (axis, 0))
        return by_pattern[self._pattern_of(table)[0]]

    def _counts_by_table(self, group: Group) -> list[Floats]:
        counts = []
        for table, rows in trials_of(self._pairings, group, self._matchers):
            patterns, size = self._pattern_of(table)
            counts.append(np.bincount(patterns[rows], minlength=size).astype(float))
        return counts

    def _pattern_of(self, table: ScoreTable) -> tuple[NDArray[np.int32], int]:
        patterns, size = np.zeros(len(table), dtype=np.int32), 1
        for matcher in (matcher for matcher in table.matchers if matcher in self._cuts):
            cuts = self._cuts[matcher]
            patterns *= len(cuts) + 1
            size *= len(cuts) + 1
            for cut in cuts:
                patterns += table[matcher] >= cut
        return patterns, size
