"""Choosing a rule's thresholds on every training set at once."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from fusion.evaluation.splits import Splits, blocks
from fusion.metrics import Floats, Levels, error_counts
from fusion.rules import (
    GENUINE,
    Box,
    CountedRule,
    ErrorRates,
    Group,
    Objective,
    ProductCounts,
    Rule,
    Settings,
    Thresholds,
    Trials,
    box_of,
    minimise,
    thinned,
    trials_of,
)
from fusion.scores import Scores, ScoreTable, tables_of

TIME = Group("time")
"""Stands for a genuine user's mean seconds to a decision, beside the groups' error rates."""
MOST_STEPS = 256
ENOUGH_STEPS = 12
TABLE_BUDGET, LARGEST_TABLE = 600_000, 25_000_000  # cells, over all training sets
BOX_BUDGET = 3_000  # boxes, over all training sets
TIE = 1e-13

Cost = Callable[[Settings, Settings], Floats]
Margin = Callable[[Floats], Floats]
"""From a rate that was observed to one that it is safe to count on."""
Margins = Callable[[Group, tuple[str, ...]], Margin]
"""The margin for a group's trials, under a rule on these matchers."""


class Tuned(NamedTuple):
    """The chosen setting for each training set, with its cost and rates there, bare and safe."""

    settings: list[dict[str, float]]
    costs: Floats
    rates: ErrorRates
    safe_rates: Callable[[Group, Margins], Floats]


class Tuner:
    """Searches on one set of splits. Rules on the same matchers share their tables of counts."""

    def __init__(self, splits: Splits, *, steps: int | None) -> None:
        self.splits, self.steps = splits, steps
        self._known: dict[tuple[Any, ...], Any] = {}

    def search(self, rule: Rule) -> "Search":
        scores = rule.counted_on(self.splits.training)
        if isinstance(rule, CountedRule):
            return _CountedSearch(self, rule, scores)
        return _ListedSearch(self, rule, scores)

    def once(self, key: tuple[Any, ...], compute: Callable[[], Any]) -> Any:
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]

    def sizes(self, group: Group, trials: Trials) -> Floats:
        rows = np.flatnonzero(trials.rows)
        return self.once(
            (trials.table, group), lambda: self.splits.training_sizes(trials.table, rows)
        )


class Search(ABC):
    """One rule's settings, and their error rates on each training set."""

    axes: list[Floats]
    _lows: Sequence[int] = ()
    between_candidates = False
    """Whether a threshold may lie between two of its candidates."""

    def __init__(self, tuner: Tuner, rule: Any, scores: Scores) -> None:
        self._tuner, self._rule, self._scores = tuner, rule, scores
        self._sets = np.arange(tuner.splits.count)

    @abstractmethod
    def _rate(self, group: Group, settings: Settings) -> Floats:
        """A group's error rate; the settings are shaped (thresholds, training sets, any)."""

    @abstractmethod
    def _minimise(self, cost: Cost, *, thorough: bool) -> Settings: ...

    def _least_time(self, lenient: Settings, strict: Settings) -> Any:
        """About the shortest time of any setting in a box."""
        return 0.0

    def switch_off(self, thresholds: Thresholds) -> None:  # noqa: B027
        """Keep off, in every training set, the matchers that these thresholds switch off."""

    def _safe_rate(self, group: Group, settings: Settings, margins: Margins) -> Floats:
        return margins(group, self._rule.matchers)(self._rate(group, settings))

    def choose(self, objective: Objective, margins: Margins | None = None) -> Tuned:
        """The cheapest setting, with each threshold midway among the values that are as cheap."""

        def rates(lenient: Settings, strict: Settings) -> ErrorRates:
            known: dict[Group, Any] = {}

            def rate(group: Group) -> Any:
                if group == TIME and lenient is not strict:
                    return self._least_time(lenient, strict)
                if group not in known:
                    at = lenient if group == GENUINE else strict
                    known[group] = (
                        self._safe_rate(group, at, margins) if margins else self._rate(group, at)
                    )
                return known[group]

            return rate

        def cost(lenient: Settings, strict: Settings) -> Floats:
            return objective(rates(lenient, strict))

        # Limits make cliffs in the cost, among which a narrow search gets lost.
        best = self._minimise(cost, thorough=margins is not None)[..., None]
        values = [self._centre(best, at, cost) for at in range(len(self.axes))]
        for low in self._lows:  # beyond its high, a cascade's low decides nothing
            values[low] = np.minimum(values[low], values[low + 1])
        names = self._rule.threshold_names
        settings = [dict(zip(names, each, strict=True)) for each in np.transpose(values).tolist()]
        return Tuned(
            settings,
            cost(best, best)[:, 0],
            partial(self._chosen_rate, best),
            partial(self._chosen_rate, best),
        )

    def _chosen_rate(self, best: Settings, group: Group, margins: Margins | None = None) -> Floats:
        rate = self._safe_rate(group, best, margins) if margins else self._rate(group, best)
        return rate[:, 0]

    def _centre(self, best: Settings, at: int, cost: Cost) -> Floats:
        """Move one threshold in place. The edge of a plateau has no room for the next person."""
        axis, current = self.axes[at], best[at, :, 0]
        finite = np.flatnonzero(np.isfinite(axis))
        if finite.size < 2:
            return axis[current]
        varied = np.repeat(best, finite.size, axis=2)
        varied[at] = finite
        worse = cost(varied, varied) > cost(best, best) + TIE
        place = current[:, None]
        lowest = np.where(worse & (finite < place), finite + 1, finite[0]).max(axis=1)
        highest = np.where(worse & (finite > place), finite - 1, finite[-1]).min(axis=1)
        lowest, highest = (
            np.where(np.isfinite(axis[current]), e, current) for e in (lowest, highest)
        )
        middle = axis[lowest] / 2 + axis[highest] / 2
        best[at, :, 0] = np.searchsorted(axis, middle).clip(lowest, highest)
        between = self.between_candidates and self._sets.size > 1
        return middle if between else axis[best[at, :, 0]]


class _CountedSearch(Search):
    _rule: CountedRule
    between_candidates = True

    def __init__(self, tuner: Tuner, rule: CountedRule, scores: Scores) -> None:
        super().__init__(tuner, rule, scores)
        self._keys: dict[int, tuple[Any, ...]] = {}
        candidates = {}
        for table in tables_of(scores, rule.matchers):
            columns = rule.columns_in(table)
            usual, most = (
                int((cells / tuner.splits.count) ** (1 / len(columns)))
                for cells in (TABLE_BUDGET, LARGEST_TABLE)
            )
            steps = max(3, min(max(usual, ENOUGH_STEPS), most, tuner.steps or MOST_STEPS))
            for at, column in columns.items():
                name = rule.column_names[at]
                fixed = rule.fixed_thresholds().get(name)
                self._keys[at] = name if name in rule.matchers else rule, steps, fixed
                candidates[at] = tuner.once(
                    self._keys[at],
                    lambda: _candidates(table, column, steps, fixed),  # noqa: B023
                )
        self._candidates = [candidates[at] for at in sorted(candidates)]
        self.axes = [self._candidates[at] for at in rule.threshold_columns]
        self._box: Box = box_of(rule, self._candidates)
        self._lows = self._box.lows.tolist()
        self._counts: dict[tuple[Group, Margins | None], ProductCounts] = {}

    def _minimise(self, cost: Cost, *, thorough: bool) -> Settings:
        sets, box = self._sets.size, self._box
        width = BOX_BUDGET // sets + 8
        if not thorough:
            return minimise(box, cost, problems=sets, most_boxes=width).settings
        boxes = [box]
        if box.lows.size:  # a cascade's AND and OR, which have fewer thresholds to search
            no_accept, no_reject = box.first.copy(), box.last.copy()
            no_accept[box.lows + 1], no_reject[box.lows] = (
                box.last[box.lows + 1],
                box.first[box.lows],
            )
            boxes += [box._replace(first=no_accept), box._replace(last=no_reject)]
        found = [minimise(b, cost, problems=sets, most_boxes=2 * width, greed=0.002) for b in boxes]
        best = np.argmin([each.costs for each in found], axis=0)
        return np.array([each.settings for each in found])[best, :, self._sets].T

    def switch_off(self, thresholds: Thresholds) -> None:
        rule, box = self._rule, self._box
        is_on = rule.switched_on(thresholds)
        for at, name in enumerate(rule.threshold_names):
            if not is_on[rule.threshold_columns[at]]:
                box.first[at] = box.last[at] = np.searchsorted(self.axes[at], thresholds[name])

    def _least_time(self, lenient: Settings, strict: Settings) -> Any:
        """Each stage passes on the fewest trials at the corner farthest from passing on all."""
        if (passing := self._rule.passing_on) is None:
            return 0.0
        is_low = np.resize(passing, len(self.axes))[:, None, None] < 0
        return self._rate(TIME, np.where(is_low, strict, lenient))

    def _rate(self, group: Group, settings: Settings, margins: Margins | None = None) -> Floats:
        if group == TIME:
            each = zip(self._rule.threshold_names, self.axes, settings, strict=True)
            values = {name: axis[at] for name, axis, at in each}
            counts = self._shares(GENUINE, None)
            return self._rule.mean_seconds(self._scores, counts, list(settings), values)
        accepted = self._rule.count_accepted(self._shares(group, margins), list(settings))
        return 1 - accepted if group == GENUINE else accepted

    def _safe_rate(self, group: Group, settings: Settings, margins: Margins) -> Floats:
        """Independent matchers each get their own margin, before their rates are multiplied."""
        matchers = self._rule.matchers
        if group != TIME and len(tables_of(self._scores, matchers)) == len(matchers) > 1:
            return self._rate(group, settings, margins)
        return super()._safe_rate(group, settings, margins)

    def _shares(self, group: Group, margins: Margins | None) -> ProductCounts:
        if (group, margins) not in self._counts:
            tables = []
            for trials in trials_of(self._scores, group, self._rule.matchers):
                columns = self._rule.columns_in(trials.table)
                order = sorted(columns, key=lambda at: self._rule.column_names[at])
                shares = self._tuner.once(
                    (group, *(self._keys[at] for at in order)),
                    lambda: self._count(group, trials, {at: columns[at] for at in order}),  # noqa: B023
                )
                if margins:
                    margin = margins(group, (self._rule.matchers[order[0]],))
                    inner = (
                        1 - margin(1 - shares[1:-1]) if group == GENUINE else margin(shares[1:-1])
                    )
                    shares = np.vstack([shares[0], inner, shares[-1]])
                tables.append((order, _Shares(shares)))
            self._counts[group, margins] = ProductCounts(tables)
        return self._counts[group, margins]

    def _count(self, group: Group, trials: Trials, columns: Mapping[int, Floats]) -> Floats:
        """The share of each training set (last axis) that reaches each choice of thresholds."""
        splits, rows = self._tuner.splits, np.flatnonzero(trials.rows)
        shape = [len(self._candidates[at]) for at in columns]
        levels = [Levels(self._candidates[at]).of(column[rows]) for at, column in columns.items()]
        cells = np.ravel_multi_index(levels, shape)
        counts = np.zeros((int(np.prod(shape)), splits.count))
        # Most trials share one cell, whose count follows from the total.
        commonest = np.bincount(cells).argmax()
        others = np.flatnonzero(cells != commonest)
        for block in blocks(others[np.argsort(cells[others])]):
            distinct, starts = np.unique(cells[block], return_index=True)
            mask = splits.training_mask(trials.table, rows[block])
            counts[distinct] += np.add.reduceat(mask, starts, dtype=np.int32)
        sizes = self._tuner.sizes(group, trials)
        counts[commonest] = sizes - counts.sum(axis=0)
        counts = counts.reshape(*shape, splits.count)
        for axis in range(len(shape)):
            falling = np.flip(counts, axis)
            np.add.accumulate(falling, axis=axis, out=falling)
        counts /= np.maximum(sizes, 1)
        return counts


class _Shares:
    trials = 1.0

    def __init__(self, table: Floats) -> None:
        self._strides = [stride // table.itemsize for stride in table.strides]
        self._flat, self._sets = table.reshape(-1), np.arange(table.shape[-1])[:, None]

    def at_least(self, positions: Mapping[int, Any]) -> Floats:
        cells = sum((at * self._strides[axis] for axis, at in positions.items()), self._sets)
        return self._flat.take(cells)


def _candidates(table: ScoreTable, column: Floats, steps: int, fixed: float | None) -> Floats:
    """Thresholds midway between a genuine score and the next score below it."""
    if fixed is not None:
        return np.array([-np.inf, fixed, np.inf])
    counts = error_counts(genuine=column[table.is_genuine], impostor=column[~table.is_genuine])
    genuine, ordered = thinned(counts, steps)[1:-1], np.sort(column)
    below = ordered[np.maximum(ordered.searchsorted(genuine) - 1, 0)]
    middle = below / 2 + genuine / 2
    return np.r_[-np.inf, np.where(middle > below, middle, genuine), np.inf]


class _ListedSearch(Search):
    """For a rule of which nothing is assumed: every setting is run on the trials."""

    def __init__(self, tuner: Tuner, rule: Rule, scores: Scores) -> None:
        super().__init__(tuner, rule, scores)
        self._space = rule.space(scores, steps=tuner.steps, errors_only=True)
        self.axes = self._space.axes
        self._shape = [len(axis) for axis in self.axes]
        self._rates: dict[Group, Floats] = {}

    @cached_property
    def _all(self) -> Settings:
        return np.indices(self._shape).reshape(len(self._shape), -1)

    def _minimise(self, cost: Cost, *, thorough: bool) -> Settings:
        every = self._all[:, None, :]
        return self._all[:, cost(every, every).argmin(axis=1)]

    def _rate(self, group: Group, settings: Settings) -> Floats:
        if group not in self._rates:
            self._rates[group] = self._run(group)
        return self._rates[group][np.ravel_multi_index(settings, self._shape), self._sets[:, None]]

    def _run(self, group: Group) -> Floats:
        counted = GENUINE if group == TIME else group
        [trials] = trials_of(self._scores, counted)
        splits, sums = self._tuner.splits, []
        sizes, rows = self._tuner.sizes(counted, trials), np.flatnonzero(trials.rows)
        for setting in self._all.T:
            thresholds = self._space.thresholds(setting)
            if group == TIME:
                seconds = self._rule.trace(trials.table, thresholds).seconds[rows]
                sums.append(seconds @ splits.training_mask(trials.table, rows))
                continue
            wrong = self._rule.decide(trials.table, thresholds)[rows] ^ (group == GENUINE)
            fewer = wrong if 2 * np.count_nonzero(wrong) < rows.size else ~wrong
            found = splits.training_sizes(trials.table, rows[fewer])
            sums.append(found if fewer is wrong else sizes - found)
        return np.array(sums) / np.maximum(sizes, 1)
