"""Zero-phase filters that work at any sampling rate, on short signals and across gaps."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from fusion.ecg.signal import Ecg, bridge_gaps, checked_samples, join_records
from fusion.errors import InputError

_MAINS_HZ = (50.0, 60.0)
_HIGHEST_SHARE_OF_RATE = 0.45


def filter_ecg(ecg: Ecg, *, low_hz: float = 0.67, high_hz: float = 40.0) -> Ecg:
    """Remove baseline drift, muscle noise and mains hum, without shifting any wave in time.

    Parameters
    ----------
    ecg
        The recording. Its gaps stay gaps, and joined records are filtered one by one.
    low_hz, high_hz
        The band to keep. An upper edge beyond what the sampling rate carries is left open.

    Returns
    -------
    Ecg
        The filtered recording, of the same length.

    Examples
    --------
    >>> hum = 3 + np.sin(2 * np.pi * 50 * np.arange(2000) / 500)
    >>> bool(np.abs(filter_ecg(Ecg(hum, 500)).millivolts[500:1500]).max() < 0.01)
    True
    """
    if ecg.joins:
        return join_records([filter_ecg(r, low_hz=low_hz, high_hz=high_hz) for r in ecg.records])
    samples = checked_samples(ecg.millivolts, ecg.sampling_rate)
    if not 0 < low_hz < min(high_hz, _HIGHEST_SHARE_OF_RATE * ecg.sampling_rate):
        raise InputError(
            f"Cannot keep the band from {low_hz} to {high_hz} Hz at {ecg.sampling_rate} Hz. "
            "Give a low_hz above 0, below high_hz and well below half the sampling rate."
        )
    filtered = band_pass(bridge_gaps(samples), ecg.sampling_rate, low_hz, high_hz)
    return Ecg(np.where(np.isfinite(samples), filtered, np.nan), ecg.sampling_rate)


def band_pass(
    samples: NDArray[np.float64], sampling_rate: float, low_hz: float, high_hz: float
) -> NDArray[np.float64]:
    """Filter a signal that has no gaps, forwards and backwards."""
    from scipy.signal import sosfiltfilt

    if len(samples) < 2:
        return np.zeros_like(samples)
    # The default padding turns the signal about its last sample, which adds a step to the
    # baseline whenever a capture ends inside a QRS complex. A mirror does not.
    return sosfiltfilt(
        _sections(float(sampling_rate), low_hz, high_hz),
        samples - np.median(samples),
        padtype="even",
        padlen=min(len(samples) - 1, round(2 * sampling_rate / low_hz)),
    )


@lru_cache(maxsize=64)
def _sections(sampling_rate: float, low_hz: float, high_hz: float) -> NDArray[np.float64]:
    from scipy.signal import butter, iirnotch

    highest = _HIGHEST_SHARE_OF_RATE * sampling_rate
    sections = [butter(2, low_hz, "highpass", fs=sampling_rate, output="sos")]
    if high_hz < highest:
        sections.append(butter(4, high_hz, "lowpass", fs=sampling_rate, output="sos"))
    sections += [np.hstack(iirnotch(hz, 8, sampling_rate)) for hz in _MAINS_HZ if hz < highest]
    return np.vstack(sections)
