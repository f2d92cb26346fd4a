"""Whole beats as vectors that line up between captures, whatever the heart rate and the gain."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fusion.ecg.beats import Beats, judged

# When each column is sampled, from the middle of the QRS complex, where the signal is quickest.
SECONDS = np.r_[-240:-65:12, -60:81:5, 90:430:14] / 1000

_QRS_START, _QRS_END = -0.06, 0.06
USUAL_RR, _RR_LIMITS = 0.8, (0.4, 1.5)
# Between the cube root of Fridericia (1920) and the square root of Bazett (1920).
_RR_POWER = 0.4
_QRS_REACH = 0.035


def second_kind(beats: Beats) -> Beats:
    """The same capture, with the commonest kind of its ectopic beats as the usable ones."""
    verdicts = np.where(beats.verdicts == "ectopic", "usable", "incomplete")
    return judged(replace(beats, verdicts=verdicts))


def beat_shapes(beats: Beats, *, p_power: float = 0.0) -> NDArray[np.float64]:
    """A row for each usable beat: its shape at ``SECONDS``, then the logarithm of its size.

    Each shape has a median of 0, and their mean has a root mean square of 1. Time before the
    QRS complex is stretched by the R-R interval to the power ``p_power``.
    """

    def sampled(seconds: NDArray[np.float64]) -> NDArray[np.float64]:
        return beats.around_peaks(seconds * beats.filtered.sampling_rate)

    around = np.linspace(-0.2, 0.2, 101)
    middle = _middle_of_qrs(around, np.median(sampled(around), axis=0))
    rr = np.clip(np.nan_to_num(beats.rr_seconds, nan=USUAL_RR), *_RR_LIMITS)[:, None]
    stretch = (rr / USUAL_RR) ** _RR_POWER
    seconds = SECONDS + np.maximum(SECONDS - _QRS_END, 0) * (stretch - 1)
    seconds += np.minimum(SECONDS - _QRS_START, 0) * ((rr / USUAL_RR) ** p_power - 1)
    # In a fast heart the window would reach into the neighbouring beats.
    shapes = sampled(middle + np.clip(seconds, -rr / 3, 2 * rr / 3))
    shapes -= np.median(shapes, axis=1, keepdims=True)
    size = np.sqrt(np.mean(shapes.mean(axis=0) ** 2))
    return np.c_[shapes / size, np.full(len(shapes), np.log(size))]


def _middle_of_qrs(seconds: NDArray[np.float64], beat: NDArray[np.float64]) -> float:
    """The local centre of the squared slope.

    The R peak will not do: where R and S are about as tall, it jumps from one to the other.
    """
    energy = np.gradient(beat) ** 2
    middle = 0.0
    for _ in range(12):
        weights = energy * np.exp(-0.5 * ((seconds - middle) / _QRS_REACH) ** 2)
        middle = float(np.average(seconds, weights=weights))
    return middle
