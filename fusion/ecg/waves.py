"""Wave onsets, peaks and offsets, after Tantawi et al. (2012), section 3.2."""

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

WAVE_POINTS = (
    *("P_onset", "P", "P_offset"),
    *("QRS_onset", "Q", "R", "S", "QRS_offset"),
    *("T_onset", "T", "T_offset"),
)

_P_WINDOW_SECONDS, _T_WINDOW_SECONDS = 0.2, 0.4
# Sixteen samples at the paper's 200 Hz.
_WING_SECONDS = 0.08
# These were chosen on every second record of the QT Database.
_AREA_SECONDS = 0.068
_P_FLANK_SECONDS, _T_FLANK_SECONDS = 0.11, 0.18

_Array = NDArray[np.float64]


def wave_points(beats: Beats) -> dict[str, NDArray[np.intp]]:
    """Locate the onset, peak and offset of the P wave, the QRS complex and the T wave.

    Parameters
    ----------
    beats
        What :func:`find_beats` returned.

    Returns
    -------
    dict
        For each of ``WAVE_POINTS``, an index into ``beats.filtered.millivolts`` for each usable
        beat. R is the main deflection, either way up. A point beyond an end of the capture is put
        at that end, and a wave that is absent still gets its points.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> from fusion.ecg import find_beats
    >>> points = wave_points(find_beats(synthetic_ecg(seed=0, subject=0, seconds=4)))
    >>> bool(np.all(points["T"] < points["T_offset"]))
    True
    """
    return indices_of(beats, WAVE_POINTS, wave_seconds(*on_grid(beats)))


def wave_seconds(windows: _Array, rr: _Array) -> _Array:
    """The times of ``WAVE_POINTS`` from the R peak, with a row for each beat on the grid."""
    from scipy.ndimage import gaussian_filter1d

    if not len(windows):
        return np.empty((0, len(WAVE_POINTS)))
    r = np.zeros_like(rr)
    onset, offset = _qrs_ends(windows, r)
    r_height = np.median(value_at(above_chord(windows, onset, offset), r))
    valleys = -windows if r_height >= 0 else windows
    q, s = _top(valleys, onset, r - 0.002), _top(valleys, r + 0.002, offset)

    # Holding the signal level across the QRS complex keeps it from smearing into its neighbours.
    before = np.where(onset < SECONDS, value_at(windows, onset), windows)
    after = np.where(offset + 0.02 > SECONDS, value_at(windows, offset + 0.02), windows)
    p_wave = _p_wave(gaussian_filter1d(before, 0.012 * RATE), onset)
    t_wave = _t_wave(gaussian_filter1d(after, 0.02 * RATE), offset, rr)
    return np.hstack([*p_wave, onset, q, r, s, offset, *t_wave])


def _qrs_ends(windows: _Array, r: _Array) -> tuple[_Array, _Array]:
    """The feet of the QRS envelope (Illanes-Manriquez and Zhang 2008).

    The area between the envelope and its level at one end of a sliding window is greatest when
    that end lies at a foot.
    """
    from scipy.ndimage import gaussian_filter1d, uniform_filter1d
    from scipy.signal import hilbert

    without_slow_waves = windows - gaussian_filter1d(windows, 0.03 * RATE)
    envelope = np.abs(hilbert(without_slow_waves, 1024))[:, : len(SECONDS)]
    half = round(_AREA_SECONDS * RATE / 2)
    ahead, behind = (
        uniform_filter1d(envelope, 2 * half + 1, origin=shift) - envelope for shift in (-half, half)
    )
    return _top(ahead, r - 0.12, r - 0.016), _top(behind, r + 0.016, r + 0.12)


def _p_wave(beats: _Array, qrs_onset: _Array) -> tuple[_Array, _Array, _Array]:
    start = qrs_onset - _P_WINDOW_SECONDS
    peak = _top(above_chord(beats, start, qrs_onset), start + 0.02, qrs_onset - 0.02)
    last = np.minimum(peak + _P_FLANK_SECONDS, qrs_onset)
    return _foot(beats, peak - _P_FLANK_SECONDS, peak), peak, _foot(beats, peak, last)


def _t_wave(beats: _Array, qrs_offset: _Array, rr: _Array) -> tuple[_Array, _Array, _Array]:
    start = qrs_offset + 0.05
    stop = np.maximum(np.minimum(qrs_offset + _T_WINDOW_SECONDS, rr - 0.25), start + 0.02)
    rise, fall = (beats - value_at(beats, SECONDS + side * _WING_SECONDS) for side in (-1, 1))
    # The paper's wings function, negated, is high on a peak and in a trough alike. Choosing one
    # of the two for the whole capture keeps T from hopping between them.
    wings = rise * fall
    peaks, troughs = (np.where(sign * rise > 0, wings, -np.abs(wings)) for sign in (1, -1))
    inside = (start <= SECONDS) & (stop >= SECONDS)
    up, down = (np.median((inside * each).max(axis=1)) for each in (peaks, troughs))
    upright, wings = (beats, peaks) if up >= down else (-beats, troughs)

    peak = _top(wings, start, stop)
    first = np.maximum(peak - _T_FLANK_SECONDS, qrs_offset)
    last = np.clip(rr - 0.18, peak + 0.05, peak + _T_FLANK_SECONDS)
    return _foot(upright, first, peak), peak, _foot(upright, peak, last)


def _foot(beats: _Array, start: _Array, stop: _Array) -> _Array:
    """Where a wave's flank sags furthest below its chord: the least radius of curvature."""
    return _top(-above_chord(beats, start, stop), start, stop)


def _top(curves: _Array, start: _Array, stop: _Array) -> _Array:
    return summit(curves, start, stop, 0.05 * span_between(curves, start, stop))
