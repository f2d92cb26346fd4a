"""What a threshold, and a rule, make of each trial."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Thresholds = Mapping[str, float]
Decisions = NDArray[np.bool_]


class Trace(NamedTuple):
    """What happened in each trial. ``stage`` is the position of the matcher that settled it."""

    accepted: Decisions
    stage: NDArray[np.integer]
    captures: NDArray[np.integer]
    seconds: NDArray[np.float64]


def accepts(scores: NDArray[np.float64], threshold: float) -> Decisions:
    """Score >= threshold, where only -inf lets a failed capture through."""
    return np.ones(len(scores), dtype=bool) if threshold == -np.inf else scores >= threshold
