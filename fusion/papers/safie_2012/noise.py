"""The noise of section 6.6.2, added to recordings as they are read."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from fusion.datasets import Dataset, Recording
from fusion.ecg import Ecg
from fusion.study.seeding import draw

_HUM_HZ = 50.0
_DRIFT_HZ = (0.05, 0.5)
# Peak to peak, as shares of the capture's own.
_HUM_SIZE, _DRIFT_SIZE = 0.25, 0.5


def add_noise(ecg: Ecg, *, snr_db: float | None, seed: int) -> Ecg:
    """Add mains hum, baseline drift and, unless ``snr_db`` is None, white noise.

    One seed gives the same noise at every ``snr_db``, apart from its size.
    """
    known = ecg.millivolts[np.isfinite(ecg.millivolts)]
    if len(known) < 2:
        return ecg
    random = np.random.default_rng(seed)
    seconds = np.arange(len(ecg.millivolts)) / ecg.sampling_rate
    hum = np.sin(2 * np.pi * (_HUM_HZ * seconds + random.random())) / 2
    hertz, phases = random.uniform(*_DRIFT_HZ, (8, 1)), random.random((8, 1))
    drift = (np.sin(2 * np.pi * (hertz * seconds + phases)) / hertz).sum(axis=0)
    noise = np.ptp(known) * (_HUM_SIZE * hum + _DRIFT_SIZE * drift / np.ptp(drift))
    if snr_db is not None:
        noise += known.std() * 10 ** (-snr_db / 20) * random.normal(size=len(seconds))
    return Ecg(ecg.millivolts + noise, ecg.sampling_rate)


@dataclass(frozen=True, kw_only=True)
class _NoisyRecording(Recording):
    clean: Recording
    snr_db: float | None
    seed: int

    def read(self, start: int, stop: int) -> Ecg:
        seed = int(draw("noise", self.seed, self.name, start) * 2**48)
        return add_noise(self.clean.read(start, stop), snr_db=self.snr_db, seed=seed)

    def identity(self) -> dict[str, Any]:
        noise = [self.name, self.snr_db, self.seed, _HUM_HZ, _HUM_SIZE, *_DRIFT_HZ, _DRIFT_SIZE]
        return {**self.clean.identity(), "noise": noise}


def noisy(recordings: Dataset[Recording], *, snr_db: float | None, seed: int) -> Dataset[Recording]:
    def wrapped(clean: Recording) -> Recording:
        described = {field.name: getattr(clean, field.name) for field in fields(Recording)}
        return _NoisyRecording(**described, clean=clean, snr_db=snr_db, seed=seed)

    subjects = {name: tuple(map(wrapped, each)) for name, each in recordings.subjects.items()}
    return replace(recordings, subjects=subjects)


def condition(snr_db: float | None) -> str:
    return "hum and drift" if snr_db is None else f"hum, drift and white noise at {snr_db:g} dB"


def column(matcher: str, snr_db: float | None) -> str:
    return f"{matcher} with {condition(snr_db)}"
