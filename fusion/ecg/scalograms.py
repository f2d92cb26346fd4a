"""Heartbeats as pictures, after Arteaga Falconi (2020), sections 4.1.1 to 4.1.3."""

import numpy as np
from numpy.typing import NDArray

from fusion.ecg.beats import find_beats
from fusion.ecg.fiducials import delineate
from fusion.ecg.signal import Ecg, bridge_gaps

PIXELS = 224

_Array = NDArray[np.float64]

_GAMMA, _BETA = 3.0, 20.0
_VOICES, _OCTAVES, _HIGHEST_HZ = 12, 4, 40.0
FREQUENCIES_HZ = _HIGHEST_HZ * 2.0 ** (-np.arange(_OCTAVES * _VOICES + 1) / _VOICES)
# How far the slowest wavelet reaches.
_WAVELET_SECONDS = 2.5

_BASELINE_DEGREE, _BASELINE_SECONDS = 6, 4.0
# The thesis counts its smoothing frame in samples, so it is applied at one rate to every capture.
_SMOOTHING_RATE, _SMOOTHING_FRAME, _SMOOTHING_PASSES = 360.0, 9, 4


def beat_segments(ecg: Ecg) -> tuple[_Array, float]:
    """Cut every usable beat from LP to TP, filtered as in the thesis and stretched to one length.

    Returns
    -------
    millivolts : numpy.ndarray
        A row of ``PIXELS`` samples for each beat.
    seconds : float
        How long a row lasts.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> millivolts, seconds = beat_segments(synthetic_ecg(seed=0, subject=0, seconds=4))
    >>> millivolts.shape[1], 0.4 < seconds < 0.8
    (224, True)
    """
    beats = find_beats(ecg)
    if not len(beats.usable):
        return np.empty((0, PIXELS)), np.nan
    waves = delineate(beats)
    # A beat's own LP and TP jitter, and would move the QRS complex about in its picture.
    first, *_, last = np.median(waves.points(waves.polarity), axis=0)
    numbers = np.searchsorted(ecg.joins, beats.usable)
    segments = []
    for number in np.unique(numbers):
        seconds, smooth = smoothed(ecg.records[number])
        for r_peak in (beats.centres[numbers == number] - ecg.starts[number]) / ecg.sampling_rate:
            at = np.clip(r_peak + np.linspace(first, last, PIXELS), seconds[0], seconds[-1])
            segments.append(np.interp(at, seconds, smooth) - baseline(seconds, smooth, r_peak)(at))
    return np.array(segments), float(last - first)


def smoothed(ecg: Ecg) -> tuple[_Array, _Array]:
    """Times and millivolts after four passes of a Savitzky-Golay filter of order 0."""
    from scipy.ndimage import map_coordinates, uniform_filter1d

    samples = bridge_gaps(ecg.millivolts)
    step = ecg.sampling_rate / _SMOOTHING_RATE
    if step >= 2:
        samples = uniform_filter1d(samples, int(step) | 1)
    at = np.arange(0, len(samples) - 1, step)
    smooth = map_coordinates(samples, at[None], order=3, mode="nearest")
    for _ in range(_SMOOTHING_PASSES):
        smooth = uniform_filter1d(smooth, _SMOOTHING_FRAME)
    return at / ecg.sampling_rate, smooth


def baseline(seconds: _Array, millivolts: _Array, around: float) -> np.polynomial.Polynomial:
    """The least-squares polynomial through the four seconds nearest to ``around``.

    One polynomial would follow the wander of a short probe closely and that of a long enrolment
    hardly at all.
    """
    start = max(min(around - _BASELINE_SECONDS / 2, seconds[-1] - _BASELINE_SECONDS), seconds[0])
    near = slice(*np.searchsorted(seconds, [start, start + _BASELINE_SECONDS]))
    return np.polynomial.Polynomial.fit(seconds[near], millivolts[near], _BASELINE_DEGREE)


def morse_scalogram(samples: _Array, sampling_rate: float) -> _Array:
    """The modulus of the Morse wavelet transform, with a row for each of ``FREQUENCIES_HZ``.

    Beyond its ends the signal is taken to go on along the line through them. A beat is shorter
    than the slow wavelets, and its mirror images would fill the picture with their harmonics.

    Examples
    --------
    A wave of 3 mV at 10 Hz has that gain in its own row.

    >>> gain = morse_scalogram(3 * np.sin(2 * np.pi * 10 * np.arange(1001) / 250), 250)[:, 500]
    >>> float(FREQUENCIES_HZ[gain.argmax()]), round(float(gain.max()), 2)
    (10.0, 3.0)
    """
    from scipy.fft import next_fast_len

    levelled = samples - np.linspace(samples[0], samples[-1], len(samples))
    padded = next_fast_len(len(samples) + round(_WAVELET_SECONDS * sampling_rate))
    ratio = np.fft.rfftfreq(padded, 1 / sampling_rate) / FREQUENCIES_HZ[:, None]
    wavelets = 2 * ratio**_BETA * np.exp(_BETA / _GAMMA * (1 - ratio**_GAMMA))
    return np.abs(np.fft.ifft(wavelets * np.fft.rfft(levelled, padded), padded))[:, : len(samples)]


def beat_picture(millivolts: _Array, seconds: float) -> NDArray[np.uint8]:
    """Draw one beat's scalogram, from blue at no gain to yellow at its greatest.

    Returns
    -------
    numpy.ndarray
        By row, column and colour (red first). The highest frequency is at the top.

    Examples
    --------
    >>> beat_picture(np.hanning(100) ** 50, 0.6).shape
    (224, 224, 3)
    """
    import cv2

    gain = morse_scalogram(millivolts, (len(millivolts) - 1) / seconds)
    resized = cv2.resize(gain, (PIXELS, PIXELS))
    levels = np.rint(255 * resized / max(resized.max(), 1e-12)).astype(np.uint8)
    return np.array(cv2.applyColorMap(levels, cv2.COLORMAP_PARULA)[..., ::-1], dtype=np.uint8)
