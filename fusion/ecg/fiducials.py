"""The seven fiducial points and eight features of Arteaga Falconi (2013), section 3.4."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.ecg.beat_grid import (
    RATE,
    SECONDS,
    above_chord,
    indices_of,
    on_grid,
    span_between,
    summit,
    value_at,
)
from fusion.ecg.beats import Beats

POINTS = ("LP", "P", "Q", "R", "S", "T", "TP")
FEATURES = ("RLP", "RP", "RQ", "RS", "RT", "RTP", "RQA", "RSA")

_Array = NDArray[np.float64]


class Polarity(NamedTuple):
    """Which waves are read upside down, so that their peak is a trough."""

    p_inverted: bool
    qrs_inverted: bool
    t_inverted: bool


POLARITIES = [Polarity(*inverted) for inverted in product((False, True), repeat=3)]


@dataclass(frozen=True, eq=False)
class Delineation:
    """The points of every usable beat, with each wave read both ways up.

    A low or two-sided wave may seem upright in one capture and inverted in the next. Holding both
    readings lets a matcher measure a probe the way that it measured the enrolment.

    Attributes
    ----------
    polarity
        The reading that suits this capture.
    seconds
        The times of ``POINTS`` from the detected peak, by reading (upright first), beat and point.
    heights
        How far R stands out from Q and from S, in millivolts, by reading and beat.
    rr_seconds
        The usual R-R interval around each beat; a resting one where the capture cannot tell.
    """

    polarity: Polarity
    seconds: _Array
    heights: _Array
    rr_seconds: _Array

    def points(self, polarity: Polarity) -> _Array:
        """A row for each beat and a column for each of ``POINTS``, in seconds."""
        return np.where(np.repeat(polarity, (2, 3, 2)), self.seconds[1], self.seconds[0])

    def features(self, polarity: Polarity) -> _Array:
        """A row for each beat and a column for each of ``FEATURES``."""
        before, r, after = np.hsplit(self.points(polarity), (3, 4))
        return np.hstack([r - before, after - r, self.heights[int(polarity.qrs_inverted)]])


def fiducial_points(beats: Beats) -> dict[str, NDArray[np.intp]]:
    """Locate the peaks P, R and T, and the valleys LP, Q, S and TP beside them.

    A wave that points down is read upside down: its peak is then a trough.

    Parameters
    ----------
    beats
        What :func:`find_beats` returned.

    Returns
    -------
    dict
        For each of ``POINTS``, an index into ``beats.filtered.millivolts`` for each usable beat.
        A point beyond an end of the capture is put at that end.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> from fusion.ecg import find_beats
    >>> points = fiducial_points(find_beats(synthetic_ecg(seed=0, subject=0, seconds=4)))
    >>> sorted(points, key=lambda name: points[name][0])
    ['LP', 'P', 'Q', 'R', 'S', 'T', 'TP']
    """
    waves = delineate(beats)
    return indices_of(beats, POINTS, waves.points(waves.polarity))


def fiducial_features(beats: Beats) -> NDArray[np.float64]:
    """Measure the eight features of every usable beat.

    Parameters
    ----------
    beats
        What :func:`find_beats` returned.

    Returns
    -------
    numpy.ndarray
        A row for each usable beat and a column for each of ``FEATURES``: the seconds between R and
        each of LP, P, Q, S, T and TP, then the millivolts between R and each of Q and S. Nothing
        is corrected for heart rate, since each method does that its own way.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> from fusion.ecg import find_beats
    >>> features = fiducial_features(find_beats(synthetic_ecg(seed=0, subject=0, seconds=10)))
    >>> round(float(np.median(features[:, FEATURES.index("RT")])), 1)
    0.3
    """
    waves = delineate(beats)
    return waves.features(waves.polarity)


def delineate(beats: Beats) -> Delineation:
    """Find the points of every usable beat under both readings of each wave."""
    from scipy.ndimage import gaussian_filter1d

    windows, rr = on_grid(beats)
    if not len(windows):
        upright = Polarity(False, False, False)
        return Delineation(upright, np.empty((2, 0, 7)), np.empty((2, 0, 2)), rr[:, 0])

    # From here on, the first axis is the reading: upright, then inverted.
    readings = np.stack([windows, -windows])
    q, r, s = _qrs(readings)
    r_height = value_at(readings, r)
    # An R wave keeps its name beside a somewhat deeper S wave.
    qrs_inverted = _inverted(r_height * np.array([1, 0.6])[:, None, None])
    own = int(qrs_inverted)

    # Holding the signal level across the QRS complex keeps it from smearing into its neighbours.
    start = np.minimum(q[own] - 0.015, r[own] - 0.05)
    stop = np.maximum(s[own] + 0.04, r[own] + 0.08)
    before = np.where(start < SECONDS, value_at(readings, start), readings)
    after = np.where(stop > SECONDS, value_at(readings, stop), readings)
    lp, p, p_height = _p_wave(gaussian_filter1d(before, 0.01 * RATE), start, r[own], rr)
    t, tp, t_height = _t_wave(gaussian_filter1d(after, 0.02 * RATE), stop, r[own], rr)

    return Delineation(
        Polarity(_inverted(p_height), qrs_inverted, _inverted(t_height)),
        np.dstack([lp, p, q, r, s, t, tp]),
        r_height - value_at(readings, np.dstack([q, s])),
        rr[:, 0],
    )


def _qrs(beats: _Array) -> tuple[_Array, _Array, _Array]:
    near = np.abs(SECONDS) <= 0.07
    r = SECONDS[near][beats[..., near].argmax(axis=-1, keepdims=True)]
    span = span_between(beats, -0.1, 0.1)
    # Where a lead has no Q or S valley, a slight tilt makes one at the foot of the R wave.
    tilt = 1.5 * span * SECONDS
    q = summit(tilt - beats, r - 0.1, r - 0.004, 0.03 * span)
    s = summit(-tilt - beats, r + 0.004, r + 0.1, 0.03 * span)
    return q, r, s


def _p_wave(beats: _Array, stop: _Array, r: _Array, rr: _Array) -> tuple[_Array, _Array, _Array]:
    start = r - 0.3 * np.sqrt(rr)
    wave = above_chord(beats, start, stop)
    span = span_between(wave, start, stop)
    p = summit(wave, start + 0.02, stop - 0.01, 0.15 * span)
    lp = summit(-above_chord(beats, p - 0.1, p), p - 0.1, p, 0.05 * span)
    return lp, p, value_at(wave, p)


def _t_wave(beats: _Array, start: _Array, r: _Array, rr: _Array) -> tuple[_Array, _Array, _Array]:
    stop = r + np.minimum(0.52 * np.sqrt(rr), rr - 0.2)
    wave = beats - value_at(beats, stop)
    span = span_between(wave, start, stop)
    t = summit(wave, start + 0.03, stop - 0.03, 0.15 * span)
    next_p = r + rr - 0.18
    end = np.clip(next_p, t + 0.05, t + 0.18)
    tp = summit(-above_chord(beats, t, end), t, end, 0.05 * span)
    # Height above the chord tells a T wave from a sagging ST segment.
    return t, tp, value_at(above_chord(beats, start, stop), t)


def _inverted(heights: _Array) -> bool:
    return bool(np.median(heights[1]) > np.median(heights[0]))
