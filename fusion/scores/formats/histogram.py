"""Lists of counts. Line n counts the trials that scored n - 1, unless it starts with a score."""

import numpy as np
from numpy.typing import NDArray

_FEWEST_BINS = 8


def are_counts(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    return (values >= 0) & (values % 1 == 0)


def is_smooth(values: NDArray[np.float64]) -> bool:
    """Whether these are counts that lie much closer to their neighbours than to the others."""
    if len(values) < _FEWEST_BINS or not are_counts(values).all():
        return False
    heights = np.log1p(values)
    return np.abs(np.diff(heights)).mean() < np.abs(heights - heights.mean()).mean() * 0.6


def looks_like_one(impostor: NDArray[np.float64], genuine: NDArray[np.float64]) -> bool:
    """Whether a list of impostor scores is more likely to be their histogram."""
    if not is_smooth(impostor) or np.isnan(genuine).all():
        return False
    # A histogram has a line for each score, so it is about as long as the scores are high.
    if len(impostor) > 20 * np.nanmax(genuine) and len(impostor) != len(genuine):
        return False
    # A sorted list of scores is smooth too, but seldom reaches as high as a count does.
    steps = np.diff(impostor)
    is_falling, is_rising = (steps <= 0).all(), (steps >= 0).all()
    return not is_rising and (not is_falling or impostor.max() > np.nanmedian(genuine))
