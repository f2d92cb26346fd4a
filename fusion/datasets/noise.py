"""Noise to add to ECG captures. Each class is a ``transform`` for ``score_study``."""

import zlib
from dataclasses import dataclass

import numpy as np

from fusion.ecg import Ecg, filter_ecg

_HUM_HZ = 50.0
_DRIFT_HZ = (0.05, 0.5)
# Peak to peak, as shares of the capture's own.
_HUM_SIZE, _DRIFT_SIZE = 0.25, 0.5


@dataclass(frozen=True)
class BandNoise:
    """Gaussian noise between 0.67 and 40 Hz, as a worse sensor would add it.

    The signal's power is taken in the same band. Otherwise baseline drift would count as signal,
    and the same ratio would harm a matcher less the higher the sampling rate.

    Parameters
    ----------
    snr_db
        The signal-to-noise ratio, in decibels.
    seed
        Decides the noise, together with the samples.

    Examples
    --------
    >>> clean = Ecg(np.sqrt(2) * np.sin(np.arange(5000) / 4), 250)
    >>> added = BandNoise(snr_db=20)(clean).millivolts - clean.millivolts
    >>> round(float(added.std()), 2)
    0.1
    """

    snr_db: float
    seed: int = 0

    def __call__(self, ecg: Ecg) -> Ecg:
        samples = np.asarray(ecg.millivolts, dtype=float)
        known = np.isfinite(samples)
        if known.sum() < 2:
            return ecg
        random = np.random.default_rng([self.seed, zlib.crc32(samples[known].round(6).tobytes())])
        noise = filter_ecg(Ecg(random.normal(size=len(samples)), ecg.sampling_rate)).millivolts
        signal = filter_ecg(ecg).millivolts
        gain = signal[known].std() / noise[known].std() * 10 ** (-self.snr_db / 20)
        return Ecg(samples + gain * noise, ecg.sampling_rate, ecg.joins)


@dataclass(frozen=True)
class MainsNoise:
    """Mains hum, baseline drift and white noise, as in section 6.6.2 of Safie (2012).

    The hum is at 50 Hz and a quarter of the capture's height. The drift is half of that height.

    Parameters
    ----------
    snr_db
        The ratio of the signal to the white noise, in decibels, or None for no white noise. One
        seed gives the same noise at every ratio, apart from its size.

    Examples
    --------
    >>> clean = Ecg(np.sin(np.arange(5000) / 4), 250)
    >>> bool(np.ptp(MainsNoise()(clean, seed=0).millivolts) > 2.5)
    True
    """

    snr_db: float | None = None

    def __call__(self, ecg: Ecg, *, seed: int) -> Ecg:
        known = ecg.millivolts[np.isfinite(ecg.millivolts)]
        if len(known) < 2:
            return ecg
        random = np.random.default_rng(seed)
        seconds = np.arange(len(ecg.millivolts)) / ecg.sampling_rate
        hum = np.sin(2 * np.pi * (_HUM_HZ * seconds + random.random())) / 2
        hertz, phases = random.uniform(*_DRIFT_HZ, (8, 1)), random.random((8, 1))
        drift = (np.sin(2 * np.pi * (hertz * seconds + phases)) / hertz).sum(axis=0)
        noise = np.ptp(known) * (_HUM_SIZE * hum + _DRIFT_SIZE * drift / np.ptp(drift))
        if self.snr_db is not None:
            noise += known.std() * 10 ** (-self.snr_db / 20) * random.normal(size=len(seconds))
        return Ecg(ecg.millivolts + noise, ecg.sampling_rate, ecg.joins)
