"""Rules whose errors follow from cumulative counts, so that no setting has to visit the trials."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

from fusion.metrics import Floats
from fusion.rules.base import Rule
from fusion.rules.sweep.counted import CountedSpace
from fusion.rules.sweep.counts import CumulativeCounts
from fusion.rules.sweep.independent import IndependentSpace
from fusion.rules.sweep.space import Space
from fusion.scores import AllPairings, Scores, ScoreTable, tables_of


class CountedRule(Rule):
    """A rule that accepts no more trials when any of its thresholds rises."""

    @property
    def thresholds_each(self) -> tuple[int, ...]:
        """How many thresholds each column has: one, or a low and a high."""
        return (1,) * len(self.threshold_names)

    @property
    def column_names(self) -> tuple[str, ...]:
        return self.matchers

    @property
    def threshold_columns(self) -> list[int]:
        """For each threshold, the position of its column."""
        return [column for column, each in enumerate(self.thresholds_each) for _ in range(each)]

    @property
    def passing_on(self) -> tuple[float, ...] | None:
        """The thresholds at which a stage leaves every trial to the later ones, if it can."""
        return None

    def counted_on(self, scores: Scores) -> Scores:
        return scores

    def columns(self, scores: ScoreTable) -> list[Floats]:
        """The scores that the thresholds apply to."""
        return [scores[matcher] for matcher in self.matchers]

    def columns_in(self, table: ScoreTable) -> dict[int, Floats]:
        """By position, those of the columns that one of several independent tables holds."""
        if all(matcher in table.info for matcher in self.matchers):
            return dict(enumerate(self.columns(table)))
        return {at: table[m] for at, m in enumerate(self.matchers) if m in table.info}

    def compared_with(self, scores: Scores) -> dict[str, Floats]:
        tables = tables_of(scores, self.matchers)
        columns = {at: column for table in tables for at, column in self.columns_in(table).items()}
        each = zip(self.threshold_names, self.threshold_columns, strict=True)
        return {name: columns[at] for name, at in each}

    def thresholds_by_matcher(self, thresholds: Sequence[float]) -> dict[str, list[float]]:
        each = list(zip(thresholds, self.threshold_columns, strict=True))
        return {m: [t for t, at in each if at == own] for own, m in enumerate(self.column_names)}

    @abstractmethod
    def count_accepted(self, counts: CumulativeCounts, setting: Sequence[Any]) -> Any:
        """How many trials are accepted, given each threshold's positions."""

    def count_reaching(self, counts: CumulativeCounts, setting: Sequence[Any]) -> list[Any]:
        """How many trials are still undecided when each matcher's turn comes."""
        return [counts.trials] * len(self.matchers)

    def mean_seconds(
        self, scores: Scores, counts: CumulativeCounts, setting: Sequence[Any], values: Any
    ) -> Floats:
        """The mean time to a decision, from the thresholds' positions and their named values."""
        stages = zip(
            self.matchers,
            self.count_reaching(counts, setting),
            self.new_captures(scores, values),
            strict=True,
        )
        total = sum(trials * (new * scores.info[m].seconds) for m, trials, new in stages)
        return total / counts.trials + 0.0 * setting[0]

    def space(self, scores: Scores, *, steps: int | None, errors_only: bool) -> Space:
        tables = tables_of(scores, self.matchers)
        independent = isinstance(scores, AllPairings) and len(tables) == len(self.matchers) > 1
        kind = IndependentSpace if independent else CountedSpace
        return kind(self, scores, steps=steps, errors_only=errors_only)
