"""What a signal's values tell of whether it is an ECG."""

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]

_QRS_BAND_HZ, _ECG_BAND_HZ, _MUSCLE_BAND_HZ = (5, 25), (1, 40), (28, 45)
# Gaussian noise and EEG have a kurtosis of 3.
_LEAST_KURTOSIS = 4.5
# Of the power. A pulse wave has next to none in the QRS band, and EMG has as much above it.
_LEAST_QRS_SHARE, _MOST_MUSCLE_TO_QRS = 0.1, 0.5


def is_constant(values: Values) -> bool:
    known = values[np.isfinite(values)]
    return not len(known) or known.min() == known.max()


def is_ramp(values: Values) -> bool:
    """Whether the values go one way, as times and counters do. They may wrap around.

    >>> is_ramp(np.arange(500.0) % 4), is_ramp(np.sin(np.arange(500.0)))
    (True, False)
    """
    steps = np.diff(values[np.isfinite(values)])
    steps = steps[steps != 0]
    if len(steps) < 10:
        return False
    rises = float(np.mean(steps > 0))
    alike = float(np.mean(np.isclose(steps, np.median(steps), rtol=0.01, atol=0)))
    return max(rises, 1 - rises) > 0.98 or alike > 0.7


def is_stepwise(values: Values) -> bool:
    """Whether there are only a few levels, or few changes, as in a marker or a heart rate."""
    known = values[np.isfinite(values)]
    changes = int(np.count_nonzero(np.diff(known)))
    return len(np.unique(known)) <= 4 or changes < 0.05 * len(values)


def has_heartbeats(values: Values, rate: float) -> bool:
    """Whether the typical two seconds hold short, steep deflections, as QRS complexes are."""
    known = values[np.isfinite(values)]
    if rate < 2 * _QRS_BAND_HZ[1] or len(known) < rate:
        return False
    # Mirrored, so that the two ends meet without a step.
    spectrum = np.fft.rfft(np.r_[known, known[::-1]])
    hertz = np.fft.rfftfreq(2 * len(known), 1 / rate)

    def windows(low: float, high: float) -> Values:
        band = np.fft.irfft(spectrum * ((low <= hertz) & (hertz <= high)))[: len(known)]
        count = max(int(len(band) / (2 * rate)), 1)
        return band[: len(band) // count * count].reshape(count, -1)

    qrs, whole, muscle = (windows(*b) ** 2 for b in (_QRS_BAND_HZ, _ECG_BAND_HZ, _MUSCLE_BAND_HZ))
    power = qrs.mean(axis=1)
    with np.errstate(all="ignore"):
        return bool(
            np.median((qrs**2).mean(axis=1) / power**2) > _LEAST_KURTOSIS
            and np.median(power / whole.mean(axis=1)) > _LEAST_QRS_SHARE
            and np.median(muscle.mean(axis=1) / power) < _MOST_MUSCLE_TO_QRS
        )
