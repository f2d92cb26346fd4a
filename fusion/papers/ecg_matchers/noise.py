"""Any ECG matcher behind a noisier sensor."""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fusion.ecg import Ecg, filter_ecg, join_records
from fusion.matchers import Matcher


def with_noise(ecg: Ecg, *, snr_db: float, seed: int) -> Ecg:
    """Add Gaussian noise, which the seed and the samples decide.

    Both powers are taken within the front end's band. Otherwise baseline drift would count as
    signal, and the same ratio would harm a matcher less the higher the sampling rate.
    """
    if ecg.joins:
        return join_records([with_noise(one, snr_db=snr_db, seed=seed) for one in ecg.records])
    samples = np.asarray(ecg.millivolts, dtype=float)
    known = np.isfinite(samples)
    if known.sum() < 2:
        return ecg
    random = np.random.default_rng([seed, zlib.crc32(samples[known].round(6).tobytes())])
    noise = filter_ecg(Ecg(random.normal(size=len(samples)), ecg.sampling_rate)).millivolts
    signal = filter_ecg(ecg).millivolts
    gain = signal[known].std() / noise[known].std() * 10 ** (-snr_db / 20)
    return Ecg(samples + gain * noise, ecg.sampling_rate)


class Noisy(Matcher):
    """``matcher``, with noise added to every capture. All matchers get the same noise."""

    def __init__(self, matcher: Matcher, *, snr_db: float, seed: int) -> None:
        self.matcher = matcher
        self.snr_db = snr_db
        self.seed = seed
        for fact in ("name", "own_threshold", "learns_from_others", "closed_set", "pools_records"):
            setattr(self, fact, getattr(matcher, fact))

    def extract(self, capture: Ecg) -> Any:
        return self.matcher.extract(with_noise(capture, snr_db=self.snr_db, seed=self.seed))

    def fit(self, people: Sequence[Sequence[Any]]) -> None:
        self.matcher.fit(people)

    def enrol(self, features: Any) -> Any:
        return self.matcher.enrol(features)

    def enrol_together(self, enrolments: Sequence[Any]) -> list[Any]:
        return self.matcher.enrol_together(enrolments)

    def score(self, template: Any, probes: Sequence[Any]) -> ArrayLike:
        return self.matcher.score(template, probes)

    def settings(self) -> dict[str, Any]:
        return {
            **self.matcher.settings(),
            "added_noise": {"snr_db": self.snr_db, "seed": self.seed},
        }
