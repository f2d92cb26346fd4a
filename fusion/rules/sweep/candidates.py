"""Which values each threshold takes in a sweep."""

import math
from collections.abc import Sequence

import numpy as np

from fusion.errors import InputError
from fusion.metrics.errors import ErrorCounts, Floats

MOST_SETTINGS = 200_000_000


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
    sizes: Sequence[int], thresholds_each: Sequence[int], *, steps: int | None, budget: int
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
    if settings(steps) > MOST_SETTINGS:
        raise InputError(
            f"This sweep has {settings(steps):,} settings, and the limit is {MOST_SETTINGS:,}. "
            "Use fewer steps or fewer matchers."
        )
    return steps
