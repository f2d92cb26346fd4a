"""The ECG in the sound of a phone case, after Arteaga Falconi (2013), section 3.2."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fusion.ecg.signal import Ecg, bridge_gaps
from fusion.errors import InputError

_SOUND_HZ, _ECG_HZ = 44_100, 315
_BAND_HZ, _CARRIER_HZ, _HZ_PER_MILLIVOLT = (18_000, 20_000), 19_000, 200
_LOW_PASS_HZ = 35
_OVERSAMPLING = 10
_SECONDS_AT_ONCE = 30
# A tone has a kurtosis of 1.5, and noise has 3.
_TONE_KURTOSIS = 2.1
_TONE_SECONDS = 0.1


def demodulate(sound: ArrayLike, sampling_rate: int) -> Ecg:
    """Recover an ECG from a 19 kHz tone that it shifts by 200 Hz for each millivolt.

    The stages and filters are the thesis's. Here the filters run both ways, so no wave is delayed,
    and zero crossings are timed to a fraction of a sample.

    Parameters
    ----------
    sound
        One channel, at any loudness.
    sampling_rate
        That of the sound, at least 44,100 Hz.

    Returns
    -------
    Ecg
        At 315 Hz. It is NaN where the tone is absent, as it is while no finger touches the case.

    Examples
    --------
    >>> tone = np.sin(2 * np.pi * 19_200 * np.arange(44_100) / 44_100)
    >>> float(demodulate(tone, 44_100).millivolts[150].round(2))
    1.0
    """
    samples = np.asarray(sound)
    if not sampling_rate >= _SOUND_HZ or sampling_rate % 1:
        raise InputError(
            f"Sound at {sampling_rate:,} Hz cannot hold a phone case's 19 kHz tone. Record at "
            "44,100 Hz or more."
        )
    rate = int(sampling_rate)
    if samples.ndim != 1 or len(samples) < rate / 2 or not np.isfinite(samples).all():
        raise InputError("The sound must be one channel of finite samples, half a second or more.")
    pieces = []
    for second in range(0, -(-len(samples) // rate), _SECONDS_AT_ONCE):
        # A second on each side lets the filters settle.
        before = min(second, 1)
        piece = samples[(second - before) * rate : (second + _SECONDS_AT_ONCE + 1) * rate]
        millivolts = _demodulated(piece.astype(float), rate)
        pieces.append(millivolts[before * _ECG_HZ :][: _SECONDS_AT_ONCE * _ECG_HZ])
    return Ecg(np.concatenate(pieces), float(_ECG_HZ))


def _demodulated(sound: NDArray[np.float64], rate: int) -> NDArray[np.float64]:
    from scipy.signal import butter, resample_poly, sosfiltfilt

    sound = resample_poly(sound, _SOUND_HZ, rate)
    # Dropping every second sample mirrors the band to 2 to 4 kHz, where crossings can be timed.
    tone = sosfiltfilt(butter(2, _BAND_HZ, "bandpass", fs=_SOUND_HZ, output="sos"), sound)[::2]
    tone_hz, fine_hz = _SOUND_HZ // 2, _ECG_HZ * _OVERSAMPLING
    count = len(tone) * _ECG_HZ // tone_hz
    rising = np.flatnonzero((tone[:-1] < 0) & (tone[1:] >= 0))
    if len(rising) < 2:
        return np.full(count, np.nan)
    crossings = (rising + tone[rising] / (tone[rising] - tone[rising + 1])) / tone_hz
    edges = (np.arange(count * _OVERSAMPLING + 1) - 0.5) / fine_hz
    cycles = np.interp(edges, crossings, np.arange(len(crossings)))
    shift = tone_hz - np.diff(cycles) * fine_hz - _CARRIER_HZ
    heard = _has_tone(tone[: count * (tone_hz // _ECG_HZ)].reshape(count, -1))
    # Silence reads as a huge shift, which the filter would spread into its neighbours.
    shift = bridge_gaps(np.where(heard.repeat(_OVERSAMPLING), shift, np.nan))
    low_pass = butter(5, _LOW_PASS_HZ, fs=fine_hz, output="sos")
    millivolts = sosfiltfilt(low_pass, shift)[::_OVERSAMPLING] / _HZ_PER_MILLIVOLT
    return np.where(heard, millivolts, np.nan)


def _has_tone(frames: NDArray[np.float64]) -> NDArray[np.bool_]:
    from scipy.ndimage import binary_erosion, convolve1d

    width = round(_TONE_SECONDS * _ECG_HZ)
    power, fourth = (
        convolve1d(np.mean(frames**n, axis=1), np.full(width, 1 / width)) for n in (2, 4)
    )
    return binary_erosion(fourth < _TONE_KURTOSIS * power**2, np.ones(width))
