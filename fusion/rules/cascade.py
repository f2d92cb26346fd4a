"""The cascade: each matcher accepts, rejects, or leaves the trial to the next."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion.rules.base import Decisions, Thresholds, accepts, checked_matchers
from fusion.rules.counted import CountedRule
from fusion.rules.sweep.cascade_hull import cascade_hull
from fusion.rules.sweep.counted import CountedSpace
from fusion.rules.sweep.counts import Counts, CumulativeCounts
from fusion.rules.sweep.groups import GENUINE, IMPOSTOR, Group
from fusion.rules.sweep.space import Settings, Space
from fusion.scores import Scores, ScoreTable, tables_of

# A set of trials, as a signed sum of sets of the form "at or above these thresholds".
Region = list[tuple[int, dict[int, Any]]]


class Cascade(CountedRule):
    """Early accept and early reject.

    Each matcher but the last accepts at or above ``NAME.high``, rejects below ``NAME.low``, and
    otherwise passes the trial on. The last decides at the threshold of its own name.

    Parameters
    ----------
    *matchers
        Two or more, in capture order.

    Examples
    --------
    >>> scores = ScoreTable({"genuine": [True, True, False, False],
    ...                      "finger": [9, 5, 5, 1], "face": [3, 7, 2, 6]})
    >>> curve = Cascade("finger", "face").sweep(scores)
    >>> curve.eer, curve.best.thresholds["finger.high"], curve.best.second_capture
    (0.0, 9.0, ByUser(genuine=0.5, impostor=0.5))
    """

    name = "cascade"

    def __init__(self, *matchers: str) -> None:
        self.matchers = checked_matchers(matchers, at_least=2)
        self._exits = [(f"{matcher}.low", f"{matcher}.high") for matcher in matchers[:-1]]
        self.threshold_names = (*(name for pair in self._exits for name in pair), matchers[-1])

    @property
    def label(self) -> str:
        return "cascade " + " → ".join(self.matchers)

    @property
    def thresholds_each(self) -> tuple[int, ...]:
        return (2,) * len(self._exits) + (1,)

    @property
    def passing_on(self) -> tuple[float, ...]:
        return -np.inf, np.inf

    def decide(self, scores: ScoreTable, thresholds: Thresholds) -> Decisions:
        accepted = accepts(scores[self.matchers[-1]], thresholds[self.matchers[-1]])
        for above_low, above_high in reversed(list(self._passes(scores, thresholds))):
            accepted = above_high | (above_low & accepted)
        return accepted

    def deciding_stage(self, scores: ScoreTable, thresholds: Thresholds) -> NDArray[np.integer]:
        stage = np.zeros(len(scores), dtype=np.int16)
        undecided = np.ones(len(scores), dtype=bool)
        for above_low, above_high in self._passes(scores, thresholds):
            undecided &= above_low & ~above_high
            stage += undecided
        return stage

    def _passes(
        self, scores: ScoreTable, thresholds: Thresholds
    ) -> Iterator[tuple[Decisions, Decisions]]:
        for matcher, (low, high) in zip(self.matchers, self._exits, strict=False):
            column = scores[matcher]
            yield accepts(column, thresholds[low]), accepts(column, thresholds[high])

    def switched_on(self, thresholds: Mapping[str, Any]) -> list[Any]:
        early = [np.isfinite(thresholds[a]) | np.isfinite(thresholds[b]) for a, b in self._exits]
        return [*early, np.isfinite(thresholds[self.matchers[-1]])]

    def count_accepted(self, counts: CumulativeCounts, setting: Sequence[Any]) -> Any:
        accepting = [*setting[1::2], setting[-1]]
        return sum(
            _count(counts, region, {column: accepting[column]})
            for column, region in enumerate(_undecided(setting))
        )

    def count_reaching(self, counts: CumulativeCounts, setting: Sequence[Any]) -> list[Any]:
        return [_count(counts, region, {}) for region in _undecided(setting)]

    def space(self, scores: Scores, *, steps: int | None, errors_only: bool) -> Space:
        if len(tables_of(scores, self.matchers)) == 1:
            return _OneTableSpace(self, scores, steps=steps, errors_only=errors_only)
        return super().space(scores, steps=steps, errors_only=errors_only)


def _count(counts: CumulativeCounts, region: Region, also: Mapping[int, Any]) -> Any:
    """The trials in a region that also reach these thresholds. Its first set has the sign 1."""
    total = counts.at_least({**region[0][1], **also})
    for sign, passed in region[1:]:
        trials = counts.at_least({**passed, **also})
        total = total + trials if sign > 0 else total - trials
    return total


def _undecided(setting: Sequence[Any]) -> Iterator[Region]:
    """The trials that reach each stage in turn."""
    region: Region = [(1, {})]
    yield region
    for column, (low, high) in enumerate(zip(setting[:-1:2], setting[1::2], strict=True)):
        bounds = ((1, np.minimum(low, high)), (-1, high))
        region = [
            (sign * side, {**passed, column: at}) for sign, passed in region for side, at in bounds
        ]
        yield region


class _OneTableSpace(CountedSpace):
    def hull_candidates(self) -> Settings:
        if len(self.rule.matchers) > 2:
            return super().hull_candidates()
        return cascade_hull(self._table(GENUINE), self._table(IMPOSTOR))

    def _accepted_on_mesh(self, group: Group, mesh: list[NDArray[np.intp]]) -> NDArray[Any]:
        """Each stage turns its axis of the table into the trials between its low and its high."""
        undecided = self._table(group)
        accepted = np.zeros((), dtype=np.int32)
        for stage, (low, high) in enumerate(zip(mesh[:-1:2], mesh[1::2], strict=True)):
            above = undecided.take(high.ravel(), axis=stage)
            later_stages_off = (slice(None),) * (stage + 1) + (slice(1),) * (above.ndim - stage - 1)
            accepted = accepted + above[later_stages_off]
            undecided = undecided.take(low.ravel(), axis=stage) - above
        return accepted + undecided.take(mesh[-1].ravel(), axis=-1)

    def _table(self, group: Group) -> NDArray[np.int32]:
        counts = self.counts(group)
        assert isinstance(counts, Counts)
        return counts.table
