"""Rules whose errors follow from cumulative counts, so that no setting has to visit the trials."""

import itertools
import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any
from weakref import WeakSet

import numpy as np
from numpy.typing import NDArray

from fusion.metrics.errors import ErrorCounts, Floats, error_counts
from fusion.rules.base import Rule
from fusion.rules.sweep.candidates import choose_steps, count_settings, thinned, useful
from fusion.rules.sweep.counts import Counts
from fusion.rules.sweep.space import GENUINE, IMPOSTOR, Found, Group, Settings, Space
from fusion.scores import ScoreTable

PAIR_BUDGET = 120_000_000  # cells of a two-column table: two of them fill 1 GB
GRID_BUDGET = 4_000_000
SEARCH_BUDGET = 3_000_000
CLOUD_BUDGET = 400_000
CHUNK = 500_000
LARGE_TABLE = 5_000_000

# Curves outlive their sweeps. Only one keeps large tables, and the others rebuild them when asked.
_holding_large: WeakSet["CountedSpace"] = WeakSet()


class CountedRule(Rule):
    """A rule that accepts no more trials when any of its thresholds rises."""

    @property
    def thresholds_each(self) -> tuple[int, ...]:
        """How many thresholds each column has: one, or a low and a high."""
        return (1,) * len(self.threshold_names)

    @property
    def column_names(self) -> tuple[str, ...]:
        return self.matchers

    def columns(self, scores: ScoreTable) -> list[Floats]:
        """The scores that the thresholds apply to."""
        return [scores[matcher] for matcher in self.matchers]

    def compared_with(self, scores: ScoreTable) -> dict[str, Floats]:
        each = zip(self.columns(scores), self.thresholds_each, strict=True)
        columns = [column for column, count in each for _ in range(count)]
        return dict(zip(self.threshold_names, columns, strict=True))

    @abstractmethod
    def count_accepted(self, counts: Counts, setting: Sequence[Any]) -> Any:
        """How many trials are accepted, given each threshold's positions."""

    def count_reaching(self, counts: Counts, setting: Sequence[Any]) -> list[Any]:
        """How many trials are still undecided when each matcher's turn comes."""
        return [counts.trials] * len(self.matchers)

    def space(self, scores: ScoreTable, *, steps: int | None, errors_only: bool) -> Space:
        return CountedSpace(self, scores, steps=steps, errors_only=errors_only)

    def candidates(
        self, scores: ScoreTable, *, steps: int | None, errors_only: bool, budget: int | None = None
    ) -> tuple[list[Floats], str | None]:
        """Each column's thresholds, and a description of the grid if they had to be thinned."""
        fixed = self.fixed_thresholds()
        swept = {
            name: _errors_of(name, column, scores, errors_only=errors_only)
            for name, column in zip(self.column_names, self.columns(scores), strict=True)
            if name not in fixed
        }
        sizes = [len(swept[name].thresholds) if name in swept else 3 for name in self.column_names]
        each = self.thresholds_each
        if budget is None and len(sizes) <= 2:
            # Even a cascade of two is solved on the table itself, so only its size counts.
            each, budget = (1,) * len(sizes), PAIR_BUDGET
        steps = choose_steps(sizes, each, steps=steps, budget=budget or GRID_BUDGET)
        values = [
            thinned(swept[name], steps) if name in swept else np.r_[-np.inf, fixed[name], np.inf]
            for name in self.column_names
        ]
        return values, f"{steps} steps a threshold" if steps < max(sizes) else None


def _errors_of(name: str, column: Floats, scores: ScoreTable, *, errors_only: bool) -> ErrorCounts:
    counts = error_counts(
        genuine=column[scores.is_genuine],
        impostor=column[scores.is_impostor],
        name=f"The scores of {name}" if name in scores.matchers else None,
    )
    return useful(counts) if errors_only else counts


class CountedSpace(Space):
    rule: CountedRule

    def __init__(
        self, rule: CountedRule, scores: ScoreTable, *, steps: int | None, errors_only: bool
    ) -> None:
        super().__init__(rule, scores)
        self._candidates, self.grid = rule.candidates(scores, steps=steps, errors_only=errors_only)
        self._counts: dict[Group, Counts] = {}
        fixed = rule.fixed_thresholds()
        self._positions = [
            np.array([1]) if name in fixed else np.arange(len(values))
            for name, values in zip(rule.column_names, self._candidates, strict=True)
        ]
        self._column_of = np.repeat(np.arange(len(self._candidates)), rule.thresholds_each)
        self.axes = [self._candidates[column] for column in self._column_of]

    def counts(self, group: Group) -> Counts:
        if group not in self._counts:
            if math.prod(map(len, self._candidates)) > LARGE_TABLE:
                for other in _holding_large - {self}:
                    other._counts.clear()
                _holding_large.add(self)
            table, rows = self.trials_of(group)
            columns = [column[rows] for column in self.rule.columns(table)]
            self._counts[group] = Counts(columns, self._candidates)
        return self._counts[group]

    def accepted(self, group: Group, settings: Any) -> NDArray[np.integer]:
        return self.rule.count_accepted(self.counts(group), list(settings))

    def seconds(self, group: Group, settings: Settings) -> Floats:
        counts = self.counts(group)
        reaching = self.rule.count_reaching(counts, list(settings))
        captured = self.rule.new_captures(self.scores, self.thresholds(settings))
        total = np.zeros(settings.shape[1])
        for matcher, trials, new in zip(self.rule.matchers, reaching, captured, strict=True):
            total += trials * new * self.scores.info[matcher].seconds
        return total / counts.trials

    def hull_candidates(self) -> Settings:
        """For each number of false rejects, the setting with the fewest false accepts."""
        choices = self._choices(self._positions)
        shape = [choice.shape[1] for choice in choices]
        total, unseen = math.prod(shape), np.iinfo(np.int64).max
        best = np.full(self.genuines + 1, unseen)
        start = 0
        for mesh in _meshes(choices):
            # One number ranks a setting by its false accepts and remembers which it was.
            ranked = self.accepted(IMPOSTOR, mesh).ravel() * np.int64(total)
            ranked += np.arange(start, start + ranked.size)
            np.minimum.at(best, self.accepted(GENUINE, mesh).ravel(), ranked)
            start += ranked.size
        return _pick(choices, best[best < unseen] % total)

    def cloud(self) -> Found:
        sizes = [len(positions) for positions in self._positions]
        steps = choose_steps(sizes, self.rule.thresholds_each, steps=None, budget=CLOUD_BUDGET)
        # Dense among the lowest thresholds, which a DET plot spreads out the most.
        spread = np.linspace(0, 1, steps) ** 2
        rank = np.arange(steps)
        kept = [
            at if len(at) <= steps else at[np.round(spread * (len(at) - steps)).astype(int) + rank]
            for at in self._positions
        ]
        total = count_settings([len(at) for at in kept], self.rule.thresholds_each)
        return Found(_pick(self._choices(kept), np.arange(total)), steps >= max(sizes))

    def within(self, *, false_rejects: int, accepted: Mapping[Group, int]) -> Found:
        """Halve boxes of settings, dropping each whose best corners already break a limit."""
        first, last = (
            np.array([[self._positions[column][end]] for column in self._column_of])
            for end in (0, -1)
        )
        lows = np.flatnonzero(np.diff(self._column_of) == 0)

        def possible(lenient: Settings, strict: Settings) -> NDArray[np.bool_]:
            keep = (lenient <= last).all(axis=0) & (lenient[lows] <= strict[lows + 1]).all(axis=0)
            keep &= self.accepted(GENUINE, np.minimum(lenient, last)) >= (
                self.genuines - false_rejects
            )
            for group, most in accepted.items():
                keep &= self.accepted(group, strict) <= most
            return keep

        boxes, widths = first, 1 << np.ceil(np.log2(last - first + 1)).astype(int)
        while widths.max() > 1 and boxes.shape[1] <= SEARCH_BUDGET:
            axis = int(widths.argmax())
            widths[axis] //= 2
            upper = boxes.copy()
            upper[axis] += widths[axis]
            boxes = np.hstack([boxes, upper])
            boxes = boxes.compress(possible(boxes, np.minimum(boxes + widths - 1, last)), axis=1)
        return Found(boxes.compress(possible(boxes, boxes), axis=1), bool(widths.max() == 1))

    def _choices(self, positions: Sequence[NDArray[np.intp]]) -> list[Settings]:
        """For each column, the settings of its own thresholds."""
        return [
            at[np.array(np.triu_indices(len(at)))] if each == 2 else at[None]
            for at, each in zip(positions, self.rule.thresholds_each, strict=True)
        ]


def _pick(choices: Sequence[Settings], flat: NDArray[np.integer]) -> Settings:
    places = np.unravel_index(flat, [choice.shape[1] for choice in choices])
    return np.vstack([choice[:, at] for choice, at in zip(choices, places, strict=True)])


def _meshes(choices: Sequence[Settings]) -> Iterator[list[NDArray[np.intp]]]:
    """Every combination of the choices in order, as arrays that broadcast to a modest size."""
    shape = [choice.shape[1] for choice in choices]
    strides = [max(1, CHUNK // math.prod(shape[axis + 1 :])) for axis in range(len(shape))]
    starts = [range(0, size, stride) for size, stride in zip(shape, strides, strict=True)]
    for corner in itertools.product(*starts):
        yield [
            positions[start : start + stride].reshape(-1, *[1] * (len(shape) - axis - 1))
            for axis, (start, stride) in enumerate(zip(corner, strides, strict=True))
            for positions in choices[axis]
        ]
