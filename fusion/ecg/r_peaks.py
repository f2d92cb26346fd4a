"""R-peak detection, and the default detector.

The default judges each burst of QRS-band energy against its neighbours on both sides, so it has no
learning period, no threshold in millivolts and no preferred polarity.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fusion.ecg.filters import band_pass
from fusion.ecg.published_detectors import arteaga_2013, arteaga_2020, pan_tompkins
from fusion.ecg.signal import bridge_gaps, checked_samples
from fusion.errors import InputError

_PUBLISHED = {
    "arteaga_2013": arteaga_2013,
    "arteaga_2020": arteaga_2020,
    "pan_tompkins": pan_tompkins,
}
DETECTORS = ("default", *_PUBLISHED)

_QRS_BAND_HZ = (7.0, 25.0)
_PEAK_BAND_HZ = (1.0, 20.0)
_REFRACTORY_SECONDS = 0.22
# Shares of the typical burst. A faint one counts only if it stands out from the noise around it.
_CLEAR, _FAINT = 0.42, 0.18
# How far from its own QRS complex a P or T wave can lie.
_WAVE_SECONDS = 0.36


def detect_r_peaks(
    signal: ArrayLike, sampling_rate: float, *, method: str = "default"
) -> NDArray[np.intp]:
    """Find the R peak of every heartbeat.

    Parameters
    ----------
    signal
        One unfiltered lead, in any unit and either way up. NaN marks a gap.
    sampling_rate
        Samples per second, at least 50.
    method
        ``"default"``, ``"pan_tompkins"``, or the differentiation detector of either thesis of
        Arteaga Falconi, ``"arteaga_2013"`` or ``"arteaga_2020"``. These two need upright R waves.

    Returns
    -------
    numpy.ndarray
        Increasing sample indices of each QRS complex's main deflection. A flat signal has none.

    Examples
    --------
    >>> seconds = np.arange(1000) / 250
    >>> signal = sum(np.exp(-(((seconds - at) / 0.015) ** 2)) for at in (0.4, 1.2, 2.0, 2.8, 3.6))
    >>> detect_r_peaks(signal, 250)
    array([100, 300, 500, 700, 900])
    """
    if method not in DETECTORS:
        raise InputError(
            f"There is no R-peak detector named {method!r}. Choose from {', '.join(DETECTORS)}."
        )
    samples = checked_samples(signal, sampling_rate)
    known = np.isfinite(samples)
    bridged = bridge_gaps(samples)
    if known.sum() < _REFRACTORY_SECONDS * sampling_rate:
        return np.array([], dtype=np.intp)

    live = known & _moving(bridged, sampling_rate)
    if method == "default":
        peaks = _from_bursts(bridged, live, sampling_rate)
    else:
        peaks = _PUBLISHED[method](bridged, sampling_rate)
        peaks = peaks[live[peaks]]
    return peaks[known[peaks] & (peaks > 0) & (peaks < len(samples) - 1)]


def _from_bursts(
    samples: NDArray[np.float64], live: NDArray[np.bool_], sampling_rate: float
) -> NDArray[np.intp]:
    from scipy.signal import find_peaks

    envelope = np.where(live, _envelope(samples, sampling_rate), 0)
    bursts = find_peaks(np.pad(envelope, 1), distance=_REFRACTORY_SECONDS * sampling_rate)[0] - 1
    if len(bursts):
        bursts = bursts[_tall_enough(bursts, envelope, live, sampling_rate)]
    if not len(bursts):
        return bursts
    bursts = bursts[~_overshadowed(bursts / sampling_rate, envelope[bursts])]
    return _main_deflections(_without_intruders(bursts, envelope), samples, sampling_rate)


def _moving(samples: NDArray[np.float64], sampling_rate: float) -> NDArray[np.bool_]:
    """False where the signal is a straight line, lest rounding errors be taken for beats."""
    from scipy.ndimage import maximum_filter1d

    bend = np.abs(np.pad(np.diff(samples, 2), 1))
    return maximum_filter1d(bend, round(0.2 * sampling_rate)) > 1e-12 * np.abs(samples).max()


def _envelope(samples: NDArray[np.float64], sampling_rate: float) -> NDArray[np.float64]:
    from scipy.ndimage import gaussian_filter1d

    energy = band_pass(samples, sampling_rate, *_QRS_BAND_HZ) ** 2
    return np.sqrt(gaussian_filter1d(energy, 0.025 * sampling_rate, truncate=3))


def _tall_enough(
    bursts: NDArray[np.intp],
    envelope: NDArray[np.float64],
    live: NDArray[np.bool_],
    sampling_rate: float,
) -> NDArray[np.bool_]:
    """Compare each burst with the beats of the 8 s and the noise of the second around it."""
    from scipy.ndimage import maximum_filter1d, median_filter, percentile_filter

    step = round(0.04 * sampling_rate)
    coarse = envelope[live][::step]
    at = (np.cumsum(live)[bursts] - 1) // step
    tallest = maximum_filter1d(coarse, 40)[::5]
    typical = median_filter(tallest, min(41, len(tallest)))[at // 5]
    noise = percentile_filter(coarse, 30, min(25, len(coarse)))[at]

    height = envelope[bursts]
    # Near an end, a faint burst may be the P or T wave of a beat that was not captured.
    inside = np.minimum(bursts, len(envelope) - bursts) > 0.3 * sampling_rate
    faint = inside & (height >= _FAINT * typical) & (height > 2 * noise)
    return faint | (height >= _CLEAR * typical)


def _overshadowed(seconds: NDArray[np.float64], height: NDArray[np.float64]) -> NDArray[np.bool_]:
    """P and T waves: bursts close beside one that is about twice as tall."""
    close = np.diff(seconds) < _WAVE_SECONDS
    t_wave = close & (height[1:] < 0.55 * height[:-1])
    p_wave = close & (height[:-1] < 0.55 * height[1:])
    return np.r_[False, t_wave] | np.r_[p_wave, False]


def _without_intruders(bursts: NDArray[np.intp], envelope: NDArray[np.float64]) -> NDArray[np.intp]:
    """Drop each weak burst whose two neighbours are one ordinary beat apart."""
    from scipy.ndimage import percentile_filter

    while len(bursts) > 3:
        height, intervals = envelope[bursts], np.diff(bursts)
        ordinary = percentile_filter(intervals, 65, min(15, len(intervals)), mode="mirror")
        squeezed = bursts[2:] - bursts[:-2] < 1.3 * ordinary[1:]
        intruder = squeezed & (height[1:-1] < 0.75 * np.minimum(height[2:], height[:-2]))
        if not intruder.any():
            break
        bursts = bursts[np.r_[True, ~intruder, True]]
    return bursts


def _main_deflections(
    bursts: NDArray[np.intp], samples: NDArray[np.float64], sampling_rate: float
) -> NDArray[np.intp]:
    """Put all peaks on one side of the baseline, but for beats that clearly point the other way.

    Otherwise the peak would hop between the R and S waves of a lead where the two are alike.
    """
    reach = round(0.07 * sampling_rate)
    around = np.clip(bursts[:, None] + np.arange(-reach, reach + 1), 0, len(samples) - 1)
    smooth = band_pass(samples, sampling_rate, *_PEAK_BAND_HZ)[around]
    up, down = smooth.max(axis=1), -smooth.min(axis=1)
    upward = down <= 2 * up if np.median(up) >= 0.6 * np.median(down) else up > 2 * down
    sign = np.where(upward, 1, -1)[:, None]

    rows = np.arange(len(bursts))
    peaks = around[rows, (sign * smooth).argmax(axis=1)]
    # Smoothing drags a peak onto an end of the signal. The samples tell whether it lies inside.
    unsmoothed = around[rows, (sign * samples[around]).argmax(axis=1)]
    return np.where((peaks == 0) | (peaks == len(samples) - 1), unsmoothed, peaks)
