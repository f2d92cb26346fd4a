"""How alike two beats are, given how one person's beats differ."""

import numpy as np
from numpy.typing import NDArray

from fusion.ecg import SECONDS

Array = NDArray[np.float64]

COLUMNS = len(SECONDS) + 1
# The whole beat, the P wave, the QRS complex and the T wave: from, to, and weight. Each is judged
# alone, with the beat's size, so that one which has changed cannot drown the others.
_PARTS = [
    (np.flatnonzero(np.r_[(start < SECONDS) & (stop > SECONDS), True]), weight)
    for start, stop, weight in [
        (-np.inf, np.inf, 0.5),
        (-np.inf, -0.062, 0.125),
        (-0.062, 0.085, 0.25),
        (0.085, np.inf, 0.125),
    ]
]
# What is assumed before anyone is seen: a smooth change of 15% of the beat's size.
_PRIOR_SPREAD, _PRIOR_SECONDS, _PRIOR_PEOPLE = 0.15, 0.03, 6
_SCATTER_WEIGHT = 0.1
_SHAPE_RIDGE, _SIZE_RIDGE = 0.02, 0.003


class BeatSpace:
    """Coordinates about ``origin`` in which ``covariance`` is the same in every direction."""

    def __init__(self, origin: Array, covariance: Array) -> None:
        self.origin = origin
        self._whiteners = [
            np.linalg.inv(np.linalg.cholesky(covariance[np.ix_(columns, columns)])).T
            for columns, _ in _PARTS
        ]

    def likeness(self, probes: Array, references: Array) -> Array:
        """A row for each probe and a column for each reference.

        Each part gives minus the mean logarithm of a squared distance and a cosine distance.
        """
        total = np.zeros((len(probes), len(references)))
        for (columns, weight), whitener in zip(_PARTS, self._whiteners, strict=True):
            a, b = ((beats - self.origin)[:, columns] @ whitener for beats in (probes, references))
            length_a, length_b = np.linalg.norm(a, axis=1)[:, None], np.linalg.norm(b, axis=1)
            product = a @ b.T
            squared = length_a**2 + length_b**2 - 2 * product
            cosine = 1 - product / np.maximum(length_a * length_b, 1e-12)
            total -= weight * np.log(np.maximum(squared * cosine, 1e-9)) / 2
        return total


def expected_change(measured: Array | None = None, *, people: int = 0) -> Array:
    """The covariance of a probe about its enrolment: a prior, which more ``people`` outweigh."""
    covariance = _PRIOR_SPREAD**2 * np.eye(COLUMNS)
    apart = np.abs(SECONDS[:, None] - SECONDS)
    covariance[:-1, :-1] = _PRIOR_SPREAD**2 * np.exp(-apart / _PRIOR_SECONDS)
    if measured is not None:
        covariance += (measured - covariance) * people / (people + _PRIOR_PEOPLE)
    ridge = np.full(len(SECONDS), _SHAPE_RIDGE * covariance.diagonal()[:-1].mean())
    return covariance + np.diag(np.r_[ridge, _SIZE_RIDGE])


def measured_change(*, between_captures: Array, between_beats: Array) -> Array:
    """The covariance of these differences, a row each, within people."""
    return second_moment(between_captures) + _SCATTER_WEIGHT * second_moment(between_beats)


def second_moment(differences: Array) -> Array:
    """Large differences count for less, or one person's change of rhythm would decide it all."""
    squared = (differences**2).sum(axis=1)
    weights = 1 / (squared + np.median(squared) + 1e-12)
    return (differences.T * weights) @ differences / weights.sum()
