"""Which values each threshold takes in a sweep."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.metrics import ErrorCounts, Floats, error_counts
from fusion.scores import Scores, ScoreTable, TableCache, tables_of

if TYPE_CHECKING:
    from fusion.rules.counted import CountedRule

MOST_SETTINGS = 200_000_000
PAIR_BUDGET = 120_000_000  # cells of a two-column table: two of them fill 1 GB
GRID_BUDGET = 4_000_000

_errors = TableCache[dict[str, ErrorCounts]]()


class Candidates(NamedTuple):
    """Each column's thresholds, and a description of the grid if they had to be thinned."""

    values: list[Floats]
    grid: str | None


def candidates(
    rule: "CountedRule",
    scores: Scores,
    *,
    steps: int | None,
    errors_only: bool,
    budget: float | None = None,
) -> Candidates:
    """``errors_only`` leaves out the thresholds that can only save time or stop attacks."""
    fixed, names = rule.fixed_thresholds(), rule.column_names
    swept = {
        names[at]: _errors_of(names[at], column, table)
        for table in tables_of(scores, rule.matchers)
        for at, column in rule.columns_in(table).items()
        if names[at] not in fixed
    }
    if errors_only:
        swept = {name: useful(counts) for name, counts in swept.items()}
    sizes = [len(swept[name].thresholds) if name in swept else 3 for name in names]
    each = rule.thresholds_each
    if budget is None and len(sizes) <= 2:
        # Even a cascade of two is solved on the table itself, so only its size counts.
        each, budget = (1,) * len(sizes), PAIR_BUDGET
    steps = choose_steps(sizes, each, steps=steps, budget=budget or GRID_BUDGET)
    values = [
        thinned(swept[name], steps) if name in swept else np.r_[-np.inf, fixed[name], np.inf]
        for name in names
    ]
    return Candidates(values, f"{steps} steps a threshold" if steps < max(sizes) else None)


def _errors_of(name: str, column: Floats, table: ScoreTable) -> ErrorCounts:
    is_matcher = name in table.info and column is table[name]
    known = _errors[table] = _errors.get(table, {})
    if is_matcher and name in known:
        return known[name]
    counts = error_counts(
        genuine=column[table.is_genuine],
        impostor=column[table.is_impostor],
        name=f"The scores of {name}" if is_matcher else None,
    )
    # Scores that may be distances are counted again, so that each sweep warns of them.
    if is_matcher and (counts.far + counts.frr).min() < 0.5:
        known[name] = counts
    return counts


def spread_evenly(positions: NDArray[np.intp], steps: int) -> NDArray[np.intp]:
    """At most ``steps`` of the positions, with the first and the last."""
    if len(positions) <= steps:
        return positions
    return positions[np.linspace(0, len(positions) - 1, steps).round().astype(int)]


def useful(counts: ErrorCounts) -> ErrorCounts:
    """Drop thresholds that reject more genuine trials than the one below, but no more impostors."""
    keep = np.concatenate(([True], np.diff(counts.false_accepts[:-1]) < 0, [True]))
    return ErrorCounts._make(column[keep] for column in counts)


def thinned(counts: ErrorCounts, steps: int) -> Floats:
    """At most ``steps`` thresholds: the two infinite ones, and the rest even in log(FRR / FAR)."""
    if len(counts.thresholds) <= steps:
        return counts.thresholds
    balance = np.log((counts.false_rejects + 0.5) / (counts.false_accepts + 0.5))[1:-1]
    # Beyond these, one kind of error is gone and only the other grows.
    informative = balance[counts.false_accepts[:-2] > 0]
    targets = np.linspace(informative[0], informative[-1], steps)[1:-1]
    chosen = np.searchsorted(balance, targets)
    rank = np.arange(len(chosen))
    distinct = np.minimum(np.maximum.accumulate(chosen - rank), len(balance) - len(chosen)) + rank
    return np.concatenate(([-np.inf], counts.thresholds[1:-1][distinct], [np.inf]))


def count_settings(sizes: Sequence[int], thresholds_each: Sequence[int]) -> int:
    """A column with a low and a high threshold takes only the pairs that are in order."""
    return math.prod(
        math.comb(size + each - 1, each) for size, each in zip(sizes, thresholds_each, strict=True)
    )


def choose_steps(
    sizes: Sequence[int], thresholds_each: Sequence[int], *, steps: int | None, budget: float
) -> int:
    """The steps asked for, or else the most that keep the sweep within ``budget`` settings."""

    def settings(at_most: int) -> int:
        return count_settings([min(size, at_most) for size in sizes], thresholds_each)

    if steps is None:
        if settings(max(sizes)) <= budget:
            return max(sizes)
        steps = 3
        while settings(steps + 1) <= budget:
            steps += 1
    if steps < 3:
        raise InputError(f"steps is {steps}, but a sweep needs at least 3: -inf, a score and +inf.")
    if budget < math.inf and settings(steps) > MOST_SETTINGS:
        raise InputError(
            f"This sweep has {settings(steps):,} settings, and the limit is {MOST_SETTINGS:,}. "
            "Use fewer steps or fewer matchers."
        )
    return steps
