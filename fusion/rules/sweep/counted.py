"""The settings of a rule whose errors are read off cumulative counts."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

import numpy as np
from numpy.typing import NDArray

from fusion.metrics import Floats, lower_hull, pareto_front
from fusion.rules.sweep.candidates import (
    MOST_SETTINGS,
    Candidates,
    candidates,
    choose_steps,
    count_settings,
)
from fusion.rules.sweep.counts import Counts, CumulativeCounts, combined
from fusion.rules.sweep.groups import GENUINE, IMPOSTOR, Group, trials_of
from fusion.rules.sweep.minimising import Box, Minimum, minimise
from fusion.rules.sweep.space import Found, Objective, Settings, Space
from fusion.scores import Scores

if TYPE_CHECKING:
    from fusion.rules.counted import CountedRule

SEARCH_BUDGET = 3_000_000
CLOUD_BUDGET = 400_000
CHUNK = 500_000
LARGE_TABLE = 5_000_000
EXACT_IN_FLOATS = 2**50

# Curves outlive their sweeps. Only one keeps large tables, and the others rebuild them when asked.
_holding_large: WeakSet["CountedSpace"] = WeakSet()


class CountedSpace(Space):
    rule: "CountedRule"

    def __init__(
        self, rule: "CountedRule", scores: Scores, *, steps: int | None, errors_only: bool
    ) -> None:
        super().__init__(rule, scores)
        self._candidates, self.grid = self._choose_candidates(steps=steps, errors_only=errors_only)
        self._counts: dict[Group, CumulativeCounts] = {}
        fixed = rule.fixed_thresholds()
        self._positions = [
            np.array([1]) if name in fixed else np.arange(len(values))
            for name, values in zip(rule.column_names, self._candidates, strict=True)
        ]
        self.axes = [self._candidates[column] for column in rule.threshold_columns]
        self._box = box_of(rule, self._candidates)

    def _choose_candidates(self, *, steps: int | None, errors_only: bool) -> Candidates:
        return candidates(self.rule, self.scores, steps=steps, errors_only=errors_only)

    def counts(self, group: Group) -> CumulativeCounts:
        if group not in self._counts:
            tables = []
            for table, rows in trials_of(self.scores, group, self.rule.matchers):
                columns = self.rule.columns_in(table)
                values = [self._candidates[column] for column in columns]
                if math.prod(map(len, values)) > LARGE_TABLE:
                    for other in _holding_large - {self}:
                        other._counts.clear()
                    _holding_large.add(self)
                tables.append((list(columns), Counts([c[rows] for c in columns.values()], values)))
            self._counts[group] = combined(tables)
        return self._counts[group]

    def accepted(self, group: Group, settings: Any) -> NDArray[Any]:
        counts = self.counts(group)
        accepted = self.rule.count_accepted(counts, list(settings))
        return accepted.clip(0, counts.trials) if counts.trials > EXACT_IN_FLOATS else accepted

    def seconds(self, group: Group, settings: Settings) -> Floats:
        values = self.thresholds(settings)
        return self.rule.mean_seconds(self.scores, self.counts(group), list(settings), values)

    def hull_candidates(self) -> Settings:
        return self._undominated(self._choices(self._positions))

    def _undominated(self, choices: Sequence[Settings]) -> Settings:
        """Of all combinations, those with the fewest false accepts for their false rejects."""
        if isinstance(self.counts(GENUINE), Counts):
            return _pick(choices, self._best_by_false_rejects(choices))
        found, start = [], 0
        for mesh in _meshes(choices):
            accepted = [self.accepted(group, mesh).ravel() for group in (IMPOSTOR, GENUINE)]
            found.append(start + pareto_front(accepted[0], -accepted[1]))
            start += accepted[0].size
        return _pick(choices, np.concatenate(found))

    def _best_by_false_rejects(self, choices: Sequence[Settings]) -> NDArray[np.int64]:
        """One table has few enough genuine trials to keep a best setting for each count of them."""
        total, unseen = math.prod(choice.shape[1] for choice in choices), np.iinfo(np.int64).max
        best = np.full(self.genuines + 1, unseen)
        start = 0
        for mesh in _meshes(choices):
            # One number ranks a setting by its false accepts and remembers which it was.
            ranked = self._accepted_on_mesh(IMPOSTOR, mesh).ravel() * np.int64(total)
            ranked += np.arange(start, start + ranked.size)
            np.minimum.at(best, self._accepted_on_mesh(GENUINE, mesh).ravel(), ranked)
            start += ranked.size
        return best[best < unseen] % total

    def _accepted_on_mesh(self, group: Group, mesh: list[NDArray[np.intp]]) -> NDArray[Any]:
        """As :meth:`accepted`, where each column's positions lie along an axis of their own."""
        return self.accepted(group, mesh)

    def _on_hull(self, settings: Settings) -> NDArray[np.intp]:
        false_accepts, false_rejects = self.errors(settings)
        vertices = lower_hull(
            np.r_[false_accepts, 0, float(self.impostors)],
            np.r_[false_rejects, float(self.genuines), 0],
        )
        return vertices[vertices < settings.shape[1]]

    def minimise(self, objective: Objective, *, problems: int = 1) -> Minimum:
        return minimise(
            self._box,
            lambda lenient, strict: objective(self.error_rates(lenient, strict)),
            problems=problems,
            greed=0.002,
            most_boxes=self._search_budget // (10 * problems) + 1,
        )

    @property
    def _search_budget(self) -> int:
        """Boxes of many thresholds are dear to count, and seldom narrow down in any budget."""
        settings = math.prod(map(int, self._box.last - self._box.first + 1))
        hopeless = len(self.axes) > 3 and settings > MOST_SETTINGS
        return SEARCH_BUDGET // 100 if hopeless else SEARCH_BUDGET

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

    def within(self, *, false_rejects: float, accepted: Mapping[Group, float]) -> Found:
        """Halve boxes of settings, dropping each whose best corners already break a limit."""
        first, last, lows = self._box.first[:, None], self._box.last[:, None], self._box.lows

        def possible(lenient: Settings, strict: Settings) -> NDArray[np.bool_]:
            keep = (lenient <= last).all(axis=0) & (lenient[lows] <= strict[lows + 1]).all(axis=0)
            keep &= self.accepted(GENUINE, np.minimum(lenient, last)) >= (
                float(self.genuines) - false_rejects
            )
            for group, most in accepted.items():
                keep &= self.accepted(group, strict) <= most
            return keep

        boxes, widths = first, 1 << np.ceil(np.log2(last - first + 1)).astype(int)
        while widths.max() > 1 and boxes.shape[1] <= self._search_budget:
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


def box_of(rule: "CountedRule", values: Sequence[Floats]) -> Box:
    """All the settings on these columns' candidates, where a fixed threshold has position 1."""
    fixed, columns = rule.fixed_thresholds(), rule.threshold_columns
    ends = [
        (1, 1) if rule.column_names[at] in fixed else (0, len(values[at]) - 1) for at in columns
    ]
    first, last = np.array(ends).T
    return Box(first, last, np.flatnonzero(np.diff(columns) == 0))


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
