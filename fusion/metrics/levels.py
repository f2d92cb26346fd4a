"""Placing many scores among a few thresholds, without sorting them."""

import numpy as np
from numpy.typing import NDArray

BINS = 1 << 14
BLOCK = 1 << 16  # small enough to stay in the processor's cache


class Levels:
    """Finds the position of the highest threshold that accepts each score.

    The thresholds rise from -inf to +inf, so a failed capture gets position 0. A binary search is
    slow, so equal bins place most scores. Binning never reorders values, and only a score that
    shares its bin with a threshold needs the search.

    >>> Levels(np.array([-np.inf, 1, 5, np.inf])).of(np.array([np.nan, 0, 1, 4, 9]))
    array([0, 0, 1, 1, 2])
    """

    def __init__(self, thresholds: NDArray[np.float64]) -> None:
        self._finite = thresholds[1:-1]
        lowest, highest = self._finite[[0, -1]] if self._finite.size else np.zeros(2)
        with np.errstate(over="ignore", divide="ignore"):
            scale = BINS / (highest - lowest)
        self._scale = scale if 0 < scale < np.inf else 1.0
        self._origin = lowest
        in_bin = np.bincount(self._bins(self._finite), minlength=BINS + 5)
        self._by_bin = np.where(in_bin, -1, in_bin.cumsum())

    def of(self, scores: NDArray[np.float64]) -> NDArray[np.intp]:
        levels = self._by_bin.take(self._bins(scores))
        unsure = np.flatnonzero(levels < 0)
        levels[unsure] = np.searchsorted(self._finite, scores[unsure], "right")
        return levels

    def accepted(self, scores: NDArray[np.float64]) -> NDArray[np.int64]:
        """How many of the scores each threshold accepts."""
        if self._finite.size > BINS // 4:  # most bins are shared, so sorting is quicker
            ordered = np.sort(scores)
            captured = ordered.searchsorted(np.nan)
            return np.r_[scores.size, captured - ordered.searchsorted(self._finite), 0]
        counts = np.zeros(self._finite.size + 2, dtype=np.int64)
        block = max(BLOCK, counts.size)
        for start in range(0, scores.size, block):
            counts += np.bincount(self.of(scores[start : start + block]), minlength=counts.size)
        return counts[::-1].cumsum()[::-1]

    def _bins(self, values: NDArray[np.float64]) -> NDArray[np.intp]:
        with np.errstate(over="ignore"):
            places = values - self._origin
            places *= self._scale
        places += 2
        np.fmax(places, 0, out=places)  # which also turns NaN into 0
        return np.minimum(places, BINS + 4, out=places).astype(np.intp)
